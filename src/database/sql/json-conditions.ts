// Conditions on the inside of a JSON value or a list. Each is true or false, and never null.
import { groupBy } from '../../foundation/maps.js';
import type { Dialect, JsonPlace, JsonScalar } from '../dialect/dialect.js';
import type { Column } from '../schema/column.js';
import { anyOf, type Condition, type Comparison } from './condition.js';
import type { Statement } from './statement.js';

function onJson(
  column: Column,
  keys: readonly string[],
  write: (place: JsonPlace, dialect: Dialect) => string,
): Condition {
  return { kind: 'sql', column, write: (sql, { dialect, bind }) => `(${write({ sql, keys, bind }, dialect)}) IS TRUE` };
}

/** The JSON values that are spelt so: the text itself, and perhaps a number or a boolean. */
function speltAs(text: string): JsonScalar[] {
  if (text === 'true' || text === 'false') return [text, text === 'true'];
  return Number.isFinite(Number(text)) && String(Number(text)) === text ? [text, Number(text)] : [text];
}

export function jsonIsPresent(column: Column, keys: readonly string[]): Condition {
  return onJson(column, keys, (place, { json }) => json.isPresent(place));
}

export function jsonIsIn(column: Column, keys: readonly string[], texts: readonly string[]): Condition {
  const byType = groupBy(texts.flatMap(speltAs), (value) => typeof value as 'string' | 'number' | 'boolean');
  const tests = [...byType].map(([type, values]) =>
    onJson(column, keys, (place, { json, exact }) => {
      const scalar = json.scalar(place, type);
      const operands = values.map((value) => place.bind(type === 'number' ? value : String(value)));
      return `${type === 'number' ? scalar : exact(scalar)} IN (${operands.join(', ')})`;
    }),
  );
  return anyOf(...tests);
}

/** A number is compared with numbers only, and any other text with text. */
export function jsonCompare(column: Column, keys: readonly string[], operator: Comparison, text: string): Condition {
  const isNumber = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(text) && Number.isFinite(Number(text));
  return onJson(column, keys, (place, { json, exact }) =>
    isNumber
      ? `${json.scalar(place, 'number')} ${operator} ${place.bind(Number(text))}`
      : `${exact(json.scalar(place, 'string'))} ${operator} ${place.bind(text)}`,
  );
}

/** `test` writes a condition on the text at that place. */
export function jsonText(
  column: Column,
  keys: readonly string[],
  test: (sql: string, statement: Pick<Statement, 'dialect' | 'bind'>) => string,
): Condition {
  return onJson(column, keys, (place, dialect) =>
    test(`(${dialect.json.scalar(place, 'string')})`, { dialect, bind: place.bind }),
  );
}

export function jsonHas(column: Column, keys: readonly string[], text: string): Condition {
  return onJson(column, keys, (place, { json }) => json.hasAny(place, speltAs(text)));
}

/** For a column that holds a list: a real array, or text with commas. `element` is as the entity holds it. */
export function listHas(column: Column, element: unknown): Condition {
  const write = (sql: string, { dialect: { hasArrays, holds, concat }, bind }: Statement): string => {
    if (column.typed.isArray && hasArrays) return `(${sql} @> ${bind(column.toDatabase([element]))}) IS TRUE`;
    return `(${sql} <> '' AND ${holds(concat(concat("','", sql), "','"), bind(`,${String(element)},`))}) IS TRUE`;
  };
  return { kind: 'sql', column, write };
}
