import { type Column, identify, identifyRow, isComplete, type Key, keyIn, keysIn } from '../schema/column.js';
import type { EntityModel } from '../schema/entity-model.js';
import { allOf, type Condition, EVERY_ROW, hasKey } from '../sql/condition.js';
import { totalOrder } from '../sql/order.js';
import { speltOtherwise } from './collation.js';
import { lookUp } from './look-ups.js';
import { chunksOf, Reader, type ReadOptions, type RowQuery } from './reader.js';
import { Selection } from './selection.js';

export function readRows(
  query: Pick<RowQuery, 'selection' | 'where' | 'order'>,
  options: ReadOptions = {},
): Promise<object[]> {
  const read = (): Promise<object[]> =>
    query.selection.entity.database.connect('read', (runner) => new Reader(runner, options).read(query));
  return (options.lock ? undefined : lookUp(query, read)) ?? read();
}

/** The row for each key, or `undefined` where none meets `where`. */
export async function readByKeys(
  selection: Selection,
  keys: readonly Key[],
  where: Condition,
  options: ReadOptions = {},
  columns: readonly Column[] = selection.entity.keys,
): Promise<(object | undefined)[]> {
  // A view may have no key to find a row by.
  if (columns.length === 0) return keys.map(() => undefined);
  if (keys.length === 1 && isComplete(keys[0]!)) {
    return [(await readRows({ selection, where: allOf(hasKey(columns, keys), where) }, options))[0]];
  }
  const distinct = [...new Map(keys.filter(isComplete).map((key) => [identify(key, columns), key])).values()];
  // Transactions that lock rows in one order cannot deadlock over them.
  const order = options.lock ? totalOrder(selection.entity, []) : [];
  const byKey = new Map<string, object | undefined>();
  for (const chunk of chunksOf(distinct)) {
    const rows = await readRows({ selection, where: allOf(hasKey(columns, chunk), where), order }, options);
    for (const row of rows) byKey.set(identifyRow(row, columns), row);
  }
  const found = [...byKey.values()].map((row) => keyIn(row!, columns));
  for (const key of speltOtherwise(distinct, found, columns)) {
    const [row] = await readByKeys(selection, [key], where, options, columns);
    byKey.set(identify(key, columns), row && (byKey.get(identifyRow(row, columns)) ?? row));
  }
  return keys.map((key) => byKey.get(identify(key, columns)));
}

/** Whether each of the rows meets a condition, as it is stored. */
export async function areAll(entity: EntityModel, rows: readonly object[], where: Condition): Promise<boolean> {
  if (where === EVERY_ROW) return true;
  return !(await readByKeys(Selection.flat(entity), keysIn(rows, entity.keys), where)).includes(undefined);
}
