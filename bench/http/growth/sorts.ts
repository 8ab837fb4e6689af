import type { Database } from '../harness/database.js';
import { Server } from '../harness/server.js';
import { compareTimes, type Finding, time, type Timer } from './finding.js';
import { COSTLY_APP } from './relations.js';

/** Each sort with the index that the manual names for it. */
const SORTS = [
  { title: 'descending', query: 'sort=score,desc', index: 'score DESC, id' },
  { title: 'descending with the key', query: 'sort=score,id,desc', index: 'score, id' },
  { title: 'within one value of an enum', query: 'state=open&sort=id', index: 'state, id' },
  { title: 'by long text', query: 'sort=body', index: 'body, id' },
];

const REPEATS = 10;

export async function sortCosts(database: Database, rounds = 7): Promise<Finding[]> {
  const server = await Server.start(COSTLY_APP, database);
  const findings: Finding[] = [];
  for (const { title, query, index } of SORTS) {
    const page = (cursor: string) => ({ method: 'GET', path: `/entry?${query}&size=50&cursor=${cursor}` }) as const;
    const timer =
      (rows: number): Timer =>
      async () => {
        await database.run(
          'DROP INDEX IF EXISTS sorted',
          'TRUNCATE entry',
          `INSERT INTO entry (id, score, state, body)
            SELECT n, n % 10, (enum_range(NULL::entry_state_enum))[1 + n % 2], repeat(md5(n::text), 10) FROM generate_series(1, ${rows}) n`,
          `CREATE INDEX sorted ON entry (${index})`,
          'ANALYZE entry',
        );
        const { nextCursor } = await server.json<{ nextCursor: string }>(page(''));
        return time(() => server.fetch(page(nextCursor)), REPEATS);
      };
    const name = `A cursor page ${title}, from 10,000 to 100,000 rows`;
    findings.push(await compareTimes(name, 1.5, timer(10_000), timer(100_000), rounds));
  }
  await server.stop();
  return findings;
}
