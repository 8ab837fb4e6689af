import { isPlainObject, type Properties } from '../../foundation/class.js';
import { validationProblem } from '../../foundation/problem.js';
import { inputOf, viewsOf } from '../../resource/model/guarded-input.js';
import type { Changeset } from '../edit/edit.js';
import type { EditOrigin } from '../edit/start-edit.js';
import { readBody } from '../request/body/body.js';
import type { Draft, WriteMode } from '../request/body/draft.js';
import type { Body } from '../request/body/read-drafts.js';
import type { Reading } from '../request/query/parse-query.js';
import type { Call } from './call.js';

export function bodyOf({ caller, sentBody, resource }: Call): unknown {
  return readBody(caller.info.request, sentBody(), resource.catalog.settings.limits);
}

export function asObjects(rows: readonly unknown[]): Properties[] {
  const errors = rows.flatMap((row, index) =>
    isPlainObject(row) ? [] : [{ field: String(index), message: 'must be an object' }],
  );
  if (errors.length > 0) throw validationProblem(errors);
  return rows as Properties[];
}

/** `isList` says that the rows came as an array, so that errors name their index. */
export function bodiesOf(
  { caller: { operation } }: Call,
  mode: WriteMode,
  rows: readonly Properties[],
  isList: boolean,
  handled?: readonly string[],
): Body[] {
  const grouping = { write: mode === 'create' ? mode : 'update', stated: operation.validationGroups } as const;
  const [input, views] = [inputOf(operation), viewsOf(operation)];
  return rows.map((json, index) => ({
    source: { input, mode, grouping, views, handled, at: isList ? String(index) : '' },
    json,
  }));
}

export function newChangeset({ caller, serviceOf }: Call, drafts: readonly Draft[]): Changeset {
  return { caller, serviceOf, errors: [], before: [], after: [], rowCount: drafts.length };
}

export function originOf({ resource, service }: Call, { scope }: Reading): EditOrigin {
  return { scope, service, view: resource.operations.findOne.presentation.view };
}
