import { readByKeys } from '../../database/read/read-rows.js';
import { Selection } from '../../database/read/selection.js';
import { allOf, rowsOf } from '../../database/sql/condition.js';
import { keyOfPath, notFound } from '../request/keys.js';
import { parseRowQuery } from '../request/query/parse-query.js';
import { type Answer, rowAnswer } from '../response/answer.js';
import type { Call } from './call.js';
import { checkPreconditions } from './preconditions.js';
import { readBack } from './read-back.js';

/** Restoring a row that is not deleted changes nothing, so that a retry gets the same answer. */
export async function restore(call: Call): Promise<Answer> {
  const { entity } = call.resource;
  const query = await parseRowQuery(call.caller, call.queryString);
  const key = keyOfPath(entity, call.caller.info.request);
  return entity.database.transaction(async () => {
    const [row] = await readByKeys(
      Selection.withDeleteDate(entity),
      [key],
      allOf(rowsOf(entity, 'include'), query.scope.condition),
      { lock: true },
    );
    if (row) checkPreconditions(call, [row]);
    const restored = row && entity.deleteDate!.get(row) ? await call.service.restore!(entity.idOf(key)) : row;
    if (!restored) throw notFound(entity, key);
    return rowAnswer(call.caller, query, (await readBack(call, query, [restored]))[0]!);
  });
}
