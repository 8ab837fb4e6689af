import type { Database } from '../harness/database.js';
import { NEW_PRODUCT, Products } from '../harness/products.js';
import { type Request, Server } from '../harness/server.js';
import { scriptOf } from '../lineup.js';
import { compareTimes, type Finding, time, type Timer } from './finding.js';

export async function requestSize(database: Database, rounds?: number): Promise<Finding[]> {
  const products = new Products(database, 10_000);
  await products.seed(0);
  const server = await Server.start(scriptOf('restzilla', 'plain'), database);

  /** The answer is parsed after the clock has stopped. */
  async function timeRows(request: Request, rows: number): Promise<number> {
    let body: Buffer | undefined;
    const elapsed = await time(async () => (body = await server.fetch(request)));
    const { length } = JSON.parse(String(body)) as unknown[];
    if (length !== rows) throw new Error(`${request.method} ${request.path} answered ${length} rows, not ${rows}.`);
    if (request.method === 'POST') await products.restore();
    return elapsed;
  }

  const list = (rows: number): Timer => {
    return () => timeRows({ method: 'GET', path: `/product?id[lte]=${rows}` }, rows);
  };
  const create = (rows: number): Timer => {
    const body = JSON.stringify(Array.from({ length: rows }, () => NEW_PRODUCT));
    return () => timeRows({ method: 'POST', path: '/product', body }, rows);
  };

  const findings = [
    await compareTimes('A bulk create, from 100 to 1,000 rows', 12, create(100), create(1000), rounds),
    await compareTimes('A list, from 1,000 to 10,000 rows', 12, list(1000), list(10_000), rounds),
  ];
  await server.stop();
  return findings;
}
