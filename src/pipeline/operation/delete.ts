import { identify, type Key } from '../../database/schema/column.js';
import type { Properties } from '../../foundation/class.js';
import { deleteThrough } from '../../layers/default-crud.service.js';
import { tooManyWrites } from '../request/body/body.js';
import { keyNames, keyOfPath, notFound, parseKeyPart } from '../request/keys.js';
import { type Parameters, queryProblem } from '../request/query/parameters.js';
import type { Reading } from '../request/query/parse-query.js';
import type { Answer } from '../response/answer.js';
import { present } from '../response/presenter.js';
import { type Call, readingOf } from './call.js';
import { findRows, lockRows } from './lookup.js';
import { checkPreconditions } from './preconditions.js';

export async function deleteOne(call: Call): Promise<Answer> {
  const reading = await readingOf(call);
  const shown = await remove(call, reading, [keyOfPath(call.resource.entity, call.caller.info.request)]);
  return { body: shown?.[0] };
}

export async function deleteAll(call: Call): Promise<Answer> {
  let keys: Key[] = [];
  const reading = await readingOf(call, (parameters) => (keys = takeKeys(call, parameters)));
  return { body: await remove(call, reading, keys) };
}

/** Gives the rows as they were, if the operation has a result type. */
function remove(call: Call, reading: Reading, keys: readonly Key[]): Promise<Properties[] | undefined> {
  const { resource, caller, service } = call;
  return resource.entity.database.transaction(async () => {
    const rows = await lockRows(call, keys, reading);
    checkPreconditions(call, rows);
    const last = caller.operation.hasOwnResult ? await findRows(call, keys, reading) : undefined;
    if (last?.includes(undefined)) throw notFound(resource.entity, keys[last.indexOf(undefined)]);
    const shown = last && (await present(caller, reading.outline, last as object[]));
    await deleteThrough(service, resource.entity, rows);
    return shown;
  });
}

/** A composite key repeats each of its parts: `?row=4&seat=1&row=4&seat=2`. */
function takeKeys({ resource: { entity, operations, catalog } }: Call, parameters: Parameters): Key[] {
  const names = keyNames(entity.keys, operations.findOne.presentation.view);
  const lists = names.map((name) =>
    [...parameters.takeAll(name), ...parameters.takeList(`${name}[in]`)].filter(Boolean),
  );
  const count = Math.max(...lists.map(({ length }) => length));
  const short = lists.findIndex(({ length }) => length === 0 || length < count);
  if (short >= 0) throw queryProblem(names[short]!, 'must be given once for each row to delete');
  if (count > catalog.settings.limits.bulk) throw tooManyWrites(catalog.settings.limits.bulk);
  const keys = lists[0]!.map((_, row) => entity.keys.map((column, part) => parseKeyPart(column, lists[part]![row]!)));
  return [...new Map(keys.map((key) => [identify(key, entity.keys), key])).values()];
}
