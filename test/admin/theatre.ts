// An app with the kinds of schema that the example lacks.
import {
  type CanActivate,
  Controller,
  type ExecutionContext,
  type INestApplication,
  Injectable,
  Post,
  Res,
  UnauthorizedException,
  UseGuards,
} from '@nestjs/common';
import { type AbstractHttpAdapter, APP_GUARD } from '@nestjs/core';
import { IsNotEmpty } from 'class-validator';
import {
  DefaultCrudService,
  RestAction,
  RestField,
  RestResource,
  RestService,
  RestzillaModule,
  type RestzillaOptions,
} from 'restzilla';
import { RestzillaAdminModule, type RestzillaAdminOptions } from 'restzilla/admin';
import {
  ChildEntity,
  Column,
  DataSource,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  type Relation,
  TableInheritance,
  VersionColumn,
} from 'typeorm';
import { boot, sqlite } from '../support/boot.js';

interface Request {
  url: string;
  headers: { authorization?: string; cookie?: string };
  user?: { id: number; role: string };
}

const requestOf = (context: ExecutionContext) => context.switchToHttp().getRequest<Request>();

/** The token or the cookie is the name of a role. */
@Injectable()
class LoginGuard implements CanActivate {
  canActivate(context: ExecutionContext) {
    const request = requestOf(context);
    const [role] = /ADMIN|USHER/.exec(request.headers.authorization ?? request.headers.cookie ?? '') ?? [];
    if (role) request.user = { id: 1, role };
    else if (context.getClass() !== SessionController) throw new UnauthorizedException();
    return true;
  }
}

@Injectable()
class AdminGuard implements CanActivate {
  canActivate = (context: ExecutionContext) => requestOf(context).user?.role === 'ADMIN';
}

@Controller('session')
class SessionController {
  @Post()
  open(@Res({ passthrough: true }) response: { header(name: string, value: string): void }) {
    response.header('Set-Cookie', 'role=ADMIN; HttpOnly; Path=/');
  }
}

class Position {
  @Column() aisle!: string;
  @Column({ default: 0 }) floor!: number;
}

@Entity()
@RestResource({ bulk: true })
class Seat {
  @PrimaryColumn() row!: string;
  @PrimaryColumn() number!: number;
  @Column(() => Position) position!: Position;
}

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'type' } })
@RestResource()
class Person {
  @PrimaryGeneratedColumn() id!: number;
  @Column() @IsNotEmpty() name!: string;
}

@ChildEntity()
class Actor extends Person {
  @Column({ nullable: true }) agent!: string;
}

@ChildEntity()
class Singer extends Person {
  @Column({ nullable: true }) voice!: string;
}

@Entity()
@RestResource<Play>({ nested: ['cast', 'scenes'], include: ['scenes'], secured: { modify: "hasRole('ADMIN')" } })
class Play {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @Column({ default: 0 }) @RestField({ read: "hasRole('ADMIN')" }) budget!: number;
  @Column({ default: false }) isSoldOut!: boolean;
  @Column('datetime', { nullable: true }) opensAt!: Date | null;
  @Column('simple-json', { nullable: true }) props!: object | null;
  @ManyToOne(() => Person) director!: Person | null;
  @ManyToOne(() => Seat) bestSeat!: Seat | null;
  @ManyToMany(() => Person) @JoinTable() cast!: Person[];
  @OneToMany(() => Scene, (scene) => scene.play, { cascade: true }) scenes!: Scene[];
  @VersionColumn() version!: number;
}

@Entity()
class Scene {
  @PrimaryGeneratedColumn() id!: number;
  @Column() setting!: string;
  @ManyToOne(() => Play, (play) => play.scenes, { nullable: false }) play!: Relation<Play>;
}

@Entity()
@RestResource({ basePath: 'admin/log', decorators: [UseGuards(AdminGuard)] })
class Log {
  @PrimaryGeneratedColumn() id!: number;
}

class RenameForm {
  @IsNotEmpty() title!: string;
}

@RestService(Play)
class PlayService extends DefaultCrudService<Play> {
  @RestAction({ inputType: RenameForm })
  rename(play: Play, { title }: RenameForm) {
    play.title = title;
  }
}

interface Setup {
  admin?: RestzillaAdminOptions;
  options?: RestzillaOptions;
  adapter?: AbstractHttpAdapter;
  configure?(app: INestApplication): unknown;
}

export async function startTheatre({ admin, options, ...main }: Setup = {}) {
  const { nest, http } = await boot(
    {
      imports: [
        sqlite({ entities: [Seat, Person, Actor, Singer, Play, Scene, Log] }),
        RestzillaModule.forRoot(options),
        RestzillaAdminModule.forRoot(admin),
      ],
      controllers: [SessionController],
      providers: [PlayService, { provide: APP_GUARD, useClass: LoginGuard }],
    },
    main,
  );
  const { manager } = nest.get(DataSource);
  const people = await manager.save(
    Actor,
    Array.from({ length: 30 }, (_, n) => ({ name: `A${n + 101} Smith` })),
  );
  await manager.save(Play, {
    title: 'Hamlet',
    director: people[0],
    props: { skull: 1, sword: 2 },
    scenes: [{ setting: 'Castle' }, { setting: 'Grave' }],
  });
  return { http, manager, url: await nest.getUrl() };
}
