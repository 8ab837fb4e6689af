import { capitalized } from '../../foundation/names.js';
import { runAction } from '../../pipeline/operation/action.js';
import { aggregate } from '../../pipeline/operation/aggregate.js';
import type { Call } from '../../pipeline/operation/call.js';
import { create } from '../../pipeline/operation/create.js';
import { deleteAll, deleteOne } from '../../pipeline/operation/delete.js';
import { findAll } from '../../pipeline/operation/find-all.js';
import { findOne } from '../../pipeline/operation/find-one.js';
import { changeLink, findRelated } from '../../pipeline/operation/nested.js';
import { restore } from '../../pipeline/operation/restore.js';
import { patchAll, updateOne } from '../../pipeline/operation/update.js';
import { nestjsxCrud, rowsInBulk } from '../../pipeline/protocol/nestjsx-crud.js';
import type { Protocol, RouteShape } from '../../pipeline/protocol/protocol.js';
import type { Answer } from '../../pipeline/response/answer.js';
import type { DeclaredAction } from '../../resource/declare/actions.js';
import type { RestResourceOptions } from '../../resource/declare/options.js';
import type { OperationName } from '../../resource/declare/request-info.js';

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
  | 'action'
  | 'aggregate'
  | 'createAll'
  | 'recover';

export interface Route {
  readonly kind: RouteKind;
  readonly operation: OperationName;
  readonly method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** Below the resource's own path. `{key}` stands for the segments of the key. */
  readonly path: string;
  readonly takesBody?: boolean;
  /** What it takes besides an enabled operation. */
  readonly needs?: (options: RestResourceOptions, protocol?: Protocol) => boolean | undefined;
  /** For a nested route, the name of its relation. The other members are then those of the child. */
  readonly relation?: string;
  readonly action?: DeclaredAction;
  readonly run: (call: Call, protocol?: Protocol) => Promise<Answer>;
}

const isNestjsx: Route['needs'] = (_, protocol) => protocol === nestjsxCrud;

export const ROUTES: readonly Route[] = [
  { kind: 'findAll', operation: 'findAll', method: 'GET', path: '', run: findAll },
  {
    kind: 'aggregate',
    operation: 'findAll',
    method: 'GET',
    path: 'aggregate',
    needs: (options) => options.aggregate && options.findAll?.enabled !== false,
    run: aggregate,
  },
  { kind: 'findOne', operation: 'findOne', method: 'GET', path: '{key}', run: (call) => findOne(call) },
  { kind: 'create', operation: 'create', method: 'POST', path: '', takesBody: true, run: (call) => create(call) },
  {
    kind: 'replace',
    operation: 'update',
    method: 'PUT',
    path: '{key}',
    takesBody: true,
    needs: ({ put }) => put !== false,
    run: (call, protocol) => updateOne(call, protocol?.mergesPut ? 'patch' : 'replace'),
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
  {
    kind: 'delete',
    operation: 'delete',
    method: 'DELETE',
    path: '{key}',
    run: (call, protocol) => deleteOne(call, protocol?.deleted === 'row' || undefined),
  },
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
  {
    kind: 'createAll',
    operation: 'create',
    method: 'POST',
    path: 'bulk',
    takesBody: true,
    needs: isNestjsx,
    run: (call) => create(call, rowsInBulk),
  },
  { kind: 'recover', operation: 'restore', method: 'PATCH', path: '{key}/recover', needs: isNestjsx, run: restore },
];

const BY_ROW = { operation: 'findOne', path: '{key}' } as const;

/** Every route that a relation may get. Which it does depends on its kind, which only the data source tells. */
export function nestedRoutes(relation: string): Route[] {
  const routes: Route[] = [
    ...ROUTES.filter(({ kind }) => !['patchAll', 'deleteAll', 'restore', 'recover'].includes(kind)),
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

export function shapeOf({ kind, action }: Route): RouteShape {
  if (kind === 'findAll' || action?.isOnList) return 'list';
  return kind === 'aggregate' ? kind : kind === 'createAll' ? 'bulk' : 'row';
}
