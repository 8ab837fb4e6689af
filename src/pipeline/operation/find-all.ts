import { readPage } from '../../database/read/read-page.js';
import { isStock } from '../../layers/default-crud.service.js';
import type { Page } from '../../layers/list-query.js';
import { type ListReading, parseListReading } from '../request/query/parse-query.js';
import { type Answer, listAnswer } from '../response/answer.js';
import { present } from '../response/presenter.js';
import { type Call, parametersOf } from './call.js';
import { pageFromUserCode } from './user-page.js';

export async function findAll(call: Call): Promise<Answer> {
  const { caller, service } = call;
  const reading = await caller.decide(() =>
    parseListReading(caller, caller.operation.presentation, parametersOf(call)),
  );
  const page = isStock(service, 'findAll')
    ? await readPage(reading.query)
    : await pageFromUserCode(reading, `${service.constructor.name}.findAll`, (query) => service.findAll(query));
  return pageAnswer(call, reading, page);
}

export async function pageAnswer(
  { caller }: Call,
  { outline, query }: ListReading,
  page: Page<object>,
): Promise<Answer> {
  return listAnswer(await present(caller, outline, page.content), query.paging, page.totalElements, page.nextCursor);
}
