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

/** An empty database of its own, so that test files can run side by side. */
export async function createDatabase(type: DatabaseName): Promise<TestDatabase> {
  if (type === 'sqlite') return { options: { type: 'better-sqlite3', database: ':memory:' }, drop: async () => {} };

  const name = `restzilla_${randomBytes(6).toString('hex')}`;
  const administer = async (sql: string) => {
    const admin = await new DataSource({ type, url: serverUrl(type) }).initialize();
    await admin.query(sql).finally(() => admin.destroy());
  };
  await administer(`CREATE DATABASE ${name}`);
  const url = new URL(serverUrl(type)!);
  url.pathname = name;
  return {
    options: { type, url: url.href, poolSize: 5 },
    drop: () => administer(`DROP DATABASE ${name}${type === 'postgres' ? ' WITH (FORCE)' : ''}`),
  };
}
