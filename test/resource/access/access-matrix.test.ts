import { expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectProblem, pageOf, type Problem } from '../../support/assertions.js';
import { created, DELETED, type Exchange, ids, noContent, ok, seeded } from '../../support/exchange.js';
import { routesSeed, tenantRoutes } from './tenant-routes.js';
import { seed, tenants } from './tenants.js';

const callers = {
  anonymous: undefined,
  'the wrong role': { tenant: 'acme', roles: ['GUEST'] },
  'a member without a tenant': { roles: ['MEMBER'] },
  'another tenant': { tenant: 'bolt', roles: ['MEMBER'] },
  'the owner': { tenant: 'acme', roles: ['MEMBER'] },
};

const plan = { id: 1, tenant: 'acme', title: 'plan', board: { id: 1 }, deletedAt: null };
const agenda = { id: 2, tenant: 'acme', title: 'agenda', board: null, deletedAt: null };
const old = { id: 3, tenant: 'acme', title: 'old', board: { id: 1 }, deletedAt: null };
const memo = { id: 4, tenant: 'bolt', title: 'memo', board: null, deletedAt: null };
const fresh = (tenant: string) => ({ id: 5, tenant, title: 'new', board: null, deletedAt: null });
const inserted = (tenant: string, more = {}) => ({ 'note 5': { tenant, title: 'new', ...more } });
const renamed = { 'note 1': { title: 'x' } };
const deleted = { deletedAt: DELETED };
const cursorPage = (content: object[]) => ({ content, size: 10, nextCursor: null });
const board = { id: 1 };

const forbidden: Problem = [403, 'forbidden'];
const notFound: Problem = [404, 'not_found'];
const invalid = (field: string): Problem => [400, 'validation_failed', [field]];

type Expected = Exchange | Problem;

function expectExchange(answer: Exchange, expected: Expected) {
  if (Array.isArray(expected)) expectProblem(answer, ...expected);
  else expect(answer).toEqual(expected);
}

interface Route {
  request: string;
  body?: object;
  stranger: Expected;
  owner: Expected;
}

const read = (path: string, stranger: Expected, owner: Expected): Route => ({
  request: `GET ${path}`,
  stranger,
  owner,
});
const write = (request: string, body: object | undefined, stranger: Expected, owner: Expected): Route => ({
  request,
  body,
  stranger,
  owner,
});

