import { Problem } from '../../foundation/problem.js';
import type { Caller } from '../../resource/access/caller.js';
import { requireRule } from '../../resource/access/permissions.js';
import { CLOSED } from '../../resource/access/rule.js';
import type { Finder, Nesting, Operation } from '../../resource/model/resource.js';
import { matchFinder } from '../request/query/finders.js';
import type { ReadParameters } from '../request/query/parameters.js';

/** Requires the route's rule, or that of the custom query which answers in its place. Gives that query. Only a list has `read`. */
export function authorize(
  caller: Caller,
  read: ReadParameters | undefined,
): Finder | undefined | Promise<Finder | undefined> {
  const finder = finderFor(caller.operation, read);
  return requireRule(caller, (finder ?? caller.operation).rule)?.then(() => finder) ?? finder;
}

/** Requires the right to read the parent of a nested route and, where the route is an update of it, to make that. */
export async function authorizeParent(caller: Caller, { relation, read, write }: Nesting): Promise<void> {
  const { operation, resource } = caller;
  await requireRule(caller, resource.operations.findOne.rule);
  await requireRule(caller, read, `read "${relation.shownName}"`);
  if (operation.name !== 'update') return;
  await requireRule(caller, operation.rule);
  await requireRule(caller, write || CLOSED, `change "${relation.shownName}"`);
}

function finderFor({ name, resource, isEnabled }: Operation, read: ReadParameters | undefined): Finder | undefined {
  if (name !== 'findAll' || !read) return undefined;
  const finder = resource.finders.length > 0 ? matchFinder(resource, read()) : undefined;
  if (finder ?? isEnabled) return finder;
  throw new Problem('not_found', `${resource.entity.name} has no list, and no query takes these parameters.`);
}
