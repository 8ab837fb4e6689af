import type { Key } from '../entity/column.js';
import type { EntityModel } from '../entity/entity-model.js';
import { hasChanges } from '../entity/snapshot.js';
import { isLazyState } from '../entity/typeorm-internals.js';
import type { Properties } from '../mapper/class.js';
import { EVERY_ROW } from '../repository/condition.js';
import { savePlans } from '../repository/planned-save.js';
import { readByKeys } from '../repository/read-rows.js';
import { Selection } from '../repository/selection.js';
import type { Caller } from '../security/caller.js';
import type { Scope } from '../security/scope.js';
import { databaseProblem } from './database-problem.js';
import type { Edit } from './edit.js';

/** Whether the request has set a property that is no column, for a listener or an override to act on. */
function isTouched({ entity, row, previous, draft }: Edit): boolean {
  if (!previous) return false;
  if (!draft.input.isForm) return [...draft.sent.keys()].some((leaf) => leaf.kind === 'value' && !leaf.column);
  const changed = Object.keys(row).filter((name) => (row as Properties)[name] !== (previous as Properties)[name]);
  return changed.some((name) => !isLazyState(name) && !entity.property(name) && entity.namesUnder(name).length === 0);
}

export function isChanged(edit: Edit): boolean {
  const { entity, row, previous } = edit;
  return !previous || edit.nested.length > 0 || !!edit.hasDrops || hasChanges(entity, row, previous) || isTouched(edit);
}

/** Hands the row to its service, and gives what the service gives. */
export async function saveEdit(edit: Edit): Promise<object> {
  const { row, previous, nested, service, hasDrops } = edit;
  savePlans.set(row, { previous, nested, hasDrops, isTouched: isTouched(edit) });
  try {
    return (await (previous ? service.update(row, previous) : service.create(row))) ?? row;
  } catch (error) {
    throw databaseProblem(error, edit.entity, edit.draft, previous ? undefined : row) ?? error;
  }
}

export function leavesScope(caller: Caller): Error {
  return caller.refusal('write a row that is outside your scope');
}

export async function requireInScope(
  caller: Caller,
  entity: EntityModel,
  { condition }: Scope,
  keys: readonly Key[],
): Promise<void> {
  if (condition === EVERY_ROW) return;
  if ((await readByKeys(Selection.flat(entity), keys, condition)).includes(undefined)) throw leavesScope(caller);
}
