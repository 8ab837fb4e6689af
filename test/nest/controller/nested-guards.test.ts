import {
  type CanActivate,
  Controller,
  type ExecutionContext,
  Get,
  Inject,
  Injectable,
  Scope,
  SetMetadata,
  UseGuards,
  UseInterceptors,
  Version,
  VersioningType,
} from '@nestjs/common';
import { APP_GUARD, Reflector, REQUEST } from '@nestjs/core';
import { DefaultCrudService, RestAction, RestResource, RestService } from 'restzilla';
import {
  Column,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';

const Needs = (key: string) => SetMetadata('needs', key);
const keysOf = (request) => String(request.headers['x-keys'] ?? '').split(',');

/** Asks for the key that a route's decorators name, and otherwise for "default". */
@Injectable()
class GlobalGuard implements CanActivate {
  constructor(@Inject(Reflector) private readonly reflector: Reflector) {}
  canActivate(context: ExecutionContext) {
    const key = this.reflector.getAllAndOverride('needs', [context.getHandler(), context.getClass()]) ?? 'default';
    return keysOf(context.switchToHttp().getRequest()).includes(key);
  }
}

function guardFor(key: string) {
  @Injectable({ scope: Scope.REQUEST })
  class KeyGuard implements CanActivate {
    constructor(@Inject(REQUEST) private readonly request) {}
    canActivate() {
      return Promise.resolve(keysOf(this.request).includes(key));
    }
  }
  return UseGuards(KeyGuard);
}

const isSelf = { canActivate: (context) => context.switchToHttp().getRequest().params.id === '2' };

@Entity()
@RestResource({ findOne: { decorators: [guardFor('tag')] } })
class Tag {
  @PrimaryGeneratedColumn() id!: number;
}

@Entity()
@RestResource({
  nested: ['players', 'tags', 'kits'],
  findOne: { decorators: [Needs('team'), guardFor('door')] },
  update: { decorators: [Needs('team'), guardFor('pen')] },
})
class Team {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 0 }) points!: number;
  @OneToMany(() => Player, (player) => player.team) players!: Player[];
  @OneToMany(() => Kit, (kit) => kit.team, { cascade: true }) kits!: Kit[];
  @ManyToMany(() => Tag) @JoinTable() tags!: Tag[];
}

@Entity()
class Kit {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Team, (team) => team.kits) team!: Relation<Team>;
}

@Entity()
@RestResource({
  create: { decorators: [Needs('coach')] },
  update: { secured: ({ user, request }) => String(user?.id) === request.params.id },
  delete: { decorators: [UseGuards(isSelf)] },
  findAll: { decorators: [UseInterceptors({ intercept: (_, next) => next.handle() })] },
})
class Player {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: '' }) name!: string;
  @ManyToOne(() => Team, (team) => team.players) team!: Relation<Team>;
}

@Controller({ path: 'league', version: '2' })
@RestResource({ entityType: Team, nested: ['players'], secured: "hasRole('REFEREE')", put: false })
class LeagueController {
  @Get(':id') @guardFor('whistle') own() {
    return {};
  }
}

@RestService(Team)
class TeamService extends DefaultCrudService<Team> {
  @RestAction() win(team: Team) {
    team.points += 3;
  }
  @RestAction({ decorators: [Needs('draw')], secured: 'permitAll' }) draw(team: Team) {
    team.points += 1;
  }
  @RestAction({ method: 'GET' }) async everyTag() {
    return { tags: await this.repository.manager.find(Tag) };
  }
  @RestAction({ method: 'GET', on: 'list' }) @guardFor('table') @Version(['1', '2']) table() {
    return ['first'];
  }
}

describeApp(
  'guards on nested routes and actions',
  {
    entities: [Tag, Team, Kit, Player],
    controllers: [LeagueController],
    providers: [TeamService, { provide: APP_GUARD, useClass: GlobalGuard }],
    configure: (app) => app.enableVersioning({ type: VersioningType.URI, defaultVersion: '1' }),
  },
  (app) => {
    beforeEach(async () => {
      await app.reset();
      await app.dataSource.manager.insert(Team, { points: 0 });
      await app.dataSource.query('INSERT INTO tag (id) VALUES (1)');
      await app.dataSource.manager.insert(Player, [{ team: { id: 1 } }, { team: { id: 1 } }]);
    });
    const send = (method: string, path: string, keys: string[], user: object = { id: 2, role: 'REFEREE' }) =>
      app.http[method](path)
        .set({ 'x-keys': keys.join(), ...as(user) })
        .send(method === 'get' ? undefined : {});

    it.each([
      ['get', '/v1/team/1/players', 'team door default', 200],
      ['post', '/v1/team/1/players', 'team door coach', 201],
      ['delete', '/v1/team/1/players/2', 'team door default', 204],
      ['put', '/v1/team/1/tags/1', 'team door pen tag default', 204],
      ['get', '/v1/team/1/kits', 'team door', 200],
      ['post', '/v1/team/1/kits', 'team door pen', 201],
      ['get', '/v2/league/1/players', 'whistle default', 200],
      ['post', '/v1/team/1/win', 'team pen', 200],
      ['post', '/v1/team/1/draw', 'draw', 200],
      ['get', '/v1/team/table', 'default table', 200],
      ['get', '/v2/league/table', 'default table', 200],
    ])('let %s %s pass with "%s", and with no less', async (method, path, needed, status) => {
      const keys = needed.split(' ');
      for (const missing of keys)
        await send(
          method,
          path,
          keys.filter((key) => key !== missing),
        ).expect(403);
      await send(method, path, keys).expect(status);
    });

    it("give the child's rules and guards the child's id, and not the parent's", async () => {
      const keys = ['team', 'door', 'default'];
      await send('patch', '/v1/team/1/players/2', keys, { id: 1 }).expect(403);
      await send('patch', '/v1/team/1/players/2', keys, { id: 2 }).expect(200);
      await send('delete', '/v1/team/1/players/1', keys).expect(403);
    });

    it("do not let an action's rule open a controller", async () => {
      await send('post', '/v2/league/1/draw', ['draw'], { id: 1 }).expect(403);
      await send('post', '/v2/league/1/draw', ['draw']).expect(200);
    });

    it('keep the rows of a guarded resource out of what an action returns', async () => {
      expect((await send('get', '/v1/team/1/every-tag', ['team', 'door'])).body).toEqual({ tags: [] });
    });

    it('drop PUT with put: false', async () => {
      await send('put', '/v2/league/1', ['default']).expect(404);
      await send('patch', '/v2/league/1', ['default']).expect(200);
    });

    it("warn of a child's interceptor, which does not run", () => {
      const ids = app.logs.warn.map((text) => /\[(.*)\]$/.exec(text)?.[1]);
      expect(ids.filter((id) => id?.startsWith('interceptor'))).toEqual([
        'interceptor-skipped:Team.players',
        'interceptor-skipped:LeagueController.players',
      ]);
    });
  },
);
