import { readByKeys } from '../../database/read/read-rows.js';
import { type Key, keyIn } from '../../database/schema/column.js';
import { isLazyState } from '../../database/schema/typeorm-internals.js';
import { allOf, EVERY_ROW, rowsOf } from '../../database/sql/condition.js';
import type { Properties } from '../../foundation/class.js';
import { isStock } from '../../layers/default-crud.service.js';
import { hasStamps } from '../../resource/access/scope.js';
import { leavesScope } from '../edit/save.js';
import type { Reading } from '../request/query/parse-query.js';
import type { Answer } from '../response/answer.js';
import { blankRow } from '../response/blank-row.js';
import { entityTag } from '../response/entity-tag.js';
import { present } from '../response/presenter.js';
import type { Call } from './call.js';
import { findRows } from './lookup.js';

export async function rowAnswer({ caller }: Call, { outline }: Reading, row: object): Promise<Answer> {
  const [body] = await present(caller, outline, [row]);
  const tag = entityTag(caller.operation, row, body);
  return { body, headers: tag ? { ETag: tag } : undefined };
}

/** Saved rows as a following GET would find them. One that has left the scope refuses the write. */
export async function readBack(call: Call, reading: Reading, saved: readonly object[]): Promise<object[]> {
  const { resource, caller, service } = call;
  const { entity } = resource;
  const { scope, outline, query } = reading;
  const keys = saved.map((row): Key => keyIn(row, entity.keys));
  const showsSaved = caller.operation.hasOwnResult;
  const returned = entity.database.currentTransaction?.writtenRows(entity, keys);
  const isInReach = (row: object): boolean => hasStamps(scope, row) && !entity.deleteDate?.get(row);
  const written = outline.isFlat && scope.isOnlyStamps && returned?.every(isInReach) ? returned : undefined;
  if (written && showsSaved) return written.map((row, index) => withUnmapped(call, row, saved[index]!));
  if (written && isStock(service, 'findOne')) return [...written];

  const rows = showsSaved
    ? await readByKeys(query.selection.whole, keys, query.reach, query.options)
    : await findRows(call, keys, { ...reading, query: { ...query, written: written?.[0] } });
  const missing = keys.filter((_, index) => !rows[index]);
  // An override may hide the row, or a view may not list it. The write still stands if the row is in scope.
  const unlisted = await readByKeys(
    query.selection.whole,
    missing,
    allOf(rowsOf(entity, 'include'), scope.condition),
    query.options,
  );
  let next = 0;
  return saved.map((given, index) => {
    const row = rows[index] ?? unlisted[next++] ?? (scope.condition === EVERY_ROW ? given : undefined);
    if (!row) throw leavesScope(caller);
    if (outline.source && !outline.source.get(row)) outline.source.set(row, blankRow(outline.source, row));
    return showsSaved ? withUnmapped(call, row, given) : row;
  });
}

/** A result of the operation's own may show what only the service knows, such as a token that is given out once. */
function withUnmapped({ resource }: Call, row: object, given: object): object {
  const mapped = resource.entity.namesUnder('');
  for (const [name, value] of Object.entries(given)) {
    if (!mapped.includes(name) && !isLazyState(name) && value !== undefined) (row as Properties)[name] = value;
  }
  return row;
}
