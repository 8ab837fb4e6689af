// A caller's rules and scopes for code that can wait for them. Parsing cannot, and runs inside `Caller.decide` instead.
import type { EntityModel } from '../../database/schema/entity-model.js';
import type { Join } from '../../database/schema/relation.js';
import { type Condition, NO_ROW } from '../../database/sql/condition.js';
import type { OperationName } from '../declare/request-info.js';
import type { Leaf } from '../model/input.js';
import type { Operation } from '../model/resource.js';
import { fieldsShowing } from '../model/shown-properties.js';
import type { View } from '../model/view.js';
import type { Caller } from './caller.js';
import type { Permission, Rule } from './rule.js';
import type { Scope } from './scope.js';

type Awaitable<T> = T | Promise<T>;

export function isAllowed(caller: Caller, permission: Permission): Awaitable<boolean> {
  return caller.decide(() => caller.allows(permission));
}

export function requireRule(caller: Caller, rule: Rule, what?: string): Promise<undefined> | undefined {
  return caller.decide(() => void caller.require(rule, what));
}

/** Requires the rule of an operation on a related entity, which need not be a resource, and gives its scope. */
export function admitTo(caller: Caller, entity: EntityModel, what: string, name?: OperationName): Awaitable<Scope> {
  return caller.decide(() => {
    const operation = caller.operationOn(entity, name);
    return operation ? caller.admit(operation, what) : caller.relatedScope(entity, name)!;
  });
}

/** The same scope without the rule, or `undefined` if it refuses the caller. */
export function scopeOn(caller: Caller, entity: EntityModel, name?: OperationName): Awaitable<Scope | undefined> {
  return caller.decide(() => caller.relatedScope(entity, name));
}

/** The stored rows that the scope of one operation lets the caller write. Default: that of the entity's resource. */
export function narrowedRows(
  caller: Caller,
  entity: EntityModel,
  name: OperationName,
  operation?: Operation,
): Awaitable<Condition> {
  return caller.decide(() => caller.narrowingOf(entity, name, operation)?.condition ?? NO_ROW);
}

export function visibleThrough(caller: Caller, join: Join): Awaitable<Condition> {
  return caller.decide(() => caller.visible(join));
}

/** The items that pass a test which consults the caller's rules, such as `canSee`. The test may run more than once. */
export function passing<T>(caller: Caller, items: readonly T[], test: (item: T) => boolean): Awaitable<T[]> {
  return caller.decide(() => items.filter(test));
}

/** Whether responses show the caller what a field of the body sets, masked or not. */
export function canSee(caller: Caller, view: View, leaf: Leaf): boolean {
  return fieldsShowing(view, leaf).some(({ read }) => caller.allows(read));
}

/** Whether they show it as it is stored. */
export function canRead(caller: Caller, view: View, leaf: Leaf): boolean {
  return fieldsShowing(view, leaf).some(({ read, isMasked }) => !isMasked && caller.allows(read));
}
