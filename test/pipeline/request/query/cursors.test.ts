import fc from 'fast-check';
import { RestResource, SortingDefault } from 'restzilla';
import { Column, CreateDateColumn, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, describe, expect, it } from 'vitest';
import { describeApp } from '../../../support/app.js';
import { expectAnswer, expectProblem, type Problem } from '../../../support/assertions.js';
import { walk } from './walk.js';

@Entity()
@RestResource()
class Entry {
  @PrimaryGeneratedColumn() id!: number;
  @Column() score!: number;
  @Column('text', { nullable: true }) note!: string | null;
  @Column({ default: false }) done!: boolean;
  @Column('double precision', { default: 0 }) weight!: number;
  @Column('bigint', { default: 0 }) serial!: string;
  @CreateDateColumn() createdAt!: Date;
}

@Entity()
@RestResource()
@SortingDefault('price', 'desc')
class Seat {
  @PrimaryColumn() aisle!: string;
  @PrimaryColumn() place!: number;
  @Column() price!: number;
}

const encode = (parts: unknown) => Buffer.from(JSON.stringify(parts)).toString('base64url');
const decode = (cursor: string): unknown[] => JSON.parse(Buffer.from(cursor, 'base64url').toString());
const rows = (...ids: number[]) => ids.map((id) => ({ id }));

