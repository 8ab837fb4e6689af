import { type Query, QueryLog } from '../../database/read/query.js';
import { Selection } from '../../database/read/selection.js';
import { keyIn } from '../../database/schema/column.js';
import { hasChanges, snapshot } from '../../database/schema/snapshot.js';
import { allOf, rowsOf } from '../../database/sql/condition.js';
import { readStored } from '../../database/write/stored-rows.js';
import { UnitOfWork } from '../../database/write/unit-of-work.js';
import type { Properties } from '../../foundation/class.js';
import { ListQuery } from '../../layers/list-query.js';
import { narrowedRows } from '../../resource/access/permissions.js';
import type { Action } from '../../resource/model/resource.js';
import { hasUnmappedChanges } from '../edit/save.js';
import { readForm, takeForm } from '../request/body/action-form.js';
import { asObject } from '../request/body/body.js';
import { parseListQuery, parseRowQuery } from '../request/query/parse-query.js';
import { type Answer, listAnswer, pageAnswer, rowAnswer } from '../response/answer.js';
import { resultAnswer } from './action-result.js';
import type { Call } from './call.js';
import { findRow, keyAt, lockRows, requireNarrowed } from './lookup.js';
import { checkPreconditions } from './preconditions.js';
import { readBack } from './read-back.js';
import { isPage, requireFiltersUsed, toPage } from './user-page.js';
import { completeRows, forUserCode } from './user-rows.js';
import { bodyOf } from './write-rows.js';

export function runAction(call: Call): Promise<Answer> {
  const action = call.caller.operation.action!;
  const { isOnList, method } = action.declared;
  const run = (): Promise<Answer> => (isOnList ? onList : method === 'GET' ? readRow : changeRow)(call, action);
  return method === 'GET' ? run() : call.resource.entity.database.transaction(run);
}

async function changeRow(call: Call, action: Action): Promise<Answer> {
  const { caller, service } = call;
  const { entity } = call.resource;
  const query = await parseRowQuery(caller, call.parameters);
  const row = (await lockRows(call, [await keyAt(call, query.scoped)], query.scope))[0]!;
  checkPreconditions(call, [row]);
  const previous = snapshot(entity.subtypeOf(row), row);
  const returned = await invoke(call, action, row, sentForm(call, action));

  const isOwn = returned === undefined || returned === null || returned === row;
  const goneAnswer = async (): Promise<Answer> => (isOwn ? { status: 204 } : resultAnswer(call, query, returned));
  // The method may have deleted its row.
  const { deleteDate } = entity;
  const selection = deleteDate ? new Selection(entity).add(deleteDate) : Selection.flat(entity);
  const [stored] = await readStored(selection, entity.keys, [keyIn(previous, entity.keys)]);
  if (!stored) return goneAnswer();
  // What a soft delete has set is saved already. What else the method has set, such as a reason, is not.
  const wasDeleted = !!deleteDate?.get(stored);
  for (const column of wasDeleted ? entity.columns : []) {
    if (column.isServerOwned) column.set(previous, column.get(row));
  }
  const isTouched = hasUnmappedChanges(entity, row, previous);
  let saved = row;
  if (isTouched || hasChanges(entity.subtypeOf(row), row, previous)) {
    const planned = { entity: entity.subtypeOf(row), row, plan: { previous, isTouched } };
    saved = (await UnitOfWork.current.saveThrough(planned, () => service.update(row, previous))) ?? row;
  }
  if (wasDeleted || deleteDate?.get(row)) return goneAnswer();
  const [shown] = await readBack(call, query, [saved]);
  return isOwn ? rowAnswer(caller, query, shown!) : resultAnswer(call, query, returned);
}

async function readRow(call: Call, action: Action): Promise<Answer> {
  let sent: Properties = {};
  const query = await parseRowQuery(
    call.caller,
    call.parameters,
    (parameters) => (sent = takeForm(action, parameters)),
  );
  const row = await findRow(call, { ...query, selection: Selection.standard(call.resource.entity) });
  await requireNarrowed(call, [row]);
  const returned = await invoke(call, action, row, sent);
  return resultAnswer(call, query, returned === undefined ? row : returned);
}

async function onList(call: Call, action: Action): Promise<Answer> {
  const { caller, resource } = call;
  const isWrite = action.declared.method !== 'GET';
  let sent: Properties = {};
  const query = await parseListQuery(
    caller,
    call.parameters,
    (parameters) => isWrite || (sent = takeForm(action, parameters)),
  );
  const narrowed = await narrowedRows(caller, resource.entity, caller.operation.name, caller.operation);
  const [given, log] = [forUserCode(query), new QueryLog()];
  const list = { ...given, scoped: allOf(given.scoped, narrowed), options: { ...given.options, lock: isWrite } };
  const returned = await invoke(call, action, new ListQuery(list, log), isWrite ? sentForm(call, action) : sent);

  requireFiltersUsed(query, log);
  if (returned === undefined) return { status: 204 };
  const items = isPage(returned) && !(returned instanceof resource.entity.type) ? returned.content : returned;
  if (!Array.isArray(items)) return resultAnswer(call, query, returned);
  // An array that was made of one page has no totals, and is not paged again.
  const isPartOfPage = items === returned && log.wasRun && query.paging.kind !== 'all';
  if (
    !isPartOfPage &&
    items.every((item) => item instanceof resource.entity.type) &&
    (!action.resultType || caller.operation.hasOwnResult)
  ) {
    const page = await toPage(query, log, nameOf(call, action), returned);
    return pageAnswer(caller, query, isWrite ? { ...page, content: await readAgain(given, page.content) } : page);
  }
  const answer = await resultAnswer(call, query, items);
  return isPage(returned)
    ? listAnswer(answer.body as unknown[], query.paging, returned.totalElements, returned.nextCursor)
    : answer;
}

/** What the method has linked its rows to may be hidden from the caller, and a `queryType` may show other values now. */
async function readAgain(query: Query, rows: readonly object[]): Promise<object[]> {
  const scoped = rowsOf(query.selection.entity, 'include');
  const again = await completeRows({ ...query, scoped }, new QueryLog(), rows);
  return rows.map((row, index) => again[index] ?? row);
}

/** A form with nothing required needs no body. */
function sentForm(call: Call, { form }: Action): Properties {
  const { 'content-length': length = '0', 'transfer-encoding': encoding } = call.caller.info.request.headers;
  const isEmpty = length === '0' && !encoding && Object.keys(call.caller.info.request.body ?? {}).length === 0;
  return !form || isEmpty ? {} : asObject(bodyOf(call));
}

async function invoke(
  { caller, service }: Call,
  { declared, form }: Action,
  subject: object,
  sent: Properties,
): Promise<unknown> {
  const method = Reflect.get(service, declared.name) as (...args: unknown[]) => unknown;
  return form ? method.call(service, subject, await readForm(caller, form, sent)) : method.call(service, subject);
}

function nameOf({ service }: Call, { declared }: Action): string {
  return `${service.constructor.name}.${declared.name}`;
}
