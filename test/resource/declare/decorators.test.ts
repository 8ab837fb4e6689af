import {
  type ArgumentsHost,
  type CanActivate,
  Catch,
  type ExceptionFilter,
  type ExecutionContext,
  Global,
  Header,
  HttpCode,
  HttpException,
  Injectable,
  Module,
  UseFilters,
  UseGuards,
} from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { ApiBearerAuth } from '@nestjs/swagger';
import { RestResource, RestzillaModule } from 'restzilla';
import { Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it, onTestFinished } from 'vitest';
import { type AppSetup, describeApp, startApp } from '../../support/app.js';

const Public = Reflector.createDecorator<boolean>();

@Injectable()
class Keys {
  readonly valid = 'open sesame';
}

@Injectable()
class KeyGuard implements CanActivate {
  constructor(
    private readonly keys: Keys,
    private readonly reflector: Reflector,
  ) {}

  canActivate(context: ExecutionContext) {
    const isPublic = this.reflector.getAllAndOverride(Public, [context.getHandler(), context.getClass()]);
    return isPublic || context.switchToHttp().getRequest().headers['x-key'] === this.keys.valid;
  }
}

@Catch(HttpException)
class TerseFilter implements ExceptionFilter {
  catch(exception: HttpException, host: ArgumentsHost) {
    host.switchToHttp().getResponse().status(exception.getStatus()).send({ oops: exception.message });
  }
}

@Module({ providers: [Keys], exports: [Keys] })
class KeysModule {}

@Global()
@Module({ imports: [KeysModule], exports: [KeysModule] })
class GlobalKeysModule {}

@Entity()
@RestResource({ decorators: [UseGuards(KeyGuard), ApiBearerAuth()], findAll: { decorators: [Public(true)] } })
class Vault {
  @PrimaryGeneratedColumn() id!: number;
}

@Entity()
@RestResource({
  decorators: [UseFilters(TerseFilter)],
  findAll: { decorators: [Header('Cache-Control', 'max-age=60')] },
  create: { decorators: [HttpCode(202)] },
  update: { decorators: [UseGuards(KeyGuard)] },
})
class Poster {
  @PrimaryGeneratedColumn() id!: number;
}

const entities = [Vault, Poster];
const key = { 'x-key': 'open sesame' };

describeApp('decorators', { entities, imports: [GlobalKeysModule] }, (app) => {
  beforeEach(() => app.reset());

  it('of a resource guard all its routes', async () => {
    await app.http.post('/vault').send({}).expect(403);
    await app.http.post('/vault').set(key).send({}).expect(201, { id: 1 });
    for (const method of ['get', 'put', 'patch', 'delete'] as const) await app.http[method]('/vault/1').expect(403);
    expect(await app.dataSource.manager.find(Vault)).toEqual([{ id: 1 }]);
  });

  it('of an operation give metadata to a guard', () => app.http.get('/vault').expect(200, []));

  it('of update cover PUT and PATCH, and nothing else', async () => {
    await app.http.post('/poster').send({}).expect(202, { id: 1 });
    await app.http.put('/poster/1').send({}).expect(403);
    await app.http.patch('/poster/1').send({}).expect(403);
    await app.http.patch('/poster/1').set(key).send({}).expect(200, { id: 1 });
    await app.http.delete('/poster/1').expect(204);
  });

  it('set headers', () => app.http.get('/poster').expect('Cache-Control', 'max-age=60').expect(200, []));

  it('add a filter that receives problems', () =>
    app.http.get('/poster/9').expect(404, { oops: 'There is no Poster with the key 9.' }));

  it('reach OpenAPI', () => {
    const { paths } = app.openApi();
    expect(paths['/vault']!.post!.security).toEqual([{ bearer: [] }]);
    expect(paths['/poster']!.post!.security).toBeUndefined();
  });
});

async function start(setup: Partial<AppSetup>) {
  const app = await startApp({ database: 'sqlite', adapter: 'express' }, { entities, ...setup });
  onTestFinished(app.close);
  return app;
}

it.each<[string, Partial<AppSetup>]>([
  ['a module that the app imports', { imports: [KeysModule] }],
  ['the root module', { providers: [Keys] }],
  [
    'the imports of forRootAsync',
    { restzilla: [RestzillaModule.forRootAsync({ imports: [KeysModule], useFactory: () => ({}) })] },
  ],
  [
    'the module that calls forFeature',
    { imports: [{ module: class Feature {}, imports: [KeysModule, RestzillaModule.forFeature(entities)] }] },
  ],
])('a guard gets its dependencies from %s', async (_, setup) => {
  const { http } = await start(setup);
  await http.post('/vault').send({}).expect(403);
  await http.post('/vault').set(key).send({}).expect(201, { id: 1 });
});

it('overrideGuard replaces the guard of a resource and of an operation', async () => {
  const { http } = await start({
    override: (builder) => builder.overrideGuard(KeyGuard).useValue({ canActivate: () => true }),
  });
  await http.post('/vault').send({}).expect(201, { id: 1 });
  await http.post('/poster').send({}).expect(202);
  await http.patch('/poster/1').send({}).expect(200, { id: 1 });
});
