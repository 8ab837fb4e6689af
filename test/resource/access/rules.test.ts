import { Controller, ImATeapotException, Post } from '@nestjs/common';
import { type RequestInfo, RestResource, type RestResourceOptions, type SecurityRule } from 'restzilla';
import { Column, DeleteDateColumn, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { expectProblem } from '../../support/assertions.js';
import { ok, seeded } from '../../support/exchange.js';

abstract class Named {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @DeleteDateColumn({ select: false }) deletedAt!: Date | null;
}

function resource(name: string, options: RestResourceOptions) {
  const type = { [name]: class extends Named {} }[name]!;
  Entity(name)(type);
  RestResource({ bulk: true, restore: { enabled: true }, ...options })(type);
  return type;
}

const role = (name: string) => `hasRole('${name}')`;
const query = (secured?: string) => [{ parameters: ['name'], method: 'findAllByName', secured }];
const seen: RequestInfo[] = [];

const functions: Record<string, () => unknown> = {
  true: () => true,
  asyncTrue: () => new Promise((resolve) => setImmediate(resolve, true)),
  false: () => false,
  asyncFalse: async () => false,
  nothing: () => undefined,
  text: () => 'no',
  throws: () => JSON.parse('secret detail'),
  rejects: () => Promise.reject(new Error('secret detail')),
  rejectsWithTrue: () => Promise.reject(true),
  teapot: () => Promise.reject(new ImATeapotException()),
};
const byHeader = ((info: RequestInfo) => {
  seen.push(info);
  return functions[String(info.request.headers['x-rule'])]!();
}) as SecurityRule;

const Whole = resource('whole', { secured: role('R'), queries: query() });
const entities = [
  Whole,
  resource('unstated', { queries: query() }),
  resource('open', { secured: 'permitAll', queries: query() }),
  resource('split', { secured: { read: role('R'), modify: role('W') }, queries: query() }),
  resource('reader', { secured: { read: role('R') }, queries: query() }),
  resource('writer', { secured: { modify: role('W') }, queries: query() }),
  resource('each', {
    secured: 'denyAll',
    findAll: { secured: role('L') },
    findOne: { secured: role('O') },
    create: { secured: role('C') },
    update: { secured: role('U') },
    delete: { secured: role('D') },
    queries: query(),
  }),
  resource('own', { secured: role('R'), restore: { enabled: true, secured: role('S') }, queries: query(role('Q')) }),
  resource('custom', { secured: byHeader }),
];

@Controller('inherits')
@RestResource({ entityType: Whole, bulk: true, restore: { enabled: true }, queries: query() })
class InheritingController {
  @Post() create() {
    return {};
  }
}

@Controller('states')
@RestResource({ entityType: Whole, secured: role('W'), bulk: true, restore: { enabled: true }, queries: query() })
class StatingController {}

/** Each is harmless to a caller who is let in. */
const requests = {
  list: ['GET /#'],
  query: ['GET /#?name=a'],
  one: ['GET /#/9'],
  create: ['POST /#', { name: [] }],
  put: ['PUT /#/9', { name: 'b' }],
  patch: ['PATCH /#/9', { name: 'b' }],
  bulkPatch: ['PATCH /#', [{ id: 9 }]],
  delete: ['DELETE /#/9'],
  bulkDelete: ['DELETE /#?id=9'],
  restore: ['POST /#/9/restore'],
  deleted: ['GET /#?deleted=only'],
} as Record<string, [string, object?]>;

const reads = ['list', 'query', 'one'];
const writes = ['create', 'put', 'patch', 'bulkPatch', 'delete', 'bulkDelete', 'restore'];
const everything = Object.keys(requests);
const row = { name: 'a' };

describeApp(
  'rules',
  { entities, controllers: [InheritingController, StatingController], options: { secured: role('M') } },
  (app) => {
    const call = seeded(app, { whole: [row], custom: [row] });

    async function admitted(path: string, user?: object) {
      const names: string[] = [];
      for (const [name, [request, body]] of Object.entries(requests)) {
        const [method, url] = request.replace('#', path).split(' ') as [string, string];
        const { status } = await app.http[method.toLowerCase() as 'get'](url).set(as(user)).send(body);
        expect([200, 201, 400, 404, user ? 403 : 401]).toContain(status);
        if (status !== 401 && status !== 403) names.push(name);
      }
      return names;
    }

    it.each<[string, Record<string, string[]>]>([
      ['unstated', { M: everything, RW: [] }],
      ['whole', { R: everything, M: [] }],
      ['split', { R: reads, W: writes, RW: everything, M: [] }],
      ['reader', { R: reads, M: [], RM: everything }],
      ['writer', { M: reads, W: writes, MW: everything }],
      [
        'each',
        {
          L: ['list', 'query'],
          O: ['one'],
          C: ['create'],
          U: ['put', 'patch', 'bulkPatch'],
          D: ['delete', 'bulkDelete', 'restore'],
          LD: ['list', 'query', 'delete', 'bulkDelete', 'restore', 'deleted'],
          M: [],
        },
      ],
      [
        'own',
        {
          Q: ['query'],
          S: ['restore'],
          R: everything.filter((name) => !['query', 'restore', 'deleted'].includes(name)),
          RSQ: everything,
        },
      ],
      ['inherits', { R: everything, M: [] }],
      ['states', { W: everything, RM: [] }],
    ])('/%s lets each role use exactly its routes', async (path, expected) => {
      const actual: Record<string, string[]> = {};
      for (const roles of Object.keys(expected)) actual[roles] = await admitted(path, { roles: [...roles] });
      expect(actual).toEqual(expected);
      expect(await admitted(path)).toEqual([]);
    });

    it('lets permitAll open a resource under a module rule', async () => {
      expect(await admitted('open')).toEqual(everything);
    });

    it.each([{ roles: ['X', 'R'] }, { roles: ['ROLE_R'] }, { role: 'R' }, { role: 'ROLE_R' }, { roles: 'R' }])(
      'finds the role of %j',
      async (user) => {
        expect(await call(user, 'GET /whole')).toEqual(ok([{ id: 1, name: 'a' }]));
      },
    );

    it.each([{}, { roles: null }, { roles: ['r'] }, { role: 'READER' }, { roles: 'X,R' }, { roles: { R: true } }])(
      'finds no role in %j',
      async (user) => {
        expectProblem(await call(user, 'GET /whole'), 403, 'forbidden');
      },
    );

    it.each<[string, object?]>([
      ['GET /whole?nonsense=1'],
      ['GET /whole/abc'],
      ['POST /whole', { nonsense: 1 }],
      ['POST /whole'],
      ['PATCH /whole/1', []],
      ['DELETE /whole'],
    ])('refuses %s before it looks at the input', async (request, body) => {
      expectProblem(await call(undefined, request, body), 401, 'unauthorized');
      expectProblem(await call({}, request, body), 403, 'forbidden');
    });

    it('refuses without reading the database', async () => {
      expect(await app.queriesOf(() => admitted('whole', { roles: ['X'] }))).toEqual([]);
    });

    it('holds HEAD to the rule of GET, and to that of the query that it selects', async () => {
      await app.http.head('/whole/1').expect(401);
      await app.http
        .head('/own?name=a')
        .set(as({ role: 'R' }))
        .expect(403);
    });

    it.each(['true', 'asyncTrue'])('lets a request in when a function gives %s', async (rule) => {
      await app.http.get('/custom/1').set('x-rule', rule).expect(200, { id: 1, name: 'a' });
    });

    it.each(['false', 'asyncFalse', 'nothing', 'text', 'throws', 'rejects', 'rejectsWithTrue'])(
      'refuses a request when the function is "%s"',
      async (rule) => {
        const anonymous = await app.http.delete('/custom/1').set('x-rule', rule);
        const known = await app.http.delete('/custom/1').set('x-rule', rule).set(as({}));
        expectProblem(anonymous, 401, 'unauthorized');
        expectProblem(known, 403, 'forbidden');
        expect(anonymous.text + known.text).not.toContain('secret');
        await app.http.get('/custom/1').set('x-rule', 'true').expect(200);
      },
    );

    it('answers with an HttpException that a function throws', async () => {
      await app.http.get('/custom/1').set('x-rule', 'teapot').expect(418);
    });

    it.each([
      ['get', '/custom', 'findAll'],
      ['get', '/custom/9', 'findOne'],
      ['post', '/custom', 'create'],
      ['put', '/custom/9', 'update'],
      ['patch', '/custom/9', 'update'],
      ['patch', '/custom', 'update'],
      ['delete', '/custom/9', 'delete'],
      ['post', '/custom/9/restore', 'restore'],
    ] as const)('asks a function once about %s %s, as %s', async (method, path, operation) => {
      seen.length = 0;
      await app.http[method](path)
        .set('x-rule', 'asyncTrue')
        .set(as({ id: 7 }));
      expect(seen.map(({ request, ...rest }) => ({ ...rest, url: request.url }))).toEqual([
        { user: { id: 7 }, operation, url: path },
      ]);
    });
  },
);

describeApp(
  'the roles option',
  {
    entities: [
      resource('staff', { secured: role('ROLE_R') }),
      resource('public', { secured: `not ${role('BANNED')}` }),
    ],
    options: { roles: (user) => (user.realm as { groups: string[] }).groups },
  },
  (app) => {
    const call = seeded(app, {});

    it('replaces user.roles', async () => {
      expect(await call({ realm: { groups: ['R'] } }, 'GET /staff')).toEqual(ok([]));
      expectProblem(await call({ realm: { groups: [] }, roles: ['R'] }, 'GET /staff'), 403, 'forbidden');
    });

    it('is not asked about an anonymous caller', async () => {
      expect(await call(undefined, 'GET /public')).toEqual(ok([]));
    });

    it('refuses the request when it throws, even under "not"', async () => {
      expectProblem(await call({}, 'GET /public'), 403, 'forbidden');
    });
  },
);
