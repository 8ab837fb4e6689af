import type { DataSource, Driver, QueryRunner } from 'typeorm';
import type { Column } from '../schema/column.js';
import type { ColumnMetadata } from '../schema/typeorm-internals.js';
import type { ValueType } from '../value/value-type.js';

export type TextPosition = 'contains' | 'startsWith' | 'endsWith';

/** Binds a value, and gives its placeholder. */
export type Bind = (value: unknown) => string;

/** A database error, in terms that all databases share. Names are those in the database. */
export interface Failure {
  readonly kind: 'unique' | 'foreignKey' | 'notNull' | 'check' | 'badValue' | 'conflict' | 'unavailable';
  readonly table?: string;
  readonly columns?: readonly string[];
  readonly constraint?: string;
  /** The position, from 1, of the bound value that was refused. */
  readonly parameter?: number;
}

export interface DriverError {
  readonly message: string;
  readonly [detail: string]: unknown;
}

export type JsonScalar = string | number | boolean;

/** A place in a JSON column. Its keys are those of objects. */
export interface JsonPlace {
  readonly sql: string;
  readonly keys: readonly string[];
  readonly bind: Bind;
}

/** Reads the values inside a JSON column. */
export interface JsonDialect {
  /** The value if it has that type, else null. A boolean comes as the text `true` or `false`. */
  scalar(place: JsonPlace, type: 'string' | 'number' | 'boolean'): string;
  /** True where there is a value other than null. */
  isPresent(place: JsonPlace): string;
  /** True for a list that has one of the values as an element. */
  hasAny(place: JsonPlace, values: readonly JsonScalar[]): string;
}

export type DateUnit = 'year' | 'month' | 'day';

/** Everything that differs between databases. */
export interface Dialect {
  /** All requests share one connection, so transactions take turns. */
  readonly hasOneConnection: boolean;
  /** Where the database's default would let a transaction see an outdated row after locking it. */
  readonly isolationLevel?: 'READ COMMITTED';
  /** The query of a page whose last row, if the page is full, also has the result of `count` as `total`. */
  withOnLastRow?(page: string, size: string, count: string): string;
  /** A failed statement fails its whole transaction. */
  readonly abortsOnError?: boolean;
  readonly hasArrays?: boolean;
  /** An INSERT may give a value for a counted key. */
  readonly takesCountedKeys: boolean;
  /** ORDER BY takes NULLS FIRST and NULLS LAST. */
  readonly placesNulls: boolean;
  /** A failed foreign key says which column it is on. */
  readonly namesForeignKeys?: boolean;
  readonly nullsSortFirst: boolean;
  /** Whether `(a, b) > (1, 2)` can use an index. */
  readonly comparesRows: boolean;
  readonly holdsNumbersAsDoubles: boolean;
  readonly defaultDecimalPrecision?: number;
  readonly defaultSecondDigits: number;
  readonly singleFloatType?: string;
  readonly byteLimits: Readonly<Record<string, number>>;
  /** What follows a SELECT to lock its rows. */
  readonly lock: string;
  /** What follows the table in an INSERT of nothing but defaults. */
  readonly defaultRow: string;
  readonly now: string;
  /**
   * Lists each irregular `table`, with no `column`, and each `table` and `column` that has a foreign
   * key to a `target`. A table is listed under each path that leads to it.
   */
  readonly schemaQuery?: string;

  readonly json: JsonDialect;

  /** Whether such a statement can give back the rows that it has written. */
  returns(statement: 'insert' | 'update', driver: Driver): boolean;
  /** Starts a transaction that is going to write, where TypeORM's own way does not do. */
  begin?(runner: QueryRunner): Promise<void>;
  /** The value type of a column type that not all databases have. */
  ownType(name: string, column: ColumnMetadata, driver: Driver): ValueType | undefined;
  placeholder(position: number): string;
  /** The expression that writes a value to a column. */
  store(value: unknown, column: Column, bind: Bind): string;
  /** What stands in an INSERT of several rows where one has no value. */
  defaultCell(column: Column): string;
  /** Gives an expression the type of a column, as storing it there would. */
  cast(sql: string, column: Column): string;
  /** The expression that reads a column without loss. */
  select(sql: string, column: Column): string;
  /** Turns what `select` read into what the driver would have given. */
  restore(raw: unknown, column: Column): unknown;
  /** The expression to compare by size. An enum compares as text or as numbers, never by its order. */
  comparable(sql: string, column: Column): string;
  /** The part of a comparable expression that ORDER BY looks at. */
  sortable(sql: string, column: Column): string;
  /** The expression that reads a sort value in a form that survives JSON and compares equal again. */
  cursorValue(sql: string, column: Column): string;
  /** The expression for a value that a column is compared with. */
  operand(value: unknown, column: Column, bind: Bind): string;
  /** A stored timestamp as the bound of a range. */
  timeBound(value: unknown): unknown;
  anyOf(sql: string, values: readonly unknown[], column: Column, bind: Bind): string;
  /** True where the columns together equal one of the rows. */
  anyRowOf(
    sql: readonly string[],
    rows: readonly (readonly unknown[])[],
    columns: readonly Column[],
    bind: Bind,
  ): string;
  /** Finds literal text, in any letter case. */
  matches(sql: string, text: string, position: TextPosition, bind: Bind): string;
  /** Text in a form that compares and sorts by its characters alone, whatever its collation. */
  exact(sql: string): string;
  /** Reads that form as text again. */
  fromExact?(sql: string): string;
  /** True where text has a part, in the same letter case. */
  holds(sql: string, part: string): string;
  /** A date, or a timestamp in UTC, as text that starts with `YYYY-MM-DD`. */
  dayOf(sql: string, column: Column): string;
  /** A number as the double that a response would show. */
  double(sql: string): string;
  concat(one: string, other: string): string;
  /** True for unequal values, where null equals null. */
  differs(sql: string, other: string): string;
  /** Minutes between the zone of the database's clock and the zone that the driver reads zoneless timestamps in. */
  clockShift(dataSource: DataSource): Promise<number>;
  classify(error: DriverError): Failure | undefined;
}

/** A pattern for `LIKE … ESCAPE '!'`. */
export function likePattern(text: string, position: TextPosition): string {
  return surround(text.replace(/[!%_]/g, '!$&'), position, '%');
}

export function surround(pattern: string, position: TextPosition, wildcard: string): string {
  return (position === 'startsWith' ? '' : wildcard) + pattern + (position === 'endsWith' ? '' : wildcard);
}
