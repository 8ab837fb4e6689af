import { axiosInstance, default as simpleRest } from '@refinedev/simple-rest';
import jsonServerProvider from 'ra-data-json-server';
import { beforeEach, describe, expect, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { stored } from '../../support/assertions.js';
import { ApiDocument } from '../../support/document.js';
import { reseed } from '../../support/exchange.js';
import { Post, range, SEED, setup } from './json-server-fixture.js';

const HELLO = { id: 1, title: 'Hello world', views: 10, size: 'S', authorId: 2, author: { id: 2 } };
const BY_ID = { field: 'id', order: 'ASC' } as const;
const FIRST = { page: 1, perPage: 10 };

const keysOf = ({ data, total }: { data: { id?: unknown }[]; total?: number }) => [data.map(({ id }) => id), total];
const failure = (request: Promise<unknown>) =>
  request.then(
    () => expect.unreachable(),
    (error) => error,
  );

describeApp('the json-server protocol', setup, (app) => {
  beforeEach(() => reseed(app, SEED));

  describe('with react-admin', () => {
    const admin = () => jsonServerProvider(app.url);
    const list = (filter: object, more = {}) =>
      admin().getList('post', { pagination: FIRST, sort: BY_ID, filter, ...more });

    it('pages and sorts, also above maxPageSize', async () => {
      expect(keysOf(await list({}))).toEqual([range(1, 10), 12]);
      expect(keysOf(await list({}, { pagination: { page: 2, perPage: 10 } }))).toEqual([[11, 12], 12]);
      expect(keysOf(await list({}, { pagination: { page: 9, perPage: 10 } }))).toEqual([[], 12]);
      const sorted = { pagination: { page: 1, perPage: 3 }, sort: { field: 'views', order: 'DESC' } };
      expect((await list({}, sorted)).data.map(({ views }) => views)).toEqual([30, 30, 30]);
    });

    it('filters', async () => {
      const cases: [object, number[]][] = [
        [{ views: 10 }, [1, 5, 9]],
        [{ views: [0, 10], id_lte: 5 }, [1, 4, 5]],
        [{ views_gte: 20, views_lte: 20 }, [2, 6, 10]],
        [{ authorId_ne: [1, 2] }, [11, 12]],
        [{ title_like: 'HELLO' }, [1, 3]],
        [{ title_like: ['world', '%'] }, [1, 2]],
        [{ title_like: '^H.*' }, []],
        [{ q: 'again hello' }, [3]],
        [{ size: 'S' }, [1, 2]],
        [{ author: { penName: 'Author 1' }, id_gte: 7 }, [8, 10]],
        [{ comments: { text_like: '4' } }, [2]],
      ];
      for (const [filter, keys] of cases)
        expect(keysOf(await list(filter)), JSON.stringify(filter)).toEqual([keys, keys.length]);
    });

    it('gets one, many, and those that refer to a row', async () => {
      expect(await admin().getOne('post', { id: 1 })).toEqual({ data: HELLO });
      expect(keysOf(await admin().getMany('post', { ids: [3, 1, 99] }))).toEqual([[1, 3], undefined]);
      for (const target of ['post', 'post.id']) {
        const params = { target, id: 1, pagination: { page: 2, perPage: 2 }, sort: BY_ID, filter: {} };
        expect(keysOf(await admin().getManyReference('comment', params))).toEqual([[3], 3]);
      }
    });

    it('embeds, and takes the embedded rows back', async () => {
      const meta = { embed: ['author', 'comments'] };
      const { data } = await admin().getOne('post', { id: 2, meta });
      expect(data).toMatchObject({ author: { penName: 'Author 1' }, comments: [{ text: 'Comment 4' }] });
      expect((await list({ id: 2 }, { meta })).data).toEqual([data]);
      expect((await admin().getMany('post', { ids: [2], meta })).data).toEqual([data]);
      const changed = { id: 2, data: { ...data, title: 'Wool', authorId: 3 }, previousData: data };
      expect((await admin().update('post', changed)).data).toMatchObject({ title: 'Wool', author: { id: 3 } });
    });

    it('creates, updates in part, and deletes', async () => {
      expect((await admin().create('post', { data: { title: 'New' } })).data).toMatchObject({ id: 13, views: 0 });
      const partial = { id: 1, data: { views: 11 }, previousData: HELLO };
      expect(await admin().update('post', partial)).toEqual({ data: { ...HELLO, views: 11 } });
      expect(await admin().updateMany('post', { ids: [1, 2], data: { views: 50 } })).toEqual({ data: [1, 2] });
      expect(await admin().delete('post', { id: 1 })).toEqual({ data: { ...HELLO, views: 50 } });
      expect(await admin().deleteMany('post', { ids: [2, 3] })).toEqual({ data: [2, 3] });
      expect((await stored(app, Post)).map(({ id }) => id)).toEqual(range(4, 13));
    });

    it('gets a message for each input, by the names of the form', async () => {
      const error = await failure(admin().create('author', { data: { penName: 'A', email: 'none' } }));
      expect([error.status, error.message]).toEqual([400, '2 fields are invalid.']);
      expect(error.body.errors).toEqual({
        penName: 'must be longer than or equal to 2 characters',
        email: 'must be an email',
      });
      expect(error.body.errorList).toContainEqual({ field: 'email', message: 'must be an email' });
    });

    it('works with forms, results and pagedOnly', async () => {
      const { data } = await admin().getOne('author', { id: 1 });
      const renamed = { ...data, penName: 'Zed' };
      expect(await admin().update('author', { id: 1, data: renamed, previousData: data })).toEqual({ data: renamed });
      const sort = { field: 'penName', order: 'DESC' } as const;
      expect(keysOf(await admin().getList('author', { sort }))).toEqual([[1, 6], 6]);
      expect(keysOf(await admin().getList('author', { sort, pagination: FIRST }))).toEqual([[1, 6, 5, 4, 3, 2], 6]);
      expect((await admin().getMany('author', { ids: range(1, 5) })).data).toHaveLength(5);
      expect((await admin().delete('author', { id: 6 })).data).toMatchObject({ penName: 'Author 6' });
    });

    it('gets the refusal of an override', async () => {
      const error = await failure(admin().update('post', { id: 1, data: { views: 0 }, previousData: HELLO }));
      expect([error.status, error.message]).toEqual([409, 'Views only go up.']);
    });

    it('takes a nested route as a resource', async () => {
      const [resource, post] = ['post/2/comments', { id: 2 }];
      expect((await admin().create(resource, { data: { text: 'Hi' } })).data).toEqual({ id: 5, text: 'Hi', post });
      expect(keysOf(await admin().getList(resource, { pagination: FIRST, sort: BY_ID }))).toEqual([[4, 5], 2]);
      const unchanged = await admin().update(resource, { id: 5, data: {}, previousData: { id: 5 } });
      expect(unchanged.data).toEqual({ id: 5, text: 'Hi', post });
      expect(await admin().deleteMany(resource, { ids: [4, 5] })).toEqual({ data: [4, 5] });
      expect((await failure(admin().delete(resource, { id: 1 }))).status).toBe(404);
    });

    it('takes an action and a custom query as lists', async () => {
      const pagination = { page: 2, perPage: 2 };
      expect(keysOf(await admin().getList('post/popular', { pagination, sort: BY_ID }))).toEqual([[11], 3]);
      const found = await list({ title_like: 'Mine', exact: 1 }, { pagination });
      expect(found).toMatchObject({ data: [{ id: 3, title: 'Mine' }], total: 3 });
    });
  });

  describe('with Refine', () => {
    const refine = () => simpleRest(app.url);
    const resource = 'post';

    it('pages, and sorts by several fields', async () => {
      const sorters = [
        { field: 'views', order: 'desc' },
        { field: 'id', order: 'asc' },
      ] as const;
      const pagination = { currentPage: 2, pageSize: 4 };
      expect(keysOf(await refine().getList({ resource, pagination, sorters: [...sorters] }))).toEqual([
        [6, 10, 1, 5],
        12,
      ]);
      expect(keysOf(await refine().getList({ resource: 'comment', pagination: { mode: 'off' } }))).toEqual([
        range(1, 4),
        4,
      ]);
    });

    it('filters', async () => {
      const cases = [
        ['views', 'eq', 30, [3, 7, 11]],
        ['id', 'in', [2, 4], [2, 4]],
        ['size', 'ne', 'M', [1, 2]],
        ['id', 'gte', 11, [11, 12]],
        ['id', 'lte', 1, [1]],
        ['title', 'contains', 'cot', [2]],
        ['title', 'contains', '', range(1, 10)],
        ['q', 'eq', 'world', [1]],
        ['q', 'eq', '', range(1, 10)],
        ['views[gt]', 'eq', 20, [3, 7, 11]],
      ] as const;
      for (const [field, operator, value, keys] of cases)
        expect(keysOf(await refine().getList({ resource, filters: [{ field, operator, value }] }))[0], field).toEqual(
          keys,
        );
    });

    it('gets, creates, updates and deletes', async () => {
      expect(await refine().getOne({ resource, id: 1 })).toEqual({ data: HELLO });
      expect(keysOf(await refine().getMany({ resource, ids: [2, 1] }))[0]).toEqual([1, 2]);
      expect((await refine().create({ resource, variables: { title: 'New' } })).data.id).toBe(13);
      for (const [method, views] of [
        ['patch', 11],
        ['put', 12],
      ] as const) {
        const updated = await refine().update({ resource, id: 1, variables: { views }, meta: { method } });
        expect(updated).toEqual({ data: { ...HELLO, views } });
      }
      expect((await refine().deleteOne({ resource, id: 1, variables: { reason: 'old' } })).data.id).toBe(1);
      expect((await refine().deleteOne({ resource, id: 2 })).data.id).toBe(2);
    });

    it('sends custom requests', async () => {
      const { data } = await refine().custom({
        url: `${refine().getApiUrl()}/post/1/comments`,
        method: 'get',
        sorters: [{ field: 'id', order: 'desc' }],
        filters: [{ field: 'id', operator: 'ne', value: 2 }],
        query: { fields: 'id' },
      });
      expect(data).toEqual([{ id: 3 }, { id: 1 }]);
    });

    it('has the messages in the response of its error, and as `errors` with an interceptor', async () => {
      const create = () => failure(refine().create({ resource, variables: { title: 'x' } }));
      const errors = { title: 'must be longer than or equal to 3 characters' };
      expect(await create()).toMatchObject({
        statusCode: 400,
        message: '1 field is invalid.',
        response: { data: { errors } },
      });
      const { response } = axiosInstance.interceptors;
      const added = response.use(undefined, (error) =>
        Promise.reject({ ...error, errors: error.response?.data?.errors }),
      );
      expect((await create().finally(() => response.eject(added))).errors).toEqual(errors);
    });

    it('keeps to scopes and field rules', async () => {
      const own = { resource: 'note', meta: { headers: as({ id: 7 }) } };
      const statusOf = async (request: Promise<unknown>) => (await failure(request)).statusCode;
      const note = { id: 1, ownerId: 7, text: 'Of 7', pinned: false };
      expect(await statusOf(refine().getList({ resource: 'note' }))).toBe(401);
      expect(keysOf(await refine().getList(own))).toEqual([[1, 3], 2]);
      expect((await refine().getMany({ ...own, ids: [1, 2] })).data).toEqual([note]);
      expect(await statusOf(refine().getList({ ...own, sorters: [{ field: 'remark', order: 'asc' }] }))).toBe(400);
      expect(await statusOf(refine().update({ ...own, id: 1, variables: { pinned: true } }))).toBe(403);
      expect((await refine().update({ ...own, id: 1, variables: note })).data).toEqual(note);
      expect((await refine().create({ ...own, variables: { text: 'New' } })).data.ownerId).toBe(7);
      expect(await statusOf(refine().deleteOne({ ...own, id: 2 }))).toBe(404);
      expect((await refine().deleteOne({ ...own, id: 1 })).data).toEqual(note);
    });
  });

  it('serves any range up to limits.rows, and cuts none off silently', async () => {
    const cases: [string, number[] | string][] = [
      ['_start=3&_end=8', range(4, 8)],
      ['_start=3&_end=8&own=1', range(4, 8)],
      ['_end=2', [1, 2]],
      ['_start=1', range(2, 12)],
      ['_start=4&_end=4', []],
      ['_start=0&_end=0', []],
      ['_start=0', 'limit_exceeded'],
      ['_start=0&_end=12', 'limit_exceeded'],
      ['_start=2&_end=1', 'invalid_query'],
      ['_sort=id&_order=up', 'invalid_query'],
      ['cursor=', 'invalid_query'],
    ];
    for (const [query, expected] of cases) {
      const { body, headers } = await app.http.get(`/post?${query}`);
      if (typeof expected === 'string') expect(body.code, query).toBe(expected);
      else expect(keysOf({ data: body, total: Number(headers['x-total-count']) }), query).toEqual([expected, 12]);
    }
  });

  it('ignores the body of a DELETE, whatever its type', async () => {
    const types = ['application/json', 'text/plain', 'application/xml', 'application/x-www-form-urlencoded'];
    const requests = types.flatMap((type) => ['', '{not json'].map((body) => [type, body] as const));
    for (const [index, [type, body]] of requests.entries()) {
      const answer = await app.http
        .delete(`/post/${index + 1}`)
        .type(type)
        .send(body);
      expect([answer.status, answer.body.id], `${type} ${body}`).toEqual([200, index + 1]);
    }
  });

  it('lets another origin read the total', async () => {
    const { headers } = await app.http.get('/post?_start=0&_end=1').set('Origin', 'http://admin.example');
    expect(headers['access-control-expose-headers']).toContain('X-Total-Count');
  });

  it('leaves a resource with another protocol as it is, and describes each', async () => {
    await app.http.get('/plain?_start=0').expect(400);
    const document = new ApiDocument(app.openApi());
    expect(document.parameterNames('GET /post')).toEqual(expect.arrayContaining(['_start', '_end', '_sort', '_embed']));
    expect(document.parameterNames('GET /plain')).toContain('page');
    const errorsAt = (route: string) =>
      document.resolve(document.operation(route).responses[400]!.content!['application/problem+json']!.schema)
        .properties!.errors!.type;
    expect([errorsAt('POST /post'), errorsAt('POST /plain')]).toEqual(['object', 'array']);
    expect(document.danglingReferences()).toEqual([]);
  });
});
