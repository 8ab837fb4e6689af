import type { EntityManager, QueryRunner } from 'typeorm';
import type { Database } from './database.js';

const TRANSACTIONAL_METHODS = ['save', 'remove', 'softRemove', 'recover', 'transaction'] as const;

/**
 * An entity manager for a database with one connection. Its statements wait for the running transaction,
 * so that they neither see its rows nor are undone with it.
 */
export function queuedManager(database: Database, inTurn: <T>(work: () => Promise<T>) => Promise<T>): EntityManager {
  const shared = database.dataSource.createQueryRunner();
  const runner = Object.create(shared) as QueryRunner;
  const manager = database.dataSource.createEntityManager(runner);
  Object.assign(runner, {
    manager,
    query: (...args: Parameters<QueryRunner['query']>) =>
      database.currentTransaction ? shared.query(...args) : inTurn(() => shared.query(...args)),
  });
  for (const method of TRANSACTIONAL_METHODS) {
    Object.assign(manager, {
      [method]: (...args: unknown[]) =>
        database.transaction(() => Reflect.apply(database.manager[method], database.manager, args) as Promise<unknown>),
    });
  }
  return manager;
}
