import type { EntityMetadata } from 'typeorm';
import { type Column, type Key, keyIn } from './column.js';
import type { EntityModel } from './entity-model.js';
import { HiddenValues } from './hidden-values.js';
import { Property } from './property.js';
import { type ColumnMetadata, lazyProperties, type RelationMetadata } from './typeorm-internals.js';

/** How the rows of two entities find each other. */
export interface Join {
  readonly target: EntityModel;
  readonly isMany: boolean;
  /** Columns on this side, equal in order to `targetColumns` or to the junction's `near` columns. */
  readonly sourceColumns: readonly Column[];
  readonly targetColumns: readonly Column[];
  readonly junction?: {
    readonly entity: EntityModel;
    readonly near: readonly Column[];
    readonly far: readonly Column[];
  };
  get(row: object): unknown;
  set(row: object, value: unknown): void;
}

export class Relation extends Property implements Join {
  readonly target: EntityModel;
  readonly isMany: boolean;
  /** This side holds the foreign key. */
  readonly isOwner: boolean;
  readonly sourceColumns: readonly Column[];
  readonly targetColumns: readonly Column[];
  readonly junction?: Join['junction'];
  /** The property that holds the value. Reading a lazy relation's own property would load it. */
  readonly heldIn: string;
  /** The same join, to see whether a referenced row has been soft-deleted without loading it into the entity. */
  readonly probe: Join;

  constructor(
    readonly metadata: RelationMetadata,
    readonly entity: EntityModel,
  ) {
    super(metadata, entity.type);
    this.target = entity.modelOf(metadata.inverseEntityMetadata);
    this.isMany = metadata.isOneToMany || metadata.isManyToMany;
    this.isOwner = metadata.isWithJoinColumn;
    this.heldIn = metadata.isLazy ? lazyProperties(this.propertyName).value : this.propertyName;

    const { near, far, junction } = sidesOf(metadata)!;
    const ends = (columns: ColumnMetadata[]): ColumnMetadata[] => (junction ? referenced(columns) : columns);
    this.sourceColumns = ends(near).map((column) => entity.columnFor(column));
    this.targetColumns = ends(far).map((column) => this.target.columnFor(column));
    this.probe = hiddenJoin(this.name, this.target, this.sourceColumns, this.targetColumns);
    if (junction) {
      const table = entity.modelOf(junction);
      const own = (columns: ColumnMetadata[]): Column[] => columns.map((column) => table.columnFor(column));
      this.junction = { entity: table, near: own(near), far: own(far) };
    }
  }

  /** With `persistence: false`, saving a row leaves the relation as it is. */
  get isPersisted(): boolean {
    return this.metadata.persistenceEnabled;
  }

  get cascadesSaves(): boolean {
    return this.metadata.isCascadeInsert || this.metadata.isCascadeUpdate;
  }

  /** The columns by which a client names a related row. */
  get keys(): readonly Column[] {
    return this.isOwner ? this.targetColumns : this.target.keys;
  }

  get inverse(): Relation | undefined {
    return this.target.relations.find(({ name }) => name === this.metadata.inverseRelation?.propertyPath);
  }

  get isNullable(): boolean {
    const { length } = this.sourceColumns.filter((column) => column.metadata.isNullable);
    return !this.isOwner || length === this.sourceColumns.length || (length > 0 && this.metadata.isNullable);
  }

  /** Its rows belong to one parent, which a body edits them through. Other relations only link. */
  get holdsChildren(): boolean {
    const { isOneToMany, isOneToOne } = this.metadata;
    return isOneToMany || (isOneToOne && (!this.isOwner || this.cascadesSaves));
  }

  get(row: object): unknown {
    return this.holderIn(row)?.[this.heldIn];
  }

  set(row: object, value: unknown): void {
    const holder = this.ensureHolderIn(row);
    holder[this.heldIn] = value;
    if (this.metadata.isLazy) holder[lazyProperties(this.propertyName).isLoaded] = value !== undefined;
  }

  /** Points an owning relation at `related`, in its property and its foreign key alike. */
  link(row: object, related: object | null): void {
    this.set(row, related);
    this.setForeignKey(row, related && keyIn(related, this.targetColumns));
  }

  /** A related entity of which only the key is known. */
  rowWithKey(key: Key): object {
    const related = Object.create(this.target.type.prototype as object) as object;
    this.keys.forEach((column, index) => column.set(related, key[index]));
    return related;
  }

  /** A copy of a related row that has only what identifies it, to this relation and to TypeORM. */
  keysOnly(related: object): object {
    const copy = this.rowWithKey(keyIn(related, this.keys));
    for (const key of this.target.keys) key.set(copy, key.get(related));
    return copy;
  }

  /** One null is enough to undo a link, so a required column, such as a tenant's, keeps its value. */
  setForeignKey(row: object, key: Key | null): void {
    this.sourceColumns.forEach((column, index) => {
      if (key || column.metadata.isNullable || !this.isNullable) column.set(row, key && key[index]);
    });
  }
}

interface Sides {
  readonly near: ColumnMetadata[];
  readonly far: ColumnMetadata[];
  /** The table that both sides are columns of, for a many-to-many. */
  readonly junction?: EntityMetadata;
}

const referenced = (columns: ColumnMetadata[]): ColumnMetadata[] => columns.map((column) => column.referencedColumn!);

function sidesOf(metadata: RelationMetadata): Sides | undefined {
  const owner = metadata.isOwning ? metadata : metadata.inverseRelation;
  if (!owner?.isOwning || owner.isManyToMany !== metadata.isManyToMany || owner.joinColumns.length === 0) {
    return undefined;
  }
  const other = owner.isManyToMany ? owner.inverseJoinColumns : referenced(owner.joinColumns);
  const junction = owner.isManyToMany ? owner.junctionEntityMetadata : undefined;
  return metadata.isOwning
    ? { near: owner.joinColumns, far: other, junction }
    : { near: other, far: owner.joinColumns, junction };
}

/** TypeORM accepts a relation that it cannot load, such as one with a `@JoinColumn` or `@JoinTable` on neither side. */
export function isJoinable(metadata: RelationMetadata, entity: EntityModel): boolean {
  const sides = sidesOf(metadata);
  const has = (model: EntityModel, columns: ColumnMetadata[]): boolean =>
    (sides!.junction ? referenced(columns) : columns).every((column) => column && model.columnFor(column));
  return !!sides && has(entity, sides.near) && has(entity.modelOf(metadata.inverseEntityMetadata), sides.far);
}

export function relatedRows(join: Join, row: object): object[] {
  const value = join.get(row) as object | object[] | null | undefined;
  return Array.isArray(value) ? value : value ? [value] : [];
}

/** A to-one join whose row is kept out of the entity's sight. */
export function hiddenJoin(
  name: string,
  target: EntityModel,
  sourceColumns: readonly Column[],
  targetColumns: readonly Column[],
): Join {
  const slot = `join ${name}`;
  return {
    target,
    isMany: false,
    sourceColumns,
    targetColumns,
    get: (row) => HiddenValues.of(row)?.[slot],
    set: (row, value) => HiddenValues.set(row, slot, value),
  };
}

/** The rows that a chain of joins leads to. */
export function rowsAlong(joins: readonly Join[], row: object): object[] {
  return joins.reduce((rows, join) => rows.flatMap((one) => relatedRows(join, one)), [row]);
}
