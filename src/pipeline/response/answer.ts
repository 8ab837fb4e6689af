import type { Paging } from '../../database/read/query.js';

export interface Answer {
  /** Default: the route's own. */
  readonly status?: number;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: unknown;
}

export function listAnswer(
  content: readonly unknown[],
  paging: Paging,
  totalElements: number | undefined,
  nextCursor: string | null | undefined,
): Answer {
  if (paging.kind === 'cursor') return { body: { content, size: paging.size, nextCursor: nextCursor ?? null } };
  const total = totalElements ?? content.length + (paging.kind === 'page' ? paging.page * paging.size : 0);
  const headers = { 'X-Total-Count': String(total) };
  if (paging.kind === 'all') return { headers, body: content };
  const { page, size } = paging;
  const totalPages = Math.ceil(total / size);
  const [first, last, empty] = [page === 0, page + 1 >= totalPages, content.length === 0];
  return {
    headers,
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
