// A list as CSV. Each batch is a query of its own, so a slow client keeps no connection waiting.
import { Logger, StreamableFile } from '@nestjs/common';
import { Readable } from 'node:stream';
import { decodeCursor } from '../../database/read/cursor.js';
import type { Page, Paging } from '../../database/read/query.js';
import type { Selection } from '../../database/read/selection.js';
import { totalOrder } from '../../database/sql/order.js';
import { kebabCase } from '../../foundation/names.js';
import { limitProblem } from '../../foundation/problem.js';
import type { Caller } from '../../resource/access/caller.js';
import { runAs } from '../../resource/access/current-caller.js';
import type { ParsedQuery } from '../request/query/parse-query.js';
import type { Answer } from '../response/answer.js';
import { csvColumns, csvHead, csvRows } from '../response/csv.js';
import { present } from '../response/presenter.js';

export type FindPage = (query: ParsedQuery) => Promise<Page<object>>;

const BATCH = 2000;
/** Where each row brings a collection. */
const SMALL_BATCH = 200;

export async function download(caller: Caller, query: ParsedQuery, find: FindPage): Promise<Answer> {
  const { name } = caller.resource.entity;
  if (query.paging.kind === 'all') await checkCount(caller, query, find);
  const columns = csvColumns(query.projection);
  const pages = pagesOf(query, find, caller.catalog.settings.limits.rows);
  // The stream asks for a batch from outside the request.
  const next = (): Promise<string | undefined> =>
    runAs(caller, async () => {
      const { value } = await pages.next();
      return value && csvRows(columns, await present(caller, query.projection, value));
    });
  // What fails at once is still an ordinary error.
  const first = csvHead(columns) + (await next());

  async function* chunks(): AsyncGenerator<string> {
    for (let text: string | undefined = first; text !== undefined; text = await next()) yield text;
  }
  const file = new StreamableFile(Readable.from(chunks(), { objectMode: false }), {
    type: 'text/csv; charset=utf-8',
    disposition: `attachment; filename="${kebabCase(name).replace(/[^\w-]/g, '-')}.csv"`,
  });
  file
    .getStream()
    .once('error', (error) => new Logger('Restzilla').error(`A download of ${name} has failed: ${String(error)}`));
  // Nest would end the response as if the file were whole.
  file.setErrorHandler((_, response) => (response as unknown as { destroy(): void }).destroy());
  return { body: file };
}

async function checkCount({ catalog }: Caller, query: ParsedQuery, find: FindPage): Promise<void> {
  const { csvRows: limit } = catalog.settings.limits;
  const { totalElements = 0 } = await find({ ...query, order: [], paging: { kind: 'page', offset: 0, size: 1 } });
  if (totalElements > limit) throw limitProblem('csvRows', limit, 'rows in a download', 'Add a filter.');
}

async function* pagesOf(
  asked: ParsedQuery,
  find: FindPage,
  limit: number,
): AsyncGenerator<readonly object[], undefined> {
  if (asked.paging.kind !== 'all') return void (yield (await find(asked)).content);
  // These cursors never leave the server.
  const query = { ...asked, order: asked.order.map((key) => ({ ...key, isSecret: false })) };
  const { entity } = query.selection;
  const size = hasCollections(query.selection) ? SMALL_BATCH : BATCH;
  let paging: Paging | undefined =
    entity.keys.length > 0 ? { kind: 'cursor', size } : { kind: 'page', offset: 0, size };
  while (paging) {
    const { content, nextCursor, totalElements = 0 }: Page<object> = await find({ ...query, paging });
    // A Page that user code has built leads to no next one, so the file is the unpaged list.
    if (paging.kind === 'cursor' && !paging.after && nextCursor === undefined) {
      return void (yield (await find({ ...asked, paging: { kind: 'all', limit } })).content);
    }
    if (paging.kind === 'page') {
      paging = paging.offset + size < totalElements ? { ...paging, offset: paging.offset + size } : undefined;
    } else if (nextCursor === undefined) {
      throw new Error(`The list of ${entity.name} has lost its nextCursor. Return the Page that findPage gives.`);
    } else {
      paging =
        nextCursor === null
          ? undefined
          : { kind: 'cursor', size, after: decodeCursor(totalOrder(entity, query.order), nextCursor) };
    }
    yield content;
  }
}

function hasCollections({ joins }: Selection): boolean {
  return [...joins].some(([join, related]) => join.isMany || hasCollections(related));
}
