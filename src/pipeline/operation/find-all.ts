import { readPage } from '../../database/read/read-page.js';
import { skipsService } from '../../layers/shortcuts.js';
import { parseListQuery } from '../request/query/parse-query.js';
import { type Answer, pageAnswer } from '../response/answer.js';
import type { Call } from './call.js';
import { download, type FindPage } from './download.js';
import { pageFromUserCode } from './user-page.js';

export async function findAll({ caller, service, parameters }: Call): Promise<Answer> {
  const query = await parseListQuery(caller, parameters);
  const find: FindPage = skipsService(service, 'findAll')
    ? readPage
    : (own) => pageFromUserCode(own, `${service.constructor.name}.findAll`, (list) => service.findAll(list));
  return query.isCsv ? download(caller, query, find) : pageAnswer(caller, query, await find(query));
}
