import { Problem } from '../../foundation/problem.js';
import type { ListQuery } from '../../layers/list-query.js';
import type { Finder } from '../../resource/model/resource.js';
import { parseFinderQuery } from '../request/query/parse-query.js';
import { type Answer, pageAnswer, rowAnswer } from '../response/answer.js';
import type { Call } from './call.js';
import { download, type FindPage } from './download.js';
import { pageFromUserCode } from './user-page.js';

export async function runFinder(call: Call, finder: Finder): Promise<Answer> {
  const { implementation, method } = finder;
  const [query, values] = await parseFinderQuery(call.caller, call.parameters, finder);
  // A derived finder is the ordinary list with more conditions, so an override of that list applies to it too.
  const owner = implementation.kind === 'repository' ? await call.repository() : call.service;
  const find = (list: ListQuery<object>): Promise<unknown> =>
    implementation.kind === 'derived'
      ? call.service.findAll(list)
      : (owner as unknown as Record<string, (...args: unknown[]) => Promise<unknown>>)[method]!(...values, list);
  const findPage: FindPage = (own) => pageFromUserCode(own, `${owner.constructor.name}.${method}`, find);
  if (query.isCsv && !finder.isUnique) return download(call.caller, query, findPage);
  const page = await findPage(query);
  if (!finder.isUnique) return pageAnswer(call.caller, query, page);
  if (!page.content[0]) throw new Problem('not_found', `No ${call.resource.entity.name} matches the query.`);
  return rowAnswer(call.caller, query, page.content[0]);
}
