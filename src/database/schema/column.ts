import { isDeepStrictEqual } from 'node:util';
import type { EntityMetadata, ValueTransformer } from 'typeorm';
import type { Class } from '../../foundation/class.js';
import { plainJson } from '../value/json-types.js';
import { toJson, type ValueType } from '../value/value-type.js';
import {
  asStored,
  elementType,
  propertyType,
  reflectedClass,
  storedType,
  transformersOf,
  withPropertyType,
} from './column-type.js';
import type { EntityModel } from './entity-model.js';
import { HiddenValues } from './hidden-values.js';
import { Property } from './property.js';
import { type ColumnMetadata, subclassesOf } from './typeorm-internals.js';

export class Column extends Property {
  /** Its escaped name in SQL. */
  readonly sql: string;
  /** The type of its values in the database. */
  readonly stored: ValueType;
  /** The same, or in an array column that of the elements. */
  readonly element: ValueType;
  /** The type of its values on the entity. */
  readonly type: ValueType;
  /** Has no property of its own: a bare join column, or a discriminator. */
  readonly isVirtual: boolean;
  /** A bare join column that has a `@RelationId` for its property. */
  readonly isRelationId: boolean;
  readonly isTransformed: boolean;
  /** Its name among the parts of a key, which stand side by side: `start_id` and `end_id` if both are called `id`. */
  readonly keyName: string;
  /** The column whose type and transformer apply. A bare join column takes those of the key that it points to. */
  readonly typed: ColumnMetadata;
  /** What the driver is told: it converts one value at a time, since it garbles arrays of many types. */
  private readonly bare: ColumnMetadata;
  private readonly transformers: readonly ValueTransformer[];

  constructor(
    readonly metadata: ColumnMetadata,
    readonly entity: EntityModel,
  ) {
    const relationId = relationIdOver(metadata, entity.metadata);
    super(relationId ?? metadata, entity.type);
    const { driver } = entity.database.dataSource;
    const isBare =
      metadata.isVirtual || entity.metadata.relations.some(({ propertyPath }) => propertyPath === this.name);
    const namesakes = entity.metadata.primaryColumns.filter(({ propertyName }) => propertyName === this.propertyName);
    this.keyName = metadata.isPrimary && namesakes.length > 1 ? this.name.replaceAll('.', '_') : this.propertyName;
    if (this.keyName !== this.propertyName) this.shownName = this.keyName;
    this.isRelationId = !!relationId;
    this.isVirtual = isBare && !relationId;
    this.typed = (isBare && metadata.referencedColumn) || withPropertyType(metadata);
    this.sql = driver.escape(metadata.databaseName);
    this.stored = storedType(this.typed, driver, entity.database.dialect);
    this.type = propertyType(this.typed, this.stored);
    this.element = this.typed.isArray ? elementType(this.typed, driver, entity.database.dialect) : this.stored;
    this.transformers = transformersOf(this.typed);
    this.isTransformed = this.transformers.length > 0;
    this.bare = Object.create(this.typed, { transformer: {}, isArray: { value: false } }) as ColumnMetadata;
  }

  /** The class that its property is declared with, where the compiler has recorded one. */
  get declaredClass(): Class | undefined {
    return reflectedClass(this.typed);
  }

  /** Whether the database or TypeORM fills it, rather than a client. */
  get isServerOwned(): boolean {
    const {
      isGenerated,
      isCreateDate,
      isUpdateDate,
      isDeleteDate,
      isVersion,
      isVirtualProperty,
      asExpression,
      isInsert,
      isUpdate,
    } = this.metadata;
    return (
      isGenerated ||
      isCreateDate ||
      isUpdateDate ||
      isDeleteDate ||
      isVersion ||
      isVirtualProperty ||
      !!asExpression ||
      (!isInsert && !isUpdate)
    );
  }

  /** Whether it keeps the value that its row was inserted with. */
  get isFixed(): boolean {
    return this.metadata.isPrimary || !this.metadata.isUpdate;
  }

  get isTreeIndex(): boolean {
    const { isMaterializedPath, isNestedSetLeft, isNestedSetRight } = this.metadata;
    return this.isVirtual && (isMaterializedPath || isNestedSetLeft || isNestedSetRight);
  }

  /** In single-table inheritance TypeORM calls every embedded column nullable, even a key. */
  get isNullable(): boolean {
    return this.metadata.isNullable && !this.metadata.isPrimary;
  }

  get hasDefault(): boolean {
    return this.metadata.default !== undefined && this.metadata.default !== null;
  }

