import { isDeepStrictEqual } from 'node:util';
import { plainJson } from '../value/json-types.js';
import { toJson, type ValueType } from '../value/value-type.js';
import { propertyType, storedType, transformersOf, withPropertyType } from './column-type.js';
import type { EntityModel } from './entity-model.js';
import { HiddenValues } from './hidden-values.js';
import { Property } from './property.js';
import type { ColumnMetadata } from './typeorm-internals.js';

export class Column extends Property {
  /** Its escaped name in SQL. */
  readonly sql: string;
  /** The type of its values in the database. */
  readonly stored: ValueType;
  /** The type of its values on the entity. */
  readonly type: ValueType;
  /** Has no property of its own: a bare join column, or a discriminator. */
  readonly isVirtual: boolean;
  readonly isTransformed: boolean;
  /** The column whose type and transformer apply. A bare join column takes those of the key that it points to. */
  private readonly typed: ColumnMetadata;

  constructor(
    readonly metadata: ColumnMetadata,
    readonly entity: EntityModel,
  ) {
    super(metadata, entity.type);
    const { driver } = entity.database.dataSource;
    this.isVirtual =
      metadata.isVirtual || entity.metadata.relations.some(({ propertyPath }) => propertyPath === this.name);
    this.typed = (this.isVirtual && metadata.referencedColumn) || withPropertyType(metadata);
    this.sql = driver.escape(metadata.databaseName);
    this.stored = storedType(this.typed, driver, entity.database.dialect);
    this.type = propertyType(this.typed, this.stored);
    this.isTransformed = transformersOf(this.typed).length > 0;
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
    return this.entity.database.dataSource.driver.preparePersistentValue(value, this.typed);
  }

  fromDatabase(raw: unknown): unknown {
    const { dataSource, dialect } = this.entity.database;
    const value: unknown = dataSource.driver.prepareHydratedValue(dialect.restore(raw, this), this.typed);
    if (this.metadata.type || value === null) return value;
    // What a view computes, such as a count, comes as text from one database and as a number from another.
    return this.typed.type === 'text' ? String(value) : this.stored.kind === 'float' ? Number(value) : value;
  }

  isSame(one: unknown, other: unknown): boolean {
    if (one === other) return true;
    return isDeepStrictEqual(plainJson(toJson(this.type, one)), plainJson(toJson(this.type, other)));
  }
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
