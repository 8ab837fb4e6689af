import type { EntityMetadata } from 'typeorm';
import { type Class, construct, isClass, isPlainObject, type Properties } from '../../foundation/class.js';
import { remember } from '../../foundation/maps.js';
import type { Database } from '../connection/database.js';
import { toJson, tryParse } from '../value/value-type.js';
import { Column, type Key } from './column.js';
import { RelationId } from './relation-id.js';
import { isJoinable, Relation } from './relation.js';
import { type ColumnMetadata, createInstance, subclassesOf, subscribersOf } from './typeorm-internals.js';

/** A string, a number, or an object of key properties. */
export type EntityId = string | number | Readonly<Record<string, unknown>>;

export type WriteEvent = 'Insert' | 'Update' | 'Remove' | 'SoftRemove' | 'Recover';
type Hook = `${'before' | 'after'}${WriteEvent}` | 'afterLoad';

const HOOKS: Readonly<Record<WriteEvent, readonly Hook[]>> = {
  Insert: ['beforeInsert', 'afterInsert'],
  Update: ['beforeUpdate', 'afterUpdate'],
  Remove: ['beforeRemove', 'afterRemove'],
  SoftRemove: ['beforeSoftRemove', 'afterSoftRemove'],
  Recover: ['beforeRecover', 'afterRecover'],
};

const models = new WeakMap<EntityMetadata, EntityModel>();

/** TypeORM's metadata of one entity, in the terms that routes and SQL need. */
export class EntityModel {
  readonly type: Class;
  readonly name: string;
  /** Its escaped name in SQL. */
  readonly table: string;
  readonly columns: readonly Column[];
  /** The columns that TypeORM loads unless told otherwise. */
  readonly defaultColumns: readonly Column[];
  readonly keys: readonly Column[];
  readonly version?: Column;
  readonly createDate?: Column;
  readonly deleteDate?: Column;
  readonly discriminator?: Column;
  private readonly family: readonly EntityMetadata[];
  private readonly listeners: ReadonlySet<Hook>;
  private builtRelations?: readonly Relation[];
  private builtRelationIds?: readonly RelationId[];
  private initializedInside?: readonly Column[];

  private constructor(
    readonly metadata: EntityMetadata,
    readonly database: Database,
  ) {
    this.type = isClass(metadata.target) ? metadata.target : Object;
    this.name = metadata.name;
    this.table = database.escapePath(metadata.tablePath);
    this.family = [metadata, ...subclassesOf(metadata)];
    const declared = new Map(
      [...this.family.slice(1), metadata].flatMap(({ columns }) => columns.map((c) => [c.databaseName, c] as const)),
    );
    const ordered = new Set([...metadata.columns.map((column) => column.databaseName), ...declared.keys()]);
    const joined = this.family.flatMap(({ relations }) => relations.flatMap(({ joinColumns }) => joinColumns));
    // TypeORM gives the join column of one subclass to all classes of the table.
    const isOfSibling = ({ isVirtual, relationMetadata, databaseName }: ColumnMetadata): boolean =>
      metadata.tableType === 'entity-child' &&
      isVirtual &&
      !!relationMetadata &&
      !joined.some((column) => column.databaseName === databaseName);
    const own = [...ordered].map((name) => declared.get(name)!).filter((column) => !isOfSibling(column));
    this.columns = own.map((column) => new Column(column, this));
    this.defaultColumns = this.columns.filter((column) => column.metadata.isSelect || column.metadata.isPrimary);
    const primary = this.columns.filter((column) => column.metadata.isPrimary);
    // A view needs no primary column.
    this.keys = primary.length > 0 ? primary : this.columns.filter(({ name }) => name === 'id');
    this.version = this.columns.find((column) => column.metadata.isVersion);
    this.createDate = this.defaultColumns.find((column) => column.metadata.isCreateDate);
    this.deleteDate = this.columns.find((column) => column.metadata.isDeleteDate);
    this.discriminator = metadata.discriminatorColumn && this.columnFor(metadata.discriminatorColumn);
    const hooks: Hook[] = ['afterLoad', ...Object.values(HOOKS).flat()];
    this.listeners = new Set(hooks.filter((hook) => this.family.some((type) => type[`${hook}Listeners`].length > 0)));
  }

  static of(metadata: EntityMetadata, database: Database): EntityModel {
    return remember(models, metadata, () => new EntityModel(metadata, database));
  }

  /** Built on first use, since relations run in circles. */
  get relations(): readonly Relation[] {
    if (!this.builtRelations) {
      const all = this.family.flatMap(({ relations }) => relations).filter((relation) => isJoinable(relation, this));
      const distinct = new Map(all.map((relation) => [relation.propertyPath, relation]));
      this.builtRelations = [...distinct.values()].map((relation) => new Relation(relation, this));
    }
    return this.builtRelations;
  }

