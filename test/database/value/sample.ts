import type { ColumnOptions } from 'typeorm';

/** Text that goes into SQL in quotes, or an expression. */
export type Literal = string | { sql: string };
export type Pair = [json: unknown, literal: Literal];

export interface Sample {
  options?: ColumnOptions;
  /** What a body may bring and responses show, beside the same in SQL. The first is the column's default. */
  values: Pair[];
  /** What a body may also bring. */
  accepted?: Pair[];
  /** What only SQL can store, as responses show it. */
  special?: Pair[];
  junk: unknown[];
  /** A query that finds no row on a server without this type, and what such a server lacks. */
  needs?: [query: string, what: string];
}

/** By the names of the types that share them. A name may end in a `/variant`. */
export type Samples = Record<string, Sample>;

export const sql = (expression: string): Literal => ({ sql: expression });

/** Values whose JSON, as text, is their literal. */
export const same = (...values: unknown[]): Pair[] => values.map((value) => [value, String(value)]);

export const documents = (...values: unknown[]): Pair[] => values.map((value) => [value, JSON.stringify(value)]);

export const UUID = '0b9e4f2c-6f1a-4c3d-8a57-1e2d3c4b5a69';

export const integer = (lowest: number, highest: number): Sample => ({
  values: same(7, lowest, highest),
  junk: ['a', 1.5, highest + 1, lowest - 1],
});

export const bigint: Sample = {
  values: same('7', '-9223372036854775808', '9223372036854775807', '9007199254740993'),
  junk: ['a', '9223372036854775808', 1.5],
};

export const double: Sample = {
  values: same(1.5, 0.30000000000000004, -1.5e300, 1e-300),
  junk: ['a', 'NaN', 'Infinity', true],
};

export const text: Sample = { values: same('a', '', `'"\\{,} ?$1 😀`, 'NULL'), junk: [5, {}, 'a\0'] };

export const bytes = (literal: (hex: string) => Literal): Sample => ({
  values: [
    ['AQID', literal('010203')],
    ['AP9c', literal('00ff5c')],
  ],
  junk: ['not base64!', 5],
});

export const json: Sample = {
  values: documents({ a: 1 }, [1, 'a', [null]], 'text', '12', 1.5, false),
  special: [
    [{ big: 12345678901234567000, exact: 0.1 }, '{"big": 12345678901234567890, "exact": 0.10000000000000000001}'],
    [{ huge: null, zero: 0 }, '{"huge": 1e400, "zero": -0.0}'],
    [null, 'null'],
  ],
  junk: ['a\0'],
};

export const choice = (options?: ColumnOptions): Sample => ({
  options: { enum: ['a', 'b, "c"', 'NULL'], ...options },
  values: same('a', 'b, "c"', 'NULL'),
  junk: ['d', 1],
});

/** TypeORM's own types, which every driver has. */
export const simple: Samples = {
  'simple-json': json,
  'simple-array': {
    values: [
      [['a', 'b c'], 'a,b c'],
      [[], ''],
    ],
    junk: ['a', ['a,b']],
  },
};
