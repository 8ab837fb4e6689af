import { isComplete, keyIn } from '../../database/schema/column.js';
import { asObject, asObjects, asRows } from '../request/body/body.js';
import { readDrafts } from '../request/body/read-drafts.js';
import { pathOf } from '../request/keys.js';
import { requireRowsInPath, stampRowsInPath } from '../request/path-scope.js';
import { type ParsedQuery, parseRowQuery } from '../request/query/parse-query.js';
import { type Answer, rowAnswer, rowsAnswer } from '../response/answer.js';
import type { Call } from './call.js';
import { insertDirectly } from './single-statement.js';
import { bodiesOf, bodyOf, writeRows } from './write-rows.js';

/** `rowsIn` finds the row or the rows in the body. */
export async function create(call: Call, rowsIn = (body: unknown) => body): Promise<Answer> {
  if (call.resource.params.length > 0) await stampRowsInPath(call.caller);
  const query = await parseRowQuery(call.caller, call.parameters);
  const body = rowsIn(bodyOf(call));
  if (call.resource.params.length > 0) await requireRowsInPath(call.caller);
  return Array.isArray(body) ? createAll(call, query, body) : createOne(call, query, body);
}

async function createOne(call: Call, query: ParsedQuery, body: unknown): Promise<Answer> {
  const drafts = await readDrafts(call.caller, bodiesOf(call, 'create', [asObject(body)], false));
  const inserted = await insertDirectly(call, query, drafts[0]!);
  if (inserted) return createdAnswer(call, query, inserted);
  return call.resource.entity.database.transaction(async () =>
    createdAnswer(call, query, (await writeRows(call, query, drafts))[0]!),
  );
}

async function createAll(call: Call, query: ParsedQuery, body: unknown): Promise<Answer> {
  const { entity, catalog } = call.resource;
  const drafts = await readDrafts(
    call.caller,
    bodiesOf(call, 'create', asObjects(asRows(body, catalog.settings.limits)), true),
  );
  return entity.database.transaction(async () => rowsAnswer(call.caller, query, await writeRows(call, query, drafts)));
}

async function createdAnswer(
  { caller, path, resource, parent, nesting }: Call,
  query: ParsedQuery,
  row: object,
): Promise<Answer> {
  const answer = await rowAnswer(caller, query, row);
  const own = (nesting ?? resource).address.filter(
    ({ name }) => !parent?.resource.address.some((one) => one.name === name),
  );
  const columns = own.map(({ column }) => column);
  const values = keyIn(row, columns);
  // A `lookup` column may be null.
  if (resource.declaration.options.lookup && !isComplete(values)) return answer;
  return {
    ...answer,
    headers: { ...answer.headers, Location: `${path.replace(/\/$/, '')}/${pathOf({ columns, values })}` },
  };
}
