import type { Page } from '../../database/read/query.js';
import type { Caller } from '../../resource/access/caller.js';
import type { ParsedQuery } from '../request/query/parse-query.js';
import { type Answer, listAnswer } from '../response/answer.js';
import { entityTag } from '../response/entity-tag.js';
import { present } from '../response/presenter.js';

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
