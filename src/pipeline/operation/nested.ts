// A nested route finds the parent, and then runs the child's own operation on the rows below it.
import { queryOfAll } from '../../database/read/query.js';
import { readByKeys } from '../../database/read/read-rows.js';
import { keyIn } from '../../database/schema/column.js';
import { snapshot } from '../../database/schema/snapshot.js';
import { allOf, EVERY_ROW, exists, rowsOf } from '../../database/sql/condition.js';
import { setLink } from '../../database/write/junction-rows.js';
import { UnitOfWork } from '../../database/write/unit-of-work.js';
import { runAs } from '../../resource/access/current-caller.js';
import { admitTo } from '../../resource/access/permissions.js';
import type { Nesting } from '../../resource/model/resource.js';
import { FOR_WRITING } from '../edit/relations/related-rows.js';
import { requireInScope } from '../edit/save.js';
import { notFound } from '../request/keys.js';
import { scopeBelow } from '../request/path-scope.js';
import { parseRowQuery } from '../request/query/parse-query.js';
import type { Answer } from '../response/answer.js';
import type { Call } from './call.js';
import { findOne } from './find-one.js';
import { findRow, lockRows } from './lookup.js';
import { checkPreconditions } from './preconditions.js';

type Run = (call: Call) => Promise<Answer>;

export function belowParent(call: Call, run: Run): Promise<Answer> {
  const { caller, resource } = call;
  const [parent, nesting] = [call.parent!, call.nesting!];
  const work = async (): Promise<Answer> => {
    const row = await findParent(parent, nesting);
    caller.parentScope = scopeBelow(nesting, row);
    if (parent.caller.operation.name !== 'update') return run(call);
    await lockParent(parent, nesting, row);
    const answer = await run(call);
    if (call.hasWritten) await updateParent(parent, nesting, row);
    return answer;
  };
  return caller.operation.name.startsWith('find') ? work() : resource.entity.database.transaction(work);
}

/** The one row of a to-one relation. */
export async function findRelated(call: Call): Promise<Answer> {
  const { relation } = call.nesting!;
  const row = await findParent(call.parent!, call.nesting!);
  const { stamps } = (call.caller.parentScope = scopeBelow(call.nesting!, row));
  // The parent's foreign key may be hidden from the caller, so no answer names it.
  if (stamps.size === 0) throw notFound(relation.target);
  return findOne(call, { columns: [...stamps.keys()], values: [...stamps.values()], isSecret: true });
}

export function changeLink(call: Call, isLinked: boolean): Promise<Answer> {
  const [parent, nesting] = [call.parent!, call.nesting!];
  const { relation } = nesting;
  return relation.entity.database.transaction(async () => {
    const query = await parseRowQuery(call.caller, call.parameters);
    const row = await findParent(parent, nesting);
    checkPreconditions(parent, [await lockParent(parent, nesting, row)]);
    const scoped = allOf(query.scoped, rowsOf(relation.target));
    const related = await findRow(call, { ...query, scoped, selection: nesting.selections.link });
    if (await setLink(relation, row, related, isLinked)) await updateParent(parent, nesting, row);
    return {};
  });
}

function findParent(parent: Call, { selections }: Nesting): Promise<object> {
  const { caller, resource } = parent;
  const { entity } = resource;
  const { source } = resource.operations.findOne.view;
  return runAs(caller, async () => {
    const { condition } = await admitTo(caller, entity, 'do this');
    const scoped = allOf(rowsOf(entity), condition, source ? exists(source, EVERY_ROW) : EVERY_ROW);
    return findRow(parent, { ...queryOfAll(entity), selection: selections.find, scoped });
  });
}

function lockParent(parent: Call, { selections }: Nesting, row: object): Promise<object> {
  const { caller, resource } = parent;
  return runAs(caller, async () => {
    const scope = await admitTo(caller, resource.entity, 'do this', 'update');
    return (await lockRows(parent, [keyIn(row, resource.entity.keys)], scope, selections.update))[0]!;
  });
}

/** Hands the parent, as it is after the change, to its service. That may still refuse, and its version goes up. */
function updateParent({ caller, service, resource: { entity } }: Call, nesting: Nesting, found: object): Promise<void> {
  return runAs(caller, async () => {
    const [row] = await readByKeys(nesting.selections.update, [keyIn(found, entity.keys)], EVERY_ROW, FOR_WRITING);
    const previous = snapshot(entity.subtypeOf(row!), row!);
    const planned = { entity: entity.subtypeOf(row!), row: row!, plan: { previous, isRelinked: true } };
    await UnitOfWork.current.saveThrough(planned, () => service.update(row!, previous));
    await requireInScope(caller, entity, await admitTo(caller, entity, 'do this', 'update'), [row!]);
  });
}
