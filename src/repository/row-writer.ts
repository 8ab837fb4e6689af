// Single-statement writes. They do what TypeORM's save() does for a row that nothing else observes.
import { randomUUID } from 'node:crypto';
import { type Column, type Key } from '../entity/column.js';
import type { EntityModel } from '../entity/entity-model.js';
import { wrapJson } from '../entity/typeorm-internals.js';
import { type Condition, EVERY_ROW, hasKey } from './condition.js';
import { readPlan } from './read-plan.js';
import { readByKeys } from './read-rows.js';
import { Selection } from './selection.js';
import { Statement } from './statement.js';

export type Changes = ReadonlyMap<Column, unknown>;

/** A required column has no value. MySQL would make one up for an enum. */
export class MissingValue extends Error {
  constructor(readonly column: Column) {
    super(`${column.entity.name}.${column.name} needs a value.`);
  }
}

const plainTables = new WeakMap<EntityModel, boolean>();

/** Whether nothing but the database could tell a single statement from TypeORM's save(). */
export function isPlainlyWritable(entity: EntityModel): boolean {
  if (!plainTables.has(entity)) {
    const isOrdinary = ({ stored, metadata }: Column): boolean =>
      stored.kind !== 'other' && !metadata.isVirtualProperty;
    plainTables.set(entity, !entity.metadata.treeType && !entity.discriminator && entity.columns.every(isOrdinary));
  }
  return plainTables.get(entity)! && !entity.hasWriteListeners && !entity.hasLoadListeners;
}

/** Whether the row that a statement returns is the row that a later read would find. */
export function returnsFinalRow({ database, metadata }: EntityModel): boolean {
  return !database.hasTriggers(metadata.tableName);
}

/** Inserts the row, and gives a copy as the database then holds it. */
export async function insertRow(entity: EntityModel, row: object): Promise<object> {
  const { dialect, dataSource } = entity.database;
  const statement = new Statement(dialect);
  const names: string[] = [];
  const values: string[] = [];
  for (const column of entity.columns) {
    const { isInsert, isVersion, generationStrategy, isNullable } = column.metadata;
    if (!isInsert || generationStrategy === 'increment') continue;
    if (generationStrategy === 'uuid' && !dataSource.driver.isUUIDGenerationSupported()) {
      column.set(row, column.get(row) ?? randomUUID());
    }
    const given = column.get(row) ?? (isVersion ? 1 : column.get(row));
    const value = typeof given === 'function' ? given : column.toDatabase(given);
    if (value === undefined) {
      if (!isNullable && !column.hasDefault && !column.isServerOwned) throw new MissingValue(column);
      continue;
    }
    names.push(column.sql);
    values.push(valueSql(column, value, statement));
  }
  const sql = `INSERT INTO ${entity.table} ${names.length > 0 ? `(${names.join(', ')}) VALUES (${values.join(', ')})` : dialect.defaultRow}`;
  const keyOf = (insertId: unknown): Key =>
    entity.keys.map((key) => (key.metadata.generationStrategy === 'increment' ? insertId : key.get(row)));
  return (await run(entity, statement, sql, keyOf))!;
}

/** Updates the row with this key if it meets `guard`, and gives it as the database then holds it. */
export function updateRow(
  entity: EntityModel,
  key: Key,
  changes: Changes,
  guard: Condition = EVERY_ROW,
): Promise<object | undefined> {
  const { dialect } = entity.database;
  const statement = new Statement(dialect);
  const assignments = [...changes].map(
    ([column, value]) =>
      `${column.sql} = ${valueSql(column, typeof value === 'function' ? value : column.toDatabase(value), statement)}`,
  );
  for (const column of entity.columns) {
    if (column.metadata.isVersion && !changes.has(column)) assignments.push(`${column.sql} = ${column.sql} + 1`);
    if (column.metadata.isUpdateDate && !changes.has(column)) assignments.push(`${column.sql} = ${dialect.now}`);
  }
  const where =
    statement.condition(hasKey(entity.keys, [key]), 't0') +
    (guard === EVERY_ROW ? '' : ` AND ${statement.condition(guard, 't0')}`);
  return run(entity, statement, `UPDATE ${entity.table} AS t0 SET ${assignments.join(', ')} WHERE ${where}`, () => key);
}

/** The values that these columns get by default, which may be expressions such as the current time. */
export function readDefaults(entity: EntityModel, columns: readonly Column[]): Promise<unknown[]> {
  const { dialect, dataSource } = entity.database;
  // The empty first part gives each default the type of its column.
  const typed = `SELECT ${columns.map(({ sql }) => sql).join(', ')} FROM ${entity.table} WHERE 1 = 0`;
  const defaults = `SELECT ${columns.map(({ metadata }) => dataSource.driver.normalizeDefault(metadata)).join(', ')}`;
  const list = columns.map((column, index) => `${dialect.select(`t0.${column.sql}`, column)} AS c${index}`).join(', ');
  return entity.database.connect('write', async (runner) => {
    const { records } = await new Statement(dialect).run(
      runner,
      `SELECT ${list} FROM (${typed} UNION ALL ${defaults}) t0`,
    );
    return columns.map((column, index) => {
      // TypeORM quotes a number for MySQL, where that makes the whole union text.
      const { default: stated } = column.metadata;
      const isNumber = typeof stated === 'number' && ['integer', 'float'].includes(column.stored.kind);
      return column.fromDatabase(isNumber ? stated : records[0]![`c${index}`]);
    });
  });
}

/** As in TypeORM, a function that server code puts on an entity gives raw SQL. */
function valueSql(column: Column, value: unknown, statement: Statement): string {
  if (typeof value === 'function') return (value as () => string)();
  return wrapJson(column.entity.database.dataSource, statement.bind(value), column.metadata, true);
}

function run(
  entity: EntityModel,
  statement: Statement,
  sql: string,
  keyOf: (insertId: unknown) => Key,
): Promise<object | undefined> {
  const selection = Selection.flat(entity);
  return entity.database.connect('write', async (runner) => {
    if (!statement.dialect.hasReturning) {
      const { raw } = await statement.run(runner, sql);
      return (await readByKeys(selection, [keyOf((raw as { insertId?: unknown }).insertId)], EVERY_ROW))[0];
    }
    const { selectList, hydrate } = readPlan(selection, 'returned');
    const [record] = (await statement.run(runner, `${sql} RETURNING ${selectList}`)).records;
    return record && hydrate(record);
  });
}

/** Copies onto a saved row what the database filled in. */
export function adoptGenerated(entity: EntityModel, row: object, stored: object): void {
  for (const column of entity.defaultColumns) {
    const value = column.get(row);
    if (column.isServerOwned || value === undefined || typeof value === 'function') column.set(row, column.get(stored));
  }
}
