import type { DataSourceOptions } from 'typeorm';
import { expect, onTestFinished } from 'vitest';
import { type AppSetup, startApp, type Target, type TestApp } from '../../support/app.js';
import { entities } from './app/entities.js';
import type { ServerName } from './server.js';

export const POOL_SIZE = 4;

interface PooledSetup extends Pick<AppSetup, 'providers'> {
  adapter?: Target['adapter'];
  /** How long a request waits for a connection, in milliseconds. Default: longer than a slow machine needs. */
  patience?: number;
}

/** The app in this process, with a small pool on the database at `url`. It ends with its test. */
export async function startPooledApp(server: ServerName, url: string, setup: PooledSetup = {}): Promise<TestApp> {
  const { adapter = 'express', patience = 60_000, providers } = setup;
  const timeout = { [server === 'postgres' ? 'connectTimeoutMS' : 'connectTimeout']: patience };
  const dataSource = { url, poolSize: POOL_SIZE, synchronize: false, ...timeout } as Partial<DataSourceOptions>;
  const app = await startApp({ database: server, adapter }, { entities, providers, dataSource });
  onTestFinished(app.close);
  return app;
}

/** Takes every connection of the pool. If one has leaked, this never succeeds. */
export async function takePool({ dataSource }: TestApp) {
  const runners = Array.from({ length: POOL_SIZE }, () => dataSource.createQueryRunner());
  await Promise.all(runners.map((runner) => runner.connect()));
  return { runners, release: () => Promise.all(runners.map((runner) => runner.release())) };
}

const OPEN_TRANSACTION = {
  postgres: 'SELECT 1 WHERE now() <> statement_timestamp()',
  mariadb: 'SELECT 1 FROM DUAL WHERE @@in_transaction',
};

/** Every connection is back in the pool, works, and is in no transaction. */
export async function expectNoLeak(app: TestApp) {
  const { runners, release } = await takePool(app);
  const sql = OPEN_TRANSACTION[app.dataSource.options.type as ServerName];
  const open = await Promise.all(runners.map((runner) => runner.query(sql))).finally(release);
  expect(open.flat()).toEqual([]);
}

/** For tallying the answers to many requests. */
export const outcomeOf = ({ status, body }: { status: number; body: { code?: string } }) =>
  status < 400 ? String(status) : `${status} ${body.code}`;
