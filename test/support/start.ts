import { onTestFinished } from 'vitest';
import { startApp } from './app.js';
import type { DatabaseName } from './databases.js';

/** An app for one test, whose classes stand beside what it asserts. */
export async function start(database: DatabaseName, entities, mapper?) {
  const app = await startApp({ database, adapter: 'express' }, { entities, options: { mapper } });
  onTestFinished(app.close);
  const { manager } = app.dataSource;
  return { ...app, add: (type, values) => manager.save(manager.create(type, values)) };
}
