import type { Database } from '../harness/database.js';
import { format } from '../harness/figures.js';
import { CONNECTIONS } from '../harness/load.js';
import type { Server } from '../harness/server.js';
import type { Finding } from './finding.js';
import { createTables, serveTables } from './numbered-tables.js';

const TABLES = { count: 1, columns: 20 };
const COLUMNS = Array.from({ length: TABLES.columns }, (_, index) => `c${index}`);
const OPERATORS = ['eq', 'ne', 'gt', 'gte', 'lt', 'lte', 'in', 'nin'];
const CHECKPOINTS = 10;

/** The heap is read after a full collection, at ten checkpoints. The warm-up is as long as one stretch between them. */
export async function heapGrowth(database: Database, requests: number): Promise<Finding[]> {
  await createTables(database, TABLES, 5);
  const server = await serveTables(database, TABLES, 'all');
  const stretch = Math.ceil(requests / CHECKPOINTS);
  const heaps: number[] = [];
  for (let checkpoint = 0; checkpoint <= CHECKPOINTS; checkpoint++) {
    await sendShapes(server, checkpoint * stretch, (checkpoint + 1) * stretch);
    heaps.push((await server.tell({ kind: 'heapUsed' }))! / 2 ** 20);
  }
  await server.stop();
  console.error(`Heap in MiB: ${heaps.map((heap) => format(heap, 1)).join(', ')}`);

  const [warm, highest] = [heaps[0]!, Math.max(...heaps.slice(1))];
  const growth = (highest / warm - 1) * 100;
  return [
    {
      title: `Heap, from warm to its highest over ${format(stretch * CHECKPOINTS)} query shapes`,
      from: `${format(warm, 1)} MiB`,
      to: `${format(highest, 1)} MiB`,
      change: `${format(growth, 1)}%`,
      target: 'at most 10%',
      isMet: growth <= 10,
    },
  ];
}

async function sendShapes(server: Server, from: number, to: number): Promise<void> {
  let next = from;
  const send = async (): Promise<void> => {
    while (next < to) await server.fetch({ method: 'GET', path: shape(next++) });
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, send));
}

/** Multiplying by an odd number gives each index a set of columns of its own, so no cache can have seen the shape. */
function shape(index: number): string {
  const bits = (index * 648_055) % 2 ** COLUMNS.length;
  const fields = ['id', ...COLUMNS.filter((_, position) => (bits >> position) & 1)];
  const pick = (names: string[], period: number): string => names[Math.floor(index / period) % names.length]!;
  const filter = `${pick(COLUMNS, 1)}[${pick(OPERATORS, 20)}]=4`;
  const sort = `${pick(COLUMNS, 160)},${pick(['asc', 'desc'], 3200)}`;
  return `/table0?fields=${fields.join()}&${filter}&sort=${sort}`;
}
