import { Problem } from '../errors/problem.js';
import { matchesVersion } from '../response/entity-tag.js';
import type { Call } from './call.js';

/** The rows are locked, which makes the check atomic with the write. */
export function checkIfMatch({ caller, resource: { entity } }: Call, rows: readonly object[]): void {
  const ifMatch = caller.info.request.headers['if-match'];
  if (rows.every((row) => matchesVersion(ifMatch, entity.version?.get(row)))) return;
  const reason = entity.version
    ? 'The row has been changed since that ETag was given. Get it again.'
    : 'This resource has no versions. Leave the header out.';
  throw new Problem('precondition_failed', `If-Match does not hold. ${reason}`);
}
