import { beforeEach, describe, expect, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, expectProblem, pageOf, stored } from '../../support/assertions.js';
import {
  allRows,
  ann,
  bob,
  boss,
  calls,
  Label,
  Note,
  Project,
  seedTracker,
  stranger,
  tracker,
} from '../../support/fixtures/tracker.js';

const crash = { id: 1, org: 1, title: 'Crash', author: 'ann', status: 'open', version: 1, project: { id: 1 } };
const typo = { ...crash, id: 2, title: 'Typo', author: 'bob' };

describeApp('nested routes', { ...tracker, options: { strict: true } }, (app) => {
  beforeEach(() => seedTracker(app));
  const send = (user, method: string, path: string, body?: object) => app.http[method](path).set(as(user)).send(body);
  const ids = async (user, path: string) => (await send(user, 'get', path).expect(200)).body.map(({ id }) => id);
  const version = async () => (await stored(app, Project))[0]!.version;

  describe('of a one-to-many', () => {
    it("list the parent's children, with all that their list can do", async () => {
      expectAnswer(await send(ann, 'get', '/project/1/issues'), 200, [crash, typo]);
      expectAnswer(await send(ann, 'get', '/project/1/issues?size=1&sort=title,desc'), 200, pageOf([typo], 0, 1, 2));
      expect(await ids(ann, '/project/1/issues?author=ann')).toEqual([1]);
      expect(await ids(ann, '/project/1/issues?by=ann')).toEqual([1]);
      expect(await ids(ann, '/project/1/issues?q=o')).toEqual([2]);
      expect(await ids(ann, '/project/1/issues?filter=project==2,title==Slow')).toEqual([]);
      expectAnswer(await send(boss, 'get', '/project/2/issues?include=project&fields=cost,project.name'), 200, [
        { cost: '9', project: { name: 'App' } },
      ]);
      const first = await send(ann, 'get', '/project/1/issues?cursor=&size=1');
      const second = await send(ann, 'get', `/project/1/issues?cursor=${first.body.nextCursor}&size=1`);
      expectAnswer(second, 200, { content: [typo], size: 1, nextCursor: null });
      expect(second.headers['cache-control']).toBe('private');
    });

    it("take one query more than the child's own list", async () => {
      const own = await app.queriesOf(() => send(ann, 'get', '/issue?size=1'));
      expect(await app.queriesOf(() => send(ann, 'get', '/project/1/issues?size=1'))).toHaveLength(own.length + 1);
    });

    it('fill in the parent, and say where the new row is', async () => {
      const created = await send(bob, 'post', '/project/2/issues', { title: 'New' });
      expectAnswer(created, 201, { ...typo, id: 5, title: 'New', project: { id: 2 } });
      expect(created.headers.location).toBe('/project/2/issues/5');
      await send(bob, 'post', '/project/2/issues', [
        { title: 'Aa', project: 2 },
        { title: 'Bb', project: { id: '2' } },
      ]).expect(201);
      expect(await ids(ann, '/project/2/issues')).toEqual([3, 5, 6, 7]);
    });

    it('read, replace, patch and delete a child through its service', async () => {
      expectAnswer(await send(ann, 'get', '/project/1/issues/1'), 200, crash);
      expectAnswer(await send(ann, 'put', '/project/1/issues/1', { title: 'Bang' }), 200, {
        ...crash,
        title: 'Bang',
        version: 2,
      });
      const tag = (await send(ann, 'get', '/project/1/issues/1')).headers.etag;
      await send(ann, 'patch', '/project/1/issues/1', { title: 'Boom' }).set('If-Match', tag).expect(200);
      expectProblem(await send(ann, 'delete', '/project/1/issues/1').set('If-Match', tag), 412, 'precondition_failed');
      await send(ann, 'delete', '/project/1/issues/1').expect(204);
      expect(await ids(ann, '/project/1/issues')).toEqual([2]);
      expect(await ids(ann, '/project/1/issues?deleted=only')).toEqual([1]);
      expect(calls).toEqual(['update: open to open', 'update: open to open']);
    });

    it('refuse a body that names another parent', async () => {
      const before = await allRows(app);
      const message = 'differs from the parent in the path';
      for (const project of [2, 3, { id: 2 }, { name: 'App' }, null, 'x', [1]]) {
        expectInvalid(await send(ann, 'post', '/project/1/issues', { title: 'New', project }), { project: message });
        expectInvalid(await send(ann, 'patch', '/project/1/issues/1', { project }), { project: message });
      }
      expectInvalid(await send(ann, 'post', '/project/1/issues', [{ title: 'Ok' }, { title: 'No', project: 2 }]), {
        '1.project': message,
      });
      expect(await allRows(app)).toEqual(before);
    });
  });

  describe('of a child that is no resource', () => {
    it("leave the parent's part of its key out of the path, and are updates of the parent", async () => {
      const created = await send(boss, 'post', '/project/1/release-notes', { number: 2, text: 'Next' });
      expectAnswer(created, 201, { projectId: 1, number: 2, text: 'Next', project: { id: 1 } });
      expect(created.headers.location).toBe('/project/1/release-notes/2');
      await send(boss, 'put', created.headers.location, { ...created.body, text: 'Later' }).expect(200);
      await send(boss, 'patch', created.headers.location, { text: 'Later' }).expect(200);
      await send(boss, 'delete', '/project/1/release-notes/1').expect(204);
      expect((await send(ann, 'get', '/project/1/release-notes')).body.map(({ text }) => text)).toEqual(['Later']);
      expect([await version(), calls.length]).toEqual([4, 3]);
    });

    it("are undone when the parent's service refuses", async () => {
      await app.dataSource.manager.update(Project, 1, { isArchived: true });
      const before = await allRows(app);
      await send(boss, 'patch', '/project/1/release-notes/1', { text: 'Changed' }).expect(409);
      await send(boss, 'put', '/project/1/labels/2').expect(409);
      expect(await allRows(app)).toEqual(before);
    });

    it('are validated', async () => {
      expectInvalid(await send(boss, 'post', '/project/1/release-notes', { number: 3, text: 'x' }), {
        text: expect.stringContaining('2 characters'),
      });
      expect(await app.dataSource.manager.count(Note)).toBe(2);
    });
  });

  describe('of a many-to-many', () => {
    const linked = async () =>
      (await stored(app, Project, 'labels'))[0]!.labels.map(({ id }) => id).sort((a, b) => a - b);

    it('link and unlink one row, repeatably, as an update of the parent', async () => {
      expect(await ids(ann, '/project/1/labels')).toEqual([1]);
      for (let time = 0; time < 2; time++) await send(boss, 'put', '/project/1/labels/2').expect(204);
      expect([await linked(), await version()]).toEqual([[1, 2, 3], 2]);
      for (let time = 0; time < 2; time++) await send(boss, 'delete', '/project/1/labels/1').expect(204);
      expect([await linked(), await version()]).toEqual([[2, 3], 3]);
      expect(calls).toEqual(['update Site', 'update Site']);
      expect(await app.dataSource.manager.count(Label)).toBe(3);
    });

    it("follow the parent's If-Match", async () => {
      const tag = (await send(boss, 'get', '/project/1')).headers.etag;
      await send(boss, 'put', '/project/1/labels/2').set('If-Match', tag).expect(204);
      expectProblem(await send(boss, 'delete', '/project/1/labels/2').set('If-Match', tag), 412, 'precondition_failed');
    });

    it('keep all parallel links, and cost the same however many there are', async () => {
      const few = await app.queriesOf(() => send(boss, 'put', '/project/1/labels/2'));
      await app.dataSource.manager.insert(
        Label,
        Array.from({ length: 21 }, (_, index) => ({ org: 1, name: `L${index}` })),
      );
      const added = Array.from({ length: 20 }, (_, index) => index + 4);
      await Promise.all([...added, ...added].map((id) => send(boss, 'put', `/project/1/labels/${id}`).expect(204)));
      expect(await linked()).toEqual([1, 2, 3, ...added]);
      expect(await app.queriesOf(() => send(boss, 'put', '/project/1/labels/24'))).toEqual(few);
      const onLinks = few.filter((sql) => /^SELECT.*project_labels_label/.test(sql));
      expect(onLinks).toEqual([expect.stringMatching(/WHERE.*projectId.*labelId/)]);
    });
  });

  it('of a to-one show the row, or 404 where there is none', async () => {
    expectAnswer(await send(ann, 'get', '/project/1/owner'), 200, { id: 1, org: 1, name: 'ann' });
    expectAnswer(await send(boss, 'get', '/project/1/owner?fields=phone'), 200, { phone: '111' });
    const none = await send(ann, 'get', '/project/2/owner');
    expectProblem(none, 404, 'not_found');
    await app.dataSource.manager.update(Project, 2, { owner: { id: 2 } });
    expectAnswer(await send(ann, 'get', '/project/2/owner'), 404, none.body);
  });

  it('are 404 below a deleted parent', async () => {
    await send(boss, 'delete', '/project/1').expect(204);
    expectProblem(await send(ann, 'get', '/project/1/issues'), 404, 'not_found');
    expectProblem(await send(ann, 'post', '/project/1/issues', { title: 'Late' }), 404, 'not_found');
  });

  // For nobody, a member, the other author, a lead, and a lead of another organization.
  it.each([
    ['get', '/project/1/issues', undefined, [401, 200, 200, 200, 404]],
    ['get', '/project/1/issues/1', undefined, [401, 200, 200, 200, 404]],
    ['get', '/project/1/issues/3', undefined, [401, 404, 404, 404, 404]],
    ['get', '/project/3/issues/1', undefined, [401, 404, 404, 404, 404]],
    ['get', '/project/x/issues', undefined, [401, 404, 404, 404, 404]],
    ['post', '/project/1/issues', { title: 'New' }, [401, 201, 201, 201, 404]],
    ['post', '/project/1/issues', { title: 'New', author: 'ann' }, [401, 201, 403, 403, 404]],
    ['put', '/project/1/issues/1', { title: 'New' }, [401, 200, 403, 403, 404]],
    ['patch', '/project/1/issues/1', { title: 'New' }, [401, 200, 403, 403, 404]],
    ['patch', '/project/1/issues/1', { cost: '0' }, [401, 403, 403, 403, 404]],
    ['patch', '/project/2/issues/1', { title: 'New' }, [401, 404, 404, 404, 404]],
    ['delete', '/project/1/issues/1', undefined, [401, 204, 403, 403, 404]],
    ['get', '/project/1/owner', undefined, [401, 200, 200, 200, 404]],
    ['get', '/project/1/labels', undefined, [401, 200, 200, 200, 404]],
    ['put', '/project/1/labels/2', undefined, [401, 403, 403, 204, 404]],
    ['put', '/project/2/labels/3', undefined, [401, 403, 403, 404, 404]],
    ['delete', '/project/1/labels/1', undefined, [401, 403, 403, 204, 404]],
    ['delete', '/project/1/labels/3', undefined, [401, 403, 403, 404, 404]],
    ['get', '/project/1/release-notes/1', undefined, [401, 200, 200, 200, 404]],
    ['get', '/project/1/release-notes/2', undefined, [401, 404, 404, 404, 404]],
    ['post', '/project/1/release-notes', { number: 5, text: 'Hi' }, [401, 403, 403, 201, 404]],
    ['delete', '/project/1/release-notes/1', undefined, [401, 403, 403, 204, 404]],
    ['post', '/issue/1/close', { reason: 'Done' }, [401, 200, 403, 403, 404]],
    ['post', '/issue/1/open-again', undefined, [401, 403, 403, 403, 404]],
    ['get', '/issue/1/markup', undefined, [401, 200, 200, 200, 404]],
    [
      'patch',
      '/issue',
      [
        { id: 1, title: 'New' },
        { id: 3, title: 'New' },
      ],
      [401, 200, 403, 403, 404],
    ],
    [
      'patch',
      '/issue',
      [
        { id: 1, title: 'New' },
        { id: 2, title: 'New' },
      ],
      [401, 403, 403, 403, 404],
    ],
    ['delete', '/issue?id=1&id=2', undefined, [401, 403, 403, 403, 404]],
    ['post', '/issue/1/restore', undefined, [401, 200, 403, 403, 404]],
  ])('let the right callers %s %s %j', async (method, path, body, statuses) => {
    const found: number[] = [];
    let before = await allRows(app);
    for (const user of [undefined, ann, bob, boss, stranger]) {
      const { status } = await send(user, method, path, body);
      found.push(status);
      if (status >= 400 || method === 'get') expect(await allRows(app)).toEqual(before);
      else before = await seedTracker(app).then(() => allRows(app));
    }
    expect(found).toEqual(statuses);
  });

  it('exist only where the kind of the relation has them', () => {
    const routes = Object.entries(app.openApi().paths).flatMap(([path, methods]) =>
      path.startsWith('/project/{id}/') ? `${path.slice(14)} ${Object.keys(methods).sort()}` : [],
    );
    expect(routes).toEqual([
      'issues get,post',
      'issues/{issueId} delete,get,patch,put',
      'labels get',
      'labels/{labelId} delete,put',
      'owner get',
      'release-notes get,post',
      'release-notes/{noteNumber} delete,get,patch,put',
    ]);
  });
});
