import { type Query, QueryLog, queryOfAll } from '../../database/read/query.js';
import { areAll, readByKeys } from '../../database/read/read-rows.js';
import { Selection } from '../../database/read/selection.js';
import { type Key, keyIn } from '../../database/schema/column.js';
import { allOf, type Condition, rowsOf } from '../../database/sql/condition.js';
import { type Lookup, UnitOfWork } from '../../database/write/unit-of-work.js';
import { skipsService } from '../../layers/shortcuts.js';
import { narrowedRows } from '../../resource/access/permissions.js';
import type { Scope } from '../../resource/access/scope.js';
import { FOR_WRITING } from '../edit/relations/related-rows.js';
import { addressInPath, notFound } from '../request/keys.js';
import type { Call } from './call.js';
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

/** The row that the path names. One that the caller does not have is a 404. */
export async function findRow(call: Call, query: Query, address = addressInPath(call.caller)): Promise<object> {
  const [row] = skipsService(call.service, 'findOne')
    ? await readByKeys(query.selection, [address.values], query.scoped, query.options, address.columns)
    : await findRows(call, [await keyAt(call, query.scoped, address)], query);
  if (!row) throw notFound(call.resource.entity, address);
  return row;
}

/** The key of that row. Only a path with other columns takes a query. */
export function keyAt(
  { resource: { entity }, caller }: Call,
  among: Condition,
  address = addressInPath(caller),
): Key | Promise<Key> {
  if (address.columns === entity.keys) return address.values;
  return readByKeys(Selection.flat(entity), [address.values], among, {}, address.columns).then(([row]) => {
    if (!row) throw notFound(entity, address);
    return keyIn(row, entity.keys);
  });
}

/** The rows that a write is about, locked. Any that the caller does not have makes it a 404. */
export async function lockRows(
  call: Call,
  keys: readonly Key[],
  scope: Scope,
  selection?: Selection,
): Promise<object[]> {
  const { entity, declaration } = call.resource;
  const all = queryOfAll(entity);
  const scoped = allOf(rowsOf(entity), scope.condition);
  const rows = await findRows(call, keys, {
    ...all,
    selection: selection ?? all.selection,
    scoped,
    options: FOR_WRITING,
  });
  const values = keys[rows.indexOf(undefined)];
  if (values) throw notFound(entity, declaration.options.lookup ? undefined : { columns: entity.keys, values });
  await requireNarrowed(call, rows as object[]);
  return rows as object[];
}

/** Refuses rows that the caller has, but that are outside the scope of the operation. */
export async function requireNarrowed({ caller, resource: { entity } }: Call, rows: readonly object[]): Promise<void> {
  const { operation } = caller;
  if (!operation.narrowing && !entity.discriminator) return;
  const where = await narrowedRows(caller, entity, operation.name, operation);
  if (!(await areAll(entity, rows, where))) throw caller.refusal('do this to that row');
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
