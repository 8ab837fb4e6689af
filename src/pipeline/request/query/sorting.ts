import type { SortKey } from '../../../database/sql/order.js';
import { isComparable } from '../../../database/value/value-type.js';
import type { Caller } from '../../../resource/access/caller.js';
import type { View } from '../../../resource/model/view.js';
import { resolvePath } from './field-path.js';
import { type Parameters, queryProblem } from './parameters.js';

/** Each key may cost joins, of which databases allow only so many. */
const MAX_SORT_KEYS = 10;

/** The order that the request names, if any. */
export function parseSort(caller: Caller, view: View, parameters: Parameters): SortKey[] {
  const order = parameters.takeAll('sort').flatMap((value) => {
    const paths = value
      .split(',')
      .map((part) => part.trim())
      .filter(Boolean);
    const direction = paths.length > 1 && /^(asc|desc)$/i.test(paths.at(-1)!) ? paths.pop()!.toLowerCase() : 'asc';
    return paths.flatMap((path) => sortKeys(caller, view, path, direction === 'desc'));
  });
  if (order.length > MAX_SORT_KEYS) throw queryProblem('sort', `may name at most ${MAX_SORT_KEYS} fields`);
  return order;
}

function sortKeys(caller: Caller, view: View, path: string, descending: boolean): SortKey[] {
  const { joins, field } = resolvePath(caller, view, path, 'sort');
  const relation = field.kind === 'relation' ? field.relation : undefined;
  const steps =
    relation && !relation.isOwner
      ? [...joins, relation]
      : relation?.target.deleteDate
        ? [...joins, relation.probe]
        : joins;
  if (steps.some(({ isMany }) => isMany)) {
    throw queryProblem('sort', `names "${path}", which has many values per row. Sort across to-one relations only`);
  }
  const columns =
    field.kind === 'value' ? [field.column] : steps === joins ? field.relation.sourceColumns : field.relation.keys;
  return columns.map((column) => {
    if (!column || !isComparable(column.stored)) {
      throw queryProblem('sort', `names "${path}", which cannot be sorted by`);
    }
    return { joins: steps, column, descending };
  });
}
