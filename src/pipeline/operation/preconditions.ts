import { Problem } from '../../foundation/problem.js';
import type { Caller } from '../../resource/access/caller.js';
import type { Answer } from '../response/answer.js';
import { isUnchanged, matchesRow } from '../response/entity-tag.js';
import type { Call } from './call.js';

export function isConditional({ caller }: Call): boolean {
  const { headers } = caller.info.request;
  return !!(headers['if-match'] ?? headers['if-none-match']);
}

/** The rows are locked, which makes the check atomic with the write. */
export function checkPreconditions({ caller, resource: { entity } }: Call, rows: readonly object[]): void {
  const { 'if-match': ifMatch, 'if-none-match': ifNoneMatch } = caller.info.request.headers;
  if (ifMatch !== undefined && !rows.every((row) => matchesRow(ifMatch, caller.operation, row))) {
    const reason = entity.version
      ? 'The row has been changed since that ETag was given. Get it again.'
      : 'This resource has no versions. Leave the header out.';
    throw new Problem('precondition_failed', `If-Match does not hold. ${reason}`);
  }
  if (ifNoneMatch !== undefined && rows.some((row) => matchesRow(ifNoneMatch, caller.operation, row))) {
    throw new Problem('precondition_failed', 'If-None-Match does not hold. Such a row exists already.');
  }
}

export function unlessUnchanged({ info }: Caller, answer: Answer): Answer {
  const tag = answer.headers?.ETag;
  return tag && isUnchanged(info.request.headers['if-none-match'], tag)
    ? { status: 304, headers: answer.headers }
    : answer;
}
