import { allOf, compare, type Condition } from '../../database/sql/condition.js';
import { tryParseOperand } from '../../database/value/value-type.js';
import { Problem } from '../../foundation/problem.js';
import type { ListQuery } from '../../layers/list-query.js';
import type { Caller } from '../../resource/access/caller.js';
import type { PathEnd } from '../../resource/model/entity-path.js';
import type { Finder, Resource } from '../../resource/model/resource.js';
import { across } from '../request/query/comparison.js';
import { type Parameters, queryProblem } from '../request/query/parameters.js';
import { parseListReading } from '../request/query/parse-query.js';
import type { Answer } from '../response/answer.js';
import { type Call, parametersOf } from './call.js';
import { pageAnswer } from './find-all.js';
import { rowAnswer } from './row-answer.js';
import { pageFromUserCode } from './user-page.js';

/** The custom query that a list request selects, if any. */
export function matchFinder({ finders }: Resource, parameters: Parameters): Finder | undefined {
  const isGiven = ({ name, fixed }: Finder['parameters'][number]): boolean => {
    const values = parameters.peek(name);
    return !!values && (fixed === undefined || values.every((value) => value === fixed));
  };
  return finders.find((finder) => finder.parameters.every(isGiven));
}

export async function runFinder(call: Call, finder: Finder): Promise<Answer> {
  const { caller, resource } = call;
  const { implementation, method } = finder;
  const { values, reading } = await caller.decide(() => {
    const parameters = parametersOf(call);
    const values = takeArguments(finder, parameters);
    const parsed = parseListReading(caller, finder.presentation, parameters);
    const criteria =
      implementation.kind === 'derived'
        ? implementation.properties.map((end, index) => equality(caller, end, values[index]))
        : [];
    // A page with room to spare needs no count.
    const paging = finder.isUnique ? ({ kind: 'page', page: 0, size: 2 } as const) : parsed.query.paging;
    return {
      values,
      reading: { ...parsed, query: { ...parsed.query, paging, filter: allOf(parsed.query.filter, ...criteria) } },
    };
  });

  // A derived finder is the ordinary list with more conditions, so an override of that list applies to it too.
  const owner = implementation.kind === 'repository' ? await call.repository() : call.service;
  const find = (query: ListQuery<object>): Promise<unknown> =>
    implementation.kind === 'derived'
      ? call.service.findAll(query)
      : (owner as unknown as Record<string, (...args: unknown[]) => Promise<unknown>>)[method]!(...values, query);
  const page = await pageFromUserCode(reading, `${owner.constructor.name}.${method}`, find);
  if (!finder.isUnique) return pageAnswer(call, reading, page);
  if (!page.content[0]) throw new Problem('not_found', `No ${resource.entity.name} matches the query.`);
  return rowAnswer(call, reading, page.content[0]);
}

function takeArguments({ parameters: declared }: Finder, parameters: Parameters): unknown[] {
  return declared.flatMap(({ name, fixed, type }) => {
    const text = parameters.takeOne(name)!;
    const refuse = (message: string): never => {
      throw queryProblem(name, message);
    };
    return fixed === undefined ? [tryParseOperand(type, text, refuse)] : [];
  });
}

function equality(caller: Caller, end: PathEnd, value: unknown): Condition {
  if (end.kind === 'column') return across(caller, end.joins, compare(end.column, '=', value));
  const { relation } = end as Extract<PathEnd, { kind: 'relation' }>;
  const own = relation.isOwner
    ? compare(relation.sourceColumns[0]!, '=', value)
    : across(caller, [relation], compare(relation.keys[0]!, '=', value));
  return across(caller, end.joins, own);
}
