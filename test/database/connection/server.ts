import { DataSource, type DataSourceOptions } from 'typeorm';
import { beforeEach, describe, expect, onTestFinished } from 'vitest';
import { createDatabase, servers, serverUrl } from '../../support/databases.js';
import { entities } from './app/entities.js';

export type ServerName = (typeof servers)[number]['name'];

/** Declares `suite` for each server. Without the server's URL, its tests are skipped with that reason. */
export function describeServers(title: string, suite: (server: ServerName) => void, only?: ServerName) {
  describe.each(servers.filter(({ name }) => name === (only ?? name)))(`${title} ($name)`, ({ name, variable }) => {
    beforeEach(({ skip }) => skip(!serverUrl(name), `${variable} is not set.`));
    suite(name);
  });
}

// Every statement keeps to the sessions of the current database, since the server has others.
const SESSIONS = {
  postgres: {
    others: `SELECT pid AS id FROM pg_stat_activity
      WHERE datname = current_database() AND backend_type = 'client backend' AND pid <> pg_backend_pid()`,
    isBlocked: `wait_event_type = 'Lock'`,
    kill: (id: number) => `SELECT pg_terminate_backend(${id})`,
  },
  mariadb: {
    others: 'SELECT id FROM information_schema.processlist WHERE db = DATABASE() AND id <> CONNECTION_ID()',
    // The table of lock waits is a cache that frequent reads keep from refreshing.
    isBlocked: `command = 'Query' AND time_ms > 300`,
    kill: (id: number) => `KILL CONNECTION ${id}`,
  },
};
const NO_SUCH_SESSION = 1094;

/** A database with the app's tables for one test, and a view of it that does not go through the app. */
export async function watchedDatabase(server: ServerName) {
  const { options, drop } = await createDatabase(server);
  onTestFinished(drop);
  const open = async (extra: object) => {
    const dataSource = await new DataSource({ ...options, poolSize: 1, ...extra } as DataSourceOptions).initialize();
    onTestFinished(() => dataSource.destroy());
    return dataSource;
  };
  const observer = await open({ entities, synchronize: true });
  const { others, isBlocked, kill } = SESSIONS[server];
  const idsOf = async (sql: string) => (await observer.query<{ id: number }[]>(sql)).map(({ id }) => Number(id));
  const untilCount = (sql: string, count: number) =>
    expect.poll(() => idsOf(sql), { timeout: 20_000 }).toHaveLength(count);

  async function killSessions(sql: string) {
    for (const id of await idsOf(sql)) {
      await observer.query(kill(id)).catch((error) => {
        if (error.errno !== NO_SUCH_SESSION) throw error;
      });
    }
  }

  return {
    options,
    url: (options as { url: string }).url,
    query: (sql: string) => observer.query(sql),
    /** The code of every stored invoice, with its number of lines. */
    async invoices(): Promise<Record<string, number>> {
      const rows = await observer.query<{ code: string; size: string }[]>(
        'SELECT code, COUNT(line.id) AS size FROM invoice LEFT JOIN line ON line.invoice_id = invoice.id GROUP BY code',
      );
      return Object.fromEntries(rows.map(({ code, size }) => [code, Number(size)]));
    },
    /** Runs `sql` in a transaction that stays open, so that its locks hold others up. Gives the rollback. */
    async hold(sql: string) {
      const runner = (await open({})).createQueryRunner();
      await runner.startTransaction();
      await runner.query(sql);
      return () => runner.rollbackTransaction();
    },
    untilBlocked: (sessions: number) => untilCount(`${others} AND ${isBlocked}`, sessions),
    untilSessions: (sessions: number) => untilCount(others, sessions),
    killBlocked: () => killSessions(`${others} AND ${isBlocked}`),
    killAll: () => killSessions(others),
  };
}
