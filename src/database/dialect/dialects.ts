import type { Dialect, DriverError, Failure } from './dialect.js';
import { mysql } from './mysql.js';
import { postgres } from './postgres.js';
import { sqlite } from './sqlite.js';

/** By TypeORM's `type` option. */
export const DIALECTS: Readonly<Record<string, Dialect>> = {
  postgres,
  mysql,
  mariadb: mysql,
  'better-sqlite3': sqlite,
  sqlite,
};

const LOST_CONNECTION =
  /\b(ECONN\w+|EPIPE|ETIMEDOUT|E\w+UNREACH|ENOTFOUND|EAI_AGAIN|PROTOCOL_CONNECTION_LOST|PROTOCOL_SEQUENCE_TIMEOUT)\b|Query read timeout|Connection terminated|connection error|closed state|Pool is closed|after calling end|AlreadyReleased|Driver not Connected/;

/** No connection could be had. */
export class DatabaseUnavailable extends Error {}

/** What an error means, if it comes from the database. */
export function failureOf(error: unknown, dialect: Dialect): Failure | undefined {
  if (!(error instanceof Error)) return undefined;
  if (error instanceof DatabaseUnavailable || /^QueryRunner\w*AlreadyReleased/.test(error.name)) {
    return { kind: 'unavailable' };
  }
  const cause = (error as { driverError?: DriverError }).driverError;
  if (!cause) return undefined;
  return (
    dialect.classify(cause) ??
    (LOST_CONNECTION.test(`${String(cause.code)} ${cause.message}`) ? { kind: 'unavailable' } : undefined)
  );
}
