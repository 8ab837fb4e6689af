// Starts one app and its twin database for several schemas at once, since starting costs more than a trial.
import fc from 'fast-check';
import { DataSource, type DataSourceOptions } from 'typeorm';
import { answerChecker, schemaChecker } from '../../support/conformance.js';
import { ApiDocument } from '../../support/document.js';
import { startApp } from '../../support/app.js';
import { createDatabase, type DatabaseName } from '../../support/databases.js';
import { blueprintFor } from './blueprints.js';
import { dice } from './dice.js';
import { kindsFor } from './kinds.js';
import { compile, load, type Loaded } from './load.js';
import type { Report } from './report.js';
import { Routes } from './routes.js';
import { sourceOf } from './source.js';
import { runTrial, type Schema } from './trial.js';

/** A seed gives the same schema and steps whatever else runs, and another on each database. */
function schemaOf(seed: number, database: DatabaseName): Schema {
  const parameters = {
    seed: seed * 3 + ['sqlite', 'postgres', 'mariadb'].indexOf(database),
    numRuns: 1,
    unbiased: true,
  };
  const [blueprint, rolls] = fc.sample(fc.tuple(blueprintFor(database, seed % 4 === 0), dice), parameters)[0]!;
  const source = sourceOf(blueprint, database, seed);
  const code = compile(source);
  return { seed, source, dice: rolls, served: load(code, true), plain: load(code, false) };
}

const classesOf = (all: Loaded[]) => ({
  entities: all.flatMap(({ entities }) => entities),
  subscribers: all.flatMap(({ subscribers }) => subscribers),
});

async function startTwin(database: DatabaseName, schemas: Schema[]) {
  const { options, drop } = await createDatabase(database);
  const classes = classesOf(schemas.map(({ plain }) => plain));
  // With constructors, `save()` takes the initializer of a hidden column for its stored value, and so may skip a write.
  const settings = { synchronize: true, entitySkipConstructor: true };
  const dataSource = new DataSource({ ...options, ...classes, ...settings } as DataSourceOptions);
  const close = async () => {
    if (dataSource.isInitialized) await dataSource.destroy();
    await drop();
  };
  await dataSource.initialize().catch(async (error) => {
    await close();
    throw error;
  });
  return { dataSource, close };
}

export async function trySchemas(database: DatabaseName, seeds: number[], report: Report): Promise<void> {
  const schemas = seeds.map((seed) => schemaOf(seed, database));
  const { entities, subscribers } = classesOf(schemas.map(({ served }) => served));
  let twin, app, document;
  try {
    twin = await startTwin(database, schemas);
    app = await startApp({ database, adapter: 'express' }, { entities, dataSource: { subscribers } });
    document = new ApiDocument(app.openApi());
  } catch (error) {
    await app?.close();
    await twin?.close();
    // Halving finds the schema that is to blame, and lets the others run.
    if (seeds.length > 1) {
      await trySchemas(database, seeds.slice(0, seeds.length / 2), report);
      return trySchemas(database, seeds.slice(seeds.length / 2), report);
    }
    const { seed, source } = schemas[0]!;
    const differences = [(error as Error).stack!.split('\n', 5).join('\n')];
    if (twin) report.add({ seed, source, title: 'The app does not start', differences, requests: [] });
    else report.skippedSchemas.push(`seed ${seed}: ${error}`);
    return;
  }

  const checks = { checkAnswer: answerChecker(document), checkBody: schemaChecker(document) };
  const stage = {
    app,
    twin: twin.dataSource,
    routes: new Routes(document),
    kinds: kindsFor(database),
    report,
    ...checks,
  };
  try {
    for (const schema of schemas) await runTrial(stage, schema);
  } finally {
    await app.close();
    await twin.close();
  }
}
