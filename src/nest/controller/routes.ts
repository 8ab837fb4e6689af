import { capitalized, kebabCase } from '../../foundation/names.js';
import { runAction } from '../../pipeline/operation/action.js';
import type { Call } from '../../pipeline/operation/call.js';
import { create } from '../../pipeline/operation/create.js';
import { deleteAll, deleteOne } from '../../pipeline/operation/delete.js';
import { findAll } from '../../pipeline/operation/find-all.js';
import { findOne } from '../../pipeline/operation/find-one.js';
import { changeLink, findRelated } from '../../pipeline/operation/nested.js';
import { restore } from '../../pipeline/operation/restore.js';
import { patchAll, updateOne } from '../../pipeline/operation/update.js';
import type { Answer } from '../../pipeline/response/answer.js';
import type { DeclaredAction } from '../../resource/declare/actions.js';
import type { RestResourceOptions } from '../../resource/declare/options.js';
import type { OperationName } from '../../resource/declare/request-info.js';
import type { Nesting, Operation, PathParameter, Resource } from '../../resource/model/resource.js';

export type RouteKind =
  | 'findAll'
  | 'findOne'
  | 'create'
  | 'replace'
  | 'patch'
  | 'delete'
  | 'patchAll'
  | 'deleteAll'
  | 'restore'
  | 'findRelated'
  | 'link'
  | 'unlink'
  | 'action';

export interface Route {
  readonly kind: RouteKind;
  readonly operation: OperationName;
  readonly method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** Below the resource's own path. `{key}` stands for the segments of the key. */
  readonly path: string;
  readonly takesBody?: boolean;
  /** What it takes besides an enabled operation. */
  readonly needs?: (options: RestResourceOptions) => boolean | undefined;
  /** For a nested route, the name of its relation. The other members are then those of the child. */
  readonly relation?: string;
  readonly action?: DeclaredAction;
  readonly run: (call: Call) => Promise<Answer>;
}

export const ROUTES: readonly Route[] = [
  { kind: 'findAll', operation: 'findAll', method: 'GET', path: '', run: findAll },
  { kind: 'findOne', operation: 'findOne', method: 'GET', path: '{key}', run: (call) => findOne(call) },
  { kind: 'create', operation: 'create', method: 'POST', path: '', takesBody: true, run: create },
  {
    kind: 'replace',
    operation: 'update',
    method: 'PUT',
    path: '{key}',
    takesBody: true,
    needs: ({ put }) => put !== false,
    run: (call) => updateOne(call, 'replace'),
  },
  {
    kind: 'patch',
    operation: 'update',
    method: 'PATCH',
    path: '{key}',
    takesBody: true,
    needs: ({ patch }) => patch !== false,
    run: (call) => updateOne(call, 'patch'),
  },
  { kind: 'delete', operation: 'delete', method: 'DELETE', path: '{key}', run: deleteOne },
  {
    kind: 'patchAll',
    operation: 'update',
    method: 'PATCH',
    path: '',
    takesBody: true,
    needs: ({ patch, bulk }) => bulk && patch !== false,
    run: patchAll,
  },
  { kind: 'deleteAll', operation: 'delete', method: 'DELETE', path: '', needs: ({ bulk }) => bulk, run: deleteAll },
  { kind: 'restore', operation: 'restore', method: 'POST', path: '{key}/restore', run: restore },
];

const BY_ROW = { operation: 'findOne', path: '{key}' } as const;

/** Every route that a relation may get. Which it does depends on its kind, which only the data source tells. */
export function nestedRoutes(relation: string): Route[] {
  const routes: Route[] = [
    ...ROUTES.filter(({ kind }) => !['patchAll', 'deleteAll', 'restore'].includes(kind)),
    { kind: 'findRelated', operation: 'findOne', method: 'GET', path: '', run: findRelated },
    { ...BY_ROW, kind: 'link', method: 'PUT', run: (call) => changeLink(call, true) },
    { ...BY_ROW, kind: 'unlink', method: 'DELETE', run: (call) => changeLink(call, false) },
  ];
  return routes.map((route) => ({ ...route, relation }));
}

export function actionRoute(action: DeclaredAction): Route {
  const { operation, method, path, isOnList, options } = action;
  const takesBody = method !== 'GET' && !!options.inputType;
  return {
    kind: 'action',
    operation,
    method,
    path: isOnList ? path : `{key}/${path}`,
    takesBody,
    action,
    run: runAction,
  };
}

export function nameOfRoute({ kind, relation, action }: Route): string {
  return action?.name ?? (kind === 'findRelated' ? 'find' : kind) + capitalized(String(relation ?? ''));
}

export function isLink({ kind }: Route): boolean {
  return kind === 'link' || kind === 'unlink';
}

/** A route as one resource offers it. */
export interface Offer {
  /** Below the resource's own path. */
  readonly path: string;
  readonly operation: Operation;
  readonly nesting?: Nesting;
  /** What a nested route does to its parent. */
  readonly parentOperation?: Operation;
}

export function offerOf(route: Route, resource: Resource): Offer | undefined {
  const path = route.path.replace('{key}', patternOf(resource.address));
  if (route.relation !== undefined) return nestedOffer(route, resource);
  const operation = route.action
    ? resource.actions.find(({ action }) => action.declared === route.action)
    : enabledOperation(route, resource);
  return operation && { path, operation };
}

function enabledOperation(
  { operation, needs }: Route,
  { operations, declaration, finders }: Resource,
): Operation | undefined {
  // Custom queries share the list's route.
  const isEnabled = operations[operation].isEnabled || (operation === 'findAll' && finders.length > 0);
  return isEnabled && (!needs || needs(declaration.options)) ? operations[operation] : undefined;
}

function nestedOffer(route: Route, { nestings, address, operations }: Resource): Offer | undefined {
  const nesting = nestings.find(({ relation }) => relation.name === route.relation);
  if (!nesting) return undefined;
  const { relation, child, isOwned, write } = nesting;
  const fits = relation.junction
    ? route.kind === 'findAll' || (isLink(route) && !!write)
    : !isLink(route) && relation.isMany === (route.kind !== 'findRelated');
  // As in a body, a row can be linked without a route of its own.
  const operation = isLink(route) ? child.operations.findOne : enabledOperation(route, child);
  if (!fits || !operation) return undefined;
  const own = nesting.address.filter(({ name }) => !address.some((one) => one.name === name));
  const path = [patternOf(address), kebabCase(relation.name), route.path.replace('{key}', patternOf(own))];
  const updatesParent = isLink(route) || (isOwned && route.method !== 'GET');
  return {
    path: path.filter(Boolean).join('/'),
    operation,
    nesting,
    parentOperation: operations[updatesParent ? 'update' : 'findOne'],
  };
}

function patternOf(address: readonly PathParameter[]): string {
  return address.map(({ name }) => `:${name}`).join('/');
}

export function statusOf(route: Route, { name, hasOwnResult }: Operation): number {
  if (name === 'create') return 201;
  return isLink(route) || (name === 'delete' && !hasOwnResult) ? 204 : 200;
}
