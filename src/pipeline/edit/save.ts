import { areAll } from '../../database/read/read-rows.js';
import type { EntityModel } from '../../database/schema/entity-model.js';
import { hasChanges } from '../../database/schema/snapshot.js';
import { isLazyState } from '../../database/schema/typeorm-internals.js';
import { insertTogether } from '../../database/write/insert-together.js';
import type { Afterwards } from '../../database/write/save-plan.js';
import { UnitOfWork } from '../../database/write/unit-of-work.js';
import type { Properties } from '../../foundation/class.js';
import { skipsService } from '../../layers/shortcuts.js';
import type { Caller } from '../../resource/access/caller.js';
import type { Scope } from '../../resource/access/scope.js';
import { databaseProblem } from './database-problem.js';
import type { Edit } from './edit.js';

/** Whether the request has set a property that is no column, for a listener or an override to act on. */
function isTouched({ entity, row, previous, draft }: Edit): boolean {
  if (!previous) return false;
  if (!draft.input.isForm) return [...draft.sent.keys()].some((leaf) => leaf.kind === 'value' && !leaf.column);
  return hasUnmappedChanges(entity, row, previous);
}

export function hasUnmappedChanges(entity: EntityModel, row: object, previous: object): boolean {
  const changed = Object.keys(row).filter((name) => (row as Properties)[name] !== (previous as Properties)[name]);
  return changed.some((name) => !isLazyState(name) && !entity.property(name) && entity.namesUnder(name).length === 0);
}

export function isChanged(edit: Edit): boolean {
  const { entity, row, previous } = edit;
  return (
    !previous || edit.nested.length > 0 || edit.dropped.size > 0 || hasChanges(entity, row, previous) || isTouched(edit)
  );
}

/** Hands the rows to their services, and gives what those give. New rows that no override would see go together. */
export async function saveEdits(edits: readonly Edit[], afterwards?: Afterwards): Promise<object[]> {
  const saved: object[] = [];
  for (const run of runsOf(edits)) {
    const areInserted = await insertTogether(run[0]!.entity, run, afterwards);
    for (const edit of run) saved.push(areInserted ? edit.row : await saveEdit(edit, afterwards));
  }
  return saved;
}

function runsOf(edits: readonly Edit[]): Edit[][] {
  const isPlainInsert = ({ previous, service }: Edit): boolean => !previous && skipsService(service, 'create');
  const runs: Edit[][] = [];
  for (const edit of edits) {
    const [first] = runs.at(-1) ?? [];
    if (first?.entity === edit.entity && isPlainInsert(first) && isPlainInsert(edit)) runs.at(-1)!.push(edit);
    else runs.push([edit]);
  }
  return runs;
}

async function saveEdit(edit: Edit, afterwards?: Afterwards): Promise<object> {
  const { entity, row, previous, nested, service, dropped } = edit;
  // An override counts on the row's listeners having run when `super` returns.
  const canWait = skipsService(service, previous ? 'update' : 'create');
  const plan = { previous, nested, dropped, isTouched: isTouched(edit), afterwards: canWait ? afterwards : undefined };
  const save = (): Promise<object> => (previous ? service.update(row, previous) : service.create(row));
  try {
    const saved = (await UnitOfWork.current.saveThrough({ entity, row, plan }, save)) ?? row;
    // Where the service has saved a copy, a parent still knows its child by this row.
    if (saved !== row && !previous) for (const key of entity.keys) key.set(row, key.get(saved) ?? key.get(row));
    return saved;
  } catch (error) {
    throw databaseProblem(error, entity, edit.draft, previous ? undefined : row) ?? error;
  }
}

export function leavesScope(caller: Caller): Error {
  return caller.refusal('write a row that is outside your scope');
}

export async function requireInScope(
  caller: Caller,
  entity: EntityModel,
  { condition }: Scope,
  rows: readonly object[],
): Promise<void> {
  if (!(await areAll(entity, rows, condition))) throw leavesScope(caller);
}
