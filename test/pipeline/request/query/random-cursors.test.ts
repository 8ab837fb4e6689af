import fc from 'fast-check';
import { RestResource } from 'restzilla';
import { Column, type ColumnOptions, Entity, ManyToOne, PrimaryColumn } from 'typeorm';
import { beforeAll, expect, it } from 'vitest';
import { describeApp } from '../../../support/app.js';
import type { DatabaseName } from '../../../support/databases.js';
import { walk } from './walk.js';

const ROWS = 24;

/** Each sortable type, with values as SQL, since TypeORM cannot write all that a column holds. */
function columnsFor(database: DatabaseName): Record<string, [ColumnOptions, string[]]> {
  const by = <T>(sqlite: T, postgres: T, mariadb: T) => ({ sqlite, postgres, mariadb })[database];
  const quoted = (...texts: string[]) => texts.map((text) => `'${text}'`);
  const moments = quoted(
    ...['00', '00.000001', '00.000002', '00.000999', '00.001', '00.999999'].map(
      (seconds) => `2024-01-31 12:00:${seconds}`,
    ),
  );
  const bytes = ['', '00', '0001', '7f', 'c328', 'ff'].map((hex) => by(`x'${hex}'`, `'\\x${hex}'`, `x'${hex}'`));
  return {
    whole: [{ type: 'int' }, ['-2147483648', '-1', '0', '2', '10']],
    big: [
      { type: 'bigint' },
      ['-9223372036854775807', '2', '10', '9007199254740992', '9007199254740993', '9223372036854775807'],
    ],
    single: [
      { type: by('real', 'real', 'float') },
      ['-0.1', '0.1', '0.3', '1.0000001', '1.0000002', '16777216', '3e38'],
    ],
    wide: [{ type: 'double precision' }, ['-1e300', '1e-300', '0', '0.1', '0.3', '0.30000000000000004', '1e21']],
    exact: [
      { type: 'decimal', precision: 30, scale: 10 },
      ['-0.1', '0.0000000001', '9.5', '10', '12345678901234567890.1', '12345678901234567890.2'],
    ],
    flag: [{ type: 'boolean' }, ['true', 'false']],
    word: [{ type: 'varchar' }, quoted('', ' ', 'a', 'A', 'a ', 'á', 'b', '10', '9', 'null', '"%', '😀')],
    prose: [{ type: 'text' }, quoted('', 'a', 'B', 'é', 'line\nbreak')],
    padded: [{ type: by('character', 'char', 'char'), length: 3 }, quoted('a', 'ab', 'abc', 'b')],
    stage: [
      { type: 'simple-enum', enum: ['new', 'active', 'Zombie', 'closed'] },
      quoted('new', 'active', 'Zombie', 'closed'),
    ],
    grade: [{ type: 'simple-enum', enum: [2, 10, 1] }, quoted('2', '10', '1')],
    // MariaDB orders its native UUIDs by their last group first.
    token: [
      { type: 'uuid' },
      quoted(...['0f', 'f0', '77'].map(([a, b]) => `${a}0000000-0000-1000-8000-${b}00000000000`)),
    ],
    dated: [{ type: 'date' }, quoted('0100-01-02', '1969-12-31', '2024-02-29', '9999-12-31')],
    timed: [{ type: 'time', precision: 6 }, quoted('00:00:00', '12:00:00', '12:00:00.000001', '23:59:59.999999')],
    moment: [{ type: by('datetime', 'timestamp', 'datetime'), precision: 6 }, moments],
    instant: [{ type: by('datetime', 'timestamptz', 'timestamp'), precision: 6 }, moments],
    bytes: [{ type: by('blob', 'bytea', 'blob') }, bytes],
    cents: [{ type: 'int', transformer: { to: (n) => n && n * 100, from: (n) => n && n / 100 } }, ['1', '150', '199']],
  };
}

function entitiesFor(database: DatabaseName) {
  @Entity()
  @RestResource()
  class Batch {
    @PrimaryColumn() id!: number;
  }

  @Entity()
  @RestResource()
  class Sample {
    @PrimaryColumn() id!: number;
    @Column('int') shelf!: number;
    @ManyToOne(() => Batch) batch!: Batch;
  }

  for (const [name, [options]] of Object.entries(columnsFor(database))) {
    Column({ ...options, nullable: true })(Sample.prototype, name);
    Column(options)(Batch.prototype, name);
  }
  return [Batch, Sample];
}

describeApp(
  'random cursors',
  ({ database }) => ({ entities: entitiesFor(database) }),
  (app, { database, adapter }) => {
    const seed = adapter === 'express' ? 11 : 12;
    const columns = columnsFor(database);
    const names = Object.keys(columns);

    beforeAll(async () => {
      const insert = (
        table: string,
        count: number,
        extra: string[],
        valuesOf: (id: number) => unknown[],
        nulls: string[],
      ) => {
        const lists = Object.values(columns).map(([, values], index) => {
          const all = [...values, ...nulls];
          const filled = Array.from({ length: count }, (_, row) => all[row % all.length]!);
          return fc.sample(fc.shuffledSubarray(filled, { minLength: count }), { seed: seed + index, numRuns: 1 })[0]!;
        });
        const rows = Array.from(
          { length: count },
          (_, row) => `(${[row + 1, ...valuesOf(row + 1), ...lists.map((list) => list[row])]})`,
        );
        const list = ['id', ...extra, ...names].map((name) => app.dataSource.driver.escape(name));
        return app.dataSource.query(`INSERT INTO ${table} (${list}) VALUES ${rows}`);
      };
      await insert('batch', ROWS / 2, [], () => [], []);
      await insert('sample', ROWS, ['shelf', 'batchId'], (id) => [id % 3, id % 5 ? (id % (ROWS / 2)) + 1 : 'NULL'], [
        'NULL',
      ]);
    });

    async function expectEveryRowOnce(path: string, query: string, size: number, ids: number[]) {
      const url = `${path}?fields=id&${query}`;
      const walked = (await walk(app, url, size)) as { id: number }[];
      expect(
        walked.map(({ id }) => id).sort((a, b) => a - b),
        url,
      ).toEqual(ids);
      expect(walked, url).toEqual((await app.http.get(url)).body);
    }

    const idsUpTo = (count: number) => Array.from({ length: count }, (_, index) => index + 1);

    it.each(names)('sees every row once when sorted by "%s"', async (name) => {
      const [one, other] = adapter === 'express' ? ['asc', 'desc'] : ['desc', 'asc'];
      await expectEveryRowOnce('/sample', `sort=${name},${one}`, 2, idsUpTo(ROWS));
      await expectEveryRowOnce('/batch', `sort=${name},${other}`, 1, idsUpTo(ROWS / 2));
    });

    it('sees every row once under any mix of fields, relations, directions and filters', async () => {
      const path = fc.constantFrom('id', 'shelf', 'batch', ...names, ...names.map((name) => `batch.${name}`));
      const order = fc.array(fc.tuple(path, fc.constantFrom('asc', 'desc')), { minLength: 1, maxLength: 4 });
      await fc.assert(
        fc.asyncProperty(order, fc.integer({ min: 2, max: 8 }), fc.nat(5), async (keys, size, shelf) => {
          const query = [`shelf[ne]=${shelf}`, ...keys.map((key) => `sort=${key}`)].join('&');
          await expectEveryRowOnce(
            '/sample',
            query,
            size,
            idsUpTo(ROWS).filter((id) => id % 3 !== shelf),
          );
        }),
        { seed, numRuns: 40 },
      );
    });
  },
);
