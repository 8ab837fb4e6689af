import type { DateUnit } from '../../../database/dialect/dialect.js';
import type { Group, Grouped, GroupQuery, Measure, Measured } from '../../../database/read/read-groups.js';
import { type Column, isComplete, type Key, referenceTo } from '../../../database/schema/column.js';
import { toJson } from '../../../database/value/value-type.js';
import type { Properties } from '../../../foundation/class.js';
import { groupBy } from '../../../foundation/maps.js';
import { limitProblem } from '../../../foundation/problem.js';
import type { Caller } from '../../../resource/access/caller.js';
import type { View } from '../../../resource/model/view.js';
import { type FieldPath, resolvePath } from './field-path.js';
import { matchFinder } from './finders.js';
import { type Parameters, queryProblem } from './parameters.js';
import { MAX_SORT_KEYS, sortKeys, takeSorts } from './sorting.js';

export const MEASURES: readonly Measure[] = ['sum', 'avg', 'min', 'max'];

/** What to compute, and how each value of the answer comes from that. */
export interface Aggregate extends GroupQuery {
  readonly shown: readonly Shown[];
}

interface Shown {
  readonly section: 'group' | Measure;
  readonly path: string;
  readonly parts: readonly (Grouped | Measured)[];
  readonly format: (values: readonly unknown[]) => unknown;
}

const NUMBERS = /^(integer|float|bigint|decimal)$/;
const DATES = /^(date|timestamp)$/;

export function parseAggregate(caller: Caller, view: View, parameters: Parameters): Aggregate {
  const { limits } = caller.catalog.settings;
  const finder = matchFinder(caller.resource, parameters);
  // A filter of the same name would give other rows than the list has.
  if (finder && finder.implementation.kind !== 'derived') {
    throw queryProblem(finder.parameters[0]!.name, 'selects a custom query, which has no totals');
  }
  const named = (['groupBy', ...MEASURES] as const).flatMap((parameter) =>
    [...new Set(parameters.takeList(parameter))].map((text) => ({ parameter, text })),
  );
  if (named.length > limits.filterTerms) {
    throw limitProblem('filterTerms', limits.filterTerms, 'fields in one aggregate', 'Ask for fewer.');
  }
  const shown = named.map(({ parameter, text }) =>
    parameter === 'groupBy' ? parseGroup(caller, view, text) : parseMeasure(caller, view, parameter, text),
  );
  const grouped = shown.filter(({ section }) => section === 'group');
  const groups = grouped.flatMap(({ parts }) => parts);
  const repeated = grouped.find(({ path }, index) => grouped.findIndex((one) => one.path === path) < index);
  if (repeated) throw queryProblem('groupBy', `names "${repeated.path}" twice`);
  if (groups.length > MAX_SORT_KEYS) throw queryProblem('groupBy', `may name at most ${MAX_SORT_KEYS} fields`);

  const names = new Map(shown.map((one) => [one.section === 'group' ? one.path : `${one.section}.${one.path}`, one]));
  const order = takeSorts(parameters, view).flatMap(({ path, ...direction }): GroupQuery['order'] => {
    if (path === 'count') return [direction];
    const found = names.get(path) ?? names.get(path.replace(/^group\.|:\w+$/g, ''));
    if (found) return found.parts.map((by) => ({ by, ...direction }));
    throw queryProblem(
      'sort',
      `names "${path}", which is not in the answer. Sort by ${['count', ...names.keys()].join(', ')}`,
    );
  });
  if (order.length > MAX_SORT_KEYS) throw queryProblem('sort', `may name at most ${MAX_SORT_KEYS} fields`);
  const unused = ['page', 'size', 'cursor', 'fields', 'include'].find((name) => parameters.peek(name));
  if (unused ?? parameters.range) {
    throw queryProblem(unused ?? 'size', 'is not a parameter of an aggregate, which has every group');
  }
  const measures = shown.flatMap(({ section, parts }) => (section === 'group' ? [] : (parts as Measured[])));
  return { groups, measures, order, shown };
}

