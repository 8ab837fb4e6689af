import { identify, identifyRow, isComplete, keyIn } from '../schema/column.js';
import type { EntityModel } from '../schema/entity-model.js';
import { relatedRows, type Relation } from '../schema/relation.js';
import { cascadesTo, hasRelatedChanges } from '../schema/snapshot.js';

/** Work that waits until the listeners of a row's parent have heard of the write, which is TypeORM's order. */
export type Afterwards = (() => Promise<void>)[];

/** Children that go through their own service rather than TypeORM's cascade. */
export interface NestedWrite {
  readonly relation: Relation;
  write(parent: object, afterwards?: Afterwards): Promise<void>;
}

/** What is known about a row before it is saved, and TypeORM's save() would have to look up or cannot know. */
export interface SavePlan {
  /** The row as it was locked. Without one, the row is new and must never overwrite another. */
  readonly previous?: object;
  readonly nested?: readonly NestedWrite[];
  /** The children that have been taken from it, by the name of the relation and the text of their keys. */
  readonly dropped?: ReadonlyMap<string, ReadonlySet<string>>;
  /** A property that is no column was set, such as a password for a listener to hash. */
  readonly isTouched?: boolean;
  /** Its links or children have just been written by themselves. */
  readonly isRelinked?: boolean;
  readonly afterwards?: Afterwards;
}

/** What saving a row does to other rows, besides the nested writes of its plan. */
export interface RelatedWrites {
  /** Many-to-many relations of which only the links change. */
  readonly links: readonly Relation[];
  /** Relations whose rows the app's own code has made, changed or moved. What that means is for TypeORM to say. */
  readonly cascades: readonly Relation[];
}

export function relatedWrites(
  entity: EntityModel,
  row: object,
  { previous, nested, dropped }: SavePlan,
): RelatedWrites {
  // By name, since the plan may have the relations of a class above the row's own.
  const changed = entity.relations.filter(
    (relation) =>
      !nested?.some((write) => write.relation.name === relation.name) &&
      hasRelatedChanges(relation, row, previous, dropped?.get(relation.name)),
  );
  const links = changed.filter(
    (relation) =>
      relation.junction &&
      !cascadesTo(relation, row, previous) &&
      relatedRows(relation, row).every((related) => isComplete(keyIn(related, relation.targetColumns))),
  );
  return { links, cascades: changed.filter((relation) => !links.includes(relation)) };
}

/** Where a relation and its foreign key disagree, the one that was changed wins. */
export function alignForeignKeys(entity: EntityModel, row: object, previous: object | undefined): void {
  for (const relation of entity.relations) {
    const related = relation.isOwner && relation.isPersisted ? relation.get(row) : undefined;
    if (related === undefined) continue;
    const { sourceColumns, targetColumns } = relation;
    // TypeORM takes a bare key in the place of a row.
    const linked = typeof related === 'object' ? related && keyIn(related, targetColumns) : [related];
    const [foreignKey, stored] = [row, previous ?? {}].map((owner) => identifyRow(owner, sourceColumns));
    const linkedKey = identify(linked ?? sourceColumns.map(() => null), sourceColumns);
    if (linkedKey === foreignKey || (linked && !isComplete(linked))) continue;
    const wasRelinked = !previous || linkedKey !== stored;
    if (wasRelinked && related !== (previous && relation.get(previous))) relation.setForeignKey(row, linked);
    else relation.set(row, undefined);
  }
}
