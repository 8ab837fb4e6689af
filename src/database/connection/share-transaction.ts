import type { DataSource, QueryRunner } from 'typeorm';
import { Database } from './database.js';

/** Makes a data source's own manager, and so every repository that it has made, use the running transaction. */
export function shareTransaction(dataSource: DataSource): void {
  const database = Database.of(dataSource);
  const running = (): QueryRunner | undefined => database.currentTransaction && database.manager.queryRunner;
  // A manager borrows a connection for each call unless it has one here.
  Object.defineProperty(dataSource.manager, 'queryRunner', { get: running, configurable: true });
  const [query, createQueryBuilder] = [
    dataSource.query.bind(dataSource),
    dataSource.createQueryBuilder.bind(dataSource),
  ];
  Object.assign(dataSource, {
    query: (sql: string, parameters?: unknown[], runner = running()) => query(sql, parameters, runner),
    createQueryBuilder: (first?: never, alias?: string, runner = running()) =>
      alias ? createQueryBuilder(first!, alias, runner) : createQueryBuilder(first ?? running()),
  });
}
