import { areAll } from '../../../database/read/read-rows.js';
import { byKey, identifyRow, isComplete, keyIn } from '../../../database/schema/column.js';
import type { EntityModel } from '../../../database/schema/entity-model.js';
import { relatedRows, type Relation } from '../../../database/schema/relation.js';
import { noteLinked, snapshot } from '../../../database/schema/snapshot.js';
import type { Afterwards } from '../../../database/write/save-plan.js';
import { UnitOfWork } from '../../../database/write/unit-of-work.js';
import { validationProblem } from '../../../foundation/problem.js';
import type { CrudService } from '../../../layers/crud.service.js';
import { deleteThrough } from '../../../layers/shortcuts.js';
import type { Caller } from '../../../resource/access/caller.js';
import { admitTo, narrowedRows } from '../../../resource/access/permissions.js';
import { hasStamps, type Scope } from '../../../resource/access/scope.js';
import type { RelationInput } from '../../../resource/model/input.js';
import { fieldOf } from '../../request/body/draft.js';
import type { Changeset, Edit } from '../edit.js';
import { isChanged, requireInScope, saveEdits } from '../save.js';

export interface Child {
  readonly edit: Edit;
  readonly isAdopted: boolean;
}

type Write = 'create' | 'update' | 'delete';

/** A child may be written through its parent only by a caller who could write it directly. */
async function admitChild({ caller }: Changeset, target: EntityModel, write: Write, at: string): Promise<Scope> {
  const operation = caller.operationOn(target, write);
  const what = `${write} "${at}"`;
  if (operation && !(operation.isEnabled && caller.hasPassedGuardsOf(operation))) {
    throw caller.refusal(`${what} through its parent`);
  }
  return admitTo(caller, target, what, write);
}

/** The same for the scope of the child's operation. */
async function requireWritable(
  caller: Caller,
  target: EntityModel,
  write: Write,
  rows: readonly object[],
): Promise<void> {
  if (await areAll(target, rows, await narrowedRows(caller, target, write))) return;
  throw caller.refusal(`${write} that ${target.name}`);
}

/** Checks that new and changed children may be written, and decides who writes them. */
export async function scheduleChildren(
  changeset: Changeset,
  parent: Edit,
  { relation }: RelationInput,
  children: readonly Child[],
): Promise<void> {
  // Where the parent holds the foreign key, adopting a row does not change it.
  const needsWrite = ({ edit, isAdopted }: Child): boolean => isChanged(edit) || (isAdopted && !relation.isOwner);
  const written = children.filter(needsWrite);
  if (written.length === 0) return;
  await admitWrites(changeset, relation, written);

  const listed = new Set(relatedRows(relation, parent.row));
  async function write(parentRow: object, afterwards?: Afterwards): Promise<void> {
    // The parent's hooks and service may have changed, added or taken out children since.
    const current = new Set(relatedRows(relation, parentRow));
    const edits = children.filter((child) => current.has(child.edit.row) && needsWrite(child)).map(({ edit }) => edit);
    const added = [...current].filter((row) => !listed.has(row));
    const rows = [...edits.map(({ row }) => row), ...added];
    if (!relation.isOwner) for (const row of rows) attach(relation, row, parentRow);
    await saveEdits(edits, afterwards);
    for (const row of added) await written[0]!.edit.service.create(row);
    for (const row of rows) {
      if (relation.isOwner) relation.link(parentRow, row);
      else relation.inverse!.set(row, undefined);
    }
  }
  parent.nested.push({ relation, write });
}

async function admitWrites(changeset: Changeset, relation: Relation, children: readonly Child[]): Promise<void> {
  const { caller, errors, before, after } = changeset;
  const { target } = relation;
  const admitted = new Map<Write, { scope: Scope; rows: object[] }>();
  for (const { edit, isAdopted } of children) {
    const { previous, draft, row } = edit;
    if (previous && isChanged(edit) && !relation.metadata.isCascadeUpdate) {
      errors.push({ field: draft.at, message: 'cannot be changed here. Send only its key' });
    }
    if (isAdopted) requireMovable(caller, relation, draft.at);
    const write = previous ? 'update' : 'create';
    if (!admitted.has(write)) {
      admitted.set(write, { scope: await admitChild(changeset, target, write, draft.at), rows: [] });
    }
    const { scope, rows } = admitted.get(write)!;
    if (!hasStamps(scope, row)) throw caller.refusal(`put "${draft.at}" outside your scope`);
    rows.push(row);
  }
  for (const [write, { scope, rows }] of admitted) {
    const check = (): Promise<void> => requireInScope(caller, target, scope, rows);
    if (write === 'update') before.push(check, () => requireWritable(caller, target, write, rows));
    after.push(check);
  }
}

