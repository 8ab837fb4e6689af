import { isPlainObject, type Properties } from '../../foundation/class.js';
import { databaseText } from './database-text.js';
import { arrayType, recordType } from './json-types.js';
import { floatType } from './number-types.js';
import { textType } from './simple-types.js';
import { refuse, toJson, tryParse, type ValueType } from './value-type.js';

type Parts = Record<string, number>;

const float = floatType();

/** A type that the driver reads as an object of numbers. A body may have that object, or the database's text. */
function partsType(
  names: readonly string[],
  example: Parts,
  write: (parts: Parts) => string,
  needsAll = true,
): ValueType {
  // The driver would send a plain object as JSON, which PostgreSQL takes for quite another interval.
  class Value {
    toPostgres(): string {
      return write(this as unknown as Parts);
    }
  }
  const text = databaseText();
  const properties = Object.fromEntries(names.map((name) => [name, { type: 'number' }]));
  const fits = (json: Properties): boolean =>
    Object.entries(json).every(([name, part]) => names.includes(name) && tryParse(float, part) !== undefined) &&
    (!needsAll || names.every((name) => name in json));
  const isShown = (name: string, value: Properties): boolean => needsAll || !!value[name];
  return {
    kind: 'other',
    schema: { anyOf: [{ type: 'object', properties, ...(needsAll && { required: names }), example }, text.schema] },
    parse(json) {
      if (typeof json === 'string' || typeof json === 'number') return text.parse(json);
      return isPlainObject(json) && fits(json)
        ? Object.assign(
            new Value(),
            Object.fromEntries(Object.entries(json).map(([name, part]) => [name, Number(part)])),
          )
        : refuse(`must be text, or an object with numbers for ${needsAll ? '' : 'some of '}${names.join(', ')}`);
    },
    format(value) {
      if (typeof value !== 'object') return value;
      const parts = value as Properties;
      return Object.fromEntries(
        names.filter((name) => isShown(name, parts)).map((name) => [name, toJson(float, parts[name])]),
      );
    },
  };
}

const UNITS = ['years', 'months', 'days', 'hours', 'minutes', 'seconds', 'milliseconds'];

function intervalText(parts: Parts): string {
  // Under IntervalStyle sql_standard, a leading minus holds for every part that has no sign of its own.
  const signed = (amount = 0): string => `${amount < 0 ? '' : '+'}${Number(amount.toFixed(6))}`;
  return UNITS.flatMap((unit) => (parts[unit] ? `${signed(parts[unit])} ${unit}` : [])).join(' ') || '0';
}

export const intervalType = partsType(UNITS, { days: 1, hours: 2 }, intervalText, false);
export const pointType = partsType(['x', 'y'], { x: 1, y: 2 }, ({ x, y }) => `(${x},${y})`);
export const circleType = partsType(
  ['x', 'y', 'radius'],
  { x: 1, y: 2, radius: 3 },
  ({ x, y, radius }) => `<(${x},${y}),${radius}>`,
);

/** TypeORM writes both forms, and reads the one that `hstoreType` names. */
export function hstoreType(isObject: boolean): ValueType {
  const text = databaseText('"key"=>"value"');
  const value = { ...databaseText(), schema: textType().schema };
  const object = recordType(
    { ...value, parse: (json) => value.parse(typeof json === 'boolean' ? `${json}` : json) },
    true,
  );
  return {
    kind: 'other',
    schema: isObject ? { ...object.schema, example: { key: 'value' } } : text.schema,
    parse: (json) => (typeof json === 'string' ? text : object).parse(json),
  };
}

/** A `cube` or a vector. */
export function numbersType(length?: number): ValueType {
  const list = arrayType(float);
  const example = Array.from({ length: length ?? 2 }, () => 1);
  return {
    kind: 'other',
    schema: { ...list.schema, ...(length && { minItems: length, maxItems: length }), example },
    parse(json) {
      const numbers = list.parse(json) as number[];
      return length && numbers.length !== length ? refuse(`must have ${length} elements`) : numbers;
    },
    format: list.format,
  };
}

/** pgvector's own text is a JSON array too. */
export function vectorType(length?: number): ValueType {
  const numbers = numbersType(length);
  const text = databaseText();
  return {
    ...numbers,
    parse: (json) => (typeof json === 'string' && json.startsWith('[') ? text : numbers).parse(json),
  };
}

const RANGES = {
  int4: '[1,5)',
  int8: '[1,5)',
  num: '[1.5,2.5)',
  ts: '["2024-01-31 12:30:00",)',
  tstz: '["2024-01-31 12:30:00+00",)',
  date: '[2024-01-01,2024-02-01)',
};

/** The types that travel as text, each with an example. */
export const POSTGRES_TEXTS: Readonly<Record<string, string>> = {
  money: '12',
  'time with time zone': '12:30:00+00',
  line: '{1,-1,0}',
  lseg: '[(0,0),(1,1)]',
  box: '(1,1),(0,0)',
  path: '[(0,0),(1,1)]',
  polygon: '((0,0),(1,1),(1,0))',
  cidr: '192.0.2.0/24',
  inet: '192.0.2.1',
  macaddr: '00:00:5e:00:53:01',
  macaddr8: '02:00:5e:10:00:00:00:01',
  tsvector: "'green' 'tea'",
  tsquery: "'green' & 'tea'",
  xml: '<note>text</note>',
  jsonpath: '$."name"',
  ltree: 'top.branch',
  ...Object.fromEntries(
    Object.entries(RANGES).flatMap(([prefix, range]) => [
      [`${prefix}range`, range],
      [`${prefix}multirange`, `{${range}}`],
    ]),
  ),
};
