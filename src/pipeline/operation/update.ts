import type { Key } from '../../database/schema/column.js';
import type { Caller } from '../../resource/access/caller.js';
import { asObject, asObjects, asRows } from '../request/body/body.js';
import type { Draft } from '../request/body/draft.js';
import { type Body, needsRow, readDrafts } from '../request/body/read-drafts.js';
import { addressInPath, keyNames, keysInBody } from '../request/keys.js';
import { stampRowsInPath } from '../request/path-scope.js';
import { type ParsedQuery, parseRowQuery } from '../request/query/parse-query.js';
import { type Answer, rowAnswer, rowsAnswer } from '../response/answer.js';
import type { Call } from './call.js';
import { keyAt, lockRows } from './lookup.js';
import { checkPreconditions } from './preconditions.js';
import { patchDirectly } from './single-statement.js';
import { bodiesOf, bodyOf, writeRows } from './write-rows.js';

export async function updateOne(call: Call, mode: 'replace' | 'patch'): Promise<Answer> {
  const { caller, resource } = call;
  if (mode === 'replace' && resource.params.length > 0) await stampRowsInPath(caller);
  const query = await parseRowQuery(caller, call.parameters);
  const address = addressInPath(caller);
  const bodies = bodiesOf(call, mode, [asObject(bodyOf(call))], false);
  const drafts = await earlyDrafts(caller, bodies);
  const isDirect = drafts && mode === 'patch' && address.columns === resource.entity.keys;
  const patched = isDirect ? await patchDirectly(call, query, drafts[0]!, address.values) : undefined;
  if (patched) return rowAnswer(caller, query, patched);
  return resource.entity.database.transaction(async () => {
    const key = await keyAt(call, query.scoped, address);
    return rowAnswer(caller, query, (await update(call, query, [key], bodies, drafts))[0]!);
  });
}

export async function patchAll(call: Call): Promise<Answer> {
  const { caller, resource } = call;
  const query = await parseRowQuery(caller, call.parameters);
  const rows = asObjects(asRows(bodyOf(call), caller.catalog.settings.limits));
  const names = keyNames(resource.entity.keys, resource.operations.findOne.view);
  const bodies = bodiesOf(call, 'patch', rows, true, names);
  const drafts = await earlyDrafts(caller, bodies);
  const keys = keysInBody(resource.entity, rows, names, drafts?.flatMap(({ errors }) => errors) ?? []);
  return resource.entity.database.transaction(async () =>
    rowsAnswer(caller, query, await update(call, query, keys, bodies, drafts)),
  );
}

/** Bodies are read before their rows are locked, unless they have to be compared with those. */
function earlyDrafts(caller: Caller, bodies: readonly Body[]): Draft[] | Promise<Draft[]> | undefined {
  return bodies.some(needsRow) ? undefined : readDrafts(caller, bodies);
}

async function update(
  call: Call,
  query: ParsedQuery,
  keys: readonly Key[],
  bodies: readonly Body[],
  early: readonly Draft[] | undefined,
): Promise<object[]> {
  const rows = await lockRows(call, keys, query.scope);
  checkPreconditions(call, rows);
  const drafts =
    early ??
    (await readDrafts(
      call.caller,
      bodies.map((body, index) => ({ ...body, stored: rows[index] })),
    ));
  return writeRows(call, query, drafts, rows);
}
