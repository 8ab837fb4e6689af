import { isDeepStrictEqual } from 'node:util';
import { beforeEach } from 'vitest';
import { as, type TestApp } from './app.js';
import { PROBLEM_TYPE } from './assertions.js';

type Row = Record<string, unknown>;

/** Rows by table, in the order of insertion. Generated keys count from 1. */
export type Seed = Record<string, Row[]>;

/** By `table key`: the columns of a new row that are not null, the changed ones of a stored row, or `'gone'`. */
export type Changes = Record<string, Row | 'gone'>;

/** Everything that a request did: its answer, and its effect on every table. */
export interface Exchange {
  status: number;
  /** Only of a problem, for `expectProblem`. */
  type?: string;
  body: unknown;
  changes: Changes;
}

/** Stands for any time in a `@DeleteDateColumn`. */
export const DELETED = 'deleted';
export const LONG_AGO = new Date('2020-01-01T00:00:00Z');

export async function reseed(app: TestApp, seed: Seed) {
  await app.reset();
  for (const [table, rows] of Object.entries(seed)) {
    // For a table that has only a generated key, TypeORM inserts one row on PostgreSQL however many it is given.
    const batches = app.dataSource.getMetadata(table).columns.length === 1 ? rows.map((row) => [row]) : [rows];
    for (const batch of batches)
      await app.dataSource.createQueryBuilder().insert().into(table).values(batch).updateEntity(false).execute();
  }
}

async function allRows({ dataSource }: TestApp) {
  const rows = new Map<string, Row>();
  for (const { tableName, primaryColumns, deleteDateColumn } of dataSource.entityMetadatas) {
    for (const row of await dataSource.query<Row[]>(`SELECT * FROM ${dataSource.driver.escape(tableName)}`)) {
      if (deleteDateColumn) row[deleteDateColumn.databaseName] &&= DELETED;
      const keys = primaryColumns.map(({ databaseName }) => databaseName);
      const values = Object.entries(row).filter(([name]) => !keys.includes(name));
      rows.set(`${tableName} ${keys.map((name) => row[name]).join('/')}`, Object.fromEntries(values));
    }
  }
  return rows;
}

/** Sends a request such as `PATCH /note/1`. */
export async function exchange(
  app: TestApp,
  headers: Record<string, string | undefined>,
  request: string,
  body?: object,
): Promise<Exchange> {
  const [method, path] = request.split(' ') as [string, string];
  const before = await allRows(app);
  const response = await app.http[method.toLowerCase() as 'get'](path).set(headers).send(body);
  const after = await allRows(app);
  const changes: Changes = {};
  for (const key of before.keys()) if (!after.has(key)) changes[key] = 'gone';
  for (const [key, row] of after) {
    const old = before.get(key);
    const changed = Object.entries(row).filter(([name, value]) => !isDeepStrictEqual(value, old ? old[name] : null));
    if (!old || changed.length > 0) changes[key] = Object.fromEntries(changed);
  }
  return {
    status: response.status,
    ...(response.type === PROBLEM_TYPE && { type: response.type }),
    body: response.type.endsWith('json') ? response.body : response.text || undefined,
    changes,
  };
}

/** Starts each test from `seed`, and gives the function that sends requests as a user. */
export function seeded(app: TestApp, seed: Seed) {
  let isFresh = false;
  beforeEach(async () => {
    if (!isFresh) await reseed(app, seed);
    isFresh = true;
  });
  return (user: object | undefined, request: string, body?: object) => {
    isFresh &&= request.startsWith('GET');
    return exchange(app, as(user), request, body);
  };
}

export const ok = (body: unknown, changes: Changes = {}): Exchange => ({ status: 200, body, changes });
export const created = (body: unknown, changes: Changes): Exchange => ({ status: 201, body, changes });
export const noContent = (changes: Changes): Exchange => ({ status: 204, body: undefined, changes });

/** The rows as `?fields=id` shows them. */
export const ids = (...keys: number[]) => keys.map((id) => ({ id }));
