// The kinds of column that schemas are made of. A property is named after its kind: `cents2` is of the kind `cents`.
import { randomUUID } from 'node:crypto';
import type { ColumnMetadata } from 'typeorm/metadata/ColumnMetadata.js';
import type { DatabaseName } from '../../support/databases.js';

export interface Kind {
  /** The property's type and the column's options, as source. */
  type: string;
  options: string;
  /** JSON in the form that responses have. */
  samples: unknown[];
  /** A column default as source, and the JSON that it stands for. */
  default?: [source: string, json: () => unknown];
  /** As source. */
  initializer?: string;
  canBeUnique?: boolean;
}

const words = ['', 'tea', `it's "é"`, '50% \\ ?', ':id $1'];
const instants = ['1999-12-31T23:59:59.999Z', '2015-06-01T12:00:00.000Z'];
const documents = [{ a: 1 }, { a: { b: 'x' }, c: [1, null] }, { a: { d: true } }, [1, 'two'], {}];

export function kindsFor(database: DatabaseName): Record<string, Kind> {
  const by = <T>(sqlite: T, postgres: T, mariadb: T) => ({ sqlite, postgres, mariadb })[database];
  const kind = (type: string, options: string, samples: unknown[], more: Partial<Kind> = {}): Kind => ({
    type,
    options,
    samples,
    ...more,
  });
  const fallsTo = (source: string, json: unknown): Partial<Kind> => ({ default: [source, () => json] });
  const timestamp = `type: '${by('datetime', 'timestamptz', 'datetime')}', precision: 3`;

  const everywhere = {
    count: kind('number', '', [0, -7, 41, 2147483647], { ...fallsTo('7', 7), initializer: '3', canBeUnique: true }),
    sum: kind('number', `type: 'smallint'`, [0, 5, -300], fallsTo(`() => '(1 + 2)'`, 3)),
    big: kind('string', `type: 'bigint'`, ['0', '-5', '9007199254740991'], fallsTo(`'12'`, '12')),
    // On MySQL, TypeORM rounds a default to the column's scale, also where it has none.
    ratio: kind('number', `type: 'double precision'`, [0, 0.1, -1.5e20], fallsTo('0.5', by(0.5, 0.5, 1))),
    price: kind('string', `type: 'decimal', precision: 8, scale: 2`, ['0.00', '0.10', '-999.99'], fallsTo('1', '1.00')),
    flag: kind('boolean', '', [true, false], { ...fallsTo('true', true), initializer: 'false' }),
    admin: kind('boolean', '', [true, false], fallsTo(by('0', 'false', '0'), false)),
    word: kind('string', '', words, { ...fallsTo(`'none'`, 'none'), initializer: `'new'`, canBeUnique: true }),
    code: kind('string', 'length: 3', ['a', 'abc', 'é é'], fallsTo(`() => "(lower('XY'))"`, 'xy')),
    prose: kind('string', `type: 'text'`, [...words, 'two\nlines'], { initializer: `''` }),
    token: kind('string', 'length: 36', words, { default: [`() => '${randomText(database)}'`, randomUUID] }),
    stage: kind('string', `type: 'simple-enum', enum: ['new', 'old']`, ['new', 'old'], fallsTo(`'old'`, 'old')),
    grade: kind('number', `type: 'simple-enum', enum: [0, 2, 10]`, [0, 2, 10], { initializer: '2' }),
    day: kind('string', `type: 'date'`, ['1990-05-01', '2000-02-29'], fallsTo(`'2001-01-01'`, '2001-01-01')),
    hour: kind('string', `type: 'time'`, ['00:00:00', '23:59:01'], fallsTo(`'12:00:00'`, '12:00:00')),
    moment: kind('Date', timestamp, instants, {
      default: [`() => 'CURRENT_TIMESTAMP${by('', '(3)', '(3)')}'`, () => new Date().toISOString()],
      initializer: 'new Date(1e12)',
    }),
    bytes: kind('Buffer', `type: '${by('blob', 'bytea', 'blob')}'`, ['', 'AP8=', 'dGVh']),
    json: kind('object', `type: '${by('json', 'jsonb', 'json')}'`, documents, { initializer: '{ fresh: true }' }),
    notes: kind('object', `type: 'simple-json'`, documents, fallsTo(`'{"a":0}'`, { a: 0 })),
    tags: kind('string[]', `type: 'simple-array'`, [[], ['a'], ['b c', '1']], { initializer: '[]' }),
    cents: kind('number', `type: 'int', transformer: inCents`, [0, 0.25, -12, 19.5], fallsTo('150', 1.5)),
    marked: kind('string', `transformer: [prefixed('<'), prefixed('>>')]`, words, fallsTo(`'>><x'`, 'x')),
    agreed: kind('boolean', `type: 'varchar', transformer: yesOrNo`, [true, false], fallsTo(`'N'`, false)),
    epoch: kind('Date', `type: 'bigint', transformer: inMilliseconds`, instants),
  };
  const choice = kind('string', `type: 'enum', enum: ['x', 'y z']`, ['x', 'y z'], fallsTo(`'x'`, 'x'));
  return {
    ...everywhere,
    ...by<Record<string, Kind>>(
      {},
      {
        choice,
        numbers: kind('number[]', `type: 'int', array: true`, [[], [1], [3, -2]], fallsTo(`'{}'`, [])),
        texts: kind('string[]', `type: 'text', array: true`, [[], words], fallsTo(`['a']`, ['a'])),
        choices: kind('string[]', `type: 'enum', enum: ['x', 'y'], array: true`, [[], ['y', 'x']], fallsTo('[]', [])),
      },
      {
        choice,
        natural: kind('number', 'unsigned: true', [0, 4294967295], fallsTo('0', 0)),
      },
    ),
  };
}

