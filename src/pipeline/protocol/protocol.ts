import type { Properties } from '../../foundation/class.js';
import { type FieldError, limitProblem, type Problem } from '../../foundation/problem.js';
import type { Caller } from '../../resource/access/caller.js';
import { fieldNamesOf, type Resource } from '../../resource/model/resource.js';
import { matchFinder } from '../request/query/finders.js';
import { type Parameters, queryProblem } from '../request/query/parameters.js';
import type { Answer } from '../response/answer.js';

/** What a route is to a protocol. */
export type RouteShape = 'list' | 'aggregate' | 'row' | 'bulk';

/** Translates at the edge of the pipeline, between another client's requests and answers and our own. */
export interface Protocol {
  /** A PUT changes only what it sends. */
  readonly mergesPut: boolean;
  /** What a DELETE answers, with the status 200. */
  readonly deleted: 'row' | 'nothing';
  /** Rewrites the parameters as our own. Those that it does not know stay as they are. */
  translate(parameters: Parameters, shape: RouteShape, caller: Caller): void;
  /** The body of a list. `asked` has the parameters as they were sent. */
  list(list: NonNullable<Answer['list']>, asked: Parameters, resource: Resource): unknown;
  /** The members that a problem gains or has replaced. */
  problem(errors: readonly FieldError[], problem: Problem, shape: RouteShape): Properties;
}

/** Takes the parameters that the app has named for an action or a custom query, which win over a protocol's. */
export function takeAppsOwn(parameters: Parameters, { operation, resource }: Caller): [string, readonly string[]][] {
  const { action, name } = operation;
  const finder = name === 'findAll' && !action ? matchFinder(resource, parameters) : undefined;
  const names = [...fieldNamesOf(action?.form), ...(finder?.parameters.map((one) => one.name) ?? [])];
  return names.map((own) => [own, parameters.takeAll(own)]);
}

export function translate(protocol: Protocol, parameters: Parameters, shape: RouteShape, caller: Caller): void {
  const own = takeAppsOwn(parameters, caller);
  protocol.translate(parameters, shape, caller);
  // A protocol's list has no place for the next one.
  if (parameters.peek('cursor')) throw queryProblem('cursor', 'is not a parameter of this route');
  for (const [name, values] of own) parameters.add(name, ...values);
}

/** The rows from `offset` on. Without a size it is all the rest, as far as the limit allows. */
export function rangeOf(
  offset: number,
  size: number | undefined,
  { catalog }: Resource,
  parameter: string,
): Parameters['range'] {
  if (!Number.isSafeInteger(offset)) throw queryProblem(parameter, 'is too large');
  return { offset, size: size ?? catalog.settings.limits.rows };
}

/** Nothing is cut off silently from a range that names no end. */
export function requireRest({ paging, total }: NonNullable<Answer['list']>): void {
  if (paging.kind !== 'page' || total - paging.offset <= paging.size) return;
  throw limitProblem('rows', paging.size, 'rows in one range', 'Say where it ends.');
}
