import type { QueryRunner } from 'typeorm';
import type { OwnStatement } from '../connection/direct-query.js';
import type { Bind, Dialect } from '../dialect/dialect.js';
import { failureOf } from '../dialect/dialects.js';
import type { Column } from '../schema/column.js';
import type { Join } from '../schema/relation.js';
import { type Condition, EVERY_ROW, rowsWith } from './condition.js';

export type RawRow = Record<string, unknown>;

export interface Outcome {
  readonly records: RawRow[];
  /** The driver's own result. */
  readonly raw: unknown;
}

/** The column whose value the database has refused with an error that names only the place of the value. */
export const refusedColumns = new WeakMap<object, Column>();

export function columnSql(column: Column, alias: string): string {
  const { query } = column.metadata;
  return query ? `(${query(alias)})` : `${alias}.${column.sql}`;
}

/** Writes SQL from names in the model, and binds every value. Parts must be written in the order of the text. */
export class Statement {
  private readonly values: unknown[] = [];
  /** The column of each stored value, by the value's position. */
  private readonly columns: Column[] = [];
  private aliases = 0;
  /** Those that it writes or compares. */
  private readonly usedColumns: Column[] = [];
  /** It inserts one row or finds one by its key. */
  isOfOneRow = false;
  /** The columns that it gives back. */
  resultColumns?: ReadonlySet<Column>;

  constructor(readonly dialect: Dialect) {}

  readonly bind: Bind = (value) => this.dialect.placeholder(this.values.push(value));

  /** The expression that writes a value as the database takes it. As in TypeORM, a function gives raw SQL. */
  store(value: unknown, column: Column): string {
    if (typeof value === 'function') return (value as () => string)();
    this.columns[this.values.length + 1] = column;
    this.usedColumns.push(column);
    return this.dialect.store(value, column, this.bind);
  }

  run(runner: QueryRunner, sql: string): Promise<Outcome> {
    const own: OwnStatement = this.canBePrepared ? 'prepared' : 'unprepared';
    const outcome = Reflect.apply(runner.query, runner, [sql, this.values, true, own]) as Promise<Outcome>;
    if (this.columns.length === 0) return outcome;
    return outcome.catch((error: Error) => {
      const column = this.columns[failureOf(error, this.dialect)?.parameter ?? 0];
      if (column) refusedColumns.set(error, column);
      throw error;
    });
  }

  /** Text that is the same only for the same condition. There is none for one with values that JSON would confuse. */
  identify(condition: Condition): string | undefined {
    const sql = this.where(condition, 't0');
    const isExact = (value: unknown): boolean =>
      Array.isArray(value) ? value.every(isExact) : /^(string|boolean)$/.test(typeof value) || Number.isFinite(value);
    return isExact(this.values) ? JSON.stringify([sql, this.values]) : undefined;
  }

  newAlias(): string {
    return `s${this.aliases++}`;
  }

  where(condition: Condition, alias: string): string {
    return condition === EVERY_ROW ? '' : ` WHERE ${this.condition(condition, alias)}`;
  }

  /** A LEFT JOIN to the one related row that meets `condition`. */
  leftJoin(join: Join, from: string, alias: string, condition: Condition): string {
    return ` LEFT JOIN ${join.target.table} ${alias} ON ${pairs(join, from, alias)}${this.and(condition, alias)}`;
  }

  /** A column that is null in rows whose class lacks it, and the join for that. A CASE would lose its affinity on SQLite. */
  shownColumn(column: Column, from: string): { sql: string; join: string } {
    const own = rowsWith(column);
    if (own === EVERY_ROW) return { sql: columnSql(column, from), join: '' };
    const [{ table, keys }, alias] = [column.entity, this.newAlias()];
    const isSame = equalities(
      keys.map((key) => columnSql(key, alias)),
      keys,
      from,
    );
    return { sql: columnSql(column, alias), join: ` LEFT JOIN ${table} ${alias} ON ${isSame}${this.and(own, alias)}` };
  }

