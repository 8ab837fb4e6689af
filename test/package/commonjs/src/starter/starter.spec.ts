import { type Cache, CACHE_MANAGER } from '@nestjs/cache-manager';
import { DataSource } from 'typeorm';
import type { Served } from '../serve.js';
import { type Caller, CALLERS, type Route, ROUTES } from './requests.js';
import { startStarter } from './start.js';
import { hash } from './user.entity.js';

const TABLES = ['section', 'article', 'user', 'role', 'category'];
const SEED = `
  ${TABLES.map((table) => `DELETE FROM "${table}"; SELECT setval('${table}_id_seq', 1, false);`).join('\n')}
  INSERT INTO role (name, clearance) VALUES ('writer', 1), ('editor', 2);
  INSERT INTO "user" (email, password, "firstName", "lastName", "screenName", phone, "trialEndsAt", "failedLogins",
                      address, links, "roleId")
    VALUES ('first@example.com', '${hash('first secret')}', 'First', 'Writer', 'first', '+31600000012',
            '2030-01-01T00:00:00Z', 3, '{"city":"Delft","country":"nl"}',
            '[{"label":"Home","url":"https://example.org"}]', 1);
  INSERT INTO "user" (email, password, "firstName") VALUES ('second@example.com', '${hash('second secret')}', 'Second');
  INSERT INTO article (title, slug, status, tags, minutes, "editorNote", views, "authorId")
    VALUES ('On water', 'on-water', 'published', '{basics}', 4, 'Too short', 7, 1);
  INSERT INTO article (title, slug, "authorId") VALUES ('On cups', 'on-cups', 2);
  INSERT INTO section (heading, text, "articleId") VALUES ('Hard', 'Filter it.', 1), ('Soft', NULL, 1);
  INSERT INTO category (code, name) VALUES ('tea', 'Tea');
`;

let starter: Served;
const sql = (text: string) => starter.app.get(DataSource).query(text);

beforeAll(async () => {
  starter = await startStarter();
});
afterAll(() => starter?.stop());

async function reset(): Promise<void> {
  await sql(SEED);
  await starter.app.get<Cache>(CACHE_MANAGER).clear();
}

async function send(caller: Caller, method: string, path: string, body?: object) {
  const response = await fetch(`${starter.url}/${path}`, {
    method,
    headers: { 'content-type': 'application/json', ...(caller !== 'guest' && { 'x-role': caller }) },
    body: JSON.stringify(body),
  });
  return { status: response.status, headers: response.headers, json: await response.json() };
}

/** Nest's pipe has the field only in the text of a message, and by its property where clients know another name. */
function fieldIn(message: string): string {
  return message
    .replace(/each value in |nested property |property /g, '')
    .split(' ')[0]
    .replace('screenName', 'screen_name');
}

/** All that one request does, from the same rows. */
async function outcome(side: 'manual' | 'generated', caller: Caller, { method, path }: Route, body?: object) {
  await reset();
  const { status, json } = await send(caller, method, `${side}/${path}`, body);
  const named = (): string[] =>
    side === 'manual' ? json.message.map(fieldIn) : json.errors.map(({ field }: { field: string }) => field);
  const rows: Record<string, unknown> = {};
  for (const table of TABLES) rows[table] = await sql(`SELECT * FROM "${table}" ORDER BY id`);
  return {
    status,
    invalid: status === 400 ? [...new Set(named())].sort() : undefined,
    shown: status < 300 ? json : undefined,
    rows,
  };
}

function expectedOf(caller: Caller, { method, callers = CALLERS }: Route, invalid?: readonly string[]) {
  if (!callers.includes(caller)) return { status: caller === 'guest' ? 401 : 403 };
  return invalid ? { status: 400, invalid } : { status: method === 'POST' ? 201 : 200 };
}

describe('generated routes do what the hand-written ones do', () => {
  for (const route of ROUTES) {
    for (const [index, [title, body, invalid]] of (route.bodies ?? [['no body', undefined] as const]).entries()) {
      // One body is enough for the callers that a route refuses.
      const callers = index === 0 ? CALLERS : (route.callers ?? CALLERS);
      it.each(callers)(`${route.method} ${route.path} with ${title}, as %s`, async (caller) => {
        const manual = await outcome('manual', caller, route, body);
        // Or two routes that fail alike would pass.
        expect(manual).toMatchObject(expectedOf(caller, route, invalid));
        expect(await outcome('generated', caller, route, body)).toEqual(manual);
      });
    }
  }
});

describe('the decorators are in force', () => {
  beforeEach(reset);

  it('shows a user masked, renamed and by group', async () => {
    const open = {
      id: 1,
      firstName: 'First',
      lastName: 'Writer',
      fullName: 'First Writer',
      screen_name: 'first',
      phone: '***12',
      active: true,
      address: { city: 'Delft', country: 'nl' },
      links: [{ label: 'Home', url: 'https://example.org' }],
      role: 'writer',
    };
    const forAdmins = { ...open, email: 'first@example.com', trialEndsAt: '2030-01-01T00:00:00.000Z' };
    expect((await send('guest', 'GET', 'generated/users/1')).json).toEqual(open);
    expect((await send('admin', 'GET', 'generated/users/1')).json).toEqual(forAdmins);
    expect((await send('admin', 'GET', 'generated/admin/users/1')).json).toEqual({ ...forAdmins, failedLogins: 3 });
  });

  it('stores an email in lower case, and a password hashed once', async () => {
    await send('member', 'POST', 'generated/users', { email: 'A@Example.com', password: 'a secret', firstName: 'A' });
    await send('member', 'PATCH', 'generated/users/3', { firstName: 'B' });
    expect(await sql('SELECT email, password, "firstName" FROM "user" WHERE id = 3')).toEqual([
      { email: 'a@example.com', password: hash('a secret'), firstName: 'B' },
    ]);
  });
});

describe('the global cache', () => {
  beforeEach(reset);

  it.each(['users', 'users/1', 'cards', 'articles', 'articles/1'])('gives each caller their own %s', async (path) => {
    const own = new Map<Caller, unknown>();
    for (const caller of CALLERS) own.set(caller, (await outcome('manual', caller, { method: 'GET', path })).shown);
    expect(own.get('admin')).not.toEqual(own.get('guest'));

    for (const first of CALLERS) {
      await reset();
      for (const caller of [first, ...CALLERS]) {
        const { json, headers } = await send(caller, 'GET', `generated/${path}`);
        expect(json).toEqual(own.get(caller));
        expect(headers.get('cache-control')).toContain('private');
      }
    }
  });

  it('does not answer for a route that refuses the caller', async () => {
    expect((await send('admin', 'GET', 'generated/admin/users')).status).toBe(200);
    expect((await send('member', 'GET', 'generated/admin/users')).status).toBe(403);
  });

  it('still keeps a public answer', async () => {
    const first = await send('admin', 'GET', 'generated/categories');
    await sql(`UPDATE category SET name = 'Changed'`);
    const second = await send('guest', 'GET', 'generated/categories');
    expect(first.json).toEqual([{ id: 1, code: 'tea', name: 'Tea', color: null }]);
    expect(second.json).toEqual(first.json);
  });
});

it('has logged no warning and no error', () => {
  expect(starter.complaints).toEqual([]);
});
