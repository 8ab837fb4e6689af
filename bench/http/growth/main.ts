import { parseArgs } from 'node:util';
import { choose, exitAfter, keysOf, wholeNumber } from '../harness/command-line.js';
import { type Database, withDatabase } from '../harness/database.js';
import { printHardware, printTable, verdict } from '../harness/figures.js';
import { csvCosts } from './csv.js';
import { CURSOR_PAGE_SIZE, cursorDepth } from './cursor.js';
import type { Finding } from './finding.js';
import { heapGrowth } from './heap.js';
import { relationCosts } from './relations.js';
import { requestSize } from './size.js';
import { sortCosts } from './sorts.js';
import { startUp } from './start-up.js';

async function main(): Promise<void> {
  const { values } = parseArgs({
    options: {
      items: { type: 'string' },
      rounds: { type: 'string' },
      rows: { type: 'string', default: '1000000' },
      requests: { type: 'string', default: '200000' },
    },
  });
  // The last page must be as full as the first.
  const rows = Math.round(wholeNumber('rows', values.rows, 1000, 10_000_000) / CURSOR_PAGE_SIZE) * CURSOR_PAGE_SIZE;
  const requests = wholeNumber('requests', values.requests, 10, 900_000);
  const rounds = values.rounds === undefined ? undefined : wholeNumber('rounds', values.rounds, 1, 100);
  const items = {
    cursor: (database: Database) => cursorDepth(database, rows, rounds),
    size: (database: Database) => requestSize(database, rounds),
    relations: (database: Database) => relationCosts(database, rounds),
    sorts: (database: Database) => sortCosts(database, rounds),
    csv: (database: Database) => csvCosts(database, rows, rounds),
    'start-up': (database: Database) => startUp(database, rounds),
    heap: (database: Database) => heapGrowth(database, requests),
  };
  const names = choose('items', values.items, keysOf(items));

  await withDatabase(async (database) => {
    await printHardware(database);
    const findings: Finding[] = [];
    for (const name of names) {
      console.error(`Measuring ${name}`);
      findings.push(...(await items[name](database)));
    }
    printTable(
      ['Growth', 'From', 'To', 'Change', 'Target'],
      findings.map(({ title, from, to, change, target, isMet }) => [
        title,
        from,
        to,
        change,
        `${target}: ${verdict(isMet)}`,
      ]),
    );
  });
}

exitAfter(main());
