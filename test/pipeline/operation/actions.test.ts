import { beforeEach, expect, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, expectProblem, pageOf, stored } from '../../support/assertions.js';
import { allRows, ann, boss, calls, Issue, seedTracker, tracker } from '../../support/fixtures/tracker.js';

const crash = { id: 1, org: 1, title: 'Crash', author: 'ann', status: 'open', version: 1, project: { id: 1 } };

describeApp('actions', tracker, (app) => {
  beforeEach(() => seedTracker(app));
  const get = (user, path: string) => app.http.get(path).set(as(user));
  const post = (user, path: string, body?: object) => app.http.post(path).set(as(user)).send(body);
  const statuses = async () => (await stored(app, Issue)).map(({ status }) => status);

  it("save what they change through the service's update, and answer as a GET would", async () => {
    const closed = await post(ann, '/issue/1/close', { reason: 'Fixed' });
    expectAnswer(closed, 200, { ...crash, status: 'closed', version: 2 });
    expect(closed.headers.etag).toBe((await get(ann, '/issue/1')).headers.etag);
    expectAnswer(await post(ann, '/issue/1/close?fields=version', { reason: 'Again' }), 200, { version: 2 });
    expect(calls).toEqual(['close: open to closed']);
  });

  it('may take a row out of their own scope', async () => {
    await post(ann, '/issue/1/close', { reason: 'Fixed' }).expect(200);
    expectAnswer(await post(boss, '/issue/1/open-again?fields=status'), 200, { status: 'open' });
  });

  it('change nothing when they are refused or fail', async () => {
    const before = await allRows(app);
    expectInvalid(await post(ann, '/issue/1/close', { reason: 'No', why: 1 }), {
      reason: expect.stringContaining('3 characters'),
      why: 'is not a known field',
    });
    expectInvalid(await post(ann, '/issue/1/close', { reason: 5 }), { reason: expect.any(String) });
    expect((await post(ann, '/issue/1/close').expect(400)).body.errors[0].field).toBe('reason');
    expectProblem(await post(ann, '/issue/1/close', [{ reason: 'Fixed' }]), 400, 'invalid_body');
    expectProblem(await post(ann, '/issue/9/close', { reason: 'Fixed' }), 404, 'not_found');
    expectProblem(
      await post(ann, '/issue/1/close', { reason: 'Fixed' }).set('If-Match', '"9.x"'),
      412,
      'precondition_failed',
    );
    await post(ann, '/issue/1/close', { reason: 'regret' }).expect(400);
    expect(await allRows(app)).toEqual(before);
  });

  it('lock their row, so that one of many parallel ones makes the change', async () => {
    await Promise.all(Array.from({ length: 8 }, () => post(ann, '/issue/1/close', { reason: 'Fixed' }).expect(200)));
    expect(calls).toEqual(['close: open to closed']);
  });

  it('save nothing on a GET, and send text as JSON', async () => {
    const answer = await get(ann, '/issue/1/markup');
    expect([answer.type, answer.text]).toEqual(['application/json', '"<b>Crash</b>"']);
    expect(await statuses()).toEqual(['open', 'open', 'open', 'open']);
  });

  it("on the list get its filters and scope, and a GET's form from the query", async () => {
    expectAnswer(await get(ann, '/issue/stats'), 200, { count: 3, first: crash });
    expectAnswer(await get(boss, '/issue/stats?author=ann&times=10'), 200, {
      count: 20,
      first: { ...crash, cost: '5' },
    });
    expectAnswer(await get(ann, '/issue/stats?author=nobody'), 200, { count: 0 });
    expectInvalid(await get(ann, '/issue/stats?times=0'), { times: 'must not be less than 1' });
    expectProblem(await get(ann, '/issue/stats?cost=5'), 400, 'invalid_query', { cost: expect.any(String) });
  });

  it('on the list write only within the scope of update', async () => {
    const closed = { ...crash, status: 'closed', version: 2 };
    expectAnswer(await post(ann, '/issue/close?project=1&size=5'), 200, pageOf([closed], 0, 5, 1));
    expect(await statuses()).toEqual(['closed', 'open', 'open', 'open']);
  });

  it('show the entities inside a result as their own resources would', async () => {
    const member = { id: 1, org: 1, name: 'ann' };
    expectAnswer(await get(ann, '/issue/1/around'), 200, { members: [member] });
    expectAnswer(await get(boss, '/issue/1/around'), 200, { members: [{ ...member, phone: '111' }] });
  });
});
