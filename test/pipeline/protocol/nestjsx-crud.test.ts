import { type CreateQueryParams, RequestQueryBuilder } from '@dataui/crud-request';
import fc from 'fast-check';
import { afterAll, beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { NESTJSX_OPERATORS } from '../../../src/pipeline/protocol/nestjsx-conditions.js';
import { describeApp, startApp, type TestApp } from '../../support/app.js';
import { databases } from '../../support/databases.js';
import { exchange, ids, reseed } from '../../support/exchange.js';
import { crudFixture, DELETED_POST, SEED } from './nestjsx-fixture.js';
import { queries } from './nestjsx-queries.js';

type Row = Record<string, unknown>;

/** Rewrites every object in an answer. */
const rewritten = (body: unknown, change: (row: Row) => Row): unknown =>
  JSON.parse(JSON.stringify(body ?? null), (_, value) => (value?.constructor === Object ? change(value) : value));

/** The difference "A to-one relation that is not joined". */
function withoutReferences(body: unknown, url: string) {
  const joined = [...new URLSearchParams(url.split('?')[1])].filter(([name]) => name.startsWith('join'));
  const isJoined = (name: string) => joined.some(([, path]) => path.split('||')[0]!.endsWith(name));
  const references = ['team', 'company', 'user'].filter((name) => !isJoined(name));
  return rewritten(body, (row) => Object.fromEntries(Object.entries(row).filter(([key]) => !references.includes(key))));
}

/** The difference "Rows without a `sort`, and those of a joined collection". */
const withPostsInOrder = (body: unknown) =>
  rewritten(body, (row) =>
    row.posts ? { ...row, posts: (row.posts as { id: number }[]).toSorted((one, other) => one.id - other.id) } : row,
  );

/** The difference "`include_deleted=1`". */
const withoutDeletedPosts = (body: unknown) =>
  rewritten(body, (row) =>
    row.posts ? { ...row, posts: (row.posts as Row[]).filter(({ id }) => id !== DELETED_POST) } : row,
  );

describe.runIf(databases.includes('postgres'))('the nestjsx-crud protocol beside @dataui/crud', () => {
  let app: TestApp;
  beforeAll(async () => {
    app = await startApp({ database: 'postgres', adapter: 'express' }, crudFixture('postgres').withTheirs());
  });
  afterAll(() => app?.close());
  beforeEach(() => reseed(app, SEED));

  async function expectSameRead(url: string) {
    const [ours, theirs] = await Promise.all([app.http.get(url), app.http.get(`/theirs${url}`)]);
    expect([ours.status, withoutReferences(ours.body, url)], decodeURIComponent(url)).toEqual([
      200,
      withPostsInOrder(withoutDeletedPosts(theirs.body)),
    ]);
    return ours.body;
  }

  /** Sends a request to each server, on the same rows. */
  async function both(request: string, body?: object) {
    const theirs = await exchange(app, {}, request.replace(' ', ' /theirs'), body);
    if (!request.startsWith('GET')) await reseed(app, SEED);
    const ours = await exchange(app, {}, request, body);
    return { theirs, ours: { ...ours, body: ours.body && withoutReferences(ours.body, request) } };
  }

  it('answers generated queries alike', async () => {
    const [operators, sizes] = [new Set<string>(), new Set<number>()];
    const property = fc.asyncProperty(queries, async (query) => {
      const body = await expectSameRead(`/user?${query}`);
      for (const [name] of decodeURIComponent(query).matchAll(/\$\w+/g)) operators.add(name);
      sizes.add((body.data ?? body).length);
    });
    await fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 400) });
    expect([...operators].sort()).toEqual([...NESTJSX_OPERATORS, '$and', '$or', '$not'].sort());
    expect(sizes.size).toBeGreaterThan(7);
  });

  it.each([
    '/user/1?fields=name&join=team||name&join=team.company&join=posts&cache=0&limit=1&sort=id,ASC',
    '/user/8?include_deleted=1',
    '/user?filter=name||cont||nn&or=age||between||25,29&sort=id,ASC&extra.trace=1',
    '/user?s={"age":30}&filter=name||$eq||Bob&sort=id,ASC',
    '/user?s={"$and":[{},{"$or":[{},{"age":25}]}]}&sort=id,ASC',
    '/user?filter=nick||$eq||007',
    '/user?sort=id,ASC&limit=300&page=1',
    '/company?sort=id,ASC',
    '/company?sort=id,ASC&page=2',
    '/company?sort=id,DESC&limit=5&offset=7',
    '/company?filter=id||$gt||99',
  ])('answers GET %s alike', async (url) => {
    await expectSameRead(url);
  });

  it.each<[string, object?]>([
    ['POST /user', { name: 'Eve', age: 3, tags: ['x'], teamId: 2 }],
    ['POST /user?join=team&fields=name', { name: 'Eve', team: { id: 2 } }],
    ['POST /user/bulk', { bulk: [{ name: 'Eve' }, { name: 'Fay', active: false }] }],
    ['PATCH /user/1', { id: 1, age: 31, nick: null }],
    ['PUT /user/1', { name: 'Anne' }],
    ['DELETE /user/1'],
    ['DELETE /company/12'],
    ['PATCH /user/8/recover'],
    ['PATCH /user/1/recover'],
  ])('writes %s %j alike', async (request, body) => {
    const { ours, theirs } = await both(request, body);
    expect(theirs.status).toBeLessThan(300);
    expect(ours).toEqual(theirs);
  });

  it.each<[string, object]>([
    ['POST /user', { name: 'E', age: -1 }],
    ['PATCH /user/1', { name: 'E' }],
    ['PUT /user/1', { name: 'E' }],
    ['POST /user/bulk', { bulk: [{ name: 'Eve' }, { name: 'F' }] }],
  ])('lists the same messages for %s', async (request, body) => {
    const { ours, theirs } = await both(request, body);
    expect(theirs.body).toMatchObject({ message: expect.any(Array) });
    expect(ours).toMatchObject(theirs);
  });

  it.each<[string, number, object?]>([
    ['GET /user/abc', 400],
    ['PATCH /user/abc', 400, { age: 1 }],
    ['DELETE /user/abc', 400],
    ['GET /token/abc', 400],
    ['GET /user/99', 404],
    ['GET /user/8', 404],
    ['PATCH /user/99', 404, { age: 1 }],
    ['DELETE /user/99', 404],
    ['PATCH /user/99/recover', 404],
    ['POST /user/bulk', 400, { bulk: [] }],
    ['POST /user/bulk', 400, {}],
    ...['filter=name', 'filter=name||$eq', 'filter=name||$like||a', 'filter=age||$in||1,', 'filter=age||$between||1']
      .concat('s={', 's=1', 's={"age":{"$in":[]}}', 'limit=many', 'sort=name,UP')
      .map((query): [string, number] => [`GET /user?${query}`, 400]),
  ])('refuses %s with %i, as there', async (request, status, body) => {
    const { ours, theirs } = await both(request, body);
    const { error } = theirs.body as Row;
    for (const answer of [theirs, ours])
      expect(answer).toMatchObject({ status, body: { statusCode: status, error }, changes: {} });
  });

  describe('differences, each of which docs/from-nestjsx-crud.md lists', () => {
    /** The keys of the rows, or the status of a refusal. */
    const outcome = ({ status, body }: { status: number; body: unknown }) =>
      status >= 400
        ? status
        : [body as { id: number }[]]
            .flat()
            .map(({ id }) => id)
            .sort();
    const ALL = [1, 2, 3, 4, 5, 6, 7];

    it.each<[string, string, unknown, unknown]>([
      ['% is plain text', '?filter=nick||$cont||%25', [1, 3, 4, 5, 7], [5]],
      ['_ is plain text', '?filter=name||$starts||_o', [2, 6], []],
      ['a value is read by its column', '?filter=age||$eq||abc', 500, 400],
      ['text that looks like JSON is text', '?filter=name||$eq||"Ann"', [1], []],
      ['text may be "null"', '?filter=name||$eq||null', 400, []],
      ['a value may hold ||', '?filter=name||$eq||Ann||x', [1], []],
      ['an unknown parameter', '?colour=red', ALL, 400],
      ['our own way to page', '?page=2&size=2', ALL, 400],
      ['a field as a parameter', '?age=25', ALL, [2, 7]],
      ['an unknown field to select', '?fields=colour', ALL, 400],
      ['an unknown field to filter on', '?filter=colour||$eq||red', 500, 400],
      ['an unknown operator in s', '?s={"age":{"$is":25}}', [2, 7], 400],
      ['a relation needs no join', '?filter=team.name||$eq||Ops', 500, [5]],
      ['a sort needs no direction', '?sort=name', 400, ALL],
      ['conditions on a join', '?join=posts||title||on[0]=posts.id||$eq||1', ALL, 400],
      ['a filter on one row', '/1?filter=age||$eq||30', [1], 400],
      ['a limit above limits.rows', '?limit=10001', ALL, 400],
      ['operators inside $or', '?s={"$or":[{"age":{"$gt":25,"$lt":41}},{"id":3}]}', ALL, [1, 3, 5]],
      ['keys beside $and', '?s={"$and":[{"age":30}],"active":true}', [1, 5], [1]],
      ['keys beside $not', '?s={"$not":[{"age":30}],"active":false}', [2, 4, 6, 7], [2]],
      ['conditions on a collection', '?join=posts&filter=posts.id||$eq||1&filter=posts.id||$eq||2', [], [1]],
      ['a null in a collection', '?join=posts&filter=posts.title||$isnull', [3, 4, 6, 7], []],
      ['an empty collection', '?filter=posts||$isnull', 500, [3, 4, 6, 7]],
    ])('%s', async (_, url, there, here) => {
      const { ours, theirs } = await both(`GET /user${url}`);
      expect({ there: outcome(theirs), here: outcome(ours) }).toEqual({ there, here });
    });

    it.each<[string, string, unknown, unknown]>([
      [
        'a filtered collection is whole',
        '/user?fields=id&join=posts||id&filter=posts.id||$eq||1',
        [{ id: 1, posts: ids(1) }],
        [{ id: 1, posts: ids(1, 2) }],
      ],
      [
        'deleted rows are not joined',
        '/user/2?fields=id&join=posts||id&include_deleted=1',
        { id: 2, posts: expect.arrayContaining(ids(3, 6)) },
        { id: 2, posts: ids(3) },
      ],
      [
        'a row below itself is a reference',
        '/user/5?fields=id&join=posts||id&join=posts.user||name',
        { id: 5, posts: [{ id: 4, user: { id: 5, name: 'Dan' } }] },
        { id: 5, posts: [{ id: 4, user: { id: 5 } }] },
      ],
      ['a hidden column is hidden', '/token', [{ id: expect.any(String), hash: 'hash' }], [{ id: expect.any(String) }]],
    ])('%s', async (_, url, there, here) => {
      const { ours, theirs } = await both(`GET ${url}`);
      expect({ there: theirs.body, here: ours.body }).toEqual({ there, here });
    });

    it('refuses an unknown join', async () => {
      const warn = vi.spyOn(console, 'warn').mockReturnValue();
      const { ours, theirs } = await both('GET /user?join=friends').finally(() => warn.mockRestore());
      expect([theirs.status, ours.status]).toEqual([200, 400]);
    });

    it('shows a reference where nothing is joined', async () => {
      expect((await app.http.get('/user/1')).body.team).toEqual({ id: 1 });
      expect((await app.http.get('/theirs/user/1')).body.team).toBeUndefined();
    });

    it.each<[string, string, object, number, number]>([
      ['PUT never creates', 'PUT /user/99', { name: 'Eve' }, 200, 404],
      ['an unknown property', 'POST /user', { name: 'Eve', colour: 'red' }, 201, 400],
      ['a value of the wrong type', 'PATCH /user/1', { active: 'maybe' }, 200, 400],
      ['a link to no row', 'PATCH /user/1', { teamId: 99 }, 500, 400],
      ['another key in the body', 'PATCH /user/1', { id: 2, age: 1 }, 200, 400],
      ['a row in use', 'DELETE /company/1', {}, 500, 409],
    ])('%s', async (_, request, body, there, here) => {
      const { ours, theirs } = await both(request, body);
      expect([theirs.status, ours.status, ours.changes]).toEqual([there, here, {}]);
    });

    it('never updates by POST', async () => {
      const { ours, theirs } = await both('POST /user', { id: 1, name: 'Eve' });
      expect([Object.keys(theirs.changes), Object.keys(ours.changes)]).toEqual([['user 1'], ['user 9']]);
    });
  });
});

