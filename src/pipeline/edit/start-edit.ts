import { isDeepStrictEqual } from 'node:util';
import { keyIn } from '../../database/schema/column.js';
import type { EntityModel } from '../../database/schema/entity-model.js';
import { snapshot } from '../../database/schema/snapshot.js';
import { toJson, tryParse } from '../../database/value/value-type.js';
import { fieldProblem } from '../../foundation/problem.js';
import type { Scope } from '../../resource/access/scope.js';
import { discriminatorType } from '../../resource/model/view.js';
import type { Draft, Expectation } from '../request/body/draft.js';
import type { Changeset, Edit } from './edit.js';

export type EditOrigin = Pick<Edit, 'scope' | 'view' | 'parent' | 'inverse' | 'service'>;

/** Starts the edit of a stored row, or of a new one of the subtype that the draft names. */
export function startEdit(changeset: Changeset, draft: Draft, stored: object | undefined, origin: EditOrigin): Edit {
  for (const error of draft.errors) if (!isSentBack(draft.doubts.get(error), stored)) changeset.errors.push(error);
  for (const leaf of draft.sent.keys()) {
    const doubt = draft.doubts.get(leaf);
    if (isSentBack(doubt, stored)) draft.sent.set(leaf, doubt!.column.get(stored!));
  }
  const base = draft.input.entity;
  const entity = stored ? base.subtypeOf(stored) : subtypeFor(changeset, draft);
  const row = stored ?? entity.create();
  if (stored) for (const expectation of draft.expectations) checkExpectation(changeset, expectation, entity, stored);
  else stamp(entity, row, origin.scope);
  // Spreading the origin would take a fifth of the time of a bulk create.
  const { scope, view, parent, inverse, service } = origin;
  return {
    scope,
    view,
    parent,
    inverse,
    service,
    draft,
    entity,
    row,
    previous: stored && snapshot(entity, stored),
    nested: [],
    dropped: new Map(),
    relinked: new Map(),
    exempt: new Set(),
  };
}

function isSentBack(doubt: Expectation | undefined, stored: object | undefined): boolean {
  if (!doubt || !stored) return false;
  const { column, json } = doubt;
  return isDeepStrictEqual(JSON.parse(JSON.stringify(toJson(column.type, column.get(stored)) ?? null)), json);
}

function subtypeFor({ errors }: Changeset, { input: { entity }, expectations }: Draft): EntityModel {
  const expectation = expectations.find(({ column }) => column === entity.discriminator);
  if (!expectation) return entity;
  const value = tryParse(
    discriminatorType(entity),
    expectation.json,
    (message) => void errors.push({ field: expectation.field, message }),
  );
  return entity.subtypes.find(({ metadata }) => metadata.discriminatorValue === value) ?? entity;
}

function checkExpectation(
  { errors }: Changeset,
  { column, json, field }: Expectation,
  entity: EntityModel,
  row: object,
): void {
  const { version, discriminator } = column.entity;
  if (column === discriminator) {
    if (json !== entity.metadata.discriminatorValue) errors.push({ field, message: 'cannot be changed' });
    return;
  }
  const value = tryParse(column.type, json, (message) => void errors.push({ field, message }));
  if (value === undefined || column.isSame(value, column.get(row))) return;
  if (column === version) {
    throw fieldProblem('version_conflict', field, 'is stale: the row has been changed since. Get it again');
  }
  errors.push({ field, message: 'differs from the key of the row, which cannot be changed' });
}

function stamp(entity: EntityModel, row: object, { stamps }: Scope): void {
  for (const [column, value] of stamps) column.set(row, value);
  for (const relation of entity.relations) {
    const { isOwner, sourceColumns } = relation;
    // TypeORM reads a foreign key that has no property of its own from the relation.
    const isStamped = isOwner && sourceColumns.some((column) => column.isVirtual && column.get(row) !== undefined);
    if (isStamped) relation.set(row, relation.rowWithKey(keyIn(row, sourceColumns)));
  }
}
