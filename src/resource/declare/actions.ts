import { type Class, lineage } from '../../foundation/class.js';
import { remember } from '../../foundation/maps.js';
import { kebabCase } from '../../foundation/names.js';
import type { RestActionOptions } from './options.js';
import type { OperationName } from './request-info.js';

/** One use of `@RestAction`. */
export interface DeclaredAction {
  /** The name of the service's method. */
  readonly name: string;
  readonly options: RestActionOptions;
  readonly method: 'GET' | 'POST';
  readonly path: string;
  readonly isOnList: boolean;
  /** The operation whose rule, scope and decorators it takes unless it has its own. */
  readonly operation: OperationName;
}

const actions = new WeakMap<object, Map<string, DeclaredAction>>();

/** Gives a method of a `@RestService` a route, such as `POST /issue/9/close`. What it changes on its row is saved. */
export function RestAction<T = unknown>(typed: NoInfer<RestActionOptions<T>> = {}): MethodDecorator {
  return ({ constructor }, key) => {
    const [name, options] = [String(key), typed as RestActionOptions];
    const { method = 'POST', on, path = kebabCase(name) } = options;
    const isOnList = on === 'list';
    const operation = method !== 'GET' ? 'update' : isOnList ? 'findAll' : 'findOne';
    const action = { name, options, method, path: String(path).replace(/^\/|\/$/g, ''), isOnList, operation } as const;
    remember(actions, constructor, () => new Map()).set(name, action);
  };
}

/** The actions of a class, inherited ones too. */
export function declaredActions(type: Class): DeclaredAction[] {
  const all = lineage(type).flatMap((ancestor) => [...(actions.get(ancestor) ?? [])]);
  return [...new Map(all.reverse()).values()].reverse();
}
