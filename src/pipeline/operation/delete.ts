import type { Key } from '../../database/schema/column.js';
import type { Properties } from '../../foundation/class.js';
import { deleteThrough } from '../../layers/shortcuts.js';
import { keysInQuery, notFound } from '../request/keys.js';
import { type ParsedQuery, parseRowQuery } from '../request/query/parse-query.js';
import type { Answer } from '../response/answer.js';
import { present } from '../response/presenter.js';
import type { Call } from './call.js';
import { findRows, keyAt, lockRows } from './lookup.js';
import { checkPreconditions } from './preconditions.js';

export async function deleteOne(call: Call): Promise<Answer> {
  const query = await parseRowQuery(call.caller, call.queryString);
  const shown = await remove(call, query, [await keyAt(call, query.scoped)]);
  return { body: shown?.[0] };
}

export async function deleteAll(call: Call): Promise<Answer> {
  let keys: Key[] = [];
  const query = await parseRowQuery(
    call.caller,
    call.queryString,
    (parameters) => (keys = keysInQuery(call.resource, parameters)),
  );
  return { body: await remove(call, query, keys) };
}

/** Gives the rows as they were, if the operation has a result type. */
function remove(call: Call, query: ParsedQuery, keys: readonly Key[]): Promise<Properties[] | undefined> {
  const { resource, caller, service } = call;
  return resource.entity.database.transaction(async () => {
    const rows = await lockRows(call, keys, query.scope);
    checkPreconditions(call, rows);
    const last = caller.operation.hasOwnResult ? await findRows(call, keys, query) : undefined;
    if (last?.includes(undefined))
      throw notFound(resource.entity, { columns: resource.entity.keys, values: keys[last.indexOf(undefined)]! });
    const shown = last && (await present(caller, query.projection, last as object[]));
    await deleteThrough(service, resource.entity, rows);
    call.hasWritten = true;
    return shown;
  });
}
