// On PostgreSQL, Restzilla's own statements go straight to the driver, and are logged as TypeORM would log them.
import { type DataSource, QueryFailedError, type QueryRunner } from 'typeorm';
import { remember } from '../../foundation/maps.js';
import { areOriginal } from '../../foundation/original-methods.js';
import { driverConnectionOf, isStartingTransaction } from '../schema/typeorm-internals.js';
import { BEGIN, PgClient } from './pg-client.js';
import { PreparedStatements } from './prepared-statements.js';

/** Marks a statement as Restzilla's own, in a fourth argument that TypeORM's `query` does not read. */
export type OwnStatement = 'prepared' | 'unprepared';

const ofClient = new WeakMap<object, PreparedStatements | undefined>();

/** Does nothing where the app could tell: if it subscribes to queries, or has wrapped the runner or its client. */
export function useDirectQuery(dataSource: DataSource, runner: QueryRunner, prepares: boolean | undefined): void {
  if (!isUnwatched(dataSource, runner)) return;
  const connection = driverConnectionOf(runner);
  const statements = remember(ofClient, connection, () => {
    const client = PgClient.of(connection);
    return client && new PreparedStatements(client, prepares);
  });
  if (statements?.client.isOnlyIntercepted) runner.query = directQuery as QueryRunner['query'];
}

export function isUnwatched({ subscribers }: DataSource, runner: QueryRunner): boolean {
  const isHeard = subscribers.some((subscriber) => subscriber.beforeQuery ?? subscriber.afterQuery);
  return !isHeard && areOriginal(runner, 'connect', 'query');
}

export function hasDirectQuery({ query }: QueryRunner): boolean {
  return query === directQuery;
}

function directQuery(
  this: QueryRunner,
  sql: string,
  values: unknown[],
  isStructured: true,
  own?: OwnStatement,
): Promise<unknown> {
  if (this.isReleased || !(own ?? (sql === BEGIN && isStartingTransaction(this)))) {
    const { query } = Object.getPrototypeOf(this) as QueryRunner;
    return Reflect.apply(query, this, [sql, values, isStructured]) as Promise<unknown>;
  }
  const statements = ofClient.get(driverConnectionOf(this))!;
  const { logger, driver } = this.manager.connection;
  logger.logQuery(sql, values, this);
  if (!own) return Promise.resolve(statements.begin());

  const limit = driver.options.maxQueryExecutionTime;
  const start = limit ? performance.now() : 0;
  const sent =
    own === 'prepared' ? statements.sendPrepared(sql, values, this.isTransactionActive) : statements.send(sql, values);
  return sent.then(
    ({ rows }) => {
      const elapsed = limit ? performance.now() - start : 0;
      if (limit && elapsed > limit) logger.logQuerySlow(elapsed, sql, values, this);
      return { records: rows, raw: rows };
    },
    (error: Error) => {
      logger.logQueryError(error, sql, values, this);
      throw new QueryFailedError(sql, values, error);
    },
  );
}
