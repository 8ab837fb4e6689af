import type { Call } from '../../pipeline/operation/call.js';
import { create } from '../../pipeline/operation/create.js';
import { deleteAll, deleteOne } from '../../pipeline/operation/delete.js';
import { findAll } from '../../pipeline/operation/find-all.js';
import { findOne } from '../../pipeline/operation/find-one.js';
import { restore } from '../../pipeline/operation/restore.js';
import { patchAll, updateOne } from '../../pipeline/operation/update.js';
import type { Answer } from '../../pipeline/response/answer.js';
import type { RestResourceOptions } from '../../resource/declare/options.js';
import type { OperationName } from '../../resource/declare/request-info.js';
import type { Resource } from '../../resource/model/resource.js';

export type RouteName =
  'findAll' | 'findOne' | 'create' | 'replace' | 'patch' | 'delete' | 'patchAll' | 'deleteAll' | 'restore';

export interface Route {
  readonly name: RouteName;
  readonly operation: OperationName;
  readonly method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** Below the resource's own path. `{key}` stands for the segments of the key. */
  readonly path: string;
  readonly takesBody?: boolean;
  /** What it takes besides an enabled operation. */
  readonly needs?: (options: RestResourceOptions) => boolean | undefined;
  readonly run: (call: Call) => Promise<Answer>;
}

export const ROUTES: readonly Route[] = [
  { name: 'findAll', operation: 'findAll', method: 'GET', path: '', run: findAll },
  { name: 'findOne', operation: 'findOne', method: 'GET', path: '{key}', run: findOne },
  { name: 'create', operation: 'create', method: 'POST', path: '', takesBody: true, run: create },
  {
    name: 'replace',
    operation: 'update',
    method: 'PUT',
    path: '{key}',
    takesBody: true,
    run: (call) => updateOne(call, 'replace'),
  },
  {
    name: 'patch',
    operation: 'update',
    method: 'PATCH',
    path: '{key}',
    takesBody: true,
    needs: ({ patch }) => patch !== false,
    run: (call) => updateOne(call, 'patch'),
  },
  { name: 'delete', operation: 'delete', method: 'DELETE', path: '{key}', run: deleteOne },
  {
    name: 'patchAll',
    operation: 'update',
    method: 'PATCH',
    path: '',
    takesBody: true,
    needs: ({ patch, bulk }) => bulk && patch !== false,
    run: patchAll,
  },
  { name: 'deleteAll', operation: 'delete', method: 'DELETE', path: '', needs: ({ bulk }) => bulk, run: deleteAll },
  { name: 'restore', operation: 'restore', method: 'POST', path: '{key}/restore', run: restore },
];

export function isOffered({ operation, needs }: Route, { operations, declaration, finders }: Resource): boolean {
  // Custom queries share the list's route.
  const isEnabled = operations[operation].isEnabled || (operation === 'findAll' && finders.length > 0);
  return isEnabled && (!needs || !!needs(declaration.options));
}

export function statusOf({ operation }: Route, { operations }: Resource): number {
  if (operation === 'create') return 201;
  return operation === 'delete' && !operations.delete.hasOwnResult ? 204 : 200;
}
