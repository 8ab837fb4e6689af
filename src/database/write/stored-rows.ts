// A write's own dealings with the database, of which no listener hears.
import { queryPlan } from '../read/query-plan.js';
import { chunksOf } from '../read/reader.js';
import type { Selection } from '../read/selection.js';
import { byKey, type Column, identify, type Key } from '../schema/column.js';
import type { EntityModel } from '../schema/entity-model.js';
import { hasKey } from '../sql/condition.js';
import { type Outcome, Statement } from '../sql/statement.js';
import { UnitOfWork } from './unit-of-work.js';

/** Runs a statement that writes. */
export function execute(entity: EntityModel, statement: Statement, sql: string): Promise<Outcome> {
  UnitOfWork.current.noteWritten(entity);
  return entity.database.connect('write', (runner) => statement.run(runner, sql));
}

/** The rows whose `columns` hold one of the keys, soft-deleted ones too. */
export async function readStored(
  selection: Selection,
  columns: readonly Column[],
  keys: readonly Key[],
  isLocked = false,
): Promise<object[]> {
  const { database, table } = selection.entity;
  const { selectList, hydrate } = queryPlan(selection, 'returned');
  const rows: object[][] = [];
  for (const chunk of chunksOf(keys)) {
    const statement = new Statement(database.dialect);
    const where = statement.where(hasKey(columns, chunk), 't0');
    const sql = `SELECT ${selectList} FROM ${table} t0${where}${isLocked ? database.dialect.lock : ''}`;
    rows.push((await database.connect('write', (runner) => statement.run(runner, sql))).records.map(hydrate));
  }
  return rows.flat();
}

/** The row for each key. A lone key may be spelt otherwise than the database has stored it. */
export function inOrderOf(
  keys: readonly Key[],
  rows: readonly object[],
  columns: readonly Column[],
): (object | undefined)[] {
  const known = byKey(rows, columns);
  return keys.length === 1 ? [rows[0]] : keys.map((key) => known.get(identify(key, columns)));
}
