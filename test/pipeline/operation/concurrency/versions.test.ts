import { RestResource } from 'restzilla';
import {
  AfterUpdate,
  Column,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  PrimaryGeneratedColumn,
  VersionColumn,
} from 'typeorm';
import { beforeEach, describe, expect, it } from 'vitest';
import { describeApp } from '../../../support/app.js';
import { expectAnswer, expectProblem, type Problem } from '../../../support/assertions.js';

@Entity()
@RestResource()
class Label {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

abstract class Versioned {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @ManyToOne(() => Label) topic!: Label | null;
  @ManyToMany(() => Label) @JoinTable() labels!: Label[];
  @VersionColumn() version!: number;
}

@Entity()
@RestResource()
class Plain extends Versioned {}

@Entity()
@RestResource()
class Observed extends Versioned {
  @AfterUpdate() observe() {}
}

const preconditionFailed: Problem = [412, 'precondition_failed', [], expect.stringContaining('If-Match')];
const staleVersion: Problem = [
  409,
  'version_conflict',
  {
    version: expect.stringContaining('stale'),
  },
  expect.stringContaining('"version"'),
];

describeApp('versions', { entities: [Label, Plain, Observed] }, (app) => {
  beforeEach(async () => {
    await app.reset();
    await app.dataSource.manager.insert(Label, [{ name: 'red' }, { name: 'blue' }]);
  });

  describe.each([
    ['/plain', Plain],
    ['/observed', Observed],
  ])('of %s', (path, entity) => {
    const url = `${path}/1`;
    const row = (title: string, version: number) => ({ id: 1, title, topic: { id: 1 }, version });
    const stored = () => app.dataSource.manager.find(entity);
    const tagOf = async (query = '') => (await app.http.get(url + query)).headers.etag!;
    const writes = {
      PUT: () => app.http.put(url).send({ title: 'mine', topic: 1 }),
      PATCH: () => app.http.patch(url).send({ title: 'mine' }),
      'a PATCH that changes nothing': () => app.http.patch(url).send({}),
      DELETE: () => app.http.delete(url),
    };
    let first: string;

    beforeEach(async () => {
      const created = app.http.post(path).send({ title: 'first', topic: 1, version: 7 });
      expectAnswer(await created, 201, row('first', 1));
      first = (await created).headers.etag!;
    });

    it('gives each write the strong ETag that a following GET has', async () => {
      expect(first).toMatch(/^"[!#-~]+"$/);
      expect(await tagOf()).toBe(first);
      const patched = (await app.http.patch(url).send({ title: 'second' })).headers.etag;
      expect(await tagOf()).toBe(patched);
      const replaced = (await app.http.put(url).send({ title: 'first', topic: 1 })).headers.etag;
      expect(await tagOf()).toBe(replaced);
      expect(new Set([first, patched, replaced]).size).toBe(3);
    });

    it('writes under the current ETag', async () => {
      const patch = writes.PATCH().set('If-Match', first);
      expectAnswer(await patch, 200, row('mine', 2));
      const put = app.http
        .put(url)
        .send({ title: 'next', topic: 1 })
        .set('If-Match', (await patch).headers.etag!);
      expectAnswer(await put, 200, row('next', 3));
      expectAnswer(await writes.DELETE().set('If-Match', (await put).headers.etag!), 204, {});
      expect(await stored()).toEqual([]);
    });

    it.each(Object.entries(writes))('refuses %s under a stale ETag', async (_name, write) => {
      await app.http.patch(url).send({ title: 'theirs' });
      expectProblem(await write().set('If-Match', first), ...preconditionFailed);
      expect(await stored()).toEqual([{ id: 1, title: 'theirs', version: 2 }]);
    });

    it('takes "*", a list, and the ETag of another choice of fields', async () => {
      const patch = (title: string, ifMatch: string) => app.http.patch(url).set('If-Match', ifMatch).send({ title });
      expectAnswer(await patch('a', '*'), 200, row('a', 2));
      expectAnswer(await patch('b', `${first}, ${await tagOf()}`), 200, row('b', 3));
      expectAnswer(await patch('c', await tagOf('?fields=title')), 200, row('c', 4));
      expectAnswer(await patch('d', await tagOf('?include=topic')), 200, row('d', 5));
    });

    it('refuses an If-Match that is no ETag of the row', async () => {
      for (const ifMatch of ['1', '"1"', '""', 'nonsense', ','])
        expectProblem(await writes.PATCH().set('If-Match', ifMatch), ...preconditionFailed);
      expect(await stored()).toEqual([{ id: 1, title: 'first', version: 1 }]);
    });

    it.each(['put', 'patch'] as const)('checks the version in the body of a %s', async (method) => {
      const send = (title: string, version: unknown) => app.http[method](url).send({ ...row(title, 0), version });
      expectAnswer(await send('second', 1), 200, row('second', 2));
      expectProblem(await send('late', 1), ...staleVersion);
      expectProblem(await send('second', 1), ...staleVersion);
      expectProblem(await send('early', 3), ...staleVersion);
      expectProblem(
        await send('odd', 'two'),
        400,
        'validation_failed',
        { version: 'must be a whole number' },
        '1 field is invalid.',
      );
      expect(await stored()).toEqual([{ id: 1, title: 'second', version: 2 }]);
    });

    it('keeps the version and the ETag when nothing changes', async () => {
      const same = row('first', 1);
      for (const [method, body] of [
        ['patch', {}],
        ['patch', same],
        ['patch', { labels: [] }],
        ['put', same],
      ] as const) {
        const response = app.http[method](url).send(body);
        expectAnswer(await response, 200, same);
        expect((await response).headers.etag).toBe(first);
      }
    });

    it('counts a change of letter case, of a link or of a collection as one version each', async () => {
      const patch = (body: object) => app.http.patch(url).send(body);
      expectAnswer(await patch({ title: 'FIRST' }), 200, row('FIRST', 2));
      expectAnswer(await patch({ labels: [2] }), 200, row('FIRST', 3));
      expectAnswer(await patch({ topic: null }), 200, { ...row('FIRST', 4), topic: null });
      expectAnswer(await patch({ title: 'all', topic: 1, labels: [1] }), 200, row('all', 5));
    });

    it('answers 404 for a missing row, whatever the precondition', async () => {
      const missing: Problem = [404, 'not_found'];
      expectProblem(await app.http.patch(`${path}/9`).set('If-Match', first).send({ title: 'x' }), ...missing);
      expectProblem(await app.http.patch(`${path}/9`).send({ title: 'x', version: 1 }), ...missing);
      expectProblem(await app.http.get(`${path}/9`).set('If-None-Match', '*'), ...missing);
    });

    it('answers 304, with the ETag and no body, until the row changes', async () => {
      for (const ifNoneMatch of [first, `W/${first}`, `"other", ${first}`]) {
        const { status, text, headers } = await app.http.get(url).set('If-None-Match', ifNoneMatch);
        expect({ status, text, tag: headers.etag }).toEqual({ status: 304, text: '', tag: first });
      }
      await writes.PATCH();
      expectAnswer(await app.http.get(url).set('If-None-Match', first), 200, row('mine', 2));
    });

    it('answers in full when the response differs at the same version', async () => {
      const withTopic = (name: string) => ({ ...row('first', 1), topic: { id: 1, name } });
      const get = (query: string, tag: string) => app.http.get(url + query).set('If-None-Match', tag);
      expectAnswer(await get('?fields=title', first), 200, { title: 'first' });
      expectAnswer(await get('?include=topic', first), 200, withTopic('red'));

      const included = await tagOf('?include=topic');
      expectAnswer(await get('?include=topic', included), 304, {});
      await app.http.patch('/label/1').send({ name: 'green' });
      expectAnswer(await get('?include=topic', included), 200, withTopic('green'));
    });
  });

  it('never ignores an If-Match on a resource without versions', async () => {
    const patch = (ifMatch: string) => app.http.patch('/label/1').set('If-Match', ifMatch).send({ name: ifMatch });
    expectProblem(await patch('"1"'), ...preconditionFailed);
    expect(await app.dataSource.manager.findOneBy(Label, { id: 1 })).toEqual({ id: 1, name: 'red' });
    expectAnswer(await patch('*'), 200, { id: 1, name: '*' });
  });
});