const routes: Route[] = [
  read('/note', ok([memo]), ok([plan, agenda])),
  read('/note?page=0', ok(pageOf([memo])), ok(pageOf([plan, agenda]))),
  read('/note?cursor=', ok(cursorPage([memo])), ok(cursorPage([plan, agenda]))),
  read('/note?sort=title', ok([memo]), ok([agenda, plan])),
  read('/note?tenant=acme', ok([]), ok([plan, agenda])),
  read('/note?filter=title==plan,title==memo&page=0', ok(pageOf([memo])), ok(pageOf([plan]))),
  read('/note?q=plan', ok([]), ok([plan])),
  read('/note/1', notFound, ok(plan)),
  read('/note/1?fields=title', notFound, ok({ title: 'plan' })),
  read('/note?deleted=only&fields=id', ok([]), ok(ids(3))),
  read('/note?deleted=include&fields=id&page=0', ok(pageOf(ids(4))), ok(pageOf(ids(1, 2, 3)))),

  read('/note?title=plan&by=derived', ok([]), ok([plan])),
  read('/note?title=plan&by=page&page=0', ok(pageOf([])), ok(pageOf([plan]))),
  read('/note?title=plan&by=array', ok([]), ok([plan])),
  read('/note?title=plan&by=array&page=0', ok(pageOf([])), ok(pageOf([plan]))),
  read('/note?title=plan&by=array&cursor=', ok(cursorPage([])), ok(cursorPage([plan]))),
  read('/note?title=plan&by=row', notFound, ok(plan)),
  read('/note?title=plan&by=derivedRow', notFound, ok(plan)),

  write(
    'POST /note',
    { title: 'new' },
    created(fresh('bolt'), inserted('bolt')),
    created(fresh('acme'), inserted('acme')),
  ),
  write('POST /note', { title: 'new', tenant: 'acme' }, forbidden, created(fresh('acme'), inserted('acme'))),
  write('POST /note', [{ title: 'new', tenant: 'acme' }], forbidden, created([fresh('acme')], inserted('acme'))),
  write('PUT /note/1', { title: 'x', board }, notFound, ok({ ...plan, title: 'x' }, renamed)),
  write('PUT /note/1', { title: 'x', tenant: 'bolt' }, notFound, forbidden),
  write('PATCH /note/1', { title: 'x' }, notFound, ok({ ...plan, title: 'x' }, renamed)),
  write('PATCH /note/1', {}, notFound, ok(plan)),
  write('PATCH /note/1', { tenant: 'bolt' }, notFound, forbidden),
  write('DELETE /note/1', undefined, notFound, noContent({ 'note 1': deleted })),
  write('PATCH /note', [{ id: 1, title: 'x' }], notFound, ok([{ ...plan, title: 'x' }], renamed)),
  write(
    'PATCH /note',
    [
      { id: 1, title: 'x' },
      { id: 4, title: 'x' },
    ],
    notFound,
    notFound,
  ),
  write(
    'PATCH /note',
    [
      { id: 1, title: 'x' },
      { id: 2, tenant: 'bolt' },
    ],
    notFound,
    forbidden,
  ),
  write('DELETE /note?id=1&id=2', undefined, notFound, noContent({ 'note 1': deleted, 'note 2': deleted })),
  write('DELETE /note?id=1&id=4', undefined, notFound, notFound),
  write('POST /note/3/restore', undefined, notFound, ok(old, { 'note 3': { deletedAt: null } })),
  write('POST /note/1/restore', undefined, notFound, ok(plan)),

  read('/pin/1?include=note', ok({ id: 1, note: null }), ok({ id: 1, note: plan })),
  read(
    '/pin/1?include=related',
    ok({ id: 1, note: { id: 1 }, related: [] }),
    ok({ id: 1, note: { id: 1 }, related: [plan] }),
  ),
  read('/board?include=notes', ok([{ id: 1, notes: [] }]), ok([{ id: 1, notes: [plan] }])),
  read('/pin/1?include=note.board', ok({ id: 1, note: null }), ok({ id: 1, note: plan })),
  read('/pin?note.title=plan&fields=id', ok([]), ok(ids(1))),
  read('/pin?note.title[ne]=plan&fields=id', ok(ids(1, 2, 3)), ok(ids(2, 3))),
  read('/pin?note.title[null]=true&fields=id', ok(ids(1, 2, 3)), ok(ids(3))),
  read('/pin?note.board=1&fields=id', ok([]), ok(ids(1))),
  read('/pin?related.title=plan&fields=id&page=0', ok(pageOf([])), ok(pageOf(ids(1)))),
  read('/pin?related=1&fields=id', ok([]), ok(ids(1))),
  read('/board?notes[null]=false', ok([]), ok(ids(1))),
  read('/board?filter=notes.title==plan,id==9', ok([]), ok(ids(1))),
  read('/pin?id[in]=1,2&sort=note.title&fields=id', ok(ids(1, 2)), ok(ids(2, 1))),
  read('/pin?id[in]=1,2&sort=note.title&fields=id&cursor=', ok(cursorPage(ids(1, 2))), ok(cursorPage(ids(2, 1)))),

  write('POST /pin', { note: 1 }, invalid('note'), created({ id: 4, note: { id: 1 } }, { 'pin 4': { noteId: 1 } })),
  write('PUT /pin/3', { note: 1 }, invalid('note'), ok({ id: 3, note: { id: 1 } }, { 'pin 3': { noteId: 1 } })),
  write('PATCH /pin/3', { note: 1 }, invalid('note'), ok({ id: 3, note: { id: 1 } }, { 'pin 3': { noteId: 1 } })),
  write('PATCH /pin/3', { related: [1] }, invalid('related.0'), ok({ id: 3, note: null }, { 'pin_related 3/1': {} })),
  write(
    'PATCH /board/1',
    { notes: [1, { title: 'new' }] },
    invalid('notes.0'),
    ok(board, inserted('acme', { boardId: 1 })),
  ),
  write(
    'POST /board',
    { notes: [{ title: 'new', tenant: 'acme' }] },
    forbidden,
    created({ id: 2 }, { 'board 2': {}, ...inserted('acme', { boardId: 2 }) }),
  ),
  write('PATCH /board/1', { notes: [{ id: 1, title: 'x' }] }, invalid('notes.0'), ok(board, renamed)),
  write('PATCH /board/1', { notes: [{ id: 1, tenant: 'bolt' }] }, invalid('notes.0'), forbidden),
  write(
    'POST /board',
    { notes: [2] },
    invalid('notes.0'),
    created({ id: 2 }, { 'board 2': {}, 'note 2': { boardId: 2 } }),
  ),
];

