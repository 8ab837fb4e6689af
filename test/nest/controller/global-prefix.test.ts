import { type DynamicModule, Module, type Type } from '@nestjs/common';
import { RouterModule } from '@nestjs/core';
import { RestzillaModule } from 'restzilla';
import { describe, expect, it } from 'vitest';
import { adapters, bootWithSwagger, sqlite } from '../../support/boot.js';
import { ann, entities, MERGE_PATCH, User } from './entities.js';

describe.each(adapters)('a global prefix ($name)', ({ Adapter }) => {
  const start = (...imports: (Type | DynamicModule)[]) =>
    bootWithSwagger(
      { imports: [sqlite({ entities }), RestzillaModule.forRoot(), ...imports] },
      { adapter: new Adapter(), configure: (app) => app.setGlobalPrefix('api', { exclude: ['team'] }) },
    );

  it('moves the routes and their Location', async () => {
    const { http } = await start();
    await http.post('/api/user').send({ name: 'Ann' }).expect(201).expect('Location', '/api/user/1');
    await http.get('/api/user/1').expect(200, ann);
    await http.get('/user/1').expect(404);
  });

  it('takes a merge patch', async () => {
    const { http } = await start();
    await http.post('/api/user').send({ name: 'Ann' });
    await http
      .patch('/api/user/1')
      .type(MERGE_PATCH)
      .send({ age: 30 })
      .expect(200, { ...ann, age: 30 });
  });

  it('leaves an excluded route where it was, in OpenAPI too', async () => {
    const { http, document } = await start();
    await http.get('/team').expect(200, []);
    expect(Object.keys(document.paths).sort()).toEqual(['/api/team/{id}', '/api/user', '/api/user/{id}', '/team']);
  });

  it('comes before the prefix of a feature module', async () => {
    @Module({ imports: [RestzillaModule.forFeature([User])] })
    class AdminModule {}
    const { http } = await start(AdminModule, RouterModule.register([{ path: 'admin', module: AdminModule }]));

    await http.post('/api/admin/user').send({ name: 'Ann' }).expect(201).expect('Location', '/api/admin/user/1');
    await http
      .patch('/api/admin/user/1')
      .type(MERGE_PATCH)
      .send({ age: 30 })
      .expect(200, { ...ann, age: 30 });
    await http.get('/api/user').expect(404);
  });
});
