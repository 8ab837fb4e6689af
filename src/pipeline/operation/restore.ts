import { readByKeys } from '../../database/read/read-rows.js';
import { Selection } from '../../database/read/selection.js';
import { keyIn } from '../../database/schema/column.js';
import { allOf, rowsOf } from '../../database/sql/condition.js';
import { addressInPath, notFound } from '../request/keys.js';
import { parseRowQuery } from '../request/query/parse-query.js';
import { type Answer, rowAnswer } from '../response/answer.js';
import type { Call } from './call.js';
import { requireNarrowed } from './lookup.js';
import { checkPreconditions } from './preconditions.js';
import { readBack } from './read-back.js';

/** Restoring a row that is not deleted changes nothing, so that a retry gets the same answer. */
export async function restore(call: Call): Promise<Answer> {
  const { entity } = call.resource;
  const query = await parseRowQuery(call.caller, call.parameters);
  const address = addressInPath(call.caller);
  return entity.database.transaction(async () => {
    const where = allOf(rowsOf(entity, 'include'), query.scope.condition);
    const [row] = await readByKeys(
      Selection.withDeleteDate(entity),
      [address.values],
      where,
      { lock: true },
      address.columns,
    );
    if (!row) throw notFound(entity, address);
    await requireNarrowed(call, [row]);
    checkPreconditions(call, [row]);
    const key = address.columns === entity.keys ? address.values : keyIn(row, entity.keys);
    const restored = entity.deleteDate!.get(row) ? await call.service.restore!(entity.idOf(key)) : row;
    if (!restored) throw notFound(entity, address);
    return rowAnswer(call.caller, query, (await readBack(call, query, [restored]))[0]!);
  });
}
