import { deepEqual, equal, match, ok } from 'node:assert/strict';
import type { Shop } from './start.js';

async function send({ url }: Shop, method: string, path: string, body?: object, headers: object = {}) {
  const response = await fetch(url + path, {
    method,
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(body),
  });
  // Under Jest, response.json() gives objects of another realm, which equal no literal.
  const text = await response.text();
  return { status: response.status, headers: response.headers, body: text ? JSON.parse(text) : undefined };
}

const get = async (shop: Shop, path: string) => (await send(shop, 'GET', path)).body;

async function create(shop: Shop, path: string, row: object) {
  const { status, body } = await send(shop, 'POST', path, row);
  equal(status, 201, JSON.stringify(body));
  return body;
}

/** What must hold in every app, whatever its versions, module format, compiler and test runner. */
export const checks: Record<string, (shop: Shop) => Promise<void>> = {
  async 'creates, reads, replaces and deletes a user'(shop) {
    const user = await create(shop, '/user', { name: 'Ann' });
    const path = `/user/${user.id}`;
    deepEqual(user, { id: user.id, name: 'Ann', email: null, settings: {}, team: null, version: 1 });
    deepEqual(await get(shop, path), user);
    deepEqual((await get(shop, '/user?name=Ann&page=0')).content, [user]);
    deepEqual((await send(shop, 'PUT', path, { ...user, name: 'Anne' })).body, { ...user, name: 'Anne', version: 2 });
    equal((await send(shop, 'PUT', path, user)).status, 409);
    equal((await send(shop, 'DELETE', path)).status, 204);
    equal((await get(shop, path)).code, 'not_found');
  },

  async 'writes many rows at once'(shop) {
    const [first, second] = await create(shop, '/user', [{ name: 'One' }, { name: 'Two' }]);
    const patched = await send(shop, 'PATCH', '/user?fields=name', [{ id: second.id, name: 'Second' }]);
    deepEqual(patched.body, [{ name: 'Second' }]);
    equal((await send(shop, 'DELETE', `/user?id=${first.id}&id=${second.id}`)).status, 204);
  },

  async 'names the field that a validator, a column or the database refuses'(shop) {
    const invalid = await send(shop, 'POST', '/user', { name: {}, email: 'none' });
    match(invalid.headers.get('content-type')!, /^application\/problem\+json/);
    deepEqual(invalid.body.errors.map(({ field }: { field: string }) => field).sort(), ['email', 'name']);
    await create(shop, '/team', { name: 'Taken' });
    const taken = await send(shop, 'POST', '/team', { name: 'Taken' });
    deepEqual([taken.status, taken.body.errors[0].field], [409, 'name']);
  },

  async 'links, includes and filters by a relation'(shop) {
    const team = await create(shop, '/team', { name: 'Core' });
    const user = await create(shop, '/user', { name: 'Bo', team: team.id });
    deepEqual(user.team, { id: team.id });
    deepEqual(await get(shop, '/user?filter=team.name==Core&include=team'), [{ ...user, team }]);
    deepEqual(await get(shop, `/team/${team.id}?include=members`), { ...team, members: [user] });
    equal((await send(shop, 'DELETE', `/team/${team.id}`)).body.code, 'row_in_use');
  },

  async 'merges a merge patch'(shop) {
    const user = await create(shop, '/user', { name: 'Cy', settings: { theme: 'dark', lang: 'en', beta: true } });
    const patch = { settings: { lang: 'nl', beta: null } };
    const { body } = await send(shop, 'PATCH', `/user/${user.id}`, patch, {
      'content-type': 'application/merge-patch+json',
    });
    deepEqual(body, { ...user, settings: { theme: 'dark', lang: 'nl' }, version: 2 });
  },

  async 'takes a form through an overridden service to a result'(shop) {
    const team = await create(shop, '/team', { name: 'Makers' });
    const product = await create(shop, '/product', { title: 'Red Kite', makerId: team.id });
    const path = `/product/${product.id}`;
    deepEqual(product, { id: product.id, slug: 'red-kite', title: 'Red Kite', maker: 'Makers' });
    deepEqual((await send(shop, 'PATCH', path, { title: 'Kite' })).body, { ...product, title: 'Kite' });
    equal((await send(shop, 'PATCH', path, { title: 'K' })).body.errors[0].field, 'title');
    equal((await send(shop, 'DELETE', path)).status, 204);
    equal((await get(shop, path)).code, 'not_found');
  },

  async 'rolls back when an override throws'(shop) {
    const team = await create(shop, '/team', { name: 'Smugglers' });
    equal((await send(shop, 'POST', '/product', { title: 'Banned', makerId: team.id })).status, 422);
    deepEqual(await get(shop, '/product?title=Banned'), []);
  },

  async 'lets a hand-written route win over /user/:id'(shop) {
    deepEqual(await get(shop, '/user/count'), { count: (await get(shop, '/user')).length });
  },

  async 'describes the routes in OpenAPI'(shop) {
    const document = await get(shop, '/docs-json');
    const { paths, components } = document;
    const fieldsOf = ({ content }: { content: Record<string, { schema: { $ref: string } }> }) =>
      Object.keys(components.schemas[content['application/json']!.schema.$ref.split('/').pop()!].properties).sort();

    deepEqual(Object.keys(paths['/user']).sort(), ['delete', 'get', 'patch', 'post']);
    deepEqual(Object.keys(paths['/user/{id}']).sort(), ['delete', 'get', 'patch', 'put']);
    deepEqual(fieldsOf(paths['/product/{id}'].get.responses['200']), ['id', 'maker', 'slug', 'title']);
    deepEqual(fieldsOf(paths['/product/{id}'].put.requestBody), ['makerId', 'title']);
    ok(paths['/user/{id}'].patch.requestBody.content['application/merge-patch+json']);
    ok(paths['/user'].get.parameters.some(({ name }: { name: string }) => name === 'sort'));
    for (const [, name] of JSON.stringify(document).matchAll(/"#\/components\/schemas\/([^"]+)"/g))
      ok(components.schemas[name!], `${name} is referred to, but not defined.`);
  },

  async 'serves the admin page, its script and its model'(shop) {
    const html = await (await fetch(`${shop.url}/admin`)).text();
    const script = await fetch(shop.url + /<script type="module" src="([^"]+)"/.exec(html)![1]);
    match(script.headers.get('content-type')!, /^text\/javascript/);
    match(await script.text(), /restzilla-settings/);
    const { resources } = await get(shop, '/admin/-/model');
    deepEqual(resources.map(({ name }: { name: string }) => name).sort(), ['product', 'team', 'user']);
  },

  async 'logs no warning and no error'({ complaints }) {
    deepEqual(complaints, []);
  },
};
