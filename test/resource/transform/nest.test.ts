import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import {
  Catch,
  type ExecutionContext,
  Header,
  HttpException,
  Injectable,
  UseFilters,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { Expose } from 'class-transformer';
import { currentRequest, Mapping, RestField, RestResource } from 'restzilla';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { beforeAll, expect, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { expectAnswer } from '../../support/assertions.js';

const admin = as({ id: 9, roles: ['ADMIN'] });
const asked: unknown[] = [];

@Injectable()
class PathCache extends CacheInterceptor {
  override trackBy(context: ExecutionContext) {
    return `own ${context.switchToHttp().getRequest().url}`;
  }
}

@Entity()
@RestResource({
  secured: "hasRole('ADMIN')",
  queries: [{ parameters: ['id'], method: 'findAllById', secured: 'permitAll' }],
})
class Vault {
  @PrimaryGeneratedColumn() id!: number;
}

@Entity()
@RestResource({
  scope: ({ user }) => ({ ownerId: user.id }),
  findAll: { decorators: [UseInterceptors(PathCache), Header('Cache-Control', 'public, max-age=60')] },
})
class Diary {
  @PrimaryGeneratedColumn() id!: number;
  @Column() ownerId!: number;
}

@Entity()
@RestResource()
class Notice {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'r' }) @RestField({ read: "hasRole('ADMIN')" }) ruled!: string;
  @Column({ default: 'g' }) @Expose({ groups: ['ADMIN'] }) grouped!: string;
  @ManyToOne(() => Vault) vault!: Vault;
}

class GreetingResult {
  @Mapping({ compute: (_, { context }) => context.user?.id ?? null }) to!: unknown;
}

@Entity()
@RestResource({ resultType: GreetingResult, readOnly: true })
class Greeting {
  @PrimaryGeneratedColumn() id!: number;
}

describeApp(
  "Nest's CacheInterceptor",
  {
    entities: [Vault, Diary, Notice, Greeting],
    imports: [CacheModule.register({ isGlobal: true })],
    providers: [{ provide: APP_INTERCEPTOR, useClass: CacheInterceptor }],
    options: { groups: ({ user }) => user?.roles as string[] },
  },
  (app) => {
    beforeAll(async () => {
      for (const [entity, rows] of [
        [Vault, {}],
        [Diary, [{ ownerId: 1 }, { ownerId: 2 }]],
        [Notice, { vault: { id: 1 } }],
        [Greeting, {}],
      ]) {
        await app.dataSource.manager.save(entity, rows);
      }
    });

    it.each([
      ['a rule', '/vault', admin, [{ id: 1 }], {}, 401],
      ['a scope', '/diary', as({ id: 1 }), [{ id: 1, ownerId: 1 }], as({ id: 2 }), [{ id: 2, ownerId: 2 }]],
      ['a field rule', '/notice?fields=id,ruled', admin, [{ id: 1, ruled: 'r' }], {}, 400],
      ['groups', '/notice?fields=id&grouped=g', admin, [{ id: 1 }], {}, 400],
      ["an included resource's rule", '/notice?fields=id&include=vault', admin, [{ id: 1, vault: { id: 1 } }], {}, 401],
      ["a mapping's context", '/greeting', admin, [{ to: 9 }], {}, [{ to: null }]],
    ])('does not pass on an answer that depends on %s', async (_, url, first, theirs, second, outcome) => {
      const answer = await app.http.get(url).set(first);
      expectAnswer(answer, 200, theirs);
      expect(answer.headers['cache-control']).toBe(url === '/diary' ? 'private, max-age=60' : 'private');
      const { status, body } = await app.http.get(url).set(second);
      expect(status === 200 ? body : status).toEqual(outcome);
    });

    it.each(['/notice?fields=id', '/vault?id=1'])('still keeps %s, which is the same for everyone', async (url) => {
      const first = await app.http.get(url).set(admin);
      expect(first.headers['cache-control']).toBeUndefined();
      expect(await app.queriesOf(() => app.http.get(url).expect(200, first.body))).toEqual([]);
    });
  },
);

const note = (step: string) => (asked.push(step), true);

@Catch(HttpException)
class OwnFormat {
  catch(error: HttpException, host) {
    const response = host.switchToHttp().getResponse();
    response.status(error.getStatus())[response.json ? 'json' : 'send']({ failed: true });
  }
}

@Entity()
@RestResource({
  secured: async ({ user }) => note(`rule of ${currentRequest()?.operation}`) && !!user,
  decorators: [UseInterceptors({ intercept: (_, next) => note('interceptor') && next.handle() })],
  findAll: { decorators: [UseGuards({ canActivate: () => note('guard') })] },
  findOne: { decorators: [UseFilters(OwnFormat)] },
  delete: {
    decorators: [
      UseGuards({
        canActivate: (context) => !!context.switchToHttp().getResponse().header('WWW-Authenticate', 'Basic'),
      }),
    ],
  },
})
class Door {
  @PrimaryGeneratedColumn() id!: number;
}

describeApp(
  'a generated route',
  { entities: [Door], configure: (nest) => nest.enableCors({ exposedHeaders: ['X-Own', 'etag'] }) },
  (app) => {
    it("asks its rule once, after the app's guards and before its interceptors", async () => {
      asked.length = 0;
      await app.http.get('/door').expect(401);
      await app.http.get('/door').set(admin).expect(200);
      expect(asked).toEqual(['guard', 'rule of findAll', 'guard', 'rule of findAll', 'interceptor']);
    });

    it('sends a challenge with a 401, unless the app has one', async () => {
      await app.http.get('/door').expect('WWW-Authenticate', 'Bearer');
      await app.http.delete('/door/1').expect(401).expect('WWW-Authenticate', 'Basic');
    });

    it('lets a browser on another origin read its headers', async () => {
      const { headers } = await app.http.post('/door').set(admin).set('Origin', 'http://localhost:5173').send({});
      expect(headers['access-control-expose-headers']).toBe('X-Own, etag, X-Total-Count, Location');
    });

    it("leaves the type of a filter's own answer alone", async () => {
      await app.http
        .get('/door/99')
        .set(admin)
        .expect(404, { failed: true })
        .expect('Content-Type', /^application\/json/);
      await app.http.get('/door').expect('Content-Type', /^application\/problem\+json/);
    });

    it.each([
      ['UTF-16', Buffer.from('\ufeff{}', 'utf16le')],
      ['UTF-16', Buffer.from('{ }', 'utf16le').swap16()],
      ['UTF-32', Buffer.from([0x7b, 0, 0, 0, 0x7d, 0, 0, 0])],
    ])('names the encoding of a body in %s', async (encoding, body) => {
      const response = await app.http
        .post('/door')
        .set(admin)
        .type('json')
        .serialize((raw) => raw)
        .send(body);
      expect(response.body).toMatchObject({
        statusCode: 400,
        message: `The body is in ${encoding}. Send JSON in UTF-8.`,
      });
    });
  },
);
