import { type Page, type Query, QueryLog } from '../../database/read/query.js';
import { readPage, tooManyRows } from '../../database/read/read-page.js';
import { readRows } from '../../database/read/read-rows.js';
import { Selection } from '../../database/read/selection.js';
import { byKey, identifyRow, keysIn } from '../../database/schema/column.js';
import { allOf, EVERY_ROW, hasKey } from '../../database/sql/condition.js';
import { totalOrder } from '../../database/sql/order.js';
import { Problem } from '../../foundation/problem.js';
import { ListQuery } from '../../layers/list-query.js';
import type { ParsedQuery } from '../request/query/parse-query.js';
import { completeRows, forUserCode, mayBeMadeUp, overlay } from './user-rows.js';

type Complete = (rows: readonly object[]) => Promise<object[]>;

/** Runs an override or a finder, and holds what it returns to the request's scope, order and paging. */
export async function pageFromUserCode(
  parsed: ParsedQuery,
  name: string,
  find: (query: ListQuery<object>) => Promise<unknown>,
): Promise<Page<object>> {
  const log = new QueryLog();
  return toPage(parsed, log, name, await find(new ListQuery(forUserCode(parsed), log)));
}

export async function toPage(parsed: ParsedQuery, log: QueryLog, name: string, found: unknown): Promise<Page<object>> {
  const query = forUserCode(parsed);
  const complete: Complete = async (rows) => (await completeRows(query, log, rows)).flatMap((row) => row ?? []);
  requireFiltersUsed(query, log);

  // An entity may well have a property named `content`.
  if (found instanceof query.selection.entity.type || !isPage(found)) {
    const rows = [found ?? []].flat() as object[];
    if (!log.wasRun || query.paging.kind === 'all') {
      const page = query.selection.entity.keys.length > 0 ? pageOfRows : pageOfKeylessRows;
      // A download takes an array in one batch, since a cursor would lose its order and the rows that it makes up.
      if (parsed.isCsv && query.paging.kind === 'cursor') {
        return { ...(await page({ ...query, paging: { kind: 'all' } }, rows, complete)), nextCursor: null };
      }
      return page(query, rows, complete);
    }
    if (!Array.isArray(found)) return { content: await complete(rows) };
    throw new Error(
      `${name} has paged its rows with findPage, but returns them without their totals. Return the Page.`,
    );
  }
  if (!log.wasRun && parsed.scope.condition !== EVERY_ROW) {
    throw new Error(
      `${name} returns a Page that was built without the scope. Pass its ListQuery to findPage, or return an array.`,
    );
  }
  const content = await complete(found.content);
  const { paging } = query;
  if (paging.kind === 'all' && content.length > (paging.limit ?? Infinity)) throw tooManyRows(paging.limit!);
  return { ...found, content };
}

export function requireFiltersUsed({ filter }: Query, { wasRun }: QueryLog): void {
  if (wasRun || filter === EVERY_ROW) return;
  throw new Problem('invalid_query', 'This query cannot be combined with filters. Leave them out.');
}

export function isPage(found: unknown): found is Page<object> {
  return Array.isArray((found as Partial<Page<object>> | null | undefined)?.content);
}

/** The database puts the rows in order, so that an array sorts exactly like any other list. */
async function pageOfRows(query: Query, given: readonly object[], complete: Complete): Promise<Page<object>> {
  const { paging, selection } = query;
  const { entity } = selection;

  const among = hasKey(entity.keys, keysIn(given, entity.keys));
  if (paging.kind === 'cursor') {
    const page = await readPage(query, among);
    const originals = byKey(given, entity.keys);
    return {
      ...page,
      content: page.content.map((row) => overlay(row, originals.get(identifyRow(row, entity.keys))!, selection)),
    };
  }

  const order = totalOrder(entity, query.order);
  const stored = await readRows(
    { selection: Selection.flat(entity), where: allOf(query.scoped, among), order },
    query.options,
  );
  const ranks = new Map(stored.map((row, rank) => [identifyRow(row, entity.keys), rank]));
  const rankOf = (row: object): number => ranks.get(identifyRow(row, entity.keys)) ?? ranks.size;
  const reachable = mayBeMadeUp(query) ? given : given.filter((row) => rankOf(row) < ranks.size);
  const rows = query.order.length > 0 ? reachable.toSorted((one, other) => rankOf(one) - rankOf(other)) : reachable;
  return sliceOf(query, rows, complete);
}

/** Without a key, the database cannot tell which rows these are, so they keep their order. */
async function pageOfKeylessRows(query: Query, given: readonly object[], complete: Complete): Promise<Page<object>> {
  return sliceOf(query, await complete(given), complete);
}

async function sliceOf({ paging }: Query, rows: readonly object[], complete: Complete): Promise<Page<object>> {
  if (paging.kind === 'all' && rows.length > (paging.limit ?? Infinity)) throw tooManyRows(paging.limit!);
  const slice = paging.kind === 'page' ? rows.slice(paging.offset, paging.offset + paging.size) : rows;
  return { content: await complete(slice), totalElements: rows.length };
}
