import { classOf, type Properties } from '../../foundation/class.js';
import { fresh } from '../../mapper/internals.js';
import { byKey, type Column, identify, identifyRow, keyIn } from './column.js';
import type { EntityModel } from './entity-model.js';
import { HiddenValues } from './hidden-values.js';
import { relatedRows, type Relation } from './relation.js';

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

const linkedStates = new WeakMap<object, object>();

/** Remembers a row as it was read to be linked, so that a cascade can tell whether anything has changed it. */
export function noteLinked(relation: Relation, related: object): void {
  if (relation.cascadesSaves && !linkedStates.has(related)) {
    linkedStates.set(related, snapshot(relation.target, related));
  }
}

/** Whether saving the row would write to other rows through this relation. The `settled` ones are passed over. */
export function hasRelatedChanges(
  relation: Relation,
  row: object,
  previous: object | undefined,
  settled?: ReadonlySet<string>,
): boolean {
  if (relation.get(row) === undefined) return false;
  return (
    (!relation.isOwner && relation.isPersisted && hasOtherMembers(relation, row, previous, settled)) ||
    cascadesTo(relation, row, previous, settled)
  );
}

function hasOtherMembers(
  relation: Relation,
  row: object,
  previous: object | undefined,
  settled?: ReadonlySet<string>,
): boolean {
  if (previous && relation.get(previous) === undefined) return true;
  const [now, before] = [membersOf(relation, row, settled), membersOf(relation, previous, settled)];
  const known = byKey(before, relation.target.keys);
  return now.length !== before.length || now.some((related) => !known.has(identifyRow(related, relation.target.keys)));
}

/** Whether the relation's `cascade` would insert or update one of its rows. */
export function cascadesTo(
  relation: Relation,
  row: object,
  previous: object | undefined,
  settled?: ReadonlySet<string>,
): boolean {
  if (!relation.cascadesSaves) return false;
  const { target, metadata } = relation;
  const before = byKey(membersOf(relation, previous), target.keys);
  return membersOf(relation, row, settled).some((related) => {
    const earlier = before.get(identifyRow(related, target.keys)) ?? linkedStates.get(related);
    return !earlier || (metadata.isCascadeUpdate && hasChanges(target, related, earlier));
  });
}

function membersOf(relation: Relation, row: object | undefined, settled?: ReadonlySet<string>): object[] {
  const rows = row ? relatedRows(relation, row).filter((related) => typeof related === 'object') : [];
  return settled ? rows.filter((related) => !settled.has(identifyRow(related, relation.target.keys))) : rows;
}

/** Whether the app's code has pointed a to-one at another row. Its foreign key follows only when the row is saved. */
function hasOtherTarget(relation: Relation, row: object, previous: object): boolean {
  const { isOwner, isPersisted, sourceColumns, targetColumns } = relation;
  const [now, before] = isOwner && isPersisted ? [relation.get(row), relation.get(previous)] : [];
  if (now === undefined || now === before) return false;
  // TypeORM takes a bare key in the place of a row.
  const keyOf = (related: unknown): string =>
    identify(
      related === null
        ? sourceColumns.map(() => null)
        : typeof related === 'object'
          ? keyIn(related, targetColumns)
          : [related],
      sourceColumns,
    );
  return keyOf(now) !== (before ? keyOf(before) : identifyRow(previous, sourceColumns));
}

export function hasChanges(entity: EntityModel, row: object, previous: object): boolean {
  return (
    changedColumns(entity, row, previous).length > 0 ||
    entity.relations.some(
      (relation) => hasOtherTarget(relation, row, previous) || hasRelatedChanges(relation, row, previous),
    )
  );
}
