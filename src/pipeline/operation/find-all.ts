import { readPage } from '../../database/read/read-page.js';
import { skipsService } from '../../layers/shortcuts.js';
import { parseListQuery } from '../request/query/parse-query.js';
import { type Answer, pageAnswer } from '../response/answer.js';
import type { Call } from './call.js';
import { pageFromUserCode } from './user-page.js';

export async function findAll({ caller, service, queryString }: Call): Promise<Answer> {
  const query = await parseListQuery(caller, queryString);
  const page = skipsService(service, 'findAll')
    ? await readPage(query)
    : await pageFromUserCode(query, `${service.constructor.name}.findAll`, (list) => service.findAll(list));
  return pageAnswer(caller, query, page);
}
