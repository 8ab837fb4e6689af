import { decodeCursor, type Position, WITHHELD } from '../../../database/read/cursor.js';
import type { Paging } from '../../../database/read/query.js';
import { type SortKey, totalOrder } from '../../../database/sql/order.js';
import { limitProblem } from '../../../foundation/problem.js';
import type { Resource } from '../../../resource/model/resource.js';
import { type Parameters, queryProblem } from './parameters.js';

export function parsePaging(
  { catalog, declaration, entity }: Resource,
  order: readonly SortKey[],
  parameters: Parameters,
): Paging {
  const { defaultPageSize, maxPageSize, limits } = catalog.settings;
  const { range } = parameters;
  if (range && range.size > limits.rows) throw limitProblem('rows', limits.rows, 'rows in one range', 'Ask for fewer.');
  if (range) return { kind: 'page', ...range };
  const page = wholeNumber(parameters, 'page', 0);
  const requestedSize = wholeNumber(parameters, 'size', 1);
  const size = Math.min(requestedSize ?? defaultPageSize, maxPageSize);
  const cursor = parameters.takeOne('cursor');

  if (cursor !== undefined) {
    if (entity.keys.length === 0) throw queryProblem('cursor', 'needs rows with a key, which these lack. Use "page"');
    if (page !== undefined) throw queryProblem('page', 'cannot be combined with "cursor". Use one of them');
    return { kind: 'cursor', size, after: cursor === '' ? undefined : positionOf(totalOrder(entity, order), cursor) };
  }
  if (page === undefined && requestedSize === undefined && !declaration.options.pagedOnly) {
    return { kind: 'all', limit: limits.rows };
  }
  if (!Number.isSafeInteger((page ?? 0) * size)) throw queryProblem('page', 'is too large');
  return { kind: 'page', offset: (page ?? 0) * size, size };
}

/** A cursor is not signed, and a guess in place of a secret value would be a filter on it. */
function positionOf(order: readonly SortKey[], cursor: string): Position {
  const isWithheld = ({ isSecret, joins, column }: SortKey): boolean =>
    !!isSecret && (joins.length > 0 || !column.entity.keys.includes(column));
  return decodeCursor(order, cursor).map((value, index) => (isWithheld(order[index]!) ? WITHHELD : value));
}

export function wholeNumber(parameters: Parameters, name: string, minimum: number): number | undefined {
  const text = parameters.takeOne(name);
  if (!text) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= minimum) return Number(text);
  const hint = /^[-+\d.]/.test(text) ? '' : `. To filter on a field of that name, write ${name}[eq]`;
  throw queryProblem(name, `must be a whole number of at least ${minimum}${hint}`);
}