describeApp('cursors', { entities: [Entry, Seat], options: { maxPageSize: 20 } }, (app) => {
  const get = (query: string) => app.http.get(`/entry?fields=id&${query}`);
  const add = (...scores: number[]) =>
    app.dataSource.manager.insert(
      Entry,
      scores.map((score) => ({ score })),
    );
  const cursorAfter = async (size: number, query: string): Promise<string> =>
    (await app.http.get(`/entry?cursor=&size=${size}&${query}`)).body.nextCursor;
  const invalid = (message: RegExp): Problem => [400, 'invalid_cursor', { cursor: message }, message];

  beforeEach(async () => {
    await app.reset();
    await add(30, 10, 20, 10, 30);
  });

  it('answers a page with the cursor of the next, and null at the end', async () => {
    const first = await get('cursor=&size=3&sort=score');
    expectAnswer(first, 200, { content: rows(2, 4, 3), size: 3, nextCursor: expect.any(String) });
    const { nextCursor } = first.body as { nextCursor: string };
    expectAnswer(await get(`cursor=${nextCursor}&size=2&sort=score`), 200, {
      content: rows(1, 5),
      size: 2,
      nextCursor: null,
    });
  });

  it('takes the default size, and lowers one above the maximum', async () => {
    expectAnswer(await get('cursor='), 200, { content: rows(1, 2, 3, 4, 5), size: 10, nextCursor: null });
    expectAnswer(await get('cursor=&size=21&score=0'), 200, { content: [], size: 20, nextCursor: null });
  });

  it('runs one query, with no count and no offset', async () => {
    const cursor = await cursorAfter(2, 'sort=score');
    expect(await app.queriesOf(() => get(`cursor=${cursor}&size=1&sort=score`))).toEqual([
      expect.not.stringMatching(/COUNT|OFFSET\s+[1-9]/i),
    ]);
  });

  it('follows the default order, and breaks ties by every part of a composite key', async () => {
    const seats = [
      { aisle: 'b', place: 2, price: 9 },
      { aisle: 'a', place: 2, price: 5 },
      { aisle: 'a', place: 10, price: 5 },
      { aisle: 'b', place: 1, price: 5 },
    ];
    await app.dataSource.manager.insert(Seat, seats.toReversed());
    expect(await walk(app, '/seat?', 1)).toEqual(seats);
  });

  it('is not disturbed by inserts, and meets those that land ahead', async () => {
    const inserts = [[5, 10], [5, 25], [5]];
    const walked = await walk(
      app,
      '/entry?fields=id&sort=score',
      2,
      async () => inserts[0] && add(...inserts.shift()!),
    );
    expect(walked).toEqual(rows(2, 4, 7, 3, 9, 1, 5));
  });

  it('goes on after the row that it was taken from is deleted', async () => {
    const cursor = await cursorAfter(1, 'sort=score');
    await app.http.delete('/entry/2').expect(204);
    expectAnswer(await get(`cursor=${cursor}&sort=score`), 200, {
      content: rows(4, 3, 1, 5),
      size: 10,
      nextCursor: null,
    });
  });

  it('walks timestamps that the database has set', async () => {
    await add(1, 2);
    const url = '/entry?fields=id&sort=createdAt,id,desc';
    expect(await walk(app, url, 1)).toEqual(rows(7, 6, 5, 4, 3, 2, 1));
  });

  it.each([2_000, 20_000])('walks texts that differ only after %i characters', async (length) => {
    for (const [index, last] of [...'dbeac'].entries())
      await app.dataSource.manager.update(Entry, index + 1, { note: 'x'.repeat(length) + last });
    const walked = (await walk(app, '/entry?fields=id&sort=note', 2)) as { id: number }[];
    expect(walked.toSorted((a, b) => a.id - b.id)).toEqual(rows(1, 2, 3, 4, 5));
  });

  it('still opens a cursor of format version 1', async () => {
    // [1, signature of "score desc,id asc", "30", "5"]. Clients hold cursors across deployments.
    const cursor = 'WzEsInpUbW0zcEQxIiwiMzAiLCI1Il0';
    expectAnswer(await get(`cursor=${cursor}&sort=score,desc`), 200, {
      content: rows(3, 2, 4),
      size: 10,
      nextCursor: null,
    });
  });

  it.each(['', 'sort=score,desc', 'sort=weight', 'sort=score&sort=id,desc'])(
    'refuses a cursor of ?sort=score under ?%s',
    async (query) => {
      expectProblem(
        await get(`cursor=${await cursorAfter(1, 'sort=score')}&${query}`),
        ...invalid(/another sort order/),
      );
    },
  );

  it('refuses a cursor together with a page number', async () => {
    expectProblem(
      await get('cursor=&page=1'),
      400,
      'invalid_query',
      { page: expect.stringContaining('"cursor"') },
      expect.stringContaining('"cursor"'),
    );
  });

  describe('that this API never gave', () => {
    it('are refused before the database is read', async () => {
      const genuine = await cursorAfter(1, 'sort=score');
      const [version, signature] = decode(genuine);
      const tails = [
        [],
        [10],
        [10, 2, 3],
        [null, 2],
        [10, null],
        ['ten', 2],
        [1.5, 2],
        [2 ** 31, 2],
        [[10], 2],
        [10, {}],
        [true, 2],
        ['1 OR 1=1', 2],
      ];
      const forged = [
        ...['x', '!!!', '%00', genuine.slice(0, -3)],
        ...[null, 1, 'text', {}, [], [2, signature, 10, 2]].map(encode),
        ...tails.map((tail) => encode([version, signature, ...tail])),
      ];
      const queries = await app.queriesOf(async () => {
        for (const cursor of forged) expectProblem(await get(`sort=score&cursor=${cursor}`), ...invalid(/Start again/));
      });
      expect(queries).toEqual([]);
    });

    it.each(['note', 'done', 'weight', 'serial', 'createdAt'])(
      'give a page or a 400 with any value for "%s"',
      async (name) => {
        const [version, signature] = decode(await cursorAfter(1, `sort=${name}`));
        const values = [
          ...[0, 1, -1.5, 1e308, '', '1.0', '1e2', '1e-400', ' 1', 'TRUE', 'NaN', '\0', '\ud800', '9'.repeat(70)],
          ...[
            '2024-01-31',
            '2024-02-30 12:00:00',
            '2024-01-31T12:00:00+23:59',
            '2024-01-31 12:00:00 02',
            '2024.5-01-31',
          ],
          `2024-01-31 12:00:00.${'1'.repeat(200)}`,
          ...fc.sample(fc.jsonValue({ maxDepth: 1 }), { seed: 1, numRuns: 5 }),
        ];
        for (const value of values) {
          const { status, body } = await app.http.get(
            `/entry?sort=${name}&cursor=${encode([version, signature, value, 1])}`,
          );
          expect([status, body.code], JSON.stringify(value)).toBeOneOf([
            [200, undefined],
            [400, 'invalid_cursor'],
          ]);
        }
      },
    );
  });
});
