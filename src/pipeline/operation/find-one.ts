import type { Address } from '../request/keys.js';
import { parseRowQuery } from '../request/query/parse-query.js';
import { type Answer, rowAnswer } from '../response/answer.js';
import type { Call } from './call.js';
import { findRow } from './lookup.js';
import { unlessUnchanged } from './preconditions.js';

export async function findOne(call: Call, address?: Address): Promise<Answer> {
  const { caller } = call;
  const query = await parseRowQuery(caller, call.parameters);
  const row = await findRow(call, query, address);
  return unlessUnchanged(caller, await rowAnswer(caller, query, row));
}
