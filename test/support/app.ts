import { Agent } from 'node:http';
import type { INestApplication, LoggerService, ModuleMetadata } from '@nestjs/common';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Test, type TestingModuleBuilder } from '@nestjs/testing';
import { TypeOrmModule } from '@nestjs/typeorm';
import { RestzillaModule, type RestzillaOptions } from 'restzilla';
import supertest from 'supertest';
import { AbstractLogger, DataSource, type DataSourceOptions } from 'typeorm';
import { afterAll, beforeAll, describe } from 'vitest';
import { createDatabase, type DatabaseName, databases } from './databases.js';

export interface Target {
  database: DatabaseName;
  adapter: 'express' | 'fastify';
}

export interface AppSetup extends Pick<ModuleMetadata, 'imports' | 'controllers' | 'providers'> {
  entities: DataSourceOptions['entities'];
  options?: RestzillaOptions;
  /** Replaces `RestzillaModule.forRoot(options)`. */
  restzilla?: ModuleMetadata['imports'];
  dataSource?: Partial<DataSourceOptions>;
  override?(builder: TestingModuleBuilder): unknown;
  configure?(app: INestApplication): unknown;
}

export type TestApp = Awaited<ReturnType<typeof startApp>>;

export const targets: Target[] = databases.flatMap((database) =>
  (['express', 'fastify'] as const).map((adapter) => ({ database, adapter })),
);

/**
 * Adapters and databases do not meet in the library, so each database takes one adapter and its neighbour the other.
 * `ADAPTERS=other` runs the remaining pairs, and `ADAPTERS=both` all of them.
 */
function targetsFor(title: string): Target[] {
  const choice = databases.length === 1 ? 'both' : process.env.ADAPTERS;
  const shift = title.length + Number(choice === 'other');
  const isChosen = ({ database, adapter }: Target) =>
    (databases.indexOf(database) + shift) % 2 === Number(adapter === 'fastify');
  return choice === 'both' ? targets : targets.filter(isChosen);
}

/** The header that makes a request come from `user`. */
export const as = (user?: object) => (user ? { 'x-user': JSON.stringify(user) } : {});

class QueryRecorder extends AbstractLogger {
  readonly queries: string[] = [];
  override logQuery(query: string) {
    this.queries.push(query);
  }
  protected writeLog() {}
}

/** Left alone, supertest opens a connection for each request. */
function clientOf(url: string, agent: Agent) {
  const client = supertest(url);
  for (const [method, start] of Object.entries(client))
    Object.assign(client, { [method]: (path: string) => start(path).agent(agent) });
  return client;
}

export async function startApp(target: Target, setup: AppSetup) {
  const database = await createDatabase(target.database);
  const recorder = new QueryRecorder();
  const logs = { log: [] as string[], warn: [] as string[], error: [] as string[] };
  const logger: LoggerService = {
    log: (message) => logs.log.push(String(message)),
    warn: (message) => logs.warn.push(String(message)),
    error: (message) => logs.error.push(String(message?.stack ?? message)),
  };
  const dataSource = new DataSource({
    ...database.options,
    entities: setup.entities,
    synchronize: true,
    logger: recorder,
    ...setup.dataSource,
  } as DataSourceOptions);
  let app: INestApplication | undefined;
  const agent = new Agent({ keepAlive: true });
  const close = async () => {
    agent.destroy();
    await app?.close();
    if (dataSource.isInitialized) await dataSource.destroy();
    await database.drop();
  };

  try {
    await dataSource.initialize();
    const builder = Test.createTestingModule({
      imports: [
        TypeOrmModule.forRootAsync({ useFactory: () => ({}), dataSourceFactory: async () => dataSource }),
        ...(setup.restzilla ?? [RestzillaModule.forRoot(setup.options)]),
        ...(setup.imports ?? []),
      ],
      controllers: setup.controllers,
      providers: setup.providers,
    }).setLogger(logger);
    setup.override?.(builder);
    const module = await builder.compile();
    app = module.createNestApplication(target.adapter === 'express' ? new ExpressAdapter() : new FastifyAdapter());
    app.useGlobalGuards({
      canActivate(context) {
        const request = context.switchToHttp().getRequest();
        if (request.headers['x-user']) request.user = JSON.parse(request.headers['x-user']);
        return true;
      },
    });
    // A server that ends an idle connection can cross with the next request on it.
    app.getHttpServer().keepAliveTimeout = 0;
    await setup.configure?.(app);
    await app.listen(0, '127.0.0.1');
  } catch (error) {
    await close();
    throw error;
  }

  const nest = app;
  const url = await nest.getUrl();
  return {
    nest,
    url,
    http: clientOf(url, agent),
    dataSource,
    logs,
    close,
    openApi: () => SwaggerModule.createDocument(nest, new DocumentBuilder().build()),
    /** The SQL statements that run during `action`. */
    async queriesOf(action: () => PromiseLike<unknown>) {
      recorder.queries.length = 0;
      await action();
      return [...recorder.queries];
    },
    /** Empties every table and restarts its generated keys. */
    reset: () => emptyTables(dataSource, target.database),
  };
}

async function emptyTables(dataSource: DataSource, database: DatabaseName) {
  const tables = dataSource.entityMetadatas.filter((m) => !['view', 'entity-child'].includes(m.tableType));
  const names = tables.map((m) =>
    m.tablePath
      .split('.')
      .map((part) => dataSource.driver.escape(part))
      .join('.'),
  );
  const deletes = names.map((name) => `DELETE FROM ${name}`);
  const truncations = names.map((name) => `TRUNCATE ${name};`).join(' ');
  const counted = tables.some((m) => m.columns.some((column) => column.generationStrategy === 'increment'));
  const statements = {
    postgres: [`TRUNCATE ${names.join(', ')} RESTART IDENTITY CASCADE`],
    mariadb: [`BEGIN NOT ATOMIC SET FOREIGN_KEY_CHECKS = 0; ${truncations} SET FOREIGN_KEY_CHECKS = 1; END`],
    sqlite: [
      'PRAGMA foreign_keys = OFF',
      ...deletes,
      ...(counted ? ['DELETE FROM sqlite_sequence'] : []),
      'PRAGMA foreign_keys = ON',
    ],
  }[database];
  const runner = dataSource.createQueryRunner();
  for (const sql of statements) await runner.query(sql);
  await runner.release();
}

/** Declares `suite` for every database and both adapters, around one running app. */
export function describeApp(
  title: string,
  setup: AppSetup | ((target: Target) => AppSetup),
  suite: (app: TestApp, target: Target) => void,
) {
  describe.each(targetsFor(title))(`${title} ($database, $adapter)`, (target) => {
    const app = {} as TestApp;
    beforeAll(async () => {
      Object.assign(app, await startApp(target, typeof setup === 'function' ? setup(target) : setup));
    });
    afterAll(() => app.close?.());
    suite(app, target);
  });
}