/** These name no note, so a caller who cannot see the notes may be refused or served, but must change nothing. */
const unlinkings: [request: string, body: object, owner: Exchange][] = [
  ['PATCH /pin/1', { related: [] }, ok({ id: 1, note: { id: 1 } }, { 'pin_related 1/1': 'gone' })],
  ['PATCH /board/1', { notes: [] }, ok(board, { 'note 1': deleted })],
  ['PUT /board/1', { notes: [] }, ok(board, { 'note 1': deleted })],
];

const title = (request: string, body?: object) => `${request} ${body ? JSON.stringify(body) : ''}`.trim();

function testRoutes(call: ReturnType<typeof seeded>, table: Route[]) {
  for (const { request, body, stranger, owner } of table) {
    it(`${title(request, body)} refuses outsiders and hides the row from another tenant`, async () => {
      expectProblem(await call(callers.anonymous, request, body), 401, 'unauthorized');
      expectProblem(await call(callers['the wrong role'], request, body), ...forbidden);
      expectProblem(await call(callers['a member without a tenant'], request, body), ...forbidden);
      expectExchange(await call(callers['another tenant'], request, body), stranger);
    });

    it(`${title(request, body)} serves the owner`, async () => {
      expectExchange(await call(callers['the owner'], request, body), owner);
    });
  }
}

describeApp('every way to a row', tenants, (app) => {
  const call = seeded(app, seed);
  testRoutes(call, routes);

  for (const [request, body, owner] of unlinkings) {
    it(`${title(request, body)} unlinks only for the owner`, async () => {
      const { 'the owner': user, ...others } = callers;
      for (const [name, other] of Object.entries(others)) {
        const { status, changes } = await call(other, request, body);
        expect({ name, status, changes }).toEqual({ name, status: expect.toBeOneOf([200, 401, 403]), changes: {} });
      }
      expect(await call(user, request, body)).toEqual(owner);
    });
  }

  it.each([
    ['GET /note/#', undefined],
    ['PATCH /note/#', { title: 'x' }],
    ['DELETE /note/#', undefined],
    ['DELETE /note?id=#', undefined],
    ['POST /note/#/restore', undefined],
    ['PATCH /pin/3', { note: '#' }],
    ['PATCH /pin/3', { related: ['#'] }],
    ['POST /board', { notes: ['#'] }],
  ])('%s %j answers alike for the row of another tenant and a missing one', async (request, body) => {
    const answerFor = async (id: string) => {
      const json = body && JSON.parse(JSON.stringify(body).replace('#', id));
      const answer = await call(callers['another tenant'], request.replace('#', id), json);
      return JSON.stringify(answer).replaceAll(`key ${id}`, 'key #');
    };
    expect(await answerFor('1')).toBe(await answerFor('99'));
  });
});

const draft = { id: 1, tenant: 'acme', state: 'draft', binder: { id: 1 } };
const signed = { state: 'signed' };
const newSheet = (tenant: string) =>
  created({ ...draft, id: 4, tenant }, { 'sheet 4': { tenant, state: 'draft', binderId: 1 } });
const cell = (id: number, text: string) => ({ id, text, sheet: { id: 1 } });
const intro = { id: 1, tenant: 'acme', slug: 'intro', binder: { id: 1 } };
const newLeaflet = (tenant: string) =>
  created({ ...intro, id: 2, tenant, slug: 'new' }, { 'leaflet 2': { tenant, slug: 'new', binderId: 1 } });
/** A write of a row that the other tenant does not have. */
const hidden = (request: string, owner: Expected, body?: object) => write(request, body, notFound, owner);

