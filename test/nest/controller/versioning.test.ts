import { Controller, Get, type Type, Version, VersioningType } from '@nestjs/common';
import { RestResource, RestzillaModule } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { adapters, bootWithSwagger, sqlite } from '../../support/boot.js';
import { ann, entities, MERGE_PATCH, User } from './entities.js';

class NameResult {
  name!: string;
}

@Controller({ path: 'user', version: '2' })
@RestResource({ entityType: User, resultType: NameResult })
class NextUserController {}

@Controller('user')
class HandWrittenController {
  @Get() @Version('1') list() {
    return 'the list of version 1';
  }

  @Get(':key') @Version('2') one() {
    return 'a user of version 2';
  }
}

@Entity()
@RestResource({ decorators: [Version('3')] })
class Tag {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

describe.each(adapters)('URI versioning ($name)', ({ Adapter }) => {
  async function start(...controllers: Type[]) {
    const app = await bootWithSwagger(
      { imports: [sqlite({ entities: [...entities, Tag] }), RestzillaModule.forRoot()], controllers },
      {
        adapter: new Adapter(),
        configure: (nest) => nest.enableVersioning({ type: VersioningType.URI, defaultVersion: '1' }),
      },
    );
    await app.http.post('/v1/user').send({ name: 'Ann' }).expect(201).expect('Location', '/v1/user/1');
    return app;
  }

  it('serves a resource under the default version only', async () => {
    const { http } = await start();
    await http
      .patch('/v1/user/1')
      .type(MERGE_PATCH)
      .send({ age: 30 })
      .expect(200, { ...ann, age: 30 });
    await http.get('/user/1').expect(404);
    await http.get('/v2/user/1').expect(404);
  });

  it("takes a version from a resource's decorators", async () => {
    const { http } = await start();
    await http.get('/v3/tag').expect(200, []);
    await http.get('/v1/tag').expect(404);
  });

  it('serves two versions of one path, each with its own result', async () => {
    const { http, document } = await start(NextUserController);
    await http.get('/v1/user/1').expect(200, ann);
    await http.get('/v2/user/1').expect(200, { name: 'Ann' });
    const ids = ['/v1/user/{id}', '/v2/user/{id}'].map((path) => document.paths[path]!.get!.operationId);
    expect(new Set(ids).size).toBe(2);
  });

  it('lets a hand-written route replace the generated one of its own version only', async () => {
    const { http, document } = await start(HandWrittenController);
    await http.get('/v1/user').expect(200, 'the list of version 1');
    await http.get('/v1/user/1').expect(200, ann);
    await http.get('/v2/user/1').expect(200, 'a user of version 2');
    expect(document.paths['/v1/user']!.get!.operationId).toMatch(/^HandWrittenController_list/);
  });
});
