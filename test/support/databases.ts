import { randomBytes } from 'node:crypto';
import { DataSource, type DataSourceOptions } from 'typeorm';

export type DatabaseName = 'sqlite' | 'postgres' | 'mariadb';

export const servers = [
  { name: 'postgres', variable: 'POSTGRES_URL', example: 'postgres://restzilla:restzilla@127.0.0.1/restzilla' },
  { name: 'mariadb', variable: 'MARIADB_URL', example: 'mysql://root:restzilla@127.0.0.1/restzilla' },
] as const;

export const serverUrl = (name: DatabaseName) => process.env[servers.find((s) => s.name === name)?.variable ?? ''];

export const databases: DatabaseName[] = ['sqlite', ...servers.map((s) => s.name).filter(serverUrl)];

export interface TestDatabase {
  options: DataSourceOptions;
  drop(): Promise<void>;
}

/** One connection to each server for the life of a worker. On the global object, since each file reloads this module. */
async function adminOf(type: 'postgres' | 'mariadb') {
  const worker = globalThis as { admins?: Partial<Record<DatabaseName, Promise<DataSource>>> };
  const admins = (worker.admins ??= {});
  return (admins[type] ??= new DataSource({ type, url: serverUrl(type), poolSize: 1 }).initialize().catch((error) => {
    delete admins[type];
    throw error;
  }));
}

/** An empty database of its own, so that test files can run side by side. */
export async function createDatabase(type: DatabaseName): Promise<TestDatabase> {
  if (type === 'sqlite') return { options: { type: 'better-sqlite3', database: ':memory:' }, drop: async () => {} };

  const name = `restzilla_${randomBytes(6).toString('hex')}`;
  const administer = async (sql: string) => void (await (await adminOf(type)).query(sql));
  await administer(`CREATE DATABASE ${name}`);
  const url = new URL(serverUrl(type)!);
  url.pathname = name;
  return {
    // With `trace`, mysql2 captures a stack for every query.
    options: { type, url: url.href, poolSize: 5, ...(type === 'mariadb' && { trace: false }) },
    drop: () => administer(`DROP DATABASE ${name}${type === 'postgres' ? ' WITH (FORCE)' : ''}`),
  };
}
