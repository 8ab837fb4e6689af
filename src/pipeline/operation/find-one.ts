import { keyOfPath, notFound } from '../request/keys.js';
import type { Answer } from '../response/answer.js';
import { isUnchanged } from '../response/entity-tag.js';
import { type Call, readingOf } from './call.js';
import { findRows } from './lookup.js';
import { rowAnswer } from './row-answer.js';

export async function findOne(call: Call): Promise<Answer> {
  const { entity } = call.resource;
  const { request } = call.caller.info;
  const reading = await readingOf(call);
  const key = keyOfPath(entity, request);
  const [row] = await findRows(call, [key], reading);
  if (!row) throw notFound(entity, key);
  const answer = await rowAnswer(call, reading, row);
  const tag = answer.headers?.ETag;
  return tag && isUnchanged(request.headers['if-none-match'], tag) ? { status: 304, headers: answer.headers } : answer;
}
