import type { Database } from '../harness/database.js';
import { format } from '../harness/figures.js';
import { type Request, Server } from '../harness/server.js';
import { compareTimes, type Finding, time, type Timer } from './finding.js';

export const COSTLY_APP = new URL('costly-app.js', import.meta.url);

interface Case {
  readonly title: string;
  readonly unit: string;
  readonly size: number;
  /** Fills the emptied tables, given a query for the numbers `n` from 1 to the size. */
  seed(numbers: string): string[];
  readonly request: Request;
}

const basket = (numbers: string): string[] => [
  'INSERT INTO basket (id, note) VALUES (1, 0)',
  `INSERT INTO egg (id, "basketId") SELECT n, 1 FROM ${numbers}`,
];

const CASES: readonly Case[] = [
  {
    title: 'A delete',
    unit: 'links',
    size: 3300,
    seed: (numbers) => [
      'INSERT INTO article VALUES (1)',
      `INSERT INTO tag SELECT n FROM ${numbers}`,
      'INSERT INTO article_tag ("articleId", "tagId") SELECT 1, id FROM tag',
    ],
    request: { method: 'DELETE', path: '/article/1' },
  },
  {
    title: 'A delete',
    unit: 'eager, cascading children',
    size: 500,
    seed: basket,
    request: { method: 'DELETE', path: '/basket/1' },
  },
  {
    title: 'A patch with a listener',
    unit: 'eager, cascading children',
    size: 500,
    seed: basket,
    request: { method: 'PATCH', path: '/basket/1', body: '{"note":1}' },
  },
  {
    title: 'An include on a composite key',
    unit: 'parents',
    size: 500,
    seed: (numbers) => [
      `INSERT INTO seat (line, place) SELECT n / 50, n % 50 FROM ${numbers}`,
      `INSERT INTO booking (id, "seatLine", "seatPlace") SELECT n, n / 50, n % 50 FROM ${numbers}`,
    ],
    request: { method: 'GET', path: '/seat?include=bookings' },
  },
];

const TABLES = 'tag, article, article_tag, basket, egg, seat, booking, plain';

export async function relationCosts(database: Database, rounds?: number): Promise<Finding[]> {
  const server = await Server.start(COSTLY_APP, database);
  const timer =
    (request: Request, seed: readonly string[] = []): Timer =>
    async () => {
      await database.run(`TRUNCATE ${TABLES}`, ...seed, ...(seed.length > 0 ? [`ANALYZE ${TABLES}`] : []));
      return time(() => server.fetch(request));
    };

  const findings: Finding[] = [];
  for (const { title, unit, size, seed, request } of CASES) {
    const sized = (count: number): Timer => timer(request, seed(`generate_series(1, ${count}) n`));
    const sizes = `from ${format(size)} to ${format(size * 10)} ${unit}`;
    findings.push(await compareTimes(`${title}, ${sizes}`, 12, sized(size), sized(size * 10), rounds));
  }
  const body = JSON.stringify(Array.from({ length: 1000 }, (_, amount) => ({ name: `Row ${amount}`, amount })));
  const post = (path: string): Timer => timer({ method: 'POST', path, body });
  const title = 'A bulk create of 1,000 rows, from a controller that calls `save()` to Restzilla';
  findings.push(await compareTimes(title, 1.5, post('/saved'), post('/plain'), rounds));
  await server.stop();
  return findings;
}
