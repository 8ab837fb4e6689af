import { keyIn } from '../entity/column.js';
import type { EntityModel } from '../entity/entity-model.js';
import { type Relation, relatedRows } from '../entity/relation.js';
import { snapshot } from '../entity/snapshot.js';
import { savePlans } from '../repository/planned-save.js';
import { fieldOf } from '../request/draft.js';
import type { RelationInput } from '../resource/input.js';
import type { Caller } from '../security/caller.js';
import { hasStamps, type Scope } from '../security/scope.js';
import { isStock } from '../service/default-crud.service.js';
import type { Edit, Editing } from './edit.js';
import { isChanged, requireInScope, saveEdit } from './save.js';

export interface Child {
  readonly edit: Edit;
  readonly isAdopted: boolean;
}

type Write = 'create' | 'update' | 'delete';

/** A child may be written through its parent only by a caller who could write it directly. */
async function admitChild({ caller }: Editing, target: EntityModel, write: Write, at: string): Promise<Scope> {
  const operation = caller.operationOn(target, write);
  const what = `${write} "${at}"`;
  if (operation && !(operation.isEnabled && caller.hasPassedGuardsOf(operation))) {
    throw caller.refusal(`${what} through its parent`);
  }
  return caller.decide(() => caller.admitTo(target, what, write));
}

/** Checks that new and changed children may be written, and decides who writes them. */
export async function scheduleChildren(
  editing: Editing,
  parent: Edit,
  { relation }: RelationInput,
  children: readonly Child[],
): Promise<void> {
  // Where the parent holds the foreign key, adopting a row does not change it.
  const needsWrite = ({ edit, isAdopted }: Child): boolean => isChanged(edit) || (isAdopted && !relation.isOwner);
  const written = children.filter(needsWrite);
  for (const child of written) await admitWrite(editing, relation, child);
  if (written.length === 0 || cascades(parent, relation, written)) return;

  const listed = new Set(relatedRows(relation, parent.row));
  async function write(parentRow: object): Promise<void> {
    const save = async (row: object, action: () => Promise<unknown>): Promise<void> => {
      if (!relation.isOwner) attach(relation, row, parentRow);
      await action();
      if (relation.isOwner) relation.link(parentRow, row);
      else relation.inverse!.set(row, undefined);
    };
    // The parent's hooks and service may have changed, added or taken out children since.
    const current = new Set(relatedRows(relation, parentRow));
    for (const child of children) {
      if (current.has(child.edit.row) && needsWrite(child)) await save(child.edit.row, () => saveEdit(child.edit));
    }
    for (const row of current) if (!listed.has(row)) await save(row, () => written[0]!.edit.service.create(row));
  }
  parent.nested.push({ relation, write });
}

async function admitWrite(editing: Editing, relation: Relation, { edit, isAdopted }: Child): Promise<void> {
  const { caller, errors, before, after } = editing;
  const { previous, draft, row, entity } = edit;
  if (previous && isChanged(edit) && !relation.metadata.isCascadeUpdate) {
    errors.push({ field: draft.at, message: 'cannot be changed here. Send only its key' });
  }
  if (isAdopted) requireMovable(caller, relation, draft.at);
  const scope = await admitChild(editing, relation.target, previous ? 'update' : 'create', draft.at);
  if (!hasStamps(scope, row)) throw caller.refusal(`put "${draft.at}" outside your scope`);
  const check = (): Promise<void> => requireInScope(caller, entity, scope, [keyIn(row, entity.keys)]);
  if (previous) before.push(check);
  after.push(check);
}

/** A child whose own side of the relation is set by the server can be neither adopted nor unlinked. */
function requireMovable(caller: Caller, { isOwner, inverse }: Relation, at: string): void {
  const access = isOwner ? undefined : caller.operation.resource.catalog.bench.rules.ofProperty(inverse!);
  if (access?.isStated && !access.write) throw caller.refusal(`change which row "${at}" belongs to`);
}

/**
 * Children are saved one by one through their own service, which lets an error name its index. TypeORM's cascade
 * does it only where the parent's listeners have to see them, and no service of theirs could tell the difference.
 */
function cascades({ entity, previous }: Edit, { isMany }: Relation, children: readonly Child[]): boolean {
  const needsService = ({ edit, isAdopted }: Child): boolean =>
    isAdopted ||
    edit.nested.length > 0 ||
    !!edit.hasDrops ||
    !isStock(edit.service, edit.previous ? 'update' : 'create');
  const isSavedAtOnce = !!previous || entity.keys.every((key) => key.metadata.isGenerated);
  return entity.hasWriteListeners && isMany && isSavedAtOnce && !children.some(needsService);
}

/** Points a child at its parent by key alone, so that saving it cannot cascade back. */
function attach({ inverse, sourceColumns }: Relation, child: object, parent: object | null): void {
  inverse!.link(child, parent && inverse!.rowWithKey(keyIn(parent, sourceColumns)));
}

function hasCascade({ metadata }: Relation): boolean {
  return (
    metadata.isCascadeInsert || metadata.isCascadeUpdate || metadata.isCascadeRemove || metadata.isCascadeSoftRemove
  );
}

/** Schedules what `orphanedRowAction` says, on either side of the relation. Tells whether the child stays in the relation. */
export async function dropChild(editing: Editing, parent: Edit, field: RelationInput, row: object): Promise<boolean> {
  const { relation } = field;
  const { target, inverse, isOwner } = relation;
  const action = [relation, inverse]
    .map((side) => side?.metadata.orphanedRowAction)
    .find((stated) => stated && stated !== 'nullify');
  if (action === 'disable' && !isOwner) return true;
  parent.hasDrops = true;
  // As in TypeORM, a child that cannot be without a parent goes with the link.
  const deletes = (action !== undefined && action !== 'disable') || (!isOwner && !inverse!.isNullable);
  if (!deletes && isOwner) return false;
  if (deletes && action === undefined && !hasCascade(relation)) {
    const message = `cannot lose a ${target.name}, which needs its ${inverse!.shownName}. Delete or move that row by itself`;
    if (!editing.errors.some((error) => error.field === fieldOf(parent.draft, field))) {
      editing.errors.push({ field: fieldOf(parent.draft, field), message });
    }
    return true;
  }

  const { caller } = editing;
  const at = fieldOf(parent.draft, field);
  if (!deletes) requireMovable(caller, relation, at);
  const scope = await admitChild(editing, target, deletes ? 'delete' : 'update', at);
  const service = await editing.serviceOf(target);
  const check = (): Promise<void> => requireInScope(caller, target, scope, [keyIn(row, target.keys)]);
  editing.before.push(check);
  if (!deletes) editing.after.push(check);
  (isOwner ? editing.after : editing.before).push(async () => {
    if (deletes) return service.delete(row);
    const previous = snapshot(target, row);
    attach(relation, row, null);
    savePlans.set(row, { previous });
    await service.update(row, previous);
  });
  return deletes && !!target.deleteDate && relation.isMany;
}
