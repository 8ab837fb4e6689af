import {
  type ArgumentsHost,
  Body,
  type CallHandler,
  Catch,
  Controller,
  Delete,
  type ExecutionContext,
  Get,
  HttpException,
  Module,
  Param,
  Post,
  UseFilters,
  UseGuards,
  UseInterceptors,
  VersioningType,
} from '@nestjs/common';
import { BaseExceptionFilter } from '@nestjs/core';
import { ApiTags } from '@nestjs/swagger';
import { type CrudService, InjectCrudService, Mapper, RestResource, RestzillaModule } from 'restzilla';
import { map } from 'rxjs';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { type AppSetup, as, describeApp } from '../../support/app.js';
import { expectAnswer, expectProblem, stored } from '../../support/assertions.js';

@Entity()
@RestResource({ secured: { modify: "hasRole('ADMIN')" } })
class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column({ default: 'none' }) email!: string;
}

class UserResult {
  name!: string;
}

@Controller('user')
class PlainController {
  @Get('me')
  me() {
    return { me: true };
  }

  @Delete(':userId')
  remove(@Param('userId') userId: string) {
    return { kept: userId };
  }
}

@Controller('people')
@RestResource({ entityType: User, resultType: UserResult })
class PeopleController {
  constructor(
    @InjectCrudService(User) private readonly users: CrudService<User>,
    private readonly mapper: Mapper,
  ) {}

  @Get('count')
  async count() {
    return { count: (await this.users.findAll()).content.length };
  }

  @Post()
  async create(@Body() form: { nickname: string }) {
    return this.mapper.map(await this.users.create(Object.assign(new User(), { name: form.nickname })), UserResult);
  }
}

const needsKey = { canActivate: (context: ExecutionContext) => !!context.switchToHttp().getRequest().headers['x-key'] };
const envelope = {
  intercept: (_: ExecutionContext, next: CallHandler) => next.handle().pipe(map((data) => ({ data }))),
};

@Catch(HttpException)
class Terse extends BaseExceptionFilter {
  override catch(exception: HttpException, host: ArgumentsHost) {
    super.catch(new HttpException({ failed: true }, exception.getStatus()), host);
  }
}

@Controller({ path: 'staff', version: '2' })
@ApiTags('Staff')
@UseGuards(needsKey)
@UseInterceptors(envelope)
@UseFilters(Terse)
@RestResource({ entityType: () => User, secured: 'permitAll', delete: { enabled: false } })
class StaffController {
  @Get(':staffId')
  findOne(@Param('staffId') staffId: string) {
    return { staffId };
  }
}

@Module({ controllers: [PlainController, PeopleController, StaffController] })
class UserModule {}

const ada = { id: 1, name: 'Ada', email: 'none' };
const admin = as({ roles: ['ADMIN'] });
const key = { 'x-key': '1' };

for (const order of ['before', 'after']) {
  const setup = (): AppSetup => ({
    entities: [User],
    restzilla: order === 'before' ? [UserModule, RestzillaModule.forRoot()] : [RestzillaModule.forRoot(), UserModule],
    configure: (nest) => nest.enableVersioning({ type: VersioningType.URI }),
  });

  describeApp(`controllers imported ${order} forRoot`, setup, (app) => {
    beforeEach(async () => {
      await app.reset();
      await app.dataSource.manager.insert(User, { name: 'Ada' });
    });

    it('lets a plain route win, whatever its parameter is called, and keeps the others', async () => {
      expectAnswer(await app.http.delete('/user/1'), 200, { kept: '1' });
      expectAnswer(await app.http.get('/user/1'), 200, ada);
      expectAnswer(await app.http.patch('/user/1').set(admin).send({ name: 'Ida' }), 200, { ...ada, name: 'Ida' });
    });

    it('lets a fixed path win over a key', async () => {
      expectAnswer(await app.http.get('/user/me'), 200, { me: true });
      expectAnswer(await app.http.get('/people/count'), 200, { count: 1 });
    });

    it('warns once of the secured route that a plain controller replaces', () => {
      const warnings = app.logs.warn.filter((warning) => warning.includes('secured'));
      expect(warnings).toEqual([expect.stringMatching(/PlainController\.remove .*DELETE \/user\/:id/)]);
    });

    it('warns of a parameter name that would make the OpenAPI document invalid', () => {
      expect(app.logs.warn).toContainEqual(
        expect.stringMatching(/PlainController\.\w+ has :\w+ where the generated routes have :id/),
      );
    });

    it('serves one entity on several controllers, each with its own options', async () => {
      expectAnswer(await app.http.get('/people'), 200, [{ name: 'Ada' }]);
      expectAnswer(await app.http.get('/v2/staff').set(key), 200, { data: [ada] });
      await app.http.delete('/v2/staff/1').set(key).expect(404);
      await app.http.delete('/people/1').set(admin).expect(204);
    });

    it("keeps the entity's rule on generated routes and on one that replaces them", async () => {
      expectProblem(await app.http.patch('/people/1').send({ name: 'x' }), 401, 'unauthorized');
      expectProblem(await app.http.post('/people').send({ nickname: 'Bob' }), 401, 'unauthorized');
      expectProblem(await app.http.post('/people').set(as({})).send({ nickname: 'Bob' }), 403, 'forbidden');
      expectAnswer(await app.http.post('/people').set(admin).send({ nickname: 'Bob' }), 201, { name: 'Bob' });
      expect(await stored(app, User)).toEqual([ada, { ...ada, id: 2, name: 'Bob' }]);
    });

    it("gives generated routes the controller's version, guard, interceptor, filter and own rule", async () => {
      const created = await app.http.post('/v2/staff').set(key).send({ name: 'Bob' });
      expectAnswer(created, 201, { data: { ...ada, id: 2, name: 'Bob' } });
      expect(created.headers.location).toBe('/v2/staff/2');
      expectAnswer(await app.http.get('/v2/staff'), 403, { failed: true });
      expectAnswer(await app.http.get('/v2/staff?sort=x').set(key), 400, { failed: true });
      await app.http.get('/staff').set(key).expect(404);
    });

    it('lets a method be named like the route that it replaces', async () => {
      expectAnswer(await app.http.get('/v2/staff/abc').set(key), 200, { data: { staffId: 'abc' } });
    });

    it('documents the winners only', () => {
      const operations = Object.entries(app.openApi().paths).flatMap(([path, item]) =>
        Object.entries(item).map(([method, { operationId, tags }]) => ({
          route: `${method} ${path.replace(/{\w+}/, '{}')}`,
          operationId,
          tags,
        })),
      );
      const idsAt = (route: string) => operations.filter((one) => one.route === route).map((one) => one.operationId);
      expect(idsAt('delete /user/{}')).toEqual(['PlainController_remove']);
      expect(idsAt('post /people')).toEqual(['PeopleController_create']);
      expect(idsAt('get /v2/staff/{}')).toEqual([expect.stringMatching(/^StaffController_findOne/)]);
      expect(operations.filter(({ route }) => route.includes('staff')).map(({ tags }) => tags)).toEqual(
        Array(5).fill(['Staff']),
      );
    });
  });
}
