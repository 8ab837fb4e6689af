// Everything that relies on TypeORM's unexported types, or differs between its versions 0.3 and 1.
import { type DataSource, type EntityMetadata, getMetadataArgsStorage, type QueryRunner } from 'typeorm';
import { SubjectChangedColumnsComputer } from 'typeorm/persistence/SubjectChangedColumnsComputer.js';
import { type Class, isClass, lineage, type Properties } from '../../foundation/class.js';
import { remember } from '../../foundation/maps.js';

export type ColumnMetadata = EntityMetadata['columns'][number];
export type RelationMetadata = EntityMetadata['relations'][number];
export type EmbeddedMetadata = EntityMetadata['embeddeds'][number];

const TRANSACTION_EVENTS = ['before', 'after'].flatMap((when) =>
  ['Start', 'Commit', 'Rollback'].map((what) => `${when}Transaction${what}`),
);

/** Every entity and view class that has been loaded, whichever data source it belongs to. */
export function decoratedEntities(): Class[] {
  return [...new Set(getMetadataArgsStorage().tables.map(({ target }) => target))].filter(isClass) as Class[];
}

export function metadataOf(dataSource: DataSource, type: Class): EntityMetadata | undefined {
  return dataSource.entityMetadatasMap.get(type);
}

/** The classes below it in single-table inheritance. TypeORM also lists those that have a table of their own. */
export function subclassesOf({ childEntityMetadatas, tablePath }: EntityMetadata): EntityMetadata[] {
  return childEntityMetadatas.filter((child) => child.tableType === 'entity-child' && child.tablePath === tablePath);
}

export function createInstance(metadata: EntityMetadata): object {
  return metadata.create(undefined, { fromDeserializer: true }) as object;
}

/** Whether only a subclass of `type` has the embedded object, which the metadata does not tell. */
export function isEmbeddedBelow(type: Class, { propertyName }: EmbeddedMetadata): boolean {
  const holders = getMetadataArgsStorage().embeddeds.filter((args) => args.propertyName === propertyName);
  const classes = holders.map(({ target }) => target).filter(isClass) as Class[];
  return classes.some((one) => one.prototype instanceof type) && !lineage(type).some((one) => classes.includes(one));
}

/** Where a lazy relation keeps its value, and the flag that says that it has one. */
export function lazyProperties(name: string): { value: string; isLoaded: string } {
  return { value: `__${name}__`, isLoaded: `__has_${name}__` };
}

/** Whether a property is one in which TypeORM keeps the state of a lazy relation. */
export function isLazyState(name: string): boolean {
  return /^__.+__$/.test(name);
}

export function subscribersOf(dataSource: DataSource, metadata: EntityMetadata): DataSource['subscribers'] {
  const classes = [metadata, ...subclassesOf(metadata)].flatMap(({ target }) =>
    isClass(target) ? lineage(target) : [target],
  );
  return dataSource.subscribers.filter((subscriber) => {
    const target = subscriber.listenTo?.();
    return !target || target === Object || classes.includes(target as Class);
  });
}

/** TypeORM tells every subscriber of every transaction, whichever entity it listens to. */
export function watchesTransactions({ subscribers }: DataSource): boolean {
  return subscribers.some((subscriber) => TRANSACTION_EVENTS.some((event) => event in subscriber));
}

/** Runs `@AfterLoad` listeners and subscribers, for related rows too. */
export function announceLoad(runner: QueryRunner, metadata: EntityMetadata, rows: object[]): Promise<void> {
  return runner.broadcaster.broadcast('Load', metadata, rows);
}

/** Runs the listeners and subscribers of an event such as `BeforeInsert`. */
export function broadcast(
  runner: QueryRunner,
  event: string,
  metadata: EntityMetadata,
  details: unknown[],
): Promise<void> {
  return runner.broadcaster.broadcast(event as 'BeforeInsert', metadata, ...(details as [object]));
}

