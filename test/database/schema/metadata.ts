// Questions about TypeORM's metadata.
import type { EntityMetadata } from 'typeorm';
import type { ColumnMetadata as Column } from 'typeorm/metadata/ColumnMetadata.js';
import type { RelationMetadata as Relation } from 'typeorm/metadata/RelationMetadata.js';

export type { Column, Relation };

export const rootOf = (entity: EntityMetadata): EntityMetadata => entity.parentEntityMetadata ?? entity;

export const isTreeIndex = (column: Column) =>
  column.isMaterializedPath || column.isNestedSetLeft || column.isNestedSetRight;

/** The root of a single table also lists what only its subclasses have. */
const isOwn = (entity: EntityMetadata, { target, embeddedMetadata }: Column | Relation) =>
  !!embeddedMetadata || !entity.childEntityMetadatas.some((child) => child.target === target);

export const relationsOf = (entity: EntityMetadata) => entity.relations.filter((one) => isOwn(entity, one));

/** The columns that have a property. */
export const columnsOf = (entity: EntityMetadata) =>
  entity.columns.filter((column) => !column.isVirtual && isOwn(entity, column));

/** The columns in which a client says something other than a link. */
export const valueColumnsOf = (entity: EntityMetadata) =>
  columnsOf(entity).filter((column) => !column.referencedColumn && !isServerOwned(column));

const isServerOwned = (column: Column) =>
  column.isGenerated ||
  column.isCreateDate ||
  column.isUpdateDate ||
  column.isDeleteDate ||
  column.isVersion ||
  !!column.asExpression ||
  column.propertyName === 'edits';

export const isMany = (relation: Relation) => relation.isOneToMany || relation.isManyToMany;

/** Whether the related rows hold the foreign key. */
export const hasChildren = (relation: Relation) => relation.isOneToMany || relation.isOneToOneNotOwner;

/** A one-to-one that holds the foreign key, but takes a nested object. */
export const ownsChild = (relation: Relation) =>
  relation.isOneToOneOwner && (relation.isCascadeInsert || relation.isCascadeUpdate);

/** The columns by which a related row is named. */
export const referencedBy = (relation: Relation) =>
  relation.isWithJoinColumn
    ? relation.joinColumns.map((column) => column.referencedColumn!)
    : relation.inverseEntityMetadata.primaryColumns;

/** Sets `box.lid.word1` in nested objects. */
export function setPath(object: Record<string, unknown>, path: string, value: unknown) {
  const [name, rest] = path.split(/\.(.*)/) as [string, string?];
  if (rest) setPath((object[name] ??= {}) as Record<string, unknown>, rest, value);
  else object[name] = value;
}
