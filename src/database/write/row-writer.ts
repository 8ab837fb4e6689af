// The statements that write rows. What comes before and after one, such as a listener, is up to its caller.
import { randomUUID } from 'node:crypto';
import { remember } from '../../foundation/maps.js';
import { queryPlan } from '../read/query-plan.js';
import { chunksOf } from '../read/reader.js';
import { Selection } from '../read/selection.js';
import { type Column, isComplete, type Key, keyIn } from '../schema/column.js';
import type { EntityModel } from '../schema/entity-model.js';
import { allOf, type Condition, EVERY_ROW, hasKey } from '../sql/condition.js';
import { Statement } from '../sql/statement.js';
import { readDefaults } from './defaults.js';
import { insertStatements, type Values } from './insert-statements.js';
import { execute, inOrderOf, readStored } from './stored-rows.js';

/** Values as the entity holds them. As in TypeORM, a function gives raw SQL. */
export type Changes = ReadonlyMap<Column, unknown>;

/** A required column has no value. MySQL would make one up for an enum. */
export class MissingValue extends Error {
  constructor(readonly column: Column) {
    super(`${column.entity.name}.${column.name} needs a value.`);
  }
}

/** Whether the keys of several new rows can be known after one statement. */
export function insertsTogether({ database, keys, isIrregular }: EntityModel): boolean {
  return !isIrregular && (database.returns('insert') || !keys.some((key) => isCounted(key) || key.hasDefault));
}

/** Inserts the rows, and gives a copy of each as the database then holds it. A trigger may leave one without. */
export async function insertRows(entity: EntityModel, rows: readonly object[]): Promise<(object | undefined)[]> {
  const { database, keys } = entity;
  const selection = writtenSelection(entity);
  const hasKeys = rows.every((row) => isComplete(keyIn(row, keys)));
  // A rule may refuse RETURNING, and a trigger may change the row after it.
  const returns = database.returns('insert') && !(entity.isIrregular && hasKeys);
  if (!returns) for (const row of rows) await takeKeyDefaults(entity, row);
  const values = rows.map((row) => valuesOf(entity, row));

  const { selectList, hydrate } = queryPlan(selection, 'returned');
  const stored: (object | undefined)[] = [];
  for (const { statement, sql, count } of insertStatements(entity, values)) {
    if (returns) statement.resultColumns = selection.columns;
    const { records, raw } = await execute(entity, statement, returns ? `${sql} RETURNING ${selectList}` : sql);
    if (returns) for (let index = 0; index < count; index++) stored.push(records[index] && hydrate(records[index]!));
    else {
      const keyOf = (row: object, index: number): Key =>
        keys.map((key) =>
          isCounted(key) && !values[stored.length + index]!.get(key) ? countedKey(key, raw) : key.get(row),
        );
      const written = rows.slice(stored.length, stored.length + count).map(keyOf);
      stored.push(...inOrderOf(written, await readStored(selection, keys, written), keys));
    }
  }
  return stored;
}

function isCounted({ metadata }: Column): boolean {
  return metadata.generationStrategy === 'increment';
}

function countedKey(key: Column, raw: unknown): unknown {
  return key.fromDatabase((raw as { insertId?: unknown }).insertId ?? raw);
}

/** Where an INSERT gives nothing back, a key such as `uuid()` has to be known before it. */
async function takeKeyDefaults(entity: EntityModel, row: object): Promise<void> {
  const missing = entity.keys.filter((key) => key.hasDefault && key.get(row) === undefined);
  const defaults = await readDefaults(missing);
  missing.forEach((key, index) => key.set(row, defaults[index]));
}

function valuesOf(entity: EntityModel, row: object): Values {
  const values = new Map<Column, unknown>();
  for (const column of entity.columns) {
    if (!column.metadata.isInsert) continue;
    const value = column.toDatabase(firstValue(column, row));
    if (value !== undefined && !(value === null && isCounted(column))) values.set(column, value);
    else if (!column.isNullable && !column.hasDefault && !column.isServerOwned) throw new MissingValue(column);
  }
  return values;
}