/** The names of the options that an entity's decorators state, and the modes of its columns. */
export type StatedFeatures = Record<'tableOptions' | 'columnModes' | 'columnOptions' | 'relationOptions', string[]>;

/** Gives `undefined` for an entity that no decorator declares. */
export function statedFeatures(metadata: EntityMetadata): StatedFeatures | undefined {
  const storage = getMetadataArgsStorage();
  const types = [metadata, ...subclassesOf(metadata)].flatMap(({ target, allEmbeddeds }) => [
    target,
    ...allEmbeddeds.map(({ type }) => type),
  ]);
  const classes = new Set<unknown>(types.flatMap((type) => (isClass(type) ? lineage(type) : [])));
  const own = <Args extends { target: unknown }>(all: readonly Args[]): Args[] =>
    all.filter(({ target }) => classes.has(target));
  const names = (options: object): string[] =>
    Object.entries(options).flatMap(([name, value]) => (value === undefined ? [] : name));
  const [tables, columns] = [own(storage.tables), own(storage.columns)];
  if (tables.length === 0) return undefined;
  return {
    tableOptions: tables.flatMap(names),
    columnModes: columns.map(({ mode }) => mode),
    columnOptions: columns.flatMap(({ options }) => names(options)),
    relationOptions: own(storage.relations).flatMap(({ options }) => names(options)),
  };
}

const overlooked = new WeakMap<RelationMetadata, WeakSet<object>>();

/** TypeORM finds no value for a relation in this one row, though listeners do. Gives what ends that. */
export function hideFromTypeOrm(relation: RelationMetadata, row: object): () => void {
  const rows = remember(overlooked, relation, () => {
    const hidden = new WeakSet<object>();
    const read = relation.getEntityValue.bind(relation);
    relation.getEntityValue = (entity, ...rest): unknown => (hidden.has(entity) ? undefined : read(entity, ...rest));
    return hidden;
  });
  rows.add(row);
  return () => rows.delete(row);
}

/** Whether a column of a row has changed, or `undefined` to leave that to TypeORM. */
export type Comparison = (column: ColumnMetadata) => boolean | undefined;

interface Subject {
  readonly entity?: object;
  readonly databaseEntity?: object;
  readonly metadata: EntityMetadata;
}

const comparisons = new WeakMap<object, Comparison>();
const wrapped = new WeakSet<object>();

/** Overrules how `save` compares this one row with the stored one. Gives what ends that. */
export function compareForTypeOrm(row: object, comparison: Comparison): () => void {
  const computer = SubjectChangedColumnsComputer.prototype as unknown as { computeDiffColumns(subject: Subject): void };
  if (!wrapped.has(computer)) {
    wrapped.add(computer);
    const { computeDiffColumns } = computer;
    computer.computeDiffColumns = function (subject) {
      const hasChanged = subject.entity && comparisons.get(subject.entity);
      if (!hasChanged) return computeDiffColumns.call(this, subject);
      const ends = subject.metadata.columns.map((column) => overrule(column, subject, hasChanged(column)));
      try {
        computeDiffColumns.call(this, subject);
      } finally {
        for (const end of ends) end?.();
      }
    };
  }
  comparisons.set(row, comparison);
  return () => comparisons.delete(row);
}

/** TypeORM passes over a column without a value, and writes one whose stored value it does not know. */
function overrule(column: ColumnMetadata, subject: Subject, hasChanged: boolean | undefined): (() => void) | undefined {
  if (hasChanged === undefined) return undefined;
  const read = column.getEntityValue;
  // Not every row: a foreign key to the same entity reads the column in the related one.
  const unread = hasChanged ? subject.databaseEntity : subject.entity;
  column.getEntityValue = (entity, ...rest): unknown =>
    entity === unread ? undefined : read.call(column, entity, ...rest);
  return () => (column.getEntityValue = read);
}

