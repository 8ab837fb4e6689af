// Takes the TypeORM driver to run on as its argument. The tests of one app build on each other's rows.
import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { deepEqual, equal, ok } from 'node:assert/strict';
import { after, before, describe, it } from 'node:test';
import { DataSource } from 'typeorm';
import { adapters, createDatabase, factories, moduleFor } from './start.js';

const type = process.argv[2];
ok(type, 'Name a driver: postgres, mariadb or sqlite.');

for (const adapter of ['Express', 'Fastify'] as const) {
  for (const factory of Object.keys(factories)) {
    describe(`${type}, ${adapter}, ${factory}`, () => smoke(adapter, factory));
  }
}

function smoke(adapter: keyof typeof adapters, factory: string): void {
  let database: Awaited<ReturnType<typeof createDatabase>>;
  let app: INestApplication;
  let url: string;
  const complaints: unknown[] = [];

  before(async () => {
    database = await createDatabase(type);
    const complain = (message: unknown) => complaints.push(message);
    const logger = { log() {}, warn: complain, error: complain };
    app = await factories[factory](await moduleFor(database.options), adapters[adapter](), logger);
    await app.listen(0, '127.0.0.1');
    url = await app.getUrl();
  });
  after(async () => {
    await app?.close();
    await database?.drop();
  });

  async function send(status: number, method: string, path: string, body?: object, mediaType = 'application/json') {
    const response = await fetch(url + path, {
      method,
      headers: body && { 'content-type': mediaType },
      body: JSON.stringify(body),
    });
    const text = await response.text();
    equal(response.status, status, `${method} ${path} gave ${response.status}: ${text}`);
    return { location: response.headers.get('location'), body: text ? JSON.parse(text) : undefined };
  }
  const get = async (path: string) => (await send(200, 'GET', path)).body;
  const sql = (text: string) => app.get(DataSource).query(text);
  const storedBooks = () => sql('SELECT id, title, pages FROM book ORDER BY id');

  const emma = { id: 1, title: 'Emma', pages: 474, author: null };
  const dune = { id: 2, title: 'Dune', pages: 0, author: null };

  it('writes one row for one POST, and says where it is', async () => {
    deepEqual(await send(201, 'POST', '/book', { title: 'Emma', pages: 474 }), { location: '/book/1', body: emma });
    deepEqual(await storedBooks(), [{ id: 1, title: 'Emma', pages: 474 }]);
    deepEqual(await send(201, 'POST', '/book', { title: 'Dune' }), { location: '/book/2', body: dune });
    equal((await storedBooks()).length, 2);
  });

  it('gets, lists, filters, sorts and pages', async () => {
    deepEqual(await get('/book/2'), dune);
    deepEqual(await get('/book'), [emma, dune]);
    deepEqual(await get('/book?pages[gt]=100'), [emma]);
    const { content, totalElements } = await get('/book?sort=title&page=0&size=1');
    deepEqual({ content, totalElements }, { content: [dune], totalElements: 2 });
  });

  it('prepares statements on a direct connection only', { skip: type !== 'postgres' }, async () => {
    for (let time = 0; time < 6; time++) {
      await get('/book/1');
      equal((await sql('SELECT name FROM pg_prepared_statements')).length > 0, !process.env.POOLED);
    }
  });

  it('puts, patches and takes a merge patch', async () => {
    const replaced = { ...dune, title: 'Dune Messiah', pages: 256 };
    deepEqual((await send(200, 'PUT', '/book/2', replaced)).body, replaced);
    deepEqual((await send(200, 'PATCH', '/book/2', { pages: 257 })).body, { ...replaced, pages: 257 });
    const merged = await send(200, 'PATCH', '/book/2', { title: 'Dune' }, 'application/merge-patch+json');
    deepEqual(merged.body, { ...dune, pages: 257 });
    deepEqual(await storedBooks(), [
      { id: 1, title: 'Emma', pages: 474 },
      { id: 2, title: 'Dune', pages: 257 },
    ]);
  });

  it('links, includes and filters by a relation', async () => {
    const austen = { id: 1, name: 'Austen' };
    const linked = { ...emma, author: { id: 1 } };
    deepEqual((await send(201, 'POST', '/author', { name: 'Austen' })).body, austen);
    deepEqual((await send(200, 'PATCH', '/book/1', { author: 1 })).body, linked);
    deepEqual(await get('/book?filter=author.name==Austen&include=author'), [{ ...emma, author: austen }]);
    deepEqual(await get('/author/1?include=books'), { ...austen, books: [linked] });
  });

  it('refuses what a validator or a constraint does', async () => {
    equal((await send(400, 'POST', '/book', { title: 'V' })).body.errors[0].field, 'title');
    equal((await send(409, 'POST', '/author', { name: 'Austen' })).body.errors[0].field, 'name');
    equal((await send(409, 'DELETE', '/author/1')).body.code, 'row_in_use');
  });

  it('deletes', async () => {
    await send(204, 'DELETE', '/book/2');
    equal((await send(404, 'GET', '/book/2')).body.code, 'not_found');
    deepEqual(await storedBooks(), [{ id: 1, title: 'Emma', pages: 474 }]);
  });

  // Behind a pooler, this makes the app's connections share the server's and move between them.
  it('serves many callers at once', async () => {
    const callers = Array.from({ length: 20 }, async (_, index) => {
      const title = `Volume ${index}`;
      const { location, body } = await send(201, 'POST', '/book', { title });
      for (const pages of [1, 2, 3]) {
        await send(200, 'PATCH', location!, { pages });
        deepEqual(await get(location!), { id: body.id, title, pages, author: null });
      }
    });
    await Promise.all(callers);
    equal((await get('/book?pages=3')).length, 20);
    equal((await storedBooks()).length, 21);
  });

  if (type === 'mariadb') {
    it('keeps a point through a PATCH of another field, and refuses other text', async () => {
      const place = { id: 1, name: 'Home', location: 'POINT(4.5 52)' };
      deepEqual((await send(201, 'POST', '/place', { name: place.name, location: place.location })).body, place);
      deepEqual((await send(200, 'PATCH', '/place/1', { name: 'Work' })).body, { ...place, name: 'Work' });
      deepEqual(await sql('SELECT name, ST_AsText(location) AS location FROM place'), [
        { name: 'Work', location: place.location },
      ]);
      await send(400, 'PATCH', '/place/1', { location: 'junk' });
    });
  }

  it('describes the routes in OpenAPI', () => {
    const { paths } = SwaggerModule.createDocument(app, new DocumentBuilder().build());
    deepEqual(Object.keys(paths['/book/{id}']).sort(), ['delete', 'get', 'patch', 'put']);
  });

  it('has logged no warning and no error', () => deepEqual(complaints, []));
}
