import { expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectInvalid, expectProblem } from '../../support/assertions.js';
import { type Changes, created, ok, seeded } from '../../support/exchange.js';
import { ann, bob, core, cy, docs, entities, seed, skills } from '../../support/fixtures/company.js';

describeApp('links', { entities, options: { limits: { bulk: 5 } } }, (app) => {
  const call = seeded(app, seed);
  const send = (request: string, body?: object) => call(undefined, request, body);

  it.each([2, '2', { id: 2 }, { id: '2' }, { id: 2, name: 'Changed', country: 1 }])(
    'links a row by %j, and leaves it as it is',
    async (team) => {
      expect(await send('PATCH /worker/1', { team })).toEqual(
        ok({ ...ann, team: { id: 2 } }, { 'worker 1': { teamId: 2 } }),
      );
      expect(await send('POST /worker?include=team', { name: 'Di', team })).toEqual(
        created({ id: 4, name: 'Di', team: docs, desk: null }, { 'worker 4': { name: 'Di', teamId: 2 } }),
      );
    },
  );

  it('unlinks by null, and by a PUT that leaves the reference out but keeps the collection', async () => {
    expect(await send('PATCH /worker/2', { team: null })).toEqual(
      ok({ ...bob, team: null }, { 'worker 2': { teamId: null } }),
    );
    expect(await send('PUT /worker/1', { name: 'Ann', desk: 1 })).toEqual(
      ok({ ...ann, team: null }, { 'worker 1': { teamId: null } }),
    );
  });

  it.each<[object, ...string[]]>([
    [{ team: 9 }, 'team'],
    [{ team: { id: 9 } }, 'team'],
    [{ team: 0 }, 'team'],
    [{ team: 1.5 }, 'team'],
    [{ team: 'Core' }, 'team'],
    [{ team: '' }, 'team'],
    [{ team: true }, 'team'],
    [{ team: 2 ** 40 }, 'team'],
    [{ team: [1] }, 'team'],
    [{ team: {} }, 'team'],
    [{ team: { id: null } }, 'team'],
    [{ team: { name: 'Core' } }, 'team'],
    [{ team: { id: { gt: 0 } } }, 'team.id'],
    [{ skills: 1 }, 'skills'],
    [{ skills: { id: 1 } }, 'skills'],
    [{ skills: [3, 9, 8] }, 'skills.1', 'skills.2'],
    [{ skills: [null] }, 'skills.0'],
    [{ skills: [[1]] }, 'skills.0'],
    [{ skills: [4] }, 'skills.0'],
    [{ skills: [{ name: 'new' }] }, 'skills.0'],
    [{ name: null, team: 9, skills: [9] }, 'name', 'team', 'skills.0'],
  ])('refuses %j', async (body, ...fields) => {
    for (const request of ['POST /worker', 'PUT /worker/1', 'PATCH /worker/1'])
      expectInvalid(await send(request, { name: 'x', ...body }), fields);
  });

  it('names the row of an array that has a bad link, and writes none', async () => {
    expectInvalid(
      await send('POST /worker', [
        { name: 'a', team: 1 },
        { name: 'b', team: 9 },
      ]),
      ['1.team'],
    );
    expectInvalid(
      await send('PATCH /worker', [
        { id: 1, skills: [] },
        { id: 2, skills: [9] },
      ]),
      ['1.skills.0'],
    );
  });

  it.each<[unknown, number[], Changes]>([
    [[2, { id: 3, name: 'Changed' }], [2, 3], { 'worker_skill 1/1': 'gone', 'worker_skill 1/3': {} }],
    [[2, 1], [1, 2], {}],
    [[{ id: 1, name: 'Changed' }, 2], [1, 2], {}],
    [[1, 2, 3, 3], [1, 2, 3], { 'worker_skill 1/3': {} }],
    [[], [], { 'worker_skill 1/1': 'gone', 'worker_skill 1/2': 'gone' }],
    [null, [], { 'worker_skill 1/1': 'gone', 'worker_skill 1/2': 'gone' }],
  ])('sets a many-to-many to %j, and keeps its soft-deleted row', async (sent, expected, changes) => {
    expect(await send('PATCH /worker/1?include=skills', { skills: sent })).toEqual(
      ok({ ...ann, skills: skills(...expected) }, changes),
    );
  });

  it('sets a many-to-many from its inverse side', async () => {
    expect(await send('PATCH /skill/1', { workers: [2] })).toEqual(
      ok(skills(1)[0], { 'worker_skill 1/1': 'gone', 'worker_skill 2/1': {} }),
    );
  });

  it('links several rows of one request to the same row', async () => {
    expect(
      await send(
        'PATCH /worker',
        [2, 3].map((id) => ({ id, skills: [3] })),
      ),
    ).toEqual(ok([bob, cy], { 'worker_skill 2/3': {}, 'worker_skill 3/3': {} }));
  });

  it('sets a one-to-many without cascade, but creates, changes and steals nothing', async () => {
    expectInvalid(await send('PATCH /team/2', { workers: [1] }), ['workers.0']);
    expectInvalid(await send('PATCH /team/1', { workers: [1, 2, { name: 'New' }] }), ['workers.2']);
    expectInvalid(await send('PATCH /team/1', { workers: [{ id: 1, name: 'Changed' }, 2] }), ['workers.0']);
    expect(await send('PATCH /team/1', { workers: [1, 3] })).toEqual(
      ok(core, { 'worker 2': { teamId: null }, 'worker 3': { teamId: 1 } }),
    );
  });

  it('links a one-to-one from either side, to one row at a time', async () => {
    expectProblem(await send('PATCH /worker/2', { desk: 1 }), 409, 'unique_violation', ['desk']);
    expectInvalid(await send('PATCH /desk/2', { worker: 1 }), ['worker']);
    expect(await send('PATCH /desk/1', { worker: 2 })).toEqual(
      ok({ id: 1 }, { 'worker 1': { deskId: null }, 'worker 2': { deskId: 1 } }),
    );
  });

  it.each([
    ['/worker/1', 'team.country,skills,desk'],
    ['/worker/1', 'team.workers'],
    ['/team/1', 'workers.skills,workers.desk'],
    ['/team/1', 'workers.team'],
    ['/desk/1', 'worker.team'],
    ['/skill/1', 'workers'],
  ])('changes nothing when %s with %s is sent back', async (path, include) => {
    const { body } = await send(`GET ${path}?include=${include}`);
    for (const method of ['PUT', 'PATCH'])
      expect(await send(`${method} ${path}?include=${include}`, body as object)).toEqual(ok(body));
  });

  it('refuses to delete a row that is linked', async () => {
    expectProblem(await send('DELETE /team/1'), 409, 'row_in_use');
  });

  it('refuses more links than one write may hold', async () => {
    expectProblem(await send('PATCH /worker/1', { skills: [1, 2, 3, 4, 5, 6] }), 400, 'limit_exceeded');
  });
});
