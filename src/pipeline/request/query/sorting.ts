import type { SortKey } from '../../../database/sql/order.js';
import { isComparable } from '../../../database/value/value-type.js';
import type { Caller } from '../../../resource/access/caller.js';
import type { View } from '../../../resource/model/view.js';
import { resolvePath } from './field-path.js';
import { type Parameters, queryProblem } from './parameters.js';

/** Each key may cost joins, of which databases allow only so many. */
export const MAX_SORT_KEYS = 10;

/** The order that the request names, if any. */
export function parseSort(caller: Caller, view: View, parameters: Parameters): SortKey[] {
  const order = takeSorts(parameters, view).flatMap(({ path, descending, nulls }) =>
    sortKeys(caller, view, path, 'sort').map((key) => ({ ...key, descending, nulls, namesNulls: !!nulls })),
  );
  if (order.length > MAX_SORT_KEYS) throw queryProblem('sort', `may name at most ${MAX_SORT_KEYS} fields`);
  return order;
}

export function takeSorts(
  parameters: Parameters,
  view: View,
): (Pick<SortKey, 'descending' | 'nulls'> & { path: string })[] {
  return parameters.takeAll('sort').flatMap((value) => {
    const paths = value
      .split(',')
      .map((part) => part.trim())
      .filter(Boolean);
    const takeLast = (word: RegExp): string | undefined =>
      paths.length > 1 && word.test(paths.at(-1)!) ? paths.pop()!.toUpperCase() : undefined;
    const placed = view.fields.has(paths.at(-1) ?? '') ? undefined : takeLast(/^nulls(First|Last)$/i);
    const [nulls, descending] = [
      placed?.slice('nulls'.length) as SortKey['nulls'],
      takeLast(/^(asc|desc)$/i) === 'DESC',
    ];
    return paths.map((path) => ({ path, descending, nulls }));
  });
}

/** The columns that a path stands for, with one value per row. */
export function sortKeys(
  caller: Caller,
  view: View,
  path: string,
  parameter: string,
): Pick<SortKey, 'joins' | 'column'>[] {
  const { joins, field, keys } = resolvePath(caller, view, path, parameter);
  const verb = parameter === 'sort' ? 'Sort' : 'Go';
  const relation = field.kind === 'relation' ? field.relation : undefined;
  const steps =
    relation && !relation.isOwner
      ? [...joins, relation]
      : relation?.target.deleteDate
        ? [...joins, relation.probe]
        : joins;
  if (steps.some(({ isMany }) => isMany)) {
    throw queryProblem(
      parameter,
      `names "${path}", which has many values per row. ${verb} across to-one relations only`,
    );
  }
  const columns =
    field.kind === 'value' ? [field.column] : steps === joins ? field.relation.sourceColumns : field.relation.keys;
  return columns.map((column) => {
    if (!column || keys || !isComparable(column.stored)) {
      throw queryProblem(
        parameter,
        `names "${path}", which cannot be ${parameter === 'sort' ? 'sorted by' : 'compared'}`,
      );
    }
    return { joins: steps, column };
  });
}