/** A child whose own side of the relation is set by the server can be neither adopted nor unlinked. */
function requireMovable(caller: Caller, { isOwner, inverse }: Relation, at: string): void {
  const access = isOwner ? undefined : caller.catalog.rules.ofProperty(inverse!);
  if (access?.isStated && !access.write) throw caller.refusal(`change which row "${at}" belongs to`);
}

/** Points a child at its parent by key alone, so that saving it cannot cascade back. */
function attach(relation: Relation, child: object, parent: object | null): void {
  const inverse = relation.inverse!;
  const reference = parent && inverse.keysOnly(parent);
  if (reference) noteLinked(inverse, reference);
  inverse.link(child, reference);
}

function hasCascade({ metadata }: Relation): boolean {
  return (
    metadata.isCascadeInsert || metadata.isCascadeUpdate || metadata.isCascadeRemove || metadata.isCascadeSoftRemove
  );
}

/** Schedules what `orphanedRowAction` says, on either side of the relation. Tells whether the children stay in the relation. */
export async function dropChildren(
  changeset: Changeset,
  parent: Edit,
  field: RelationInput,
  rows: readonly object[],
): Promise<boolean> {
  const { relation } = field;
  const { target, inverse, isOwner } = relation;
  const at = fieldOf(parent.draft, field);
  const action = [relation, inverse]
    .map((side) => side?.metadata.orphanedRowAction)
    .find((stated) => stated && stated !== 'nullify');
  if (action === 'disable' && !isOwner) return true;
  parent.dropped.set(relation.name, new Set(rows.map((row) => identifyRow(row, target.keys))));
  // As in TypeORM, a child that cannot be without a parent goes with the link.
  const deletes = (action !== undefined && action !== 'disable') || (!isOwner && !inverse!.isNullable);
  if (!deletes && isOwner) return false;
  if (deletes && action === undefined && !hasCascade(relation)) {
    const message = `cannot lose a ${target.name}, which needs its ${inverse!.shownName}. Delete or move that row by itself`;
    if (!changeset.errors.some((error) => error.field === at)) changeset.errors.push({ field: at, message });
    return true;
  }

  const { caller } = changeset;
  if (!deletes) requireMovable(caller, relation, at);
  const scope = await admitChild(changeset, target, deletes ? 'delete' : 'update', at);
  const service = await changeset.serviceOf(target);
  const check = (): Promise<void> => requireInScope(caller, target, scope, rows);
  changeset.before.push(check, () => requireWritable(caller, target, deletes ? 'delete' : 'update', rows));
  if (!deletes) changeset.after.push(check);
  (isOwner ? changeset.after : changeset.before).push(async (changed) => {
    const edited = byKey(
      changed.flatMap(({ entity, row }) => (entity.base === target.base ? [row] : [])),
      target.keys,
    );
    const editOf = (row: object): object | undefined => edited.get(identifyRow(row, target.keys));
    const orphans = rows.filter((row) => !getsOtherParent(relation, row, editOf(row)));
    if (!deletes) return unlink(service, relation, orphans);
    if (orphans.some(editOf)) {
      throw validationProblem([{ field: at, message: 'deletes a row that this request also changes' }]);
    }
    // A cascade from the child would delete the very parent that is being written.
    const leadsBack = inverse?.metadata[target.deleteDate ? 'isCascadeSoftRemove' : 'isCascadeRemove'];
    if (leadsBack) for (const row of orphans) inverse.set(row, undefined);
    if (orphans.length > 0) await deleteThrough(service, target, orphans);
  });
  return deletes && !!target.deleteDate && relation.isMany;
}

/** In a bulk PATCH, one row may drop a child that another row of the body, the child itself, moves. */
function getsOtherParent({ isOwner, targetColumns }: Relation, stored: object, edited: object | undefined): boolean {
  if (isOwner || !edited || !isComplete(keyIn(edited, targetColumns))) return false;
  return identifyRow(edited, targetColumns) !== identifyRow(stored, targetColumns);
}

async function unlink(service: CrudService<object>, relation: Relation, rows: readonly object[]): Promise<void> {
  const { target: entity } = relation;
  for (const row of rows) {
    const previous = snapshot(entity, row);
    attach(relation, row, null);
    await UnitOfWork.current.saveThrough({ entity, row, plan: { previous } }, () => service.update(row, previous));
  }
}
