import { keyIn } from '../../database/schema/column.js';
import { writeEdits } from '../edit/apply.js';
import { startEdit } from '../edit/start-edit.js';
import { asObject, asRows } from '../request/body/body.js';
import type { Draft } from '../request/body/draft.js';
import { readDrafts } from '../request/body/read-drafts.js';
import { pathOfKey } from '../request/keys.js';
import type { Reading } from '../request/query/parse-query.js';
import type { Answer } from '../response/answer.js';
import { present } from '../response/presenter.js';
import { type Call, readingOf } from './call.js';
import { asObjects, bodiesOf, bodyOf, newChangeset, originOf } from './changeset.js';
import { readBack, rowAnswer } from './row-answer.js';
import { insertDirectly } from './single-statement.js';

export async function create(call: Call): Promise<Answer> {
  const { entity, catalog } = call.resource;
  const reading = await readingOf(call);
  const body = bodyOf(call);
  if (Array.isArray(body)) {
    const drafts = await readDrafts(
      call.caller,
      bodiesOf(call, 'create', asObjects(asRows(body, catalog.settings.limits)), true),
    );
    return entity.database.transaction(async () => ({
      body: await present(call.caller, reading.outline, await insert(call, reading, drafts)),
    }));
  }

  const drafts = await readDrafts(call.caller, bodiesOf(call, 'create', [asObject(body)], false));
  const inserted = await insertDirectly(call, reading, drafts[0]!);
  if (inserted) return created(call, reading, inserted);
  return entity.database.transaction(async () => created(call, reading, (await insert(call, reading, drafts))[0]!));
}

async function insert(call: Call, reading: Reading, drafts: readonly Draft[]): Promise<object[]> {
  const changeset = newChangeset(call, drafts);
  const edits = drafts.map((draft) => startEdit(changeset, draft, undefined, originOf(call, reading)));
  return readBack(call, reading, await writeEdits(changeset, edits));
}

async function created(call: Call, reading: Reading, row: object): Promise<Answer> {
  const { entity } = call.resource;
  const { body, headers } = await rowAnswer(call, reading, row);
  return {
    body,
    headers: { ...headers, Location: `${call.path.replace(/\/$/, '')}/${pathOfKey(entity, keyIn(row, entity.keys))}` },
  };
}
