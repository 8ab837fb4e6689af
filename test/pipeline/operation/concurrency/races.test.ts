import { RestResource } from 'restzilla';
import type { Response, Test } from 'supertest';
import { BeforeInsert, BeforeUpdate, Column, DeleteDateColumn, Entity, PrimaryColumn, VersionColumn } from 'typeorm';
import { beforeEach, describe, expect, it } from 'vitest';
import { describeApp } from '../../../support/app.js';
import { expectAnswer, expectProblem, type Problem } from '../../../support/assertions.js';

abstract class Task {
  @PrimaryColumn() id!: number;
  @Column({ default: '' }) title!: string;
  @Column({ default: false }) done!: boolean;
  @Column('varchar', { nullable: true, unique: true }) sku!: string | null;
  @Column('json', { nullable: true }) settings!: object | null;
  @VersionColumn() version!: number;
}

abstract class ObservedTask extends Task {
  // Yields, so that other requests get a turn in the middle of the write.
  @BeforeInsert()
  @BeforeUpdate()
  async observe() {
    await new Promise(setImmediate);
  }
}

@Entity()
@RestResource({ bulk: true })
class Plain extends Task {}

@Entity()
@RestResource({ bulk: true })
class Observed extends ObservedTask {}

@Entity()
@RestResource({ restore: { enabled: true } })
class SoftPlain extends Task {
  @DeleteDateColumn() deletedAt!: Date | null;
}

@Entity()
@RestResource({ restore: { enabled: true } })
class SoftObserved extends ObservedTask {
  @DeleteDateColumn() deletedAt!: Date | null;
}

const missing: Problem = [404, 'not_found'];
const range = (count: number) => Array.from({ length: count }, (_, index) => index + 1);
const task = (changes = {}) => ({ id: 1, title: '', done: false, sku: null, settings: null, version: 1, ...changes });
const atOnce = (requests: Test[]) => Promise.all(requests);

/** Asserts that one request got its answer and all others the refusal, and gives the winner's number, from 1. */
function soleWinner(answers: Response[], status: number, body: (winner: number) => object, refusal: Problem) {
  const winner = answers.findIndex(({ status }) => status < 300) + 1 || 1;
  for (const [index, answer] of answers.entries()) {
    if (index + 1 === winner) expectAnswer(answer, status, body(winner));
    else expectProblem(answer, ...refusal);
  }
  return winner;
}

