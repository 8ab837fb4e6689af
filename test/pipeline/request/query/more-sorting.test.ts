import { RestResource } from 'restzilla';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import { beforeAll, expect, it } from 'vitest';
import { describeApp } from '../../../support/app.js';
import { expectProblem } from '../../../support/assertions.js';

/** For each type, three values in its own order. */
const ORDERED: Record<string, Record<string, [options: object, ...values: string[]]>> = {
  sqlite: {},
  postgres: {
    interval: [{}, '2 hours', '10 hours', '1 day'],
    inet: [{}, '9.0.0.1', '10.0.0.2', '10.0.0.10'],
    cidr: [{}, '9.0.0.0/8', '10.0.0.0/8', '11.0.0.0/8'],
    macaddr: [{}, '00:00:00:00:00:01', '00:00:00:00:00:0a', '00:00:00:00:00:ff'],
    money: [{}, '2', '10', '11.50'],
    timetz: [{}, '10:00:00+02', '09:00:00+00', '11:00:00+00'],
    varbit: [{}, '0', '01', '1'],
    int4range: [{}, '[2,5)', '[10,11)', '[10,12)'],
    daterange: [{}, '[2024-01-01,2024-02-01)', '[2024-01-02,)', '[2025-01-01,)'],
  },
  mariadb: {
    bit: [{ precision: 12 }, '000000000010', '000000001010', '100000000000'],
    inet6: [{}, '::2', '::a', '::10'],
  },
};

function taskFor(database: string) {
  @Entity()
  @RestResource()
  class Task {
    @PrimaryColumn() id!: number;
    @Column({ type: 'int', nullable: true }) due!: number | null;
  }
  for (const [type, [options]] of Object.entries(ORDERED[database]!))
    Column({ type, nullable: true, ...options } as never)(Task.prototype, type);
  return Task;
}

describeApp(
  'sorting',
  ({ database }) => ({ entities: [taskFor(database)] }),
  (app, { database }) => {
    const types = Object.entries(ORDERED[database]!);
    beforeAll(async () => {
      const values = (index: number) => Object.fromEntries(types.map(([type, [, ...own]]) => [type, own[index]]));
      await app.http
        .post('/task')
        .send([{ id: 1, due: 5, ...values(2) }, { id: 2, ...values(0) }, { id: 3, due: 4, ...values(1) }, { id: 4 }])
        .expect(201);
    });
    const ids = async (query: object) =>
      (await app.http.get('/task').query(query).expect(200)).body.map(({ id }) => id);
    async function walk(sort: string) {
      const found: number[] = [];
      for (let cursor = ''; cursor !== null;) {
        const { body } = await app.http.get('/task').query({ sort, cursor, size: 1 }).expect(200);
        found.push(...body.content.map(({ id }) => id));
        cursor = body.nextCursor;
      }
      return found;
    }

    it.each([
      ['due,nullsFirst', [2, 4, 3, 1]],
      ['due,asc,nullsLast', [3, 1, 2, 4]],
      ['due,desc,nullsFirst', [2, 4, 1, 3]],
      ['due,desc,nullsLast', [1, 3, 2, 4]],
    ])('places nulls for %s, also by cursor', async (sort, expected) => {
      expect([await ids({ sort }), await walk(sort)]).toEqual([expected, expected]);
    });

    it('refuses a cursor for another place of nulls', async () => {
      const { nextCursor } = (await app.http.get('/task?sort=due,nullsFirst&size=1&cursor=')).body;
      expectProblem(await app.http.get(`/task?sort=due,nullsLast&cursor=${nextCursor}`), 400, 'invalid_cursor', [
        'cursor',
      ]);
    });

    it.each(types)('and equality work for %s', async (type, [, , middle]) => {
      const sort = `${type},nullsLast`;
      expect([await ids({ sort }), await walk(sort)]).toEqual([
        [2, 3, 1, 4],
        [2, 3, 1, 4],
      ]);
      expect([
        await ids({ [type]: middle }),
        await ids({ [`${type}[gt]`]: middle }),
        await ids({ [`${type}[ne]`]: middle }),
      ]).toEqual([[3], [1], [1, 2, 4]]);
      await app.http
        .get('/task')
        .query({ [type]: 'no such thing' })
        .expect(400);
    });
  },
);
