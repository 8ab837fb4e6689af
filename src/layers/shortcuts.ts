// Every decision to go round a service or a transaction. What the model says is decided at start-up. Only what a running
// app can still change is asked each time: a test may spy on a method, and a provider may add a subscriber.
import type { EntityModel } from '../database/schema/entity-model.js';
import { inDeletionOrder } from '../database/write/deletion-order.js';
import { isPlainlyWritable, returnsFinalRow } from '../database/write/proved-features.js';
import { isOwnRemoval, removeRows } from '../database/write/removal.js';
import { UnitOfWork } from '../database/write/unit-of-work.js';
import type { Class } from '../foundation/class.js';
import type { Overrides } from '../resource/build/build-finder.js';
import { isPlainForm } from '../resource/model/plain-form.js';
import type { Operation, Resource } from '../resource/model/resource.js';
import type { CrudService } from './crud.service.js';

const builtIn = new WeakSet<object>();

export function markBuiltIn({ prototype }: Class): void {
  for (const { value } of Object.values(Object.getOwnPropertyDescriptors(prototype as object))) {
    if (typeof value === 'function') builtIn.add(value as object);
  }
}

export function isBuiltInMethod(layer: object | undefined, method: string): boolean {
  return builtIn.has((layer as Record<string, object> | undefined)?.[method] as object);
}

const REPOSITORY_METHODS = {
  findAll: ['findPage'],
  findOne: ['findPage'],
  create: ['save'],
  update: ['save'],
  delete: ['remove', 'softRemove'],
} as const;

/** Whether a method, and the repository's behind it, are the built-in ones, so that a route may do their work itself. */
export function skipsService(service: CrudService<object>, method: keyof typeof REPOSITORY_METHODS): boolean {
  const { repository } = service as { repository?: object };
  return (
    isBuiltInMethod(service, method) && REPOSITORY_METHODS[method].every((name) => isBuiltInMethod(repository, name))
  );
}

export function replacesCreate({ service, repository }: Overrides): boolean {
  const replaces = (type: Class | undefined, method: string): boolean =>
    !!type && !isBuiltInMethod(type.prototype as object, method);
  return replaces(service, 'create') || replaces(repository, 'save');
}

const singleStatements = new WeakSet<Operation>();

/** Runs once the database's schema is known. */
export function decideShortcuts({ entity, catalog, operations: { create, update } }: Resource): void {
  if (!isPlainlyWritable(entity) || !returnsFinalRow(entity) || entity.discriminator) return;
  if (entity.columns.some(({ hasSetter }) => hasSetter)) return;
  for (const operation of [create, update].filter(({ isEnabled }) => isEnabled)) {
    const { view, form } = operation;
    const showsColumnsOnly =
      !view.converts && [...view.fields.values()].every((field) => field.kind !== 'value' || field.column);
    const returnsRow = entity.database.returns(operation === create ? 'insert' : 'update');
    const isPlain = !form || isPlainForm(catalog.inputOf(entity, form));
    if (isPlain && showsColumnsOnly && returnsRow) singleStatements.add(operation);
  }
}

/** Whether nothing could tell a lone statement from the transaction that it stands for. */
export function skipsTransaction(operation: Operation, service: CrudService<object>): boolean {
  const { entity } = operation.resource;
  const methods = operation.name === 'create' ? (['create'] as const) : (['update', 'findOne'] as const);
  return (
    singleStatements.has(operation) &&
    methods.every((method) => skipsService(service, method)) &&
    !entity.hasWriteListeners &&
    !entity.hasLoadListeners &&
    !entity.database.currentTransaction &&
    entity.database.hasPlainTransactions
  );
}

/** Deletes rows through their service, or all at once where neither that nor a listener could tell. */
export async function deleteThrough(
  service: CrudService<object>,
  entity: EntityModel,
  rows: readonly object[],
): Promise<void> {
  const removal = entity.deleteDate ? 'SoftRemove' : 'Remove';
  if (skipsService(service, 'delete') && isOwnRemoval(entity, removal) && !entity.listensTo(removal)) {
    return removeRows(entity, rows, removal);
  }
  const inTurn = entity.deleteDate ? rows : inDeletionOrder(new Map([[entity, rows]])).flatMap(([, some]) => some);
  for (const row of inTurn) {
    UnitOfWork.current.planRemoval(row);
    await service.delete(row);
  }
}
