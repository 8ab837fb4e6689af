import { Problem } from '../../foundation/problem.js';
import type { Caller } from '../../resource/access/caller.js';
import { requireRule } from '../../resource/access/permissions.js';
import type { Finder, Operation } from '../../resource/model/resource.js';
import { matchFinder } from '../request/query/finders.js';
import { Parameters } from '../request/query/parameters.js';

/** Requires the route's rule, or that of the custom query which answers in its place. Gives that query. */
export function authorize(caller: Caller, queryString: string): Finder | undefined | Promise<Finder | undefined> {
  const finder = finderFor(caller.operation, queryString);
  return requireRule(caller, (finder ?? caller.operation).rule)?.then(() => finder) ?? finder;
}

function finderFor({ name, resource, isEnabled }: Operation, queryString: string): Finder | undefined {
  const finder =
    name === 'findAll' && resource.finders.length > 0
      ? matchFinder(resource, new Parameters(queryString, resource.catalog.settings.ignoreParameters))
      : undefined;
  if (finder ?? isEnabled) return finder;
  throw new Problem('not_found', `${resource.entity.name} has no list, and no query takes these parameters.`);
}
