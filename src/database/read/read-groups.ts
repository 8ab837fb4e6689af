import { remember } from '../../foundation/maps.js';
import type { DateUnit, Dialect } from '../dialect/dialect.js';
import type { Column } from '../schema/column.js';
import type { Join } from '../schema/relation.js';
import { allOf } from '../sql/condition.js';
import { orderTerm, type SortKey } from '../sql/order.js';
import { Statement } from '../sql/statement.js';
import { isNumericEnum } from '../value/simple-types.js';
import type { Query } from './query.js';

export type Measure = 'sum' | 'avg' | 'min' | 'max';

export interface Grouped extends Pick<SortKey, 'joins' | 'column'> {
  readonly unit?: DateUnit;
}

export interface Measured extends Pick<SortKey, 'joins' | 'column'> {
  readonly measure: Measure;
}

export interface GroupQuery {
  readonly groups: readonly Grouped[];
  readonly measures: readonly Measured[];
  /** Without `by`, a key is on the count. The groups break ties. */
  readonly order: readonly (Pick<SortKey, 'descending' | 'nulls'> & { readonly by?: Grouped | Measured })[];
}

/** Values are as the entity would hold them. A sum is exact text, unless it is of floats. */
export interface Group {
  readonly count: number;
  readonly values: ReadonlyMap<Grouped | Measured, unknown>;
}

/** What the inner query computes for one group or measure. The first is what to sort by. */
interface Cells {
  readonly sql: readonly string[];
  select?(sql: string): string;
  read(raws: readonly unknown[]): unknown;
}

const LENGTHS: Readonly<Record<DateUnit, number>> = { year: 4, month: 7, day: 10 };
const BILLION = 1_000_000_000n;

export async function readGroups(
  query: Query,
  { groups, measures, order }: GroupQuery,
  limit: number,
): Promise<Group[]> {
  const { entity } = query.selection;
  const { dialect } = entity.database;
  const statement = new Statement(dialect);
  const aliases = new Map<string, Map<Join, string>>();
  let from = `${entity.table} t0`;
  const join = (owner: string, step: Join): string =>
    remember(
      remember(aliases, owner, () => new Map()),
      step,
      () => {
        const alias = statement.newAlias();
        from += statement.leftJoin(step, owner, alias, query.options.visible!(step));
        return alias;
      },
    );

  const parts = [...groups, ...measures];
  const cells = parts.map((part) => {
    const shown = statement.shownColumn(part.column, part.joins.reduce(join, 't0'));
    from += shown.join;
    return cellsOf(part, shown.sql, dialect);
  });
  const each = (write: (sql: string, name: string, cell: Cells) => string): string[] =>
    cells.flatMap((cell, index) => cell.sql.map((sql, position) => write(sql, `c${index}_${position}`, cell)));
  const where = statement.where(allOf(query.scoped, query.filter), 't0');
  const grouping = groups.length > 0 ? ` GROUP BY ${groups.map((_, index) => index + 1).join(', ')}` : '';
  const inner = `SELECT ${[...each((sql, name) => `${sql} AS ${name}`), 'COUNT(*) AS n'].join(', ')} FROM ${from}${where}${grouping}`;
  const terms = [...order, ...groups.map((by) => ({ by, descending: false, nulls: undefined }))].map(
    ({ by, descending, nulls = 'LAST' }) =>
      orderTerm(by ? `g.c${parts.indexOf(by)}_0` : 'g.n', { descending, nulls }, dialect),
  );
  const list = [...each((_, name, { select }) => `${select?.(`g.${name}`) ?? `g.${name}`} AS ${name}`), 'g.n'].join(
    ', ',
  );
  const sql = `SELECT ${list} FROM (${inner}) g${terms.length > 0 ? ` ORDER BY ${terms.join(', ')}` : ''} LIMIT ${statement.bind(limit)}`;

  const { records } = await entity.database.connect('read', (runner) => statement.run(runner, sql));
  return records.map((raw) => {
    const values = cells.map(({ sql: own, read }, index) => {
      const raws = own.map((_, position) => raw[`c${index}_${position}`]);
      return [parts[index]!, raws[0] === null ? null : read(raws)] as const;
    });
    return { count: Number(raw.n), values: new Map(values) };
  });
}

function cellsOf(part: Grouped | Measured, sql: string, dialect: Dialect): Cells {
  const { column } = part;
  const measure = 'measure' in part ? part.measure : undefined;
  if (measure === 'sum' || measure === 'avg') return totalCells(measure, sql, column, dialect);
  if ('unit' in part && part.unit) {
    return { sql: [`SUBSTR(${dialect.dayOf(sql, column)}, 1, ${LENGTHS[part.unit]})`], read: ([text]) => text };
  }
  // A collation would make groups and their order differ between databases.
  const isText = column.stored.kind === 'text' || (column.stored.kind === 'enum' && !isNumericEnum(column.stored));
  const value = isText ? dialect.exact(sql) : dialect.comparable(sql, column);
  return {
    sql: [measure ? `${measure.toUpperCase()}(${value})` : value],
    select: (name) => (isText ? (dialect.fromExact?.(name) ?? name) : dialect.select(name, column)),
    read: ([raw]) => column.fromDatabase(raw),
  };
}

/** An average comes from the exact sum, since databases round their own differently. */
function totalCells(measure: 'sum' | 'avg', sql: string, column: Column, dialect: Dialect): Cells {
  const { kind } = column.stored;
  const { precision, scale = precision ? 0 : undefined } = column.typed;
  const digits = kind === 'decimal' ? scale : 0;
  const order = [
    `${measure.toUpperCase()}(${dialect.holdsNumbersAsDoubles ? dialect.double(sql) : sql})`,
    `COUNT(${sql})`,
  ];
  const finish = (sum: string | number, count: unknown): unknown =>
    measure === 'sum' ? sum : Number(sum) / Number(count);
  if (kind === 'float' || (dialect.holdsNumbersAsDoubles && digits === undefined)) {
    const read = ([, count, sum]: readonly unknown[]): unknown =>
      finish(kind === 'float' ? Number(sum) : String(Number(Number(sum).toPrecision(15))), count);
    return { sql: [...order, `SUM(${dialect.double(sql)})`], read };
  }
  if (!dialect.holdsNumbersAsDoubles) {
    return {
      sql: [...order, dialect.concat(`SUM(${sql})`, "''")],
      read: ([, count, sum]) => finish(String(sum), count),
    };
  }
  // Whole numbers of the smallest unit add up exactly, and in two halves they do not overflow.
  const whole = digits ? `CAST(ROUND(${sql} * 1e${digits}) AS INTEGER)` : `CAST(${sql} AS INTEGER)`;
  return {
    sql: [...order, ...['/', '%'].map((operator) => `CAST(SUM(${whole} ${operator} ${BILLION}) AS TEXT)`)],
    read: ([, count, high, low]) =>
      finish(withPoint(BigInt(high as string) * BILLION + BigInt(low as string), digits!), count),
  };
}

function withPoint(units: bigint, scale: number): string {
  const digits = String(units < 0n ? -units : units).padStart(scale + 1, '0');
  return (units < 0n ? '-' : '') + (scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits);
}
