import type { Properties } from '../../foundation/class.js';
import { inputOf, viewsOf } from '../../resource/model/guarded-input.js';
import { writeEdits } from '../edit/apply.js';
import type { Changeset } from '../edit/edit.js';
import { isChanged } from '../edit/save.js';
import { startEdit } from '../edit/start-edit.js';
import { readBody } from '../request/body/body.js';
import type { Draft, WriteMode } from '../request/body/draft.js';
import type { Body } from '../request/body/read-drafts.js';
import { withoutParent } from '../request/body/without-parent.js';
import type { ParsedQuery } from '../request/query/parse-query.js';
import type { Call } from './call.js';
import { readBack } from './read-back.js';

export function bodyOf({ caller, sentBody, resource }: Call): unknown {
  return readBody(caller.info.request, sentBody(), resource.catalog.settings.limits);
}

/** `isList` says that the rows came as an array, so that errors name their index. */
export function bodiesOf(
  { caller: { operation, parentScope }, nesting }: Call,
  mode: WriteMode,
  rows: readonly Properties[],
  isList: boolean,
  handled?: readonly string[],
): Body[] {
  const grouping = { write: mode === 'create' ? mode : 'update', stated: operation.validationGroups } as const;
  const [input, views] = [inputOf(operation), viewsOf(operation)];
  const bodies = rows.map((json, index) => ({
    source: { input, mode, grouping, views, handled, at: isList ? String(index) : '' },
    json,
  }));
  return nesting ? bodies.map((body) => withoutParent(body, nesting, parentScope)) : bodies;
}

/** Applies each draft to its stored row or to a new one, saves them, and gives them as a GET would find them. */
export async function writeRows(
  call: Call,
  query: ParsedQuery,
  drafts: readonly Draft[],
  stored: readonly object[] = [],
): Promise<object[]> {
  const { caller, service, serviceOf, resource } = call;
  const changeset: Changeset = { caller, serviceOf, errors: [], before: [], after: [], rowCount: drafts.length };
  const origin = { scope: query.scope, service, view: resource.operations.findOne.view };
  const edits = drafts.map((draft, index) => startEdit(changeset, draft, stored[index], origin));
  const saved = await writeEdits(changeset, edits);
  if (call.parent) call.hasWritten = edits.some(isChanged);
  return readBack(call, query, saved);
}
