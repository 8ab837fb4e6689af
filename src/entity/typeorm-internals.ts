// Everything that relies on TypeORM's unexported types, or differs between its versions 0.3 and 1.
import { type DataSource, type EntityMetadata, getMetadataArgsStorage, type QueryRunner } from 'typeorm';
import { type Class, isClass, lineage } from '../mapper/class.js';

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

export function createInstance(metadata: EntityMetadata): object {
  return metadata.create(undefined, { fromDeserializer: true }) as object;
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
  const classes = [metadata, ...metadata.childEntityMetadatas].flatMap(({ target }) =>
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

/** Runs the update listeners and subscribers of a row around `write`. */
export async function announceUpdate(
  runner: QueryRunner,
  metadata: EntityMetadata,
  row: object,
  previous: object,
  write: () => Promise<unknown>,
): Promise<void> {
  await runner.broadcaster.broadcast('BeforeUpdate', metadata, row, previous, [], []);
  await write();
  await runner.broadcaster.broadcast('AfterUpdate', metadata, row, previous, [], []);
}

/** SQLite's `jsonb`, new in TypeORM 1, is read and written through a function. */
export function wrapJson(dataSource: DataSource, sql: string, column: ColumnMetadata, isWrite: boolean): string {
  const driver = dataSource.driver as {
    wrapWithJsonFunction?(sql: string, column: ColumnMetadata, isWrite: boolean): string;
  };
  return driver.wrapWithJsonFunction?.(sql, column, isWrite) ?? sql;
}
