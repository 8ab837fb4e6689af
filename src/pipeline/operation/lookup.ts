import { type Query, QueryLog, queryOfAll } from '../../database/read/query.js';
import { readByKeys } from '../../database/read/read-rows.js';
import { Selection } from '../../database/read/selection.js';
import type { Key } from '../../database/schema/column.js';
import { allOf, rowsOf } from '../../database/sql/condition.js';
import { type Lookup, UnitOfWork } from '../../database/write/unit-of-work.js';
import { skipsService } from '../../layers/shortcuts.js';
import { FOR_WRITING } from '../edit/relations/related-rows.js';
import { notFound } from '../request/keys.js';
import type { ParsedQuery } from '../request/query/parse-query.js';
import type { Call } from './call.js';
import { checkPreconditions } from './preconditions.js';
import { completeRows, forUserCode } from './user-rows.js';

/** The row for each key, through the service's `findOne`, or `undefined` where the caller has none. */
export function findRows(
  call: Call,
  keys: readonly Key[],
  query: Query,
  written?: object,
): Promise<(object | undefined)[]> {
  return skipsService(call.service, 'findOne')
    ? readByKeys(query.selection, keys, query.scoped, query.options)
    : askService(call, keys, { query: forUserCode(query), log: new QueryLog(), written });
}

/** The rows that a write is about, locked. Any that the caller does not have makes it a 404. */
export async function lockRows(call: Call, keys: readonly Key[], { scope }: ParsedQuery): Promise<object[]> {
  const { entity } = call.resource;
  const scoped = allOf(rowsOf(entity), scope.condition);
  const rows = await findRows(call, keys, { ...queryOfAll(entity), scoped, options: FOR_WRITING });
  if (rows.includes(undefined)) throw notFound(entity, keys[rows.indexOf(undefined)]);
  checkPreconditions(call, rows as object[]);
  return rows as object[];
}

async function askService(
  { service, resource }: Call,
  keys: readonly Key[],
  lookup: Lookup,
): Promise<(object | undefined)[]> {
  const { query, log } = lookup;
  const work = UnitOfWork.current;
  const ask = async (key: Key): Promise<object | undefined> => {
    work.lookup = lookup;
    try {
      return (await service.findOne(resource.entity.idOf(key))) ?? undefined;
    } finally {
      work.lookup = undefined;
    }
  };
  const rows: (object | undefined)[] = [];
  for (const key of keys) {
    let row = await ask(key);
    if (row && query.options.lock && !log.rows.has(row)) {
      // The override has read the row in its own way and without a lock, so it may be outdated.
      await readByKeys(Selection.flat(resource.entity), [key], query.scoped, { lock: true });
      row = await ask(key);
    }
    rows.push(row);
  }
  return completeRows(query, log, rows);
}
