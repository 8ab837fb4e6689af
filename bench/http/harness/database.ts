import { setTimeout } from 'node:timers/promises';
import pg from 'pg';

export class Database {
  constructor(
    readonly url: string,
    private readonly client: pg.Client,
  ) {}

  async run(...statements: string[]): Promise<void> {
    for (const statement of statements) await this.client.query(statement);
  }

  async value<Value>(sql: string): Promise<Value> {
    return (await this.client.query<[Value]>({ text: sql, rowMode: 'array' })).rows[0]![0];
  }

  /** Waits for the requests that a server still had in hand when the load stopped. */
  async settle(): Promise<void> {
    const busy = `SELECT count(*) > 0 FROM pg_stat_activity
      WHERE datname = current_database() AND backend_type = 'client backend' AND pid <> pg_backend_pid()
        AND (state <> 'idle' OR state_change > clock_timestamp() - interval '50 ms')`;
    const deadline = Date.now() + 10_000;
    while (await this.value<boolean>(busy)) {
      if (Date.now() > deadline) throw new Error('A server still uses the database 10 seconds after its load ended.');
      await setTimeout(20);
    }
  }
}

/** Runs the work in a new database, and drops that afterwards, also on Ctrl+C. */
export async function withDatabase(work: (database: Database) => Promise<void>): Promise<void> {
  const { POSTGRES_URL } = process.env;
  if (!POSTGRES_URL) throw new Error('Set POSTGRES_URL to a PostgreSQL server whose user may create databases.');
  const name = `restzilla_bench_${process.pid}`;
  const url = Object.assign(new URL(POSTGRES_URL), { pathname: name }).href;
  const [admin, client] = [new pg.Client(POSTGRES_URL), new pg.Client(url)];
  const interrupted = new Promise<never>((_, reject) => {
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => reject(new Error(`Stopped by ${signal}.`)));
  });

  await admin.connect();
  try {
    await admin.query(`CREATE DATABASE ${name}`);
    // Otherwise the disk would decide the figures for writes.
    await admin.query(`ALTER DATABASE ${name} SET synchronous_commit = off`);
    await client.connect();
    await Promise.race([work(new Database(url, client)), interrupted]);
  } finally {
    await client.end();
    await admin.query(`DROP DATABASE IF EXISTS ${name} WITH (FORCE)`);
    await admin.end();
  }
}
