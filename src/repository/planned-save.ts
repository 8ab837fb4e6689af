import type { Repository, SaveOptions } from 'typeorm';
import { identify, identifyRow, isComplete, keyIn } from '../entity/column.js';
import type { EntityModel } from '../entity/entity-model.js';
import { type Relation, relatedRows } from '../entity/relation.js';
import { changedColumns, hasChanges, hasRelatedChanges } from '../entity/snapshot.js';
import { announceUpdate } from '../entity/typeorm-internals.js';
import { adoptGenerated, insertRow, isPlainlyWritable, returnsFinalRow, updateRow } from './row-writer.js';

/** Children that go through their own service rather than TypeORM's cascade. */
export interface NestedWrite {
  readonly relation: Relation;
  write(parent: object): Promise<void>;
}

/** What is known about a row before it is saved, and TypeORM's save() would have to look up or cannot know. */
export interface SavePlan {
  /** The row as it was locked. Without one, the row is new and must never overwrite another. */
  readonly previous?: object;
  readonly nested?: readonly NestedWrite[];
  /** Children have been taken from it. */
  readonly hasDrops?: boolean;
  /** A property that is no column was set, such as a password for a listener to hash. */
  readonly isTouched?: boolean;
}

/** A plan holds for the next save of its row through a `CrudRepository`, whichever code calls it. */
export const savePlans = new WeakMap<object, SavePlan>();

type TypeOrmWrites = Pick<Repository<object>, 'insert'> & {
  save(row: object, options?: SaveOptions): Promise<unknown>;
};

export async function saveAsPlanned(
  entity: EntityModel,
  row: object,
  { previous, nested = [], hasDrops, isTouched }: SavePlan,
  typeOrm: TypeOrmWrites,
): Promise<void> {
  for (const { relation, write } of nested) if (relation.isOwner) await write(row);
  alignForeignKeys(entity, row, previous);
  const related = entity.relations.filter((relation) => hasRelatedChanges(relation, row, previous));
  const { version } = entity;
  // A change to its relations alone also makes other clients' copies stale.
  if (previous && version && (related.length > 0 || nested.length > 0 || hasDrops)) {
    version.set(row, Number(version.get(previous)) + 1);
  }

  const cascaded = related.filter((relation) => !nested.some((write) => write.relation === relation));
  if (cascaded.length === 0 && isPlainlyWritable(entity)) await writePlainly(entity, row, previous);
  else {
    const detached = nested
      .filter(({ relation }) => !relation.isOwner)
      .map(({ relation }) => [relation, relation.get(row)] as const);
    for (const [relation] of detached) relation.set(row, undefined);
    if (!previous) await insertThroughTypeOrm(entity, row, cascaded, typeOrm);
    else if (!isTouched || hasChanges(entity, row, previous)) await typeOrm.save(row);
    // TypeORM runs update listeners only where a column has changed.
    else {
      await announceUpdate(entity.database.manager.queryRunner!, entity.metadata, row, previous, () =>
        typeOrm.save(row, { listeners: false }),
      );
    }
    for (const [relation, value] of detached) relation.set(row, value);
  }
  for (const { relation, write } of nested) if (!relation.isOwner) await write(row);
}

/** Where a relation and its foreign key disagree, the one that was changed wins. */
export function alignForeignKeys(entity: EntityModel, row: object, previous: object | undefined): void {
  for (const relation of entity.relations) {
    const related = relation.isOwner ? (relation.get(row) as object | null | undefined) : undefined;
    if (related === undefined) continue;
    const { sourceColumns, targetColumns } = relation;
    const linked = related && keyIn(related, targetColumns);
    const [foreignKey, stored] = [row, previous ?? {}].map((owner) => identifyRow(owner, sourceColumns));
    const linkedKey = identify(linked ?? sourceColumns.map(() => null), sourceColumns);
    if (linkedKey === foreignKey || (linked && !isComplete(linked))) continue;
    const wasRelinked = !previous || linkedKey !== stored;
    if (wasRelinked && related !== (previous && relation.get(previous))) relation.setForeignKey(row, linked);
    else relation.set(row, undefined);
  }
}

async function writePlainly(entity: EntityModel, row: object, previous: object | undefined): Promise<void> {
  const changed = previous ? changedColumns(entity, row, previous).filter(({ metadata }) => metadata.isUpdate) : [];
  if (previous && changed.length === 0) return;
  const stored = previous
    ? await updateRow(entity, keyIn(previous, entity.keys), new Map(changed.map((column) => [column, column.get(row)])))
    : await insertRow(entity, row);
  if (stored) adoptGenerated(entity, row, stored);
  const transaction = entity.database.currentTransaction;
  if (transaction) transaction.lastWritten = returnsFinalRow(entity) ? stored : undefined;
}

async function insertThroughTypeOrm(
  entity: EntityModel,
  row: object,
  cascaded: readonly Relation[],
  typeOrm: TypeOrmWrites,
): Promise<void> {
  if (!isComplete(keyIn(row, entity.keys))) return void (await typeOrm.save(row));
  // save() would update a row that a parallel request has just inserted with the same key.
  for (const relation of cascaded.filter(({ isOwner }) => isOwner)) {
    await entity.database.manager.save(relation.target.type, relatedRows(relation, row));
  }
  await typeOrm.insert(row);
  const children = cascaded.filter(({ isOwner }) => !isOwner);
  if (children.length === 0) return;
  // A stand-in carries the relations, so that the row's own update listeners have nothing to react to.
  const standIn = Object.create(entity.subtypeOf(row).type.prototype as object) as object;
  for (const property of [...entity.keys, ...children]) property.set(standIn, property.get(row));
  await typeOrm.save(standIn);
}
