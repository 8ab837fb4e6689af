import { isDeepStrictEqual } from 'node:util';
import { requestAt } from './harness/load.js';
import type { Products } from './harness/products.js';
import type { Server } from './harness/server.js';
import type { Contender, Variant } from './lineup.js';
import { PAGE_SIZE, type Scenario } from './scenarios.js';

type Row = Record<string, unknown>;

const POSITIONS = [0, 3, 4999];

/** Fails unless all contenders answer the same data, and store the same. */
export async function checkEqualData(
  scenario: Scenario,
  variant: Variant,
  servers: ReadonlyMap<Contender, Server>,
  products: Products,
): Promise<void> {
  for (const position of POSITIONS) {
    let first: { contender: Contender; data: unknown } | undefined;
    for (const [contender, server] of servers) {
      const request = requestAt(scenario.load(contender, variant), position);
      const answer = await server.json<Row>(request);
      if (request.method === 'POST') answer.createdAt = typeof answer.createdAt;
      const data = { answer: dataOf(answer), written: await products.written() };
      if (data.written.length > 0) await products.restore();

      first ??= { contender, data };
      if (!isDeepStrictEqual(data, first.data)) {
        const both = [first, { contender, data }].map((one) => `${one.contender}: ${JSON.stringify(one.data)}`);
        throw new Error(`The data differs for ${request.method} ${request.path}.\n${both.join('\n')}`);
      }
    }
  }
}

/** Pages come in two envelopes, which both have the rows and the totals. */
function dataOf(answer: Row): unknown {
  const rows = (answer.content ?? answer.data) as Row[] | undefined;
  if (!rows) return normalize(answer);
  if (rows.length !== PAGE_SIZE) throw new Error(`A page has ${rows.length} rows instead of ${PAGE_SIZE}.`);
  const [total, pages] = [answer.totalElements ?? answer.total, answer.totalPages ?? answer.pageCount];
  return { rows: rows.map(normalize), total, pages };
}

/** Only Restzilla repeats a foreign key as a reference, and a join gives a collection in no set order. */
function normalize(row: Row): Row {
  const entries = Object.entries(row).filter(([name, value]) => !isDeepStrictEqual(value, { id: row[`${name}Id`] }));
  const inOrder = (rows: Row[]): Row[] => rows.map(normalize).sort((a, b) => Number(a.id) - Number(b.id));
  return Object.fromEntries(entries.map(([name, value]) => [name, Array.isArray(value) ? inOrder(value) : value]));
}
