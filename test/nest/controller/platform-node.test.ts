import { Controller, Get } from '@nestjs/common';
import { NodeAdapter } from '@nestjs/platform-node';
import { RestResource, RestzillaModule } from 'restzilla';
import { Column, Entity, PrimaryColumn, VersionColumn } from 'typeorm';
import { describe, it } from 'vitest';
import { expectInvalid, expectProblem } from '../../support/assertions.js';
import { bootWithSwagger, sqlite } from '../../support/boot.js';
import { ann, entities, MERGE_PATCH } from './entities.js';

@Entity()
@RestResource()
class Page {
  @PrimaryColumn() path!: string;
  @Column({ default: '' }) text!: string;
  @VersionColumn() version!: number;
}

@Controller('user')
class MeController {
  @Get('me') me() {
    return { name: 'Me' };
  }
}

describe('the @nestjs/platform-node adapter', () => {
  async function start() {
    const { http } = await bootWithSwagger(
      { imports: [sqlite({ entities: [...entities, Page] }), RestzillaModule.forRoot()], controllers: [MeController] },
      { adapter: new NodeAdapter() },
    );
    await http.post('/user').send({ name: 'Ann' }).expect(201, ann).expect('Location', '/user/1');
    return http;
  }

  it('serves every route', async () => {
    const http = await start();
    await http.get('/user?name[contains]=an').expect(200, [ann]).expect('X-Total-Count', '1');
    await http
      .put('/user/1')
      .send({ name: 'Anne' })
      .expect(200, { ...ann, name: 'Anne' });
    await http.patch('/user/1').type(MERGE_PATCH).send({ name: 'Ann' }).expect(200, ann);
    await http
      .patch('/user')
      .type(MERGE_PATCH)
      .send([{ id: 1, age: 3 }])
      .expect(200, [{ ...ann, age: 3 }]);
    await http.delete('/user/1').type('json').expect(204, '');
    await http.delete('/user?id=1').expect(404);
  });

  it('lets a hand-written route win', async () => {
    await (await start()).get('/user/me').expect(200, { name: 'Me' });
  });

  it('decodes a key, and honours preconditions', async () => {
    const http = await start();
    const { headers } = await http.post('/page').send({ path: 'a/b é' }).expect(201);
    const [location, etag] = [headers.location!, headers.etag!];
    await http.get(location).set('If-None-Match', etag).expect(304);
    await http
      .patch(location)
      .set('If-Match', etag)
      .send({ text: 'A' })
      .expect(200, { path: 'a/b é', text: 'A', version: 2 });
    await http.patch(location).set('If-Match', etag).send({ text: 'B' }).expect(412);
  });

  it('reads a body with a byte-order mark and a charset', async () => {
    const http = await start();
    await http
      .patch('/user/1')
      .type('application/json; charset=utf-8')
      .send('\uFEFF{"age":3}')
      .expect(200, { ...ann, age: 3 });
  });

  it('refuses bad input with a problem, and changes nothing', async () => {
    const http = await start();
    expectProblem(await http.put('/user/1').type('json'), 400, 'invalid_body');
    expectProblem(await http.put('/user/1').type('form').send('name=Bo'), 415, 'unsupported_media_type');
    expectInvalid(await http.put('/user/1').send({ name: 'B' }), ['name']);
    expectProblem(await http.get('/user/none'), 404, 'not_found');
    await http.put('/user/1').type('json').send('{').expect(400);
    await http.get('/user').expect(200, [ann]);
  });
});
