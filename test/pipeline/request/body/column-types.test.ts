import { RestResource } from 'restzilla';
import { Column, type ColumnOptions, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { describeApp } from '../../../support/app.js';
import { expectAnswer, expectInvalid } from '../../../support/assertions.js';
import type { DatabaseName } from '../../../support/databases.js';

interface ColumnCase {
  column: ColumnOptions;
  /** Values that come back as they were sent. */
  same: unknown[];
  converted?: [sent: unknown, answered: unknown][];
  refused: unknown[];
}

const UUID = '0b9e4f2c-6f1a-4c3d-8a57-1e2d3c4b5a69';
const NOON = '2024-01-31T12:30:00.000Z';

enum Level {
  Low,
  High,
}

const timestamp = (column: ColumnOptions): ColumnCase => ({
  column,
  same: [NOON, '1969-12-31T23:59:59.999Z', '1850-06-01T00:00:00.001Z', '9999-12-31T23:59:59.000Z'],
  converted: [
    ['2024-01-31T14:00:00+01:30', NOON],
    ['2024-01-31T07:30:00-05:00', NOON],
    ['2024-01-31T12:30:00', NOON],
    ['2024-01-31 12:30:00', NOON],
    ['2024-01-31T12:30:00.000000Z', NOON],
  ],
  refused: ['01/02/2024', '2024-02-30T00:00:00Z', '2024-01-31T25:00:00Z', '2024-01-31T12:30:00.0001Z', 1706704200, ''],
});

const json = (type: ColumnOptions['type']): ColumnCase => ({
  column: { type },
  same: [[], { a: [1, null, { b: 'ø"\\' }] }, [1, 'a'], 'text', '{"a":1}', '12', '', 0, 1.5, false],
  refused: [],
});

const shared = (database: DatabaseName): Record<string, ColumnCase> => ({
  integer: {
    column: { type: 'int' },
    same: [0, 2147483647, -2147483648],
    converted: [['12', 12]],
    refused: [1.5, '1.5', 2147483648, '', ' ', '12abc', '0x10', true, [1], { a: 1 }],
  },
  small: { column: { type: 'smallint' }, same: [32767, -32768], refused: [32768] },
  double: {
    column: { type: 'double precision' },
    same: [0, 0.1, 0.30000000000000004, -1.5e300, 1e-7, 1e21],
    converted: [['12.5', 12.5]],
    refused: ['NaN', 'Infinity', '', '1,5', false],
  },
  single: { column: { type: database === 'postgres' ? 'real' : 'float' }, same: [0.1, 19.99, -4], refused: ['a'] },
  bigint: {
    column: { type: 'bigint' },
    same: ['0', '9007199254740993', '9223372036854775807', '-9223372036854775808'],
    converted: [[12, '12']],
    refused: ['9223372036854775808', 2 ** 53 + 2, 1.5, '1.5', ''],
  },
  money: {
    column: { type: 'decimal', precision: 10, scale: 2 },
    same: ['0.10', '0.00', '-0.05', '99999999.99'],
    converted: [
      [0.1, '0.10'],
      ['7', '7.00'],
      ['1.500', '1.50'],
    ],
    refused: ['0.001', 0.1 + 0.2, '100000000', '1,50', 'NaN', ''],
  },
  wide: {
    column: { type: 'decimal', precision: 30, scale: 10 },
    same: ['0.0000000001', '12345.1234567891', ...(database === 'sqlite' ? [] : ['12345678901234567890.1234567891'])],
    refused: database === 'sqlite' ? ['123456.1234567891'] : [],
  },
  boolean: {
    column: { type: 'boolean' },
    same: [true, false],
    converted: [
      ['true', true],
      ['false', false],
    ],
    refused: [1, 0, '1', 'TRUE', 'yes', ''],
  },
  date: {
    column: { type: 'date' },
    same: ['1990-05-01', '2024-02-29', '0001-01-01', '0099-01-01', '9999-12-31'],
    refused: ['01/02/2024', '2023-02-29', '1990-5-1', '0000-00-00', NOON, 19900501, ''],
  },
  time: {
    column: { type: 'time' },
    same: ['00:00:00', '23:59:59'],
    converted: [['09:30', '09:30:00']],
    refused: ['25:00:00', '9 am', 930],
  },
  timestamp: timestamp({ type: database === 'postgres' ? 'timestamp' : 'datetime', precision: 3 }),
  varchar: {
    column: { type: 'varchar', length: 5 },
    same: ['', ' a ', '007', `'"\\%_`, '?', ':id', '$1', 'null', '😀😀😀😀😀'],
    refused: ['sixsix', 'five  ', 'a\0', '\ud800', 5, true, { a: 1 }, ['a']],
  },
  text: { column: { type: 'text' }, same: ['a\r\n\tb', 'x'.repeat(60_000)], refused: [{}] },
  uuid: { column: { type: 'uuid' }, same: [UUID], converted: [[UUID.toUpperCase(), UUID]], refused: ['1', 1, ''] },
  colour: {
    column: { type: 'simple-enum', enum: ['red', 'green'] },
    same: ['red', 'green'],
    refused: ['RED', 'blue', '', 1, ['red']],
  },
  level: { column: { type: 'simple-enum', enum: Level }, same: [Level.High, Level.Low], refused: [2, 'High'] },
  list: { column: { type: 'simple-array' }, same: [['a', 'b c'], [], ['1']], refused: [['a,b'], 'a', [null], [{}]] },
  simpleJson: json('simple-json'),
  json: json('json'),
  binary: {
    column: { type: database === 'postgres' ? 'bytea' : 'blob' },
    same: ['AP8QgA==', '', '+/+/'],
    refused: ['not base64!', 'A', [1, 2], { type: 'Buffer', data: [1] }],
  },
});

const specific: Record<DatabaseName, Record<string, ColumnCase>> = {
  sqlite: {},
  postgres: {
    zoned: timestamp({ type: 'timestamptz' }),
    jsonb: json('jsonb'),
    numeric: { column: { type: 'numeric' }, same: ['1.25', '100'], refused: ['a'] },
    integers: { column: { type: 'int', array: true }, same: [[1, 2], []], refused: [[1.5], '{1}', 1] },
    texts: { column: { type: 'text', array: true }, same: [['a,b', '"{}\\', 'NULL', '']], refused: [[1]] },
    dates: { column: { type: 'date', array: true }, same: [['1990-05-01']], refused: [['May']] },
    prices: { column: { type: 'decimal', precision: 6, scale: 2, array: true }, same: [['0.10']], refused: [['a']] },
    colours: { column: { type: 'enum', enum: ['a b', 'c'], array: true }, same: [['a b', 'c'], []], refused: [['d']] },
    inet: { column: { type: 'inet' }, same: ['192.0.2.1'], refused: ['nowhere'] },
  },
  mariadb: {
    unsigned: { column: { type: 'int', unsigned: true }, same: [4294967295], refused: [-1] },
    tiny: { column: { type: 'tinyint' }, same: [2, -128], refused: [128] },
    seconds: { column: { type: 'datetime' }, same: [NOON], refused: ['2024-01-31T12:30:00.500Z'] },
    stamp: { column: { type: 'timestamp' }, same: [NOON], refused: ['1960-01-01T00:00:00Z'] },
    year: { column: { type: 'year' }, same: [2024], refused: [1800, 24] },
    tinytext: { column: { type: 'tinytext' }, same: ['x'.repeat(255)], refused: ['ø'.repeat(128)] },
    set: { column: { type: 'set', enum: ['a', 'b'] }, same: [['a', 'b'], []], refused: [['c']] },
  },
};

const casesOf = (database: DatabaseName) => Object.entries({ ...shared(database), ...specific[database] });

/** One table per column type, served under the name of its case. */
function entityFor(name: string, column: ColumnOptions) {
  @Entity(`sample_${name.toLowerCase()}`)
  @RestResource({ basePath: name })
  class Sample {
    @PrimaryGeneratedColumn() id!: number;
    @Column({ ...column, nullable: true }) value!: unknown;
  }
  return Object.defineProperty(Sample, 'name', { value: `Sample_${name}` });
}

describeApp(
  'column types',
  ({ database }) => ({ entities: casesOf(database).map(([name, { column }]) => entityFor(name, column)) }),
  (app, { database }) => {
    describe.each(casesOf(database))('%s', (name, { same, converted = [], refused }) => {
      const pairs = [...same.map((value) => [value, value]), ...converted, [null, null]];
      const create = (body: object) => app.http.post(`/${name}`).send(body);

      it('is created, alone or in an array, and read back', async () => {
        const rows = pairs.map(([, value], index) => ({ id: index + 1, value }));
        for (const [index, [value]] of pairs.entries()) expectAnswer(await create({ value }), 201, rows[index]);
        const more = rows.map((row) => ({ ...row, id: row.id + rows.length }));
        expectAnswer(await create(pairs.map(([value]) => ({ value }))), 201, more);
        expectAnswer(await app.http.get(`/${name}`), 200, [...rows, ...more]);
      });

      it.each(['put', 'patch'] as const)('is changed by %s', async (method) => {
        const { id } = (await create({})).body;
        for (const [sent, value] of pairs) {
          expectAnswer(await app.http[method](`/${name}/${id}`).send({ value: sent }), 200, { id, value });
          expectAnswer(await app.http.get(`/${name}/${id}`), 200, { id, value });
        }
      });

      if (refused.length > 0)
        it('refuses what it cannot hold exactly', async () => {
          const before = await app.http.get(`/${name}`);
          for (const value of refused) expectInvalid(await create({ value }), { value: /\w/ });
          expect((await app.http.get(`/${name}`)).body).toEqual(before.body);
        });
    });
  },
);
