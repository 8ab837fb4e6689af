// An app may set up each connection for the request that takes it, as for a tenant or for row-level security.
// This finds every place where it could, so that one request's connection serves another only if there is none.
import type { EventEmitter } from 'node:events';
import { types } from 'node:util';
import { areOriginal } from '../../foundation/original-methods.js';
import type { Database } from './database.js';
import { isUnwatched } from './direct-query.js';

interface Pool extends EventEmitter {
  readonly Client: { readonly prototype: object };
  readonly options: { readonly onConnect?: unknown; readonly verify?: unknown };
}

/** Whether a connection to PostgreSQL would answer the same, whichever request had asked for it. */
export function hasInterchangeableConnections(database: Database): boolean {
  const { dataSource } = database;
  const { driver } = dataSource;
  const { master, slaves } = driver as unknown as { master?: Pool; slaves: Pool[] };
  return (
    areFixed(dataSource, 'driver') &&
    areFixed(driver, 'master', 'slaves', 'isReplicated') &&
    areOriginal(dataSource, 'createQueryRunner', 'defaultReplicationModeForReads') &&
    areOriginal(driver, 'createQueryRunner', 'obtainMasterConnection', 'obtainSlaveConnection') &&
    isUnwatched(dataSource, database.sampleRunner) &&
    [master, ...slaves].every((pool) => pool && isPlainPool(pool))
  );
}

function isPlainPool(pool: Pool): boolean {
  const { onConnect, verify } = pool.options;
  const isHeard = pool.listenerCount('acquire') + pool.listenerCount('connect') > 0 || onConnect || verify;
  return !isHeard && areFixed(pool) && areOriginal(pool, 'connect') && areOriginal(pool.Client.prototype, 'query');
}

/** Whether these properties hold values, where a getter or a proxy could give each request its own. */
function areFixed(object: object, ...names: string[]): boolean {
  return (
    !types.isProxy(object) && names.every((name) => 'value' in (Object.getOwnPropertyDescriptor(object, name) ?? {}))
  );
}
