import type { Database } from '../harness/database.js';
import { format, interleave, median, spread } from '../harness/figures.js';
import type { Finding } from './finding.js';
import { createTables, type Resources, serveTables } from './numbered-tables.js';

const TABLES = { count: 200, columns: 8 };

/** From starting the process until it listens. All three apps have the same entities. */
export async function startUp(database: Database, rounds = 5): Promise<Finding[]> {
  await createTables(database, TABLES, 1);

  async function timeStart(resources: Resources): Promise<number> {
    const start = performance.now();
    const server = await serveTables(database, TABLES, resources);
    const elapsed = performance.now() - start;
    if (resources === 'all') await server.fetch({ method: 'GET', path: `/table${TABLES.count - 1}/1` });
    await server.stop();
    return elapsed;
  }

  const [without, one, all] = await interleave<Resources>(['without', 'one', 'all'], rounds, timeStart);
  return [
    added(`Start-up, from 1 to ${TABLES.count} resources`, one!, all!),
    added(`Start-up, from no Restzilla to ${TABLES.count} resources`, without!, all!),
  ];
}

function added(title: string, before: number[], after: number[]): Finding {
  const differences = after.map((elapsed, round) => elapsed - before[round]!);
  return {
    title,
    from: `${format(median(before))} ms`,
    to: `${format(median(after))} ms`,
    change: spread(differences, ' ms', 0),
    target: 'under 600 ms',
    isMet: median(differences) < 600,
  };
}
