import type { Query, QueryLog } from '../../database/read/query.js';
import { readByKeys } from '../../database/read/read-rows.js';
import type { Selection } from '../../database/read/selection.js';
import { keysIn } from '../../database/schema/column.js';
import { isLazyState } from '../../database/schema/typeorm-internals.js';
import { EVERY_ROW } from '../../database/sql/condition.js';
import type { Properties } from '../../foundation/class.js';

/** User code gets whole entities, whichever fields the response has. */
export function forUserCode(query: Query): Query {
  return { ...query, selection: query.selection.whole };
}

/**
 * Makes rows that user code has come by in its own way fit to be shown: those outside the caller's scope become
 * `undefined`, and the others get the relations that the caller may see. Their own values stay.
 */
export async function completeRows(
  query: Query,
  log: QueryLog,
  rows: readonly (object | undefined)[],
): Promise<(object | undefined)[]> {
  const { selection, scoped, options } = query;
  const foreign = rows.filter((row): row is object => !!row && !log.rows.has(row));
  if (foreign.length === 0) return [...rows];
  if (selection.entity.keys.length === 0) {
    if (mayBeMadeUp(query)) return [...rows];
    throw new Error(
      `${selection.entity.name} has no key by which to tell that a row is in scope. Return the rows of findPage themselves.`,
    );
  }
  const keys = keysIn(foreign, selection.entity.keys);
  const stored = await readByKeys(selection, keys, scoped, options);
  const completed = new Map(
    foreign.map((row, index) => [
      row,
      stored[index] ? overlay(stored[index], row, selection) : mayBeMadeUp(query) ? row : undefined,
    ]),
  );
  return rows.map((row) => (row && completed.has(row) ? completed.get(row) : row));
}

/** A service may make up rows that no table holds, but then nothing shows that they are in scope and not deleted. */
export function mayBeMadeUp({ scoped }: Query): boolean {
  return scoped === EVERY_ROW;
}

/** The stored row's relations with the given row's own values, so that what an override has changed or hidden stays so. */
export function overlay(stored: object, given: object, { entity }: Selection): object {
  const relations = entity.relations.map((relation) => [relation, relation.get(stored)] as const);
  for (const name of new Set([
    ...Object.keys(given),
    ...entity.defaultColumns.filter((column) => !column.isVirtual).map((column) => column.name.split('.')[0]!),
  ])) {
    if (!isLazyState(name)) (stored as Properties)[name] = (given as Properties)[name];
  }
  for (const [relation, value] of relations) if (relation.get(stored) !== value) relation.set(stored, value);
  return stored;
}