function firstValue(column: Column, row: object): unknown {
  const { entity, metadata } = column;
  const { dialect, dataSource } = entity.database;
  const given = column.get(row);
  if (column === entity.discriminator) return entity.metadata.discriminatorValue;
  if (metadata.isVersion) return given ?? 1;
  // An initializer such as `id = 0` is no key that someone has chosen.
  if (isCounted(column)) {
    return given !== undefined && dialect.takesCountedKeys && given !== column.get(entity.create()) ? given : undefined;
  }
  if (metadata.generationStrategy === 'uuid' && !dataSource.driver.isUUIDGenerationSupported()) {
    column.set(row, given ?? randomUUID());
  }
  return column.get(row);
}

/** Updates those of the rows with these keys that meet `guard`, and gives them as the database then holds them. */
export async function updateRows(
  entity: EntityModel,
  keys: readonly Key[],
  changes: Changes,
  guard: Condition = EVERY_ROW,
): Promise<object[]> {
  const { database } = entity;
  const selection = writtenSelection(entity);
  const { selectList, hydrate } = queryPlan(selection, 'returned');
  const returns = database.returns('update') && !entity.isIrregular;
  const stored: object[][] = [];
  for (const chunk of chunksOf(keys)) {
    const statement = new Statement(database.dialect);
    statement.isOfOneRow = chunk.length === 1;
    if (returns) statement.resultColumns = selection.columns;
    const assignments = [...changes].map(
      ([column, value]) => `${column.sql} = ${statement.store(column.toDatabase(value), column)}`,
    );
    for (const column of entity.columns) {
      if (column.metadata.isVersion && !changes.has(column)) assignments.push(`${column.sql} = ${column.sql} + 1`);
      if (column.metadata.isUpdateDate && !changes.has(column)) {
        assignments.push(`${column.sql} = ${database.dialect.now}`);
      }
    }
    const where = statement.where(allOf(hasKey(entity.keys, chunk), guard), 't0');
    const sql = `UPDATE ${entity.table} AS t0 SET ${assignments.join(', ')}${where}`;
    const { records } = await execute(entity, statement, returns ? `${sql} RETURNING ${selectList}` : sql);
    stored.push(returns ? records.map(hydrate) : await readStored(selection, entity.keys, chunk));
  }
  return stored.flat();
}

/** Deletes the rows whose `columns` hold one of the keys, and that meet `guard`. */
export async function deleteRows(
  entity: EntityModel,
  columns: readonly Column[],
  keys: readonly Key[],
  guard: Condition = EVERY_ROW,
): Promise<void> {
  for (const chunk of chunksOf(keys)) {
    const statement = new Statement(entity.database.dialect);
    // MariaDB takes no alias here.
    const where = statement.where(allOf(hasKey(columns, chunk), guard), entity.table);
    await execute(entity, statement, `DELETE FROM ${entity.table}${where}`);
  }
}

const selections = { unheard: new WeakMap<EntityModel, Selection>(), heard: new WeakMap<EntityModel, Selection>() };

/** As in TypeORM, a listener also gets the `select: false` columns that the database has filled. */
function writtenSelection(entity: EntityModel): Selection {
  const isHeard = entity.hasWriteListeners;
  return remember(selections[isHeard ? 'heard' : 'unheard'], entity, () => {
    const isWanted = (column: Column): boolean =>
      !column.metadata.isVirtualProperty &&
      (column.metadata.isSelect || (isHeard && (column.isServerOwned || column.hasDefault)));
    return new Selection(entity).add(...entity.columns.filter(isWanted));
  });
}

/** Copies onto a saved row what the database filled in. */
export function adoptGenerated(entity: EntityModel, row: object, stored: object): void {
  for (const column of writtenSelection(entity).columns) {
    const value = column.get(row);
    const isDefaulted = column.hasDefault && !column.metadata.isInsert;
    const isFilled = column.isServerOwned || isDefaulted || value === undefined || typeof value === 'function';
    if (isFilled && entity.hasOwn(column)) column.set(row, column.get(stored));
  }
  for (const relationId of entity.relationIds) relationId.fill(row);
}
