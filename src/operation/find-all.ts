import type { Page } from '../repository/list-query.js';
import { readPage } from '../repository/read-page.js';
import { type ListReading, parseListReading } from '../request/reading.js';
import { type Answer, listAnswer } from '../response/answer.js';
import { present } from '../response/presenter.js';
import { isStock } from '../service/default-crud.service.js';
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
