import type { Database } from '../harness/database.js';
import { Server } from '../harness/server.js';

/** `without` does not load Restzilla. `one` makes a resource of the first entity only. */
export type Resources = 'without' | 'one' | 'all';

export interface Tables {
  readonly count: number;
  readonly columns: number;
}

/** `table0`, `table1` and so on, each with a link to the one before it and columns `c0`, `c1` and so on. */
export async function createTables(database: Database, { count, columns }: Tables, rows: number): Promise<void> {
  const definitions = Array.from({ length: columns }, (_, index) =>
    index % 2 === 0 ? `c${index} int NOT NULL DEFAULT ${index}` : `c${index} varchar(100) NOT NULL DEFAULT 'text'`,
  );
  for (let table = 0; table < count; table++) {
    const link = table > 0 ? [`"parentId" int REFERENCES table${table - 1}`] : [];
    await database.run(
      `DROP TABLE IF EXISTS table${table} CASCADE`,
      `CREATE TABLE table${table} (${['id serial PRIMARY KEY', ...link, ...definitions].join()})`,
      `INSERT INTO table${table} (id) SELECT generate_series(1, ${rows})`,
    );
  }
}

export function serveTables(database: Database, { count, columns }: Tables, resources: Resources): Promise<Server> {
  const script = new URL('numbered-app.js', import.meta.url);
  return Server.start(script, database, String(count), String(columns), resources);
}
