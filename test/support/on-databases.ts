import { afterAll, beforeAll, beforeEach, describe } from 'vitest';
import { type AppSetup, startApp, type TestApp } from './app.js';
import { type DatabaseName, databases } from './databases.js';

/** Declares `suite` for each database, around one app whose tables are emptied for each test. The adapter plays no part. */
export function onDatabases(
  title: string,
  setup: AppSetup | ((database: DatabaseName) => AppSetup),
  suite: (app: TestApp, database: DatabaseName) => void,
  only: readonly DatabaseName[] = databases,
) {
  describe.each(databases.filter((database) => only.includes(database)))(`${title} (%s)`, (database) => {
    const app = {} as TestApp;
    beforeAll(async () => {
      Object.assign(
        app,
        await startApp({ database, adapter: 'express' }, typeof setup === 'function' ? setup(database) : setup),
      );
    });
    beforeEach(() => app.reset());
    afterAll(() => app.close?.());
    suite(app, database);
  });
}

/** A column option that Restzilla has not heard of, so that its entity is written by TypeORM. */
export const UNLISTED = { fromTheFuture: true } as object;
