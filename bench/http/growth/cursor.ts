import type { Database } from '../harness/database.js';
import { format } from '../harness/figures.js';
import { Products } from '../harness/products.js';
import { type Request, Server } from '../harness/server.js';
import { scriptOf } from '../lineup.js';
import { compareTimes, type Finding, time } from './finding.js';

interface CursorPage {
  readonly content: unknown[];
  readonly nextCursor: string | null;
}

export const CURSOR_PAGE_SIZE = 250;
const REPEATS = 10;
const ORDERS = { id: 'by key', price: 'by an indexed column with ties' };

const pageAt = (sort: string, cursor: string, more = ''): Request => ({
  method: 'GET',
  path: `/product?sort=${sort}&size=${CURSOR_PAGE_SIZE}&cursor=${encodeURIComponent(cursor)}${more}`,
});

export async function cursorDepth(database: Database, rows: number, rounds?: number): Promise<Finding[]> {
  await new Products(database, rows).seed(0);
  await database.run('CREATE INDEX ON product (price, id)');
  const server = await Server.start(scriptOf('restzilla', 'plain'), database);
  const findings: Finding[] = [];
  for (const [sort, order] of Object.entries(ORDERS)) {
    const timer = (cursor: string) => () => time(() => server.fetch(pageAt(sort, cursor)), REPEATS);
    const title = `First to last cursor page of ${format(rows)} rows, ${order}`;
    findings.push(await compareTimes(title, 1.5, timer(''), timer(await lastCursor(server, sort, rows)), rounds));
  }
  await server.stop();
  return findings;
}

/** Walks every page, as a client would. */
async function lastCursor(server: Server, sort: string, rows: number): Promise<string> {
  let cursor = '';
  let seen = 0;
  while (seen < rows) {
    const { content, nextCursor } = await server.json<CursorPage>(pageAt(sort, cursor, '&fields=id'));
    seen += content.length;
    if (nextCursor === null && seen === rows) return cursor;
    if (nextCursor === null || content.length === 0) break;
    cursor = nextCursor;
  }
  throw new Error(`The cursors by ${sort} do not end at row ${rows}: ${seen} were read.`);
}