describeApp('parallel requests', { entities: [Plain, Observed, SoftPlain, SoftObserved] }, (app) => {
  beforeEach(() => app.reset());

  describe.each([
    ['/plain', Plain],
    ['/observed', Observed],
  ])('to %s', (path, entity) => {
    const url = `${path}/1`;
    const stored = () => app.dataSource.manager.find(entity, { order: { id: 'ASC' } });
    const insert = (...rows: object[]) => app.dataSource.manager.insert(entity, rows.map(task));

    it('lets one of twenty writes that state the same version win', async () => {
      await insert({ version: 3 });
      const answers = await atOnce(range(20).map((n) => app.http.patch(url).send({ title: `t${n}`, version: 3 })));
      const row = (n: number) => task({ title: `t${n}`, version: 4 });
      const winner = soleWinner(answers, 200, row, [409, 'version_conflict', ['version']]);
      expect(await stored()).toEqual([row(winner)]);
    });

    it('lets one of twenty writes under the same ETag win', async () => {
      await insert({});
      const { etag } = (await app.http.get(url)).headers;
      const answers = await atOnce(
        range(20).map((n) =>
          app.http[n % 2 ? 'put' : 'patch'](url)
            .set('If-Match', etag!)
            .send({ title: `t${n}` }),
        ),
      );
      const row = (n: number) => task({ title: `t${n}`, version: 2 });
      const winner = soleWinner(answers, 200, row, [412, 'precondition_failed']);
      expect(await stored()).toEqual([row(winner)]);
    });

    it('keeps both of two patches to different fields, 200 times', { timeout: 180_000 }, async () => {
      await insert(...range(10).map((id) => ({ id })));
      for (const round of range(20)) {
        const changes = { title: `t${round}`, done: round % 2 === 1 };
        const answers = await atOnce(
          range(10).flatMap((id) =>
            Object.entries(changes).map(([name, value]) => app.http.patch(`${path}/${id}`).send({ [name]: value })),
          ),
        );
        expect(answers.map(({ status }) => status)).toEqual(Array(20).fill(200));
        expect(await stored()).toEqual(range(10).map((id) => task({ id, ...changes, version: 1 + 2 * round })));
      }
    });

    it('keeps every key of parallel patches to one JSON column', async () => {
      await insert({ settings: { nested: { kept: true } } });
      const answers = await atOnce(
        range(20).map((n) => app.http.patch(url).send({ settings: { [`k${n}`]: n, nested: { [`k${n}`]: n } } })),
      );
      const keys = Object.fromEntries(range(20).map((n) => [`k${n}`, n]));
      const versions = answers.map(({ body }) => (body as Task).version - 1);
      expect(versions.sort((a, b) => a - b)).toEqual(range(20));
      expect(await stored()).toEqual([task({ settings: { ...keys, nested: { kept: true, ...keys } }, version: 21 })]);
    });

    it('never lets an update bring back a deleted row', async () => {
      await insert(...range(20).map((id) => ({ id })));
      await Promise.all(
        range(20).map(async (id) => {
          const update = app.http[id % 2 ? 'put' : 'patch'](`${path}/${id}`).send({ title: 'x' });
          const removal = app.http.delete(`${path}/${id}`);
          await atOnce(id % 4 < 2 ? [update, removal] : [removal, update]);
          expectAnswer(await removal, 204, {});
          const updated = await update;
          if (updated.ok) expectAnswer(updated, 200, task({ id, title: 'x', version: 2 }));
          else expectProblem(updated, ...missing);
        }),
      );
      expect(await stored()).toEqual([]);
    });

    it('lets one of ten deletes succeed', async () => {
      await insert({});
      soleWinner(await atOnce(range(10).map(() => app.http.delete(url))), 204, () => ({}), missing);
      expect(await stored()).toEqual([]);
    });

    it('lets one of twenty posts of the same key win, and overwrites nothing', async () => {
      const answers = await atOnce(range(20).map((n) => app.http.post(path).send({ id: 1, title: `t${n}` })));
      const row = (n: number) => task({ title: `t${n}` });
      const winner = soleWinner(answers, 201, row, [409, 'unique_violation', ['id']]);
      expect(await stored()).toEqual([row(winner)]);
    });

    it('keeps nineteen of twenty posts when one is a duplicate', async () => {
      const rows = range(20).map((id) => task({ id, sku: `s${id === 12 ? 7 : id}` }));
      const answers = await atOnce(rows.map((row) => app.http.post(path).send(row)));
      const loser = answers[6]!.status === 201 ? 12 : 7;
      for (const [index, row] of rows.entries()) {
        if (row.id === loser) expectProblem(answers[index]!, 409, 'unique_violation', ['sku']);
        else expectAnswer(answers[index]!, 201, row);
      }
      expect(await stored()).toEqual(rows.filter(({ id }) => id !== loser));
    });

    it('neither shows a write that is rolled back nor loses another one to it', async () => {
      await insert({}, { id: 2, sku: 'taken' }, { id: 3 });
      const answers = await atOnce(
        range(10).flatMap((n) => [
          app.http.patch(path).send([
            { id: 1, title: 'undone' },
            { id: 3, sku: 'taken' },
          ]),
          app.http.get(url),
          app.http.post(path).send({ id: 10 + n }),
        ]),
      );
      for (const n of range(10)) {
        const [undone, read, created] = answers.slice(3 * (n - 1));
        expectProblem(undone!, 409, 'unique_violation', ['1.sku']);
        expectAnswer(read!, 200, task());
        expectAnswer(created!, 201, task({ id: 10 + n }));
      }
      expect(await stored()).toEqual([
        task(),
        task({ id: 2, sku: 'taken' }),
        task({ id: 3 }),
        ...range(10).map((n) => task({ id: 10 + n })),
      ]);
    });

    it('applies bulk patches in opposite orders one after the other, without a deadlock', async () => {
      await insert(...range(5).map((id) => ({ id })));
      const answers = await atOnce(
        range(12).map((n) =>
          app.http.patch(path).send((n % 2 ? range(5) : range(5).reverse()).map((id) => ({ id, title: `t${n}` }))),
        ),
      );
      expect(answers.map(({ status }) => status)).toEqual(Array(12).fill(200));
      const last = answers.findIndex(({ body }) => (body as Task[])[0]!.version === 13) + 1;
      expect(await stored()).toEqual(range(5).map((id) => task({ id, title: `t${last}`, version: 13 })));
    });
  });

  describe.each([
    ['/soft-plain', SoftPlain],
    ['/soft-observed', SoftObserved],
  ])('to %s', (path, entity) => {
    const stored = () => app.dataSource.manager.find(entity, { order: { id: 'ASC' }, withDeleted: true });

    it('changes a row before it is deleted or not at all', async () => {
      await app.dataSource.manager.insert(
        entity,
        range(20).map((id) => ({ id })),
      );
      const expected = await Promise.all(
        range(20).map(async (id) => {
          const [update, removal] = [
            app.http.patch(`${path}/${id}`).send({ title: 'x' }),
            app.http.delete(`${path}/${id}`),
          ];
          await atOnce(id % 2 ? [update, removal] : [removal, update]);
          expectAnswer(await removal, 204, {});
          const updated = await update;
          if (updated.ok) expectAnswer(updated, 200, task({ id, title: 'x', version: 2, deletedAt: null }));
          else expectProblem(updated, ...missing);
          return task({
            id,
            deletedAt: expect.any(Date),
            ...(updated.ok ? { title: 'x', version: 3 } : { version: 2 }),
          });
        }),
      );
      expect(await stored()).toEqual(expected);
    });

    it('restores once for ten requests', async () => {
      await app.dataSource.manager.insert(entity, { id: 1, deletedAt: new Date() });
      const row = task({ version: 2, deletedAt: null });
      for (const answer of await atOnce(range(10).map(() => app.http.post(`${path}/1/restore`))))
        expectAnswer(answer, 200, row);
      expect(await stored()).toEqual([row]);
    });
  });
});
