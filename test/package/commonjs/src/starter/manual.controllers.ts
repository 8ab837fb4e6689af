// The reference: these controllers use Nest, TypeORM and class-transformer, and nothing of Restzilla.
import {
  Body,
  Controller,
  Get,
  Injectable,
  NotFoundException,
  Param,
  Patch,
  Post,
  SerializeOptions,
  type Type,
  ValidationPipe,
} from '@nestjs/common';
import { instanceToPlain, plainToInstance } from 'class-transformer';
import { DataSource, type FindManyOptions, type ObjectLiteral } from 'typeorm';
import { ArticleResponseDto, CreateArticleDto, UpdateArticleDto } from './article.dto.js';
import { Article } from './article.entity.js';
import { Groups, Roles } from './auth.js';
import { Category } from './category.entity.js';
import { AdminCreateUserDto, AdminUpdateUserDto, CreateUserDto, UpdateUserDto, UserCardDto } from './user.dto.js';
import { User } from './user.entity.js';

const LOADING = new Map<Type, FindManyOptions>([
  [Article, { relations: { author: true, sections: true }, order: { id: 'ASC', sections: { id: 'ASC' } } }],
]);

@Injectable()
export class Rows {
  constructor(private readonly dataSource: DataSource) {}

  all<T extends ObjectLiteral>(type: Type<T>, where = {}): Promise<T[]> {
    return this.dataSource.manager.find(type, { order: { id: 'ASC' }, ...LOADING.get(type), where } as FindManyOptions);
  }

  async one<T extends ObjectLiteral>(type: Type<T>, id: number): Promise<T> {
    const [row] = await this.all(type, { id });
    if (!row) throw new NotFoundException();
    return row;
  }

  /** Changes the row with that id, or else creates one. */
  async save<T extends ObjectLiteral>(type: Type<T>, dto: object, id?: number): Promise<T> {
    const row = id === undefined ? new type() : await this.one(type, id);
    const sent = Object.entries(dto).filter(([, value]) => value !== undefined);
    const saved = await this.dataSource.manager.save(type, Object.assign(row, Object.fromEntries(sent)));
    return this.one(type, saved.id);
  }
}

@Controller('manual/users')
export class UsersController {
  constructor(private readonly rows: Rows) {}

  @Get()
  async findAll(@Groups() groups: string[]) {
    return instanceToPlain(await this.rows.all(User), { groups });
  }

  @Get(':id')
  async findOne(@Param('id') id: number, @Groups() groups: string[]) {
    return instanceToPlain(await this.rows.one(User, id), { groups });
  }

  @Post()
  async create(@Body() dto: CreateUserDto, @Groups() groups: string[]) {
    return instanceToPlain(await this.rows.save(User, dto), { groups });
  }

  @Patch(':id')
  @Roles('member', 'admin')
  async update(@Param('id') id: number, @Body() dto: UpdateUserDto, @Groups() groups: string[]) {
    return instanceToPlain(await this.rows.save(User, dto, id), { groups });
  }
}

@Controller('manual/admin/users')
@Roles('admin')
@SerializeOptions({ groups: ['admin', 'audit'] })
export class AdminController {
  constructor(private readonly rows: Rows) {}

  @Get()
  findAll() {
    return this.rows.all(User);
  }

  @Post()
  create(@Body() dto: AdminCreateUserDto) {
    return this.rows.save(User, dto);
  }

  @Patch(':id')
  update(@Param('id') id: number, @Body() dto: AdminUpdateUserDto) {
    return this.rows.save(User, dto, id);
  }
}

@Controller('manual/cards')
export class CardsController {
  constructor(private readonly rows: Rows) {}

  @Get()
  async findAll(@Groups() groups: string[]) {
    const cards = (await this.rows.all(User)).map(({ id, firstName, screenName, phone, email }) =>
      Object.assign(new UserCardDto(), { id, firstName, screenName, phone, email }),
    );
    return instanceToPlain(cards, { groups });
  }
}

function showArticle(article: Article, groups: string[]) {
  // plainToInstance looks for a renamed field under its new name, so `minutes` is copied by hand.
  const dto = plainToInstance(ArticleResponseDto, article, { groups });
  return instanceToPlain(Object.assign(dto, { minutes: article.minutes }), { groups });
}

@Controller('manual/articles')
export class ArticlesController {
  constructor(private readonly rows: Rows) {}

  @Get()
  async findAll(@Groups() groups: string[]) {
    return (await this.rows.all(Article)).map((article) => showArticle(article, groups));
  }

  @Get(':id')
  async findOne(@Param('id') id: number, @Groups() groups: string[]) {
    return showArticle(await this.rows.one(Article, id), groups);
  }

  @Post()
  @Roles('member', 'admin')
  async create(@Body() dto: CreateArticleDto, @Groups() groups: string[]) {
    return showArticle(await this.rows.save(Article, dto), groups);
  }

  @Patch(':id')
  @Roles('member', 'admin')
  async update(@Param('id') id: number, @Body() dto: UpdateArticleDto, @Groups() groups: string[]) {
    return showArticle(await this.rows.save(Article, dto, id), groups);
  }
}

/** For a parameter of type `object`, which the global pipe passes over. That pipe would run every group. */
const categoryIn = (group: string) =>
  new ValidationPipe({
    expectedType: Category,
    groups: [group],
    always: true,
    whitelist: true,
    forbidNonWhitelisted: true,
    transform: true,
  });

@Controller('manual/categories')
export class CategoriesController {
  constructor(private readonly rows: Rows) {}

  @Get()
  findAll() {
    return this.rows.all(Category);
  }

  @Post()
  create(@Body(categoryIn('create')) dto: object) {
    return this.rows.save(Category, dto);
  }

  @Patch(':id')
  update(@Param('id') id: number, @Body(categoryIn('update')) dto: object) {
    return this.rows.save(Category, dto, id);
  }
}
