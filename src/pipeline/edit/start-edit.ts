import { isDeepStrictEqual } from 'node:util';
import { keyIn } from '../../database/schema/column.js';
import type { EntityModel } from '../../database/schema/entity-model.js';
import { snapshot } from '../../database/schema/snapshot.js';
import { toJson, tryParse } from '../../database/value/value-type.js';
import { fieldProblem } from '../../foundation/problem.js';
import type { Scope } from '../../resource/access/scope.js';
import { discriminatorType } from '../../resource/build/view/entity-view.js';
import type { Claim, Draft } from '../request/body/draft.js';
import type { Edit, Editing } from './edit.js';

export type EditSetting = Pick<Edit, 'scope' | 'view' | 'parent' | 'inverse' | 'service'>;

/** Starts the edit of a stored row, or of a new one of the subtype that the draft names. */
export function startEdit(editing: Editing, draft: Draft, stored: object | undefined, setting: EditSetting): Edit {
  for (const error of draft.errors) if (!isSentBack(draft.doubts.get(error), stored)) editing.errors.push(error);
  for (const leaf of draft.sent.keys()) {
    const doubt = draft.doubts.get(leaf);
    if (isSentBack(doubt, stored)) draft.sent.set(leaf, doubt!.column.get(stored!));
  }
  const base = draft.input.entity;
  const entity = stored ? base.subtypeOf(stored) : subtypeFor(editing, draft);
  const row = stored ?? entity.create();
  if (stored) for (const claim of draft.claims) checkClaim(editing, claim, entity, stored);
  else stamp(entity, row, setting.scope);
  // Spreading the setting would take a fifth of the time of a bulk create.
  const { scope, view, parent, inverse, service } = setting;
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

function isSentBack(doubt: Claim | undefined, stored: object | undefined): boolean {
  if (!doubt || !stored) return false;
  const { column, json } = doubt;
  return isDeepStrictEqual(JSON.parse(JSON.stringify(toJson(column.type, column.get(stored)) ?? null)), json);
}

function subtypeFor({ errors }: Editing, { input: { entity }, claims }: Draft): EntityModel {
  const claim = claims.find(({ column }) => column === entity.discriminator);
  if (!claim) return entity;
  const value = tryParse(
    discriminatorType(entity),
    claim.json,
    (message) => void errors.push({ field: claim.field, message }),
  );
  return entity.subtypes.find(({ metadata }) => metadata.discriminatorValue === value) ?? entity;
}

function checkClaim({ errors }: Editing, { column, json, field }: Claim, entity: EntityModel, row: object): void {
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
