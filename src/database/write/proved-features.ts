// Restzilla writes a row with SQL of its own only if all that its entity states is on these lists, each entry of which
// is tested against TypeORM's `save` and `remove`. Anything else, such as an option of a later TypeORM, goes through those.
import type { EntityModel } from '../schema/entity-model.js';
import { type StatedFeatures, statedFeatures } from '../schema/typeorm-internals.js';
import { unknownColumnType } from '../value/database-text.js';

const words = (list: string): ReadonlySet<string> => new Set(list.split(/\s+/));

export const PROVED: Readonly<Record<keyof StatedFeatures, ReadonlySet<string>>> = {
  tableOptions: words('target type name orderBy engine database schema synchronize withoutRowid comment'),
  columnModes: words('regular virtual virtual-property createDate updateDate deleteDate version'),
  columnOptions:
    words(`type name length width nullable readonly update select insert default onUpdate primary unique comment
    precision scale zerofill unsigned charset collation enum enumName primaryKeyConstraintName foreignKeyConstraintName
    asExpression generated generatedType generatedIdentity hstoreType array transformer spatialFeatureType srid query utc`),
  relationOptions:
    words(`cascade nullable onDelete onUpdate deferrable createForeignKeyConstraints lazy eager persistence
    orphanedRowAction`),
};

const verdicts = new WeakMap<EntityModel, boolean>();

export function isProved(entity: EntityModel): boolean {
  if (!verdicts.has(entity)) {
    const stated = statedFeatures(entity.metadata);
    const isListed = (kind: keyof StatedFeatures): boolean => stated![kind].every((name) => PROVED[kind].has(name));
    verdicts.set(
      entity,
      !!stated &&
        (Object.keys(PROVED) as (keyof StatedFeatures)[]).every(isListed) &&
        entity.columns.every(({ element }) => element !== unknownColumnType),
    );
  }
  return verdicts.get(entity)!;
}

/** Whether one statement is all there is to writing a row: no listener hears of it, and no index of a tree follows it. */
export function isPlainlyWritable(entity: EntityModel): boolean {
  return isProved(entity) && !entity.treeParent && !entity.hasWriteListeners;
}

/** Whether the row that a statement gives back is the row that a later read would find. */
export function returnsFinalRow(entity: EntityModel): boolean {
  return (
    !entity.isIrregular &&
    !entity.hasLoadListeners &&
    !entity.columns.some(({ metadata }) => metadata.isVirtualProperty)
  );
}
