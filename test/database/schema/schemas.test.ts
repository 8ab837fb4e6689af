// Generated schemas, driven through their own OpenAPI documents. Plain TypeORM on twin tables is the judge.
// A longer run: SCHEMA_RUNS=500 SCHEMA_SEED=1000 npm test -- test/database/schema
import { beforeAll, describe, expect, it } from 'vitest';
import { databases } from '../../support/databases.js';
import { Report } from './report.js';
import { trySchemas } from './stage.js';
import { STEP_NAMES } from './steps.js';

const QUICK_RUNS = 4;
const RUNS = Number(process.env.SCHEMA_RUNS ?? QUICK_RUNS);
const FIRST_SEED = Number(process.env.SCHEMA_SEED ?? 1);
const PER_APP = 8;

describe.each(databases)('generated schemas (%s)', (database) => {
  const report = new Report();

  beforeAll(
    async () => {
      const seeds = Array.from({ length: RUNS }, (_, index) => FIRST_SEED + index);
      while (seeds.length > 0) await trySchemas(database, seeds.splice(0, PER_APP), report);
    },
    120_000 + RUNS * 10_000,
  );

  it('store and show what TypeORM does', () => {
    const faults = report.describeFaults();
    if (faults.length > 0) expect.fail(`${faults.length} distinct faults on ${database}\n\n${faults.join('\n\n')}`);
  });

  // A few seeds, picked to repeat a fault, say nothing about shares.
  it.skipIf(RUNS < (process.env.SCHEMA_SEED ? 40 : QUICK_RUNS))(
    'are seldom skipped, and see every kind of step',
    () => {
      const { skippedSchemas, skippedSteps, doneSteps, refusedSteps } = report;
      if (process.env.SCHEMA_RUNS)
        console.log(
          database,
          doneSteps.length,
          refusedSteps.length,
          '\n' + [...skippedSchemas, ...skippedSteps].join('\n'),
        );
      expect(skippedSchemas.length, skippedSchemas.join('\n')).toBeLessThanOrEqual(RUNS * 0.05);
      expect(skippedSteps.length, skippedSteps.join('\n')).toBeLessThan(doneSteps.length * 0.05);
      expect(refusedSteps.length).toBeLessThan(doneSteps.length * 0.2);
      expect(doneSteps.length).toBeGreaterThan(RUNS * 15);
      expect(new Set(doneSteps)).toEqual(new Set(STEP_NAMES));
    },
  );
});
