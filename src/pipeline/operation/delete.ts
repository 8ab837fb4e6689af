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

export async function deleteOne(call: Call, showsRow = call.caller.operation.hasOwnResult): Promise<Answer> {
  const query = await parseRowQuery(call.caller, call.parameters);
  const shown = await remove(call, query, [await keyAt(call, query.scoped)], showsRow);
  return { body: shown?.[0] };
}

export async function deleteAll(call: Call): Promise<Answer> {
  let keys: Key[] = [];
  const query = await parseRowQuery(
    call.caller,
    call.parameters,
    (parameters) => (keys = keysInQuery(call.resource, parameters)),
  );
  return { body: await remove(call, query, keys, call.caller.operation.hasOwnResult) };
}

/** With `showsRows`, gives the rows as they were. */
function remove(
  call: Call,
  query: ParsedQuery,
  keys: readonly Key[],
  showsRows: boolean,
): Promise<Properties[] | undefined> {
  const { resource, caller, service } = call;
  return resource.entity.database.transaction(async () => {
    const rows = await lockRows(call, keys, query.scope);
    checkPreconditions(call, rows);
    const last = showsRows ? await findRows(call, keys, query) : undefined;
    if (last?.includes(undefined)) {
      throw notFound(resource.entity, { columns: resource.entity.keys, values: keys[last.indexOf(undefined)]! });
    }
    const shown = last && (await present(caller, query.projection, last as object[]));
    await deleteThrough(service, resource.entity, rows);
    call.hasWritten = true;
    return shown;
  });
}