const furtherRoutes: Route[] = [
  // Below an open parent.
  read('/binder/1/sheets?fields=id&page=0', ok(pageOf([])), ok(pageOf(ids(1, 2)))),
  read('/binder/1/sheets/1', notFound, ok(draft)),
  read('/binder/1/sheets/3', notFound, notFound),
  write('POST /binder/1/sheets', {}, newSheet('bolt'), newSheet('acme')),
  write('POST /binder/1/sheets', { tenant: 'acme' }, forbidden, newSheet('acme')),
  hidden('PUT /binder/1/sheets/1', ok({ ...draft, ...signed }, { 'sheet 1': signed }), signed),
  hidden('PATCH /binder/1/sheets/1', forbidden, { tenant: 'bolt' }),
  hidden('DELETE /binder/2/sheets/3', noContent({ 'sheet 3': 'gone' })),
  read('/binder/1/starred', ok([]), ok([draft])),
  hidden('PUT /binder/1/starred/2', noContent({ 'starred 1/2': {} })),
  hidden('DELETE /binder/1/starred/1', noContent({ 'starred 1/1': 'gone' })),
  read('/binder/1/cover', notFound, ok(draft)),

  // Open rows, and rows of no resource, below a guarded parent.
  read('/sheet/1/binder?fields=id', notFound, ok({ id: 1 })),
  read('/sheet/1/stamps', notFound, ok(ids(1))),
  hidden('PUT /sheet/1/stamps/2', noContent({ 'stamped 1/2': {} })),
  hidden('DELETE /sheet/1/stamps/1', noContent({ 'stamped 1/1': 'gone' })),
  read('/sheet/1/cells', notFound, ok([cell(1, 'a')])),
  read('/sheet/1/cells/2', notFound, notFound),
  hidden('POST /sheet/1/cells', created(cell(3, 'x'), { 'cell 3': { text: 'x', sheetId: 1 } }), { text: 'x' }),
  hidden('PATCH /sheet/1/cells/1', ok(cell(1, 'x'), { 'cell 1': { text: 'x' } }), { text: 'x' }),
  hidden('DELETE /sheet/1/cells/1', noContent({ 'cell 1': 'gone' })),

  hidden('POST /sheet/1/sign', ok({ ...draft, ...signed }, { 'sheet 1': signed })),
  read('/sheet/2/state', notFound, ok({ state: 'final' })),
  read('/sheet/count', ok({ count: 0 }), ok({ count: 3 })),
  write('POST /sheet/sign', undefined, noContent({}), noContent({ 'sheet 1': signed, 'sheet 3': signed })),

  // Sheet 2 is outside the scope of every write.
  write('POST /sheet', { state: 'final' }, forbidden, forbidden),
  hidden('PATCH /sheet/2', forbidden, { state: 'draft' }),
  hidden(
    'PATCH /sheet',
    forbidden,
    [1, 2].map((id) => ({ id, ...signed })),
  ),
  hidden('DELETE /sheet?id=3&id=2', forbidden),
  hidden('POST /sheet/2/sign', forbidden),
  hidden('PATCH /binder/1/sheets/2', forbidden, signed),
  hidden('PUT /sheet/2/stamps/1', forbidden),
  hidden('DELETE /sheet/2/cells/2', forbidden),
  write(
    'PATCH /binder/1',
    { sheets: [1, { id: 2, ...signed }] },
    [400, 'validation_failed', ['sheets.0', 'sheets.1']],
    forbidden,
  ),

  read('/shelf/1/leaflet', ok([]), ok([intro])),
  read('/shelf/1/leaflet/intro', notFound, ok(intro)),
  read('/shelf/2/leaflet/intro', notFound, notFound),
  write('POST /shelf/1/leaflet', { slug: 'new' }, newLeaflet('bolt'), newLeaflet('acme')),
  hidden('PATCH /shelf/1/leaflet/intro', forbidden, { binder: 2 }),
  hidden('DELETE /shelf/1/leaflet/intro', noContent({ 'leaflet 1': 'gone' })),
];

describeApp('nested routes, actions and parameters as ways to a row', tenantRoutes, (app) => {
  const call = seeded(app, routesSeed);
  testRoutes(call, furtherRoutes);

  it.each([
    'GET /sheet/#/cells',
    'GET /sheet/#/binder',
    'GET /binder/1/sheets/#',
    'PUT /binder/1/starred/#',
    'PUT /sheet/#/stamps/1',
    'POST /sheet/#/sign',
    'GET /sheet/#/state',
  ])('%s answers alike for the row of another tenant and a missing one', async (request) => {
    const answerFor = async (id: string) =>
      JSON.stringify(await call(callers['another tenant'], request.replace('#', id))).replaceAll(`key ${id}`, 'key #');
    expect(await answerFor('1')).toBe(await answerFor('99'));
  });
});
