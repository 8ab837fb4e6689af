import {
  Body,
  Controller,
  createParamDecorator,
  ForbiddenException,
  Get,
  Param,
  ParseIntPipe,
  Patch,
  Post,
  Query,
  UseGuards,
} from '@nestjs/common';
import { AUTHENTICATION, type UserRequest } from '../authentication.js';
import { toPage } from '../page.js';
import { CreateProductDto, UpdateProductDto } from '../product.dto.js';
import { serveProducts } from './app.js';
import { ListDto } from './list.dto.js';
import { ProductService } from './product.service.js';
import { toDetailResult, toResult } from './results.js';
import { SellerGuard } from './seller.guard.js';

const UserId = createParamDecorator((_, context) => context.switchToHttp().getRequest<UserRequest>().user!.id);

function checkOwner(dto: UpdateProductDto, ownerId: number): void {
  if (dto.ownerId !== undefined && dto.ownerId !== ownerId) throw new ForbiddenException();
}

@Controller()
@UseGuards(SellerGuard)
class SellerController {
  constructor(private readonly service: ProductService) {}

  @Get('product')
  async findAll(@Query() query: ListDto, @UserId() ownerId: number) {
    const [products, total] = await this.service.findAll(query, { ownerId });
    return toPage(products.map(toResult), total, query);
  }

  @Get('product-detail')
  async findDetails(@Query() query: ListDto, @UserId() ownerId: number) {
    const [products, total] = await this.service.findAll({ ...query, include: 'category,reviews' }, { ownerId });
    return toPage(products.map(toDetailResult), total, query);
  }

  @Get('product/:id')
  async findOne(@Param('id', ParseIntPipe) id: number, @UserId() ownerId: number) {
    return toResult(await this.service.findOne(id, { ownerId }));
  }

  @Post('product')
  async create(@Body() dto: CreateProductDto, @UserId() ownerId: number) {
    checkOwner(dto, ownerId);
    return toResult(await this.service.create({ ...dto, ownerId }));
  }

  @Patch('product/:id')
  async update(@Param('id', ParseIntPipe) id: number, @Body() dto: UpdateProductDto, @UserId() ownerId: number) {
    checkOwner(dto, ownerId);
    return toResult(await this.service.update(await this.service.findOne(id, { ownerId }), dto));
  }
}

await serveProducts(SellerController, [ProductService, AUTHENTICATION]);