  condition(condition: Condition, alias: string): string {
    const { dialect, bind } = this;
    if ('columns' in condition) this.usedColumns.push(...condition.columns);
    else if ('column' in condition && condition.kind !== 'null') this.usedColumns.push(condition.column);
    switch (condition.kind) {
      case 'compare': {
        const { column, operator, value } = condition;
        const sql = columnSql(column, alias);
        return `${operator === '=' ? sql : dialect.comparable(sql, column)} ${operator} ${dialect.operand(value, column, bind)}`;
      }
      case 'in':
        return dialect.anyOf(columnSql(condition.column, alias), condition.values, condition.column, bind);
      case 'inRows': {
        const { columns, rows } = condition;
        return dialect.anyRowOf(
          columns.map((column) => columnSql(column, alias)),
          rows,
          columns,
          bind,
        );
      }
      case 'null':
        return `${columnSql(condition.column, alias)} IS NULL`;
      case 'not':
        return `NOT (${this.condition(condition.condition, alias)})`;
      case 'allOf':
        return `(${condition.conditions.map((part) => this.condition(part, alias)).join(' AND ') || '1 = 1'})`;
      case 'anyOf':
        return this.anyOf(condition.conditions, alias);
      case 'exists':
        return this.exists(condition.join, condition.condition, alias);
      case 'sql':
        return `(${condition.write(columnSql(condition.column, alias), this)})`;
    }
  }

  /**
   * A prepared statement may keep one plan, and one that suits a common value can be slow for a rare one. Its parameters
   * also keep their types, and PostgreSQL notices a column's new type only in the result.
   */
  private get canBePrepared(): boolean {
    const { resultColumns, dialect } = this;
    const isReturned = (column: Column): boolean => !!resultColumns?.has(column) && dialect.select('', column) === '';
    return this.isOfOneRow && this.usedColumns.every(isReturned);
  }

  private and(condition: Condition, alias: string): string {
    return condition === EVERY_ROW ? '' : ` AND ${this.condition(condition, alias)}`;
  }

  private exists(join: Join, condition: Condition, outer: string): string {
    const alias = this.newAlias();
    const { junction, sourceColumns } = join;
    const link = junction
      ? equalities(
          junction.near.map(({ sql }) => `${alias}j.${sql}`),
          sourceColumns,
          outer,
        )
      : pairs(join, outer, alias);
    return `EXISTS (SELECT 1 FROM ${join.target.table} ${alias}${junctionJoin(join, alias)} WHERE ${link}${this.and(condition, alias)})`;
  }

  /** Halves a long list, since a flat chain of ORs would pass the databases' limits on nesting. */
  private anyOf(conditions: readonly Condition[], alias: string): string {
    if (conditions.length <= 2) {
      return `(${conditions.map((part) => this.condition(part, alias)).join(' OR ') || '1 = 0'})`;
    }
    const half = conditions.length >> 1;
    return `(${this.anyOf(conditions.slice(0, half), alias)} OR ${this.anyOf(conditions.slice(half), alias)})`;
  }
}

/** For a many-to-many, joins the junction table to the target. Its alias is the target's with a `j`. */
export function junctionJoin({ junction, targetColumns }: Join, alias: string): string {
  return junction
    ? ` JOIN ${junction.entity.table} ${alias}j ON ${equalities(
        junction.far.map(({ sql }) => `${alias}j.${sql}`),
        targetColumns,
        alias,
      )}`
    : '';
}

function pairs({ sourceColumns, targetColumns }: Join, source: string, target: string): string {
  return equalities(
    targetColumns.map((column) => columnSql(column, target)),
    sourceColumns,
    source,
  );
}

function equalities(left: readonly string[], columns: readonly Column[], alias: string): string {
  return columns.map((column, index) => `${left[index]} = ${columnSql(column, alias)}`).join(' AND ');
}
