import { readByKeys } from '../../database/read/read-rows.js';
import { Selection } from '../../database/read/selection.js';
import { type Key, keyIn } from '../../database/schema/column.js';
import { isLazyState } from '../../database/schema/typeorm-internals.js';
import { allOf, EVERY_ROW, rowsOf } from '../../database/sql/condition.js';
import type { Properties } from '../../foundation/class.js';
import { isStock } from '../../layers/default-crud.service.js';
import type { RouteQuery } from '../../layers/list-query.js';
import { FOR_WRITING } from '../edit/relations/related-rows.js';
import { notFound } from '../request/keys.js';
import type { Reading } from '../request/query/parse-query.js';
import type { Call } from './call.js';

/** The query as user code gets it: for whole entities, and with a record of what it is used for. */
export function traced(query: RouteQuery): RouteQuery & Required<Pick<RouteQuery, 'trace'>> {
  return { ...query, selection: query.selection.whole, trace: { wasApplied: false, rows: new Set() } };
}

/** The row for each key, through the service's `findOne`, or `undefined` where the caller has none. */
export function findRows(call: Call, keys: readonly Key[], reading: Reading): Promise<(object | undefined)[]> {
  const { selection, reach, options } = reading.query;
  return isStock(call.service, 'findOne')
    ? readByKeys(selection, keys, reach, options)
    : askService(call, keys, reading);
}

async function askService(
  { service, route, resource }: Call,
  keys: readonly Key[],
  reading: Reading,
): Promise<(object | undefined)[]> {
  const { reach, options } = reading.query;

  const query = traced(reading.query);
  const ask = async (key: Key): Promise<object | undefined> => {
    route.lookup = query;
    try {
      return (await service.findOne(resource.entity.idOf(key))) ?? undefined;
    } finally {
      route.lookup = undefined;
    }
  };
  const rows: (object | undefined)[] = [];
  for (const key of keys) {
    let row = await ask(key);
    if (row && options.lock && !query.trace.rows.has(row)) {
      // The override has read the row in its own way and without a lock, so it may be outdated.
      await readByKeys(Selection.flat(resource.entity), [key], reach, { lock: true });
      row = await ask(key);
    }
    rows.push(row);
  }
  return completeRows({ ...reading, query }, rows);
}

/** The rows that a write is about, locked. Any that the caller does not have makes it a 404. */
export async function lockRows(call: Call, keys: readonly Key[], reading: Reading): Promise<object[]> {
  const { entity } = call.resource;
  const query = {
    ...reading.query,
    selection: Selection.standard(entity),
    reach: allOf(rowsOf(entity), reading.scope.condition),
    options: FOR_WRITING,
  };
  const rows = await findRows(call, keys, { ...reading, query });
  if (rows.includes(undefined)) throw notFound(entity, keys[rows.indexOf(undefined)]);
  return rows as object[];
}

/**
 * Makes rows that user code has come by in its own way fit to be shown: those outside the caller's reach become
 * `undefined`, and the others get the relations that the caller may see. Their own values stay.
 */
export async function completeRows(
  reading: Reading,
  rows: readonly (object | undefined)[],
): Promise<(object | undefined)[]> {
  const { query } = reading;
  const { selection, trace } = query;
  const { entity } = selection;
  const foreign = rows.filter((row): row is object => !!row && !trace?.rows.has(row));
  if (foreign.length === 0) return [...rows];
  const stored = await readByKeys(
    selection.whole,
    foreign.map((row) => keyIn(row, entity.keys)),
    query.reach,
    query.options,
  );
  const completed = new Map(
    foreign.map((row, index) => [
      row,
      stored[index] ? overlay(stored[index], row, selection) : mayBeMadeUp(reading) ? row : undefined,
    ]),
  );
  return rows.map((row) => (row && completed.has(row) ? completed.get(row) : row));
}

/** A service may make up rows that no table holds, but then nothing shows that they are in scope and not deleted. */
export function mayBeMadeUp({ query }: Reading): boolean {
  return query.reach === EVERY_ROW;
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