describeApp(
  'the nestjsx-crud protocol',
  ({ database }) => crudFixture(database).setup,
  (app) => {
    beforeAll(() => reseed(app, SEED));

    it.each<[CreateQueryParams, number[]]>([
      [{ filter: ['age', '$ne', 30] }, [2, 4, 6, 7]],
      [{ filter: ['age', '$between', [25, 30]], or: ['nick', '$isnull'] }, [1, 2, 5, 6, 7]],
      [{ filter: ['name', '$eqL', 'bob'] }, [2, 7]],
      [{ filter: ['nick', '$notinL', ['an', 'bob']] }, [1, 5, 7]],
      [{ filter: ['name', '$contL', 'AN'] }, [1, 3, 5, 6]],
      [{ filter: ['nick', '$excl', 'nn'] }, [3, 4, 5, 7]],
      [{ filter: ['nick', '$ends', '%'] }, [5]],
      [{ filter: ['active', '$eq', false] }, [2, 5]],
      [{ filter: ['tags', '$contArr', ['a', 'b']] }, [1, 6]],
      [{ filter: ['born', '$lt', '1994-03-01'], includeDeleted: 1 }, [4, 8]],
      [{ search: { $not: [{ $or: [{ age: 30 }, { 'team.name': 'annex' }] }] } as never }, [2]],
      [
        {
          sort: [
            ['active', 'ASC'],
            ['id', 'DESC'],
          ],
          limit: 3,
        },
        [5, 2, 7],
      ],
      [{ offset: 5 }, [6, 7]],
    ])('finds %j', async (query, keys) => {
      await app.http
        .get(`/user?${RequestQueryBuilder.create({ ...query, fields: ['id'] }).query()}`)
        .expect(200, ids(...keys));
    });

    it('pages, joins and selects', async () => {
      await app.http.get('/user?select=name&join=team||name&join=team.company&limit=1&page=2').expect(200, {
        data: [{ id: 2, name: 'Bob', team: { id: 1, name: 'Core', company: { id: 1, name: 'Acme' } } }],
        ...{ count: 1, total: 7, page: 2, pageCount: 7 },
      });
    });

    it('leaves an action the parameters that it names', async () => {
      await app.http.get('/user/1/initials?limit=2').expect(200, { text: 'An' });
    });

    it('aggregates and downloads with its filters', async () => {
      await app.http.get('/company/aggregate?filter=id||$gt||1').expect(200, [{ group: {}, count: 11 }]);
      const { text } = await app.http.get('/company?filter=id||$gt||1').accept('text/csv').expect(200);
      expect(text.trim().split('\n')).toHaveLength(12);
    });

    it('refuses a UUID of the wrong form', async () => {
      await app.http.get('/token/abc').expect(400);
      await app.http.get('/token/3f2b8c1e-7d4a-4b6f-9a10-5c2e8d7f1a34').expect(404);
    });

    it('writes', async () => {
      const bulk = [{ name: 'Eve', age: 3 }, { name: 'Fay' }];
      await app.http.post('/user/bulk?fields=id').send({ bulk }).expect(201, ids(9, 10));
      await app.http.put('/user/9?fields=name,age').send({ name: 'Eva' }).expect(200, { id: 9, name: 'Eva', age: 3 });
      await app.http.delete('/user/9').expect(200, '');
      await app.http.get('/user/9').expect(404);
      await app.http.patch('/user/9/recover?fields=deletedAt').expect(200, { id: 9, deletedAt: null });
    });
  },
);
