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
import { noContent, ok, outcome, refused } from '../../../support/replies.js';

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

const preconditionFailed = refused(412, 'precondition_failed', expect.stringContaining('If-Match'));
const staleVersion = refused(409, 'version_conflict', expect.stringContaining('"version"'), {
  version: expect.stringContaining('stale'),
});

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
      expect(await outcome(created)).toEqual(ok(row('first', 1), 201));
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
      expect(await outcome(patch)).toEqual(ok(row('mine', 2)));
      const put = app.http
        .put(url)
        .send({ title: 'next', topic: 1 })
        .set('If-Match', (await patch).headers.etag!);
      expect(await outcome(put)).toEqual(ok(row('next', 3)));
      expect(await outcome(writes.DELETE().set('If-Match', (await put).headers.etag!))).toEqual(noContent);
      expect(await stored()).toEqual([]);
    });

    it.each(Object.entries(writes))('refuses %s under a stale ETag', async (_name, write) => {
      await app.http.patch(url).send({ title: 'theirs' });
      expect(await outcome(write().set('If-Match', first))).toEqual(preconditionFailed);
      expect(await stored()).toEqual([{ id: 1, title: 'theirs', version: 2 }]);
    });

    it('takes "*", a list, and the ETag of another choice of fields', async () => {
      const patch = (title: string, ifMatch: string) =>
        outcome(app.http.patch(url).set('If-Match', ifMatch).send({ title }));
      expect(await patch('a', '*')).toEqual(ok(row('a', 2)));
      expect(await patch('b', `${first}, ${await tagOf()}`)).toEqual(ok(row('b', 3)));
      expect(await patch('c', await tagOf('?fields=title'))).toEqual(ok(row('c', 4)));
      expect(await patch('d', await tagOf('?include=topic'))).toEqual(ok(row('d', 5)));
    });

    it('refuses an If-Match that is no ETag of the row', async () => {
      for (const ifMatch of ['1', '"1"', '""', 'nonsense', ','])
        expect(await outcome(writes.PATCH().set('If-Match', ifMatch)), ifMatch).toEqual(preconditionFailed);
      expect(await stored()).toEqual([{ id: 1, title: 'first', version: 1 }]);
    });

    it.each(['put', 'patch'] as const)('checks the version in the body of a %s', async (method) => {
      const send = (title: string, version: unknown) =>
        outcome(app.http[method](url).send({ ...row(title, 0), version }));
      expect(await send('second', 1)).toEqual(ok(row('second', 2)));
      expect(await send('late', 1)).toEqual(staleVersion);
      expect(await send('second', 1)).toEqual(staleVersion);
      expect(await send('early', 3)).toEqual(staleVersion);
      expect(await send('odd', 'two')).toEqual(
        refused(400, 'validation_failed', '1 field is invalid.', { version: 'must be a whole number' }),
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
        expect(await outcome(response)).toEqual(ok(same));
        expect((await response).headers.etag).toBe(first);
      }
    });

    it('counts a change of letter case, of a link or of a collection as one version each', async () => {
      const patch = (body: object) => outcome(app.http.patch(url).send(body));
      expect(await patch({ title: 'FIRST' })).toEqual(ok(row('FIRST', 2)));
      expect(await patch({ labels: [2] })).toEqual(ok(row('FIRST', 3)));
      expect(await patch({ topic: null })).toEqual(ok({ ...row('FIRST', 4), topic: null }));
      expect(await patch({ title: 'all', topic: 1, labels: [1] })).toEqual(ok(row('all', 5)));
    });

    it('answers 404 for a missing row, whatever the precondition', async () => {
      const missing = refused(404, 'not_found', expect.any(String));
      expect(await outcome(app.http.patch(`${path}/9`).set('If-Match', first).send({ title: 'x' }))).toEqual(missing);
      expect(await outcome(app.http.patch(`${path}/9`).send({ title: 'x', version: 1 }))).toEqual(missing);
      expect(await outcome(app.http.get(`${path}/9`).set('If-None-Match', '*'))).toEqual(missing);
    });

    it('answers 304, with the ETag and no body, until the row changes', async () => {
      for (const ifNoneMatch of [first, `W/${first}`, `"other", ${first}`]) {
        const { status, text, headers } = await app.http.get(url).set('If-None-Match', ifNoneMatch);
        expect({ status, text, tag: headers.etag }).toEqual({ status: 304, text: '', tag: first });
      }
      await writes.PATCH();
      expect(await outcome(app.http.get(url).set('If-None-Match', first))).toEqual(ok(row('mine', 2)));
    });

    it('answers in full when the response differs at the same version', async () => {
      const withTopic = (name: string) => ok({ ...row('first', 1), topic: { id: 1, name } });
      const get = (query: string, tag: string) => outcome(app.http.get(url + query).set('If-None-Match', tag));
      expect(await get('?fields=title', first)).toEqual(ok({ title: 'first' }));
      expect(await get('?include=topic', first)).toEqual(withTopic('red'));

      const included = await tagOf('?include=topic');
      expect(await get('?include=topic', included)).toEqual(ok({}, 304));
      await app.http.patch('/label/1').send({ name: 'green' });
      expect(await get('?include=topic', included)).toEqual(withTopic('green'));
    });
  });

  it('never ignores an If-Match on a resource without versions', async () => {
    const patch = (ifMatch: string) =>
      outcome(app.http.patch('/label/1').set('If-Match', ifMatch).send({ name: ifMatch }));
    expect(await patch('"1"')).toEqual(preconditionFailed);
    expect(await app.dataSource.manager.findOneBy(Label, { id: 1 })).toEqual({ id: 1, name: 'red' });
    expect(await patch('*')).toEqual(ok({ id: 1, name: '*' }));
  });
});