/** SQL for a random text. */
export const randomText = (database: DatabaseName) =>
  ({ sqlite: '(lower(hex(randomblob(16))))', postgres: 'gen_random_uuid()', mariadb: 'uuid()' })[database];

export const kindName = (column: ColumnMetadata) => column.propertyName.replace(/\d+$/, '');

const transformer = <Held, Stored>(to: (held: Held) => Stored, from: (stored: Stored) => Held) => ({
  to: (value?: Held | null) => (value === null || value === undefined ? value : to(value)),
  from: (value?: Stored | null) => (value === null || value === undefined ? value : from(value)),
});

/** In scope for the generated source. */
export const transformers = {
  inCents: transformer(
    (amount: number) => Math.round(amount * 100),
    (cents) => cents / 100,
  ),
  prefixed: (prefix: string) =>
    transformer(
      (text: string) => prefix + text,
      (text) => text.slice(prefix.length),
    ),
  yesOrNo: transformer(
    (flag: boolean) => (flag ? 'Y' : 'N'),
    (letter) => letter === 'Y',
  ),
  inMilliseconds: transformer(
    (at: Date) => String(at.getTime()),
    (time) => new Date(Number(time)),
  ),
};

/** The value that an entity holds for some JSON. */
export function fromJson(column: ColumnMetadata, json: unknown) {
  if (typeof json !== 'string') return structuredClone(json);
  if (['moment', 'epoch'].includes(kindName(column))) return new Date(json);
  return kindName(column) === 'bytes' ? Buffer.from(json, 'base64') : json;
}

/** The JSON that the manual promises for an entity's value. */
export function toJson(column: ColumnMetadata, value: unknown) {
  if (value === null || value === undefined) return null;
  if (value instanceof Date) return value.toISOString();
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  if (column.type === 'decimal') return Number(value).toFixed(column.scale);
  // SQLite has an integer in place of a generated bigint.
  return column.type === 'bigint' ? String(value) : value;
}