  /** One with a query builder of its own is left out, since only TypeORM can run that. */
  get relationIds(): readonly RelationId[] {
    return (this.builtRelationIds ??= this.metadata.relationIds.flatMap(
      ({ propertyName, relation, queryBuilderFactory }) => {
        const own = this.relations.find(({ name }) => name === relation.propertyPath);
        return own && !this.property(propertyName) && (own.isOwner || !queryBuilderFactory)
          ? [new RelationId(propertyName, own)]
          : [];
      },
    ));
  }

  /** Itself and, in single-table inheritance, its subclasses. */
  get subtypes(): readonly EntityModel[] {
    return this.family.map((metadata) => this.modelOf(metadata));
  }

  /** The class at the top of its table. */
  get base(): EntityModel {
    const { tableType, parentEntityMetadata } = this.metadata;
    return tableType === 'entity-child' ? this.modelOf(parentEntityMetadata).base : this;
  }

  /** In a `@Tree`, the relation to the node above. */
  get treeParent(): Relation | undefined {
    return this.base.metadata.treeType && this.relations.find(({ metadata }) => metadata.isTreeParent);
  }

  get isIrregular(): boolean {
    return this.database.isIrregular(this.metadata.tablePath);
  }

  get hasLoadListeners(): boolean {
    return this.hasHook('afterLoad');
  }

  get hasWriteListeners(): boolean {
    return this.listensTo('Insert') || this.listensTo('Update');
  }

  listensTo(event: WriteEvent): boolean {
    return HOOKS[event].some((hook) => this.hasHook(hook));
  }

  /** Whether a listener or subscriber can give a new row values. */
  get isFilledOnInsert(): boolean {
    return this.hasHook('beforeInsert');
  }

  modelOf(metadata: EntityMetadata): EntityModel {
    return EntityModel.of(metadata, this.database);
  }

  columnFor(metadata: ColumnMetadata): Column {
    return this.columns.find((column) => column.metadata.databaseName === metadata.databaseName)!;
  }

  /** Whether rows of this very class have the column, which the classes above and below it may not. */
  hasOwn({ metadata }: Column): boolean {
    const own = this.columnFor(metadata) as Column | undefined;
    return !!own && (own.isVirtual || !own.isOfSubclass);
  }

  /** The column or relation with this dotted path. */
  property(name: string): Column | Relation | undefined {
    return (
      this.relations.find((relation) => relation.name === name) ?? this.columns.find((column) => column.name === name)
    );
  }

  /** The names of its properties, or of those in the embedded object at `prefix`. */
  namesUnder(prefix: string): string[] {
    const start = prefix && `${prefix}.`;
    const inside = [...this.columns, ...this.relations].filter(({ name }) => name.startsWith(start));
    return [...new Set(inside.map(({ name }) => name.slice(start.length).split('.')[0]!))];
  }

  subtypeOf(row: object): EntityModel {
    return (
      (this.discriminator && this.subtypes.find(({ type }) => type.prototype === Object.getPrototypeOf(row))) ?? this
    );
  }

  /** A new entity with its initializers applied, those of embedded classes too. */
  create(): object {
    const { metadata } = this;
    const row =
      unlessItThrows(() =>
        metadata.lazyRelations.length > 0 ? (metadata.create() as object) : construct(this.type),
      ) ?? createInstance(metadata);
    this.initializedInside ??= this.columns.filter(
      (column) => column.embeddeds.length > 0 && this.hasOwn(column) && initializerOf(column) !== undefined,
    );
    for (const column of this.initializedInside) {
      if (column.get(row) === undefined) column.set(row, initializerOf(column));
    }
    return row;
  }

  idOf(key: Key): EntityId {
    if (this.keys.length === 1) return key[0] as EntityId;
    return Object.fromEntries(this.keys.map(({ keyName }, index) => [keyName, key[index]]));
  }

  /** The key for an id that code has given. A part that is missing, or that no row could have, is `undefined`. */
  keyOf(id: unknown): Key {
    const parts = isPlainObject(id) ? this.keys.map(({ keyName }) => id[keyName]) : [id];
    return this.keys.map(({ type }, index) => tryParse(type, toJson(type, parts[index])));
  }

  /** Subscribers can be added to a running data source, so this is asked each time. */
  private hasHook(hook: Hook): boolean {
    const { dataSource } = this.database;
    return (
      this.listeners.has(hook) ||
      (dataSource.subscribers.length > 0 &&
        subscribersOf(dataSource, this.metadata).some((subscriber) => hook in subscriber))
    );
  }
}

/** With `entitySkipConstructor`, a constructor may need arguments. */
function unlessItThrows<T>(make: () => T): T | undefined {
  try {
    return make();
  } catch {
    return undefined;
  }
}

function initializerOf({ holder, propertyName }: Column): unknown {
  return unlessItThrows(() => construct<Properties>(holder))?.[propertyName];
}