  get(row: object): unknown {
    return this.isVirtual ? HiddenValues.of(row)?.[this.sql] : this.holderIn(row)?.[this.propertyName];
  }

  set(row: object, value: unknown): void {
    if (this.isVirtual) HiddenValues.set(row, this.sql, value);
    else this.ensureHolderIn(row)[this.propertyName] = value;
  }

  toDatabase(value: unknown): unknown {
    const { driver } = this.entity.database.dataSource;
    const held = this.transformers.reduce((current, transformer): unknown => transformer.to(current), value);
    if (typeof held === 'function') return held;
    return this.eachElement(held, (one) => driver.preparePersistentValue(asStored(this.element, one), this.bare));
  }

  fromDatabase(raw: unknown): unknown {
    const { dataSource, dialect } = this.entity.database;
    const hydrate = (one: unknown): unknown =>
      dataSource.driver.prepareHydratedValue(dialect.restore(one, this), this.bare);
    const value = this.transformers.reduceRight(
      (current, transformer): unknown => transformer.from(current),
      this.eachElement(raw, hydrate),
    );
    if (this.metadata.type || value === null) return value;
    // What a view computes, such as a count, comes as text from one database and as a number from another.
    return this.typed.type === 'text' ? String(value) : this.stored.kind === 'float' ? Number(value) : value;
  }

  isSame(one: unknown, other: unknown): boolean {
    if (one === other) return true;
    const both = [one, other].map((value) => plainJson(toJson(this.type, value)));
    if (isDeepStrictEqual(both[0], both[1])) return true;
    // A response shows -0 as 0, and a number too large for a double as null.
    const isNested = both.every((json) => typeof json === 'object' && json !== null);
    return isNested && isDeepStrictEqual(...(JSON.parse(JSON.stringify(both)) as [unknown, unknown]));
  }

  private eachElement(value: unknown, convert: (element: unknown) => unknown): unknown {
    if (!this.typed.isArray || !this.entity.database.dialect.hasArrays) return convert(value);
    // An inner array is a further dimension, unless an element can be an array itself.
    const isFlat = this.element.kind === 'json' || (this.element.schema.type ?? 'array') === 'array';
    const each = (list: unknown[]): unknown[] =>
      list.map((one) => (Array.isArray(one) && !isFlat ? each(one) : convert(one)));
    return Array.isArray(value) ? each(value) : value;
  }
}

function relationIdOver(
  column: ColumnMetadata,
  entity: EntityMetadata,
): EntityMetadata['relationIds'][number] | undefined {
  if (!column.isVirtual || column.embeddedMetadata) return undefined;
  return [entity, ...subclassesOf(entity)]
    .flatMap(({ relationIds }) => relationIds)
    .find(
      ({ propertyName, relation: { isWithJoinColumn, joinColumns } }) =>
        isWithJoinColumn &&
        joinColumns.length === 1 &&
        joinColumns[0]!.databaseName === column.databaseName &&
        !entity.findColumnWithPropertyName(propertyName),
    );
}

/** The values of a key's columns, in their order. */
export type Key = readonly unknown[];

export function keyIn(row: object, columns: readonly Column[]): Key {
  return columns.map((column) => column.get(row));
}

export function isComplete(key: Key): boolean {
  return key.every((part) => part !== undefined && part !== null);
}

/** Text that is equal for equal keys, for use in a Map. */
export function identify(key: Key, columns: readonly Column[]): string {
  // No stored text has a NUL, so neither null nor the separator can be mistaken for a value.
  const text = (column: Column, index: number): string => String(toJson(column.type, key[index]) ?? '\0');
  return columns.length === 1 ? text(columns[0]!, 0) : columns.map(text).join('\0,');
}

export function identifyRow(row: object, columns: readonly Column[]): string {
  return identify(keyIn(row, columns), columns);
}

/** A key as it is shown in a reference: `{ id: 3 }`. */
export function referenceTo(key: Key, columns: readonly Column[]): object {
  const reference: Record<string, unknown> = {};
  columns.forEach((column, index) => (reference[column.shownName] = toJson(column.type, key[index])));
  return reference;
}

export function byKey(rows: readonly object[], keys: readonly Column[]): Map<string, object> {
  return new Map(rows.map((row) => [identifyRow(row, keys), row]));
}

export function keysIn(rows: readonly object[], columns: readonly Column[]): Key[] {
  return rows.map((row) => keyIn(row, columns));
}
