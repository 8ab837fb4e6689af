import { identify, type Key } from '../../database/schema/column.js';
import { tryParse } from '../../database/value/value-type.js';
import type { Properties } from '../../foundation/class.js';
import { type FieldError, joinPath, validationProblem } from '../../foundation/problem.js';
import { writeEdits } from '../edit/apply.js';
import { startEdit } from '../edit/start-edit.js';
import { asObject, asRows } from '../request/body/body.js';
import type { Draft } from '../request/body/draft.js';
import { type Body, needsRow, readDrafts } from '../request/body/read-drafts.js';
import { keyNames, keyOfPath, ownValue } from '../request/keys.js';
import type { Reading } from '../request/query/parse-query.js';
import type { Answer } from '../response/answer.js';
import { present } from '../response/presenter.js';
import { type Call, readingOf } from './call.js';
import { asObjects, bodiesOf, bodyOf, newChangeset, originOf } from './changeset.js';
import { lockRows } from './lookup.js';
import { checkPreconditions } from './preconditions.js';
import { readBack, rowAnswer } from './row-answer.js';
import { patchDirectly } from './single-statement.js';

export async function updateOne(call: Call, mode: 'replace' | 'patch'): Promise<Answer> {
  const { entity } = call.resource;
  const reading = await readingOf(call);
  const key = keyOfPath(entity, call.caller.info.request);
  const bodies = bodiesOf(call, mode, [asObject(bodyOf(call))], false);
  const drafts = await earlyDrafts(call, bodies);
  const patched = drafts && mode === 'patch' ? await patchDirectly(call, reading, drafts[0]!, key) : undefined;
  if (patched) return rowAnswer(call, reading, patched);
  return entity.database.transaction(async () =>
    rowAnswer(call, reading, (await update(call, reading, bodies, drafts, [key]))[0]!),
  );
}

export async function patchAll(call: Call): Promise<Answer> {
  const { entity, catalog, operations } = call.resource;
  const reading = await readingOf(call);
  const rows = asObjects(asRows(bodyOf(call), catalog.settings.limits));
  const names = keyNames(entity.keys, operations.findOne.presentation.view);
  const bodies = bodiesOf(call, 'patch', rows, true, names);
  const drafts = await earlyDrafts(call, bodies);
  const keys = keysOf(call, rows, names, drafts ?? []);
  return entity.database.transaction(async () => ({
    body: await present(call.caller, reading.outline, await update(call, reading, bodies, drafts, keys)),
  }));
}

/** Bodies are read before their rows are locked, unless they have to be compared with those. */
function earlyDrafts({ caller }: Call, bodies: readonly Body[]): Draft[] | Promise<Draft[]> | undefined {
  return bodies.some(needsRow) ? undefined : readDrafts(caller, bodies);
}

async function update(
  call: Call,
  reading: Reading,
  bodies: readonly Body[],
  early: readonly Draft[] | undefined,
  keys: readonly Key[],
): Promise<object[]> {
  const rows = await lockRows(call, keys, reading);
  checkPreconditions(call, rows);
  const drafts =
    early ??
    (await readDrafts(
      call.caller,
      bodies.map((body, index) => ({ ...body, stored: rows[index] })),
    ));
  const changeset = newChangeset(call, drafts);
  const edits = drafts.map((draft, index) => startEdit(changeset, draft, rows[index], originOf(call, reading)));
  return readBack(call, reading, await writeEdits(changeset, edits));
}

function keysOf(
  { resource: { entity } }: Call,
  rows: readonly Properties[],
  names: readonly string[],
  drafts: readonly Draft[],
): Key[] {
  const errors: FieldError[] = [];
  const seen = new Set<string>();
  const keys = rows.map((row, position) => {
    const fail = (name: string, message: string): undefined =>
      void errors.push({ field: joinPath(String(position), name), message });
    const key = names.map((name, index) => {
      const json = ownValue(row, name) ?? undefined;
      return json === undefined
        ? fail(name, 'is required')
        : tryParse(entity.keys[index]!.type, json, (message) => fail(name, message));
    });
    if (!key.includes(undefined) && seen.has(identify(key, entity.keys))) fail(names[0]!, 'repeats an earlier row');
    seen.add(identify(key, entity.keys));
    return key;
  });
  if (errors.length > 0) throw validationProblem([...errors, ...drafts.flatMap((draft) => draft.errors)]);
  return keys;
}