/** The database computes with stored values, and the answer shows them. */
function storedField(caller: Caller, view: View, path: string, parameter: string): FieldPath['field'] {
  const { field, isAltered } = resolvePath(caller, view, path, parameter);
  if (isAltered || (field.kind === 'value' && !field.isVerbatim)) {
    throw queryProblem(parameter, `names "${path}", which is not shown as it is stored`);
  }
  return field;
}

function parseGroup(caller: Caller, view: View, text: string): Shown {
  const [, path = text, unit] = /^(.*):([^:]*)$/s.exec(text) ?? [];
  const field = storedField(caller, view, path, 'groupBy');
  const keys = sortKeys(caller, view, path, 'groupBy');
  const { type, stored } = keys[0]!.column;
  if (unit === undefined) {
    const isReference = field.kind === 'relation' && [field.name, field.property].includes(path.split('.').at(-1)!);
    const format = (values: Key): unknown =>
      !isComplete(values) ? null : isReference ? referenceTo(values, field.relation.keys) : toJson(type, values[0]);
    return { section: 'group', path, parts: keys, format };
  }
  if (!/^(year|month|day)$/.test(unit)) {
    throw queryProblem('groupBy', `has the unknown unit "${unit}". Use year, month or day`);
  }
  if (field.kind !== 'value' || !DATES.test(stored.kind)) {
    throw queryProblem('groupBy', `names "${path}", which is no date, so it has no ${unit}`);
  }
  return { section: 'group', path, parts: [{ ...keys[0]!, unit: unit as DateUnit }], format: ([value]) => value };
}

function parseMeasure(caller: Caller, view: View, measure: Measure, path: string): Shown {
  const field = storedField(caller, view, path, measure);
  const key = sortKeys(caller, view, path, measure)[0]!;
  const { column } = key;
  const { kind } = column.stored;
  const isTotal = measure === 'sum' || measure === 'avg';
  const unit = isTotal && NUMBERS.test(kind) ? unitOf(column) : undefined;
  const fits = isTotal
    ? unit !== undefined
    : NUMBERS.test(kind) || DATES.test(kind) || kind === 'text' || kind === 'time';
  if (field.kind !== 'value' || !fits) {
    throw queryProblem(
      measure,
      `names "${path}", which is not ${isTotal ? 'a number that adds up' : 'a number, a date or text'}`,
    );
  }
  if (!isTotal && !keepsOrder(column)) {
    throw queryProblem(measure, `names "${path}", whose transformer may store it in another order`);
  }
  const staysText = measure === 'sum' && !column.isTransformed && (kind === 'decimal' || kind === 'bigint');
  const format = ([value]: readonly unknown[]): unknown => {
    if (value === null || staysText) return value;
    return isTotal ? Number(value) / unit! : toJson(column.type, value);
  };
  return { section: measure, path, parts: [{ ...key, measure }], format };
}

/** A transformer that only gives a value another class, as for a date, keeps its order. A cipher does not. */
function keepsOrder(column: Column): boolean {
  const { isTransformed, type, stored } = column;
  if (!isTransformed || DATES.test(stored.kind)) return true;
  if (stored.kind === 'text') return DATES.test(type.kind);
  return !NUMBERS.test(type.kind) || unitOf(column) !== undefined;
}

/** How many stored units make one that is shown, as with cents and euros. A transformer that is not so simple has none. */
function unitOf(column: Column): number | undefined {
  if (!column.isTransformed) return column.type.kind === 'boolean' ? undefined : 1;
  if (!NUMBERS.test(column.type.kind)) return undefined;
  const [unit, ...others] = [1000, 3000, 70_000].map(
    (raw) => raw / Number(toJson(column.type, column.fromDatabase(raw))),
  );
  return unit! > 0 && others.every((other) => Math.abs(other / unit! - 1) < 1e-9) ? unit : undefined;
}

export function showGroup({ shown }: Aggregate, { count, values }: Group): Properties {
  const json: Record<string, Properties | number> = { group: {}, count };
  for (const [section, own] of groupBy(shown, (one) => one.section)) {
    json[section] = Object.fromEntries(
      own.map(({ path, parts, format }) => [path, format(parts.map((part) => values.get(part)))]),
    );
  }
  return json;
}
