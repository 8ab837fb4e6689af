import { keyOfPath, notFound } from '../request/keys.js';
import { parseRowQuery } from '../request/query/parse-query.js';
import { type Answer, rowAnswer } from '../response/answer.js';
import type { Call } from './call.js';
import { findRows } from './lookup.js';
import { unlessUnchanged } from './preconditions.js';

export async function findOne(call: Call): Promise<Answer> {
  const { caller, resource } = call;
  const query = await parseRowQuery(caller, call.queryString);
  const key = keyOfPath(resource.entity, caller.info.request);
  const [row] = await findRows(call, [key], query);
  if (!row) throw notFound(resource.entity, key);
  return unlessUnchanged(caller, await rowAnswer(caller, query, row));
}
