import { readByKeys } from '../../database/read/read-rows.js';
import { keysIn } from '../../database/schema/column.js';
import { isLazyState } from '../../database/schema/typeorm-internals.js';
import { allOf, EVERY_ROW, rowsOf } from '../../database/sql/condition.js';
import { UnitOfWork } from '../../database/write/unit-of-work.js';
import type { Properties } from '../../foundation/class.js';
import { skipsService } from '../../layers/shortcuts.js';
import { hasStamps } from '../../resource/access/scope.js';
import { leavesScope } from '../edit/save.js';
import type { ParsedQuery } from '../request/query/parse-query.js';
import { blankRow } from '../response/blank-row.js';
import type { Call } from './call.js';
import { findRows } from './lookup.js';

/** Saved rows as a following GET would find them. One that has left the scope refuses the write. */
export async function readBack(call: Call, query: ParsedQuery, saved: readonly object[]): Promise<object[]> {
  const { resource, caller, service } = call;
  const { entity } = resource;
  const { scope, projection } = query;
  const { source } = projection.view;
  const keys = keysIn(saved, entity.keys);
  const showsSaved = caller.operation.hasOwnResult;
  const returned = UnitOfWork.current.writtenRows(entity, keys);
  const isInScope = (row: object): boolean => hasStamps(scope, row) && !entity.deleteDate?.get(row);
  const written = projection.isFlat && scope.isOnlyStamps && returned?.every(isInScope) ? returned : undefined;
  if (written && showsSaved) return written.map((row, index) => withUnmapped(call, row, saved[index]!));
  if (written && skipsService(service, 'findOne')) return [...written];

  const rows = showsSaved
    ? await readByKeys(query.selection.whole, keys, query.scoped, query.options)
    : await findRows(call, keys, query, written?.[0]);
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
    if (source && !source.get(row)) source.set(row, blankRow(source, row));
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
