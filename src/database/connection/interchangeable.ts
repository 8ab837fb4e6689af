// An app may set up each connection for the request that takes it, as for a tenant or for row-level security.
// This finds every place where it could, so that one request's connection serves another only if there is none.
import type { EventEmitter } from 'node:events';
import type { DataSource, QueryRunner } from 'typeorm';
import { areOriginal } from '../../foundation/original-methods.js';
import { driverConnectionOf } from '../schema/typeorm-internals.js';
import { hasDirectQuery } from './direct-query.js';

interface Pool extends EventEmitter {
  readonly options: { readonly onConnect?: unknown; readonly verify?: unknown; readonly Client?: unknown };
}

/** Whether this runner on PostgreSQL would answer the same, whichever request had asked for it. */
export function isInterchangeable(dataSource: DataSource, runner: QueryRunner): boolean {
  const { driver } = dataSource;
  const { master, slaves } = driver as unknown as { master: Pool; slaves: Pool[] };
  return (
    hasDirectQuery(runner) &&
    areOriginal(dataSource, 'createQueryRunner') &&
    areOriginal(driver, 'createQueryRunner', 'obtainMasterConnection', 'obtainSlaveConnection') &&
    [master, ...slaves].every(isPlainPool) &&
    areOriginal(Object.getPrototypeOf(driverConnectionOf(runner)) as object, 'query')
  );
}

function isPlainPool(pool: Pool): boolean {
  const { onConnect, verify, Client } = pool.options;
  const listeners = pool.listenerCount('acquire') + pool.listenerCount('connect');
  return areOriginal(pool, 'connect') && listeners === 0 && !onConnect && !verify && !Client;
}