/** SQLite's `jsonb`, new in TypeORM 1, is read and written through a function. */
export function wrapJson(dataSource: DataSource, sql: string, column: ColumnMetadata, isWrite: boolean): string {
  const driver = dataSource.driver as {
    wrapWithJsonFunction?(sql: string, column: ColumnMetadata, isWrite: boolean): string;
  };
  return driver.wrapWithJsonFunction?.(sql, column, isWrite) ?? sql;
}

/**
 * Starts a transaction on SQLite with the write lock. One that has read before it asks for the lock is refused at once
 * while another process has it, whereas this one waits.
 */
export async function beginImmediately(runner: QueryRunner): Promise<void> {
  const { query, isTransactionActive, manager } = runner;
  const isReadOnly = (manager.connection.options as { readonly?: boolean }).readonly;
  const immediate = (sql: string, ...rest: unknown[]): unknown =>
    Reflect.apply(query, runner, [
      sql === 'BEGIN TRANSACTION' && !isReadOnly ? 'BEGIN IMMEDIATE TRANSACTION' : sql,
      ...rest,
    ]);
  Object.assign(runner, { query: immediate });
  try {
    await runner.startTransaction();
  } catch (error) {
    // TypeORM would go on believing that it is in one.
    if (isStartingTransaction(runner)) Object.assign(runner, { isTransactionActive });
    throw error;
  } finally {
    Object.assign(runner, { query });
  }
}

interface SqliteStatement {
  readonly readonly: boolean;
  readonly reader: boolean;
  readonly database: { prepare(sql: string): SqliteStatement };
  safeIntegers(): SqliteStatement;
  all(...parameters: unknown[]): Properties[];
}

/**
 * better-sqlite3 rounds an integer above 2^53, so that TypeORM's `save` and `softRemove` would not recognize a row with
 * such a key. While `isWanted`, a query that has met one is run again, and gives it as text.
 */
export function readIntegersExactly(runner: QueryRunner, isWanted: () => boolean): void {
  const sqlite = runner as { getStmt?(sql: string): Promise<Pick<SqliteStatement, 'reader' | 'all'>> };
  const prepare = sqlite.getStmt?.bind(runner);
  if (!prepare) return;
  const isRounded = (value: unknown): boolean => Number.isInteger(value) && !Number.isSafeInteger(value);
  const exact = (value: unknown): unknown =>
    typeof value !== 'bigint' ? value : isRounded(Number(value)) ? String(value) : Number(value);
  sqlite.getStmt = async (sql) => {
    const statement = (await prepare(sql)) as SqliteStatement;
    if (!statement.reader || !statement.readonly || !isWanted()) return statement;
    const all = (...parameters: unknown[]): Properties[] => {
      const rows = statement.all(...parameters);
      if (!rows.some((row) => Object.values(row).some(isRounded))) return rows;
      const again = statement.database.prepare(sql).safeIntegers();
      return again
        .all(...parameters)
        .map((row) => Object.fromEntries(Object.entries(row).map(([name, value]) => [name, exact(value)])));
    };
    return { reader: true, all };
  };
}

/** The driver's own connection, once the runner has one. A runner on SQLite stands for the only one. */
export function driverConnectionOf(runner: QueryRunner): object {
  return (runner as { databaseConnection?: object }).databaseConnection ?? runner;
}

/** Whether the runner is starting a transaction, rather than a savepoint inside one. */
export function isStartingTransaction(runner: QueryRunner): boolean {
  return runner.isTransactionActive && !(runner as { transactionDepth?: number }).transactionDepth;
}

/** Has the pool close a runner's connection to PostgreSQL. Only `pg` ever gives up on a rollback that has yet to run. */
export function discardConnection(runner: QueryRunner): void {
  const postgres = runner as { releasePostgresConnection?(error: Error): unknown };
  postgres.releasePostgresConnection?.(new Error('The connection is still in a transaction.'));
}
