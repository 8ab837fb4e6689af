import { classOf, type Properties } from '../mapper/class.js';
import { fresh } from '../mapper/runtime.js';
import { byKey, type Column, identifyRow } from './column.js';
import type { EntityModel } from './entity-model.js';
import { HiddenValues } from './hidden-values.js';
import { type Relation, relatedRows } from './relation.js';

export function shallowCopy(object: object): Properties {
  return Object.assign(Object.create(classOf(object).prototype as object) as Properties, object);
}

/** A copy of a row that no later change to the row, or to its children, shows in. */
export function snapshot(entity: EntityModel, row: object): object {
  const copy = shallowCopy(row);
  const hidden = HiddenValues.of(row);
  if (hidden) new HiddenValues(copy, { ...hidden });
  // Outer objects first, or an inner copy would be put on the original.
  const paths = entity.metadata.allEmbeddeds.map((embedded) => embedded.parentPropertyNames);
  for (const parentPropertyNames of paths.sort((one, other) => one.length - other.length)) {
    const holder = parentPropertyNames
      .slice(0, -1)
      .reduce<Properties | undefined>((outer, name) => outer?.[name] as Properties, copy);
    const name = parentPropertyNames.at(-1)!;
    if (holder?.[name]) holder[name] = shallowCopy(holder[name]);
  }
  for (const column of entity.columns) {
    const value = column.get(row);
    if (typeof value === 'object' && value !== null) column.set(copy, fresh(value));
  }
  for (const relation of entity.relations) {
    if (!relation.get(row)) continue;
    const rows = relatedRows(relation, row).map((related) =>
      relation.metadata.isCascadeUpdate ? snapshot(relation.target, related) : related,
    );
    relation.set(copy, relation.isMany ? rows : rows[0]);
  }
  return copy;
}

export function changedColumns(entity: EntityModel, row: object, previous: object): Column[] {
  return entity.columns.filter((column) => {
    const value = column.get(row);
    return value !== undefined && !column.isSame(value, column.get(previous));
  });
}

/** Whether saving the row would write to other rows through this relation. */
export function hasRelatedChanges(relation: Relation, row: object, previous: object | undefined): boolean {
  if (relation.get(row) === undefined) return false;
  const { target, metadata } = relation;
  if (relation.isOwner && !metadata.isCascadeInsert && !metadata.isCascadeUpdate) return false;
  const before = byKey(previous ? relatedRows(relation, previous) : [], target.keys);
  const rows = relatedRows(relation, row);
  const wasUnknown = previous !== undefined && relation.get(previous) === undefined;
  if (!relation.isOwner && (wasUnknown || rows.length !== before.size)) return true;
  return rows.some((related) => {
    const earlier = before.get(identifyRow(related, target.keys));
    return !earlier || (metadata.isCascadeUpdate && hasChanges(target, related, earlier));
  });
}

export function hasChanges(entity: EntityModel, row: object, previous: object): boolean {
  return (
    changedColumns(entity, row, previous).length > 0 ||
    entity.relations.some((relation) => hasRelatedChanges(relation, row, previous))
  );
}
