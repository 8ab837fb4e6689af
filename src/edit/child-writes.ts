import { keyIn } from '../entity/column.js';
import type { EntityModel } from '../entity/entity-model.js';
import type { Relation } from '../entity/relation.js';
import { snapshot } from '../entity/snapshot.js';
import { savePlans } from '../repository/planned-save.js';
import { fieldOf } from '../request/draft.js';
import type { RelationInput } from '../resource/input.js';
import type { Operation } from '../resource/resource.js';
import type { Caller } from '../security/caller.js';
import { hasStamps, type Scope } from '../security/scope.js';
import { isStock } from '../service/default-crud.service.js';
import type { Edit, Editing } from './edit.js';
import { isChanged, requireInScope, saveEdit } from './save.js';

type Write = 'create' | 'update' | 'delete';

export function childOperation(caller: Caller, entity: EntityModel, name: Write): Operation | undefined {
  return caller.readingOf(entity)?.resource.operations[name];
}

/** A child may be written through its parent only by a caller who could write it directly. */
async function admitChild({ caller }: Editing, operation: Operation | undefined, at: string): Promise<Scope> {
  const what = `${operation?.name ?? 'change'} "${at}"`;
  const isOpen =
    !operation || (operation.isEnabled && operation.guards.every((guard) => caller.operation.guards.includes(guard)));
  if (!isOpen) throw caller.refusal(`${what} through its parent`);
  return caller.decide(() => caller.admit(operation, what));
}

/** Has new and changed children saved by TypeORM's cascade, or by their own service where that could tell the difference. */
export async function scheduleChildren(
  editing: Editing,
  parent: Edit,
  { relation }: RelationInput,
  children: readonly { edit: Edit; isAdopted: boolean }[],
): Promise<void> {
  // A row that a foreign key of the parent is pointed at does not itself change.
  const written = children.filter(({ edit }) => !relation.isOwner || isChanged(edit));
  for (const { edit } of written) {
    const { previous, draft, operation, row, entity } = edit;
    if (previous && isChanged(edit) && !relation.metadata.isCascadeUpdate)
      editing.errors.push({ field: draft.at, message: 'cannot be changed here. Send only its key' });
    const scope = await admitChild(editing, operation, draft.at);
    if (!hasStamps(scope, row)) throw editing.caller.refusal(`put "${draft.at}" outside your scope`);
    const check = (): Promise<void> => requireInScope(editing.caller, entity, scope, [keyIn(row, entity.keys)]);
    if (previous) editing.before.push(check);
    editing.after.push(check);
  }

  const needsService = ({ edit, isAdopted }: (typeof children)[number]): boolean =>
    isAdopted ||
    edit.nested.length > 0 ||
    !!edit.hasDrops ||
    !isStock(edit.service, edit.previous ? 'update' : 'create');
  const canCascade =
    relation.isMany && parent.entity.keys.every((key) => key.metadata.isGenerated || !!parent.previous);
  if (written.length === 0 || (canCascade && !written.some(needsService))) return;
  parent.nested.push({
    relation,
    async write(parentRow) {
      for (const { edit } of written) {
        if (!relation.isOwner) attach(relation, edit.row, parentRow);
        await saveEdit(edit);
        if (!relation.isOwner) relation.inverse?.set(edit.row, undefined);
        else relation.link(parentRow, edit.row);
      }
    },
  });
}

/** Points a child at its parent by key alone, so that saving it cannot cascade back. */
function attach({ inverse, sourceColumns }: Relation, child: object, parent: object | null): void {
  inverse!.link(child, parent && inverse!.rowWithKey(keyIn(parent, sourceColumns)));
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

  const { caller } = editing;
  const scope = await admitChild(
    editing,
    childOperation(caller, target, deletes ? 'delete' : 'update'),
    fieldOf(parent.draft, field),
  );
  const service = await editing.serviceOf(target);
  editing.before.push(() => requireInScope(caller, target, scope, [keyIn(row, target.keys)]));
  (isOwner ? editing.after : editing.before).push(async () => {
    if (deletes) return service.delete(row);
    const previous = snapshot(target, row);
    attach(relation, row, null);
    savePlans.set(row, { previous });
    await service.update(row, previous);
  });
  return deletes && !!target.deleteDate && relation.isMany;
}
