import type { Page, Paging } from '../../database/read/query.js';
import type { Caller } from '../../resource/access/caller.js';
import type { ParsedQuery } from '../request/query/parse-query.js';
import { entityTag } from './entity-tag.js';
import { present } from './presenter.js';

export interface Answer {
  /** Default: the route's own. */
  readonly status?: number;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: unknown;
  /** What the body of a list is made of, unless it is paged by cursor. */
  readonly list?: { readonly content: readonly unknown[]; readonly total: number; readonly paging: Paging };
}

export function listAnswer(
  content: readonly unknown[],
  paging: Paging,
  totalElements: number | undefined,
  nextCursor: string | null | undefined,
): Answer {
  if (paging.kind === 'cursor') return { body: { content, size: paging.size, nextCursor: nextCursor ?? null } };
  const total = totalElements ?? content.length + (paging.kind === 'page' ? paging.offset : 0);
  const headers = { 'X-Total-Count': String(total) };
  const list = { content, total, paging };
  if (paging.kind === 'all') return { headers, list, body: content };
  const { size } = paging;
  const page = Math.floor(paging.offset / size);
  const totalPages = Math.ceil(total / size);
  const [first, last, empty] = [page === 0, page + 1 >= totalPages, content.length === 0];
  return {
    headers,
    list,
    body: {
      content,
      number: page,
      size,
      numberOfElements: content.length,
      totalElements: total,
      totalPages,
      first,
      last,
      empty,
    },
  };
}

export async function rowAnswer(caller: Caller, { projection }: ParsedQuery, row: object): Promise<Answer> {
  const [body] = await present(caller, projection, [row]);
  const tag = entityTag(caller.operation, row, body);
  return { body, headers: tag ? { ETag: tag } : undefined };
}

export async function rowsAnswer(
  caller: Caller,
  { projection }: ParsedQuery,
  rows: readonly object[],
): Promise<Answer> {
  return { body: await present(caller, projection, rows) };
}

export async function pageAnswer(
  caller: Caller,
  { projection, paging }: ParsedQuery,
  page: Page<object>,
): Promise<Answer> {
  return listAnswer(await present(caller, projection, page.content), paging, page.totalElements, page.nextCursor);
}
