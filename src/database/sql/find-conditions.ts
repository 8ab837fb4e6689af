import { type FindOperator, InstanceChecker } from 'typeorm';
import { isPlainObject } from '../../foundation/class.js';
import { joinPath } from '../../foundation/dotted-path.js';
import { didYouMean } from '../../foundation/names.js';
import { Column, isComplete, keyIn } from '../schema/column.js';
import type { EntityModel } from '../schema/entity-model.js';
import type { Relation } from '../schema/relation.js';
import { isComparable, tryParseOperand } from '../value/value-type.js';
import {
  allOf,
  anyOf,
  compare,
  type Comparison,
  type Condition,
  EVERY_ROW,
  exists,
  isIn,
  isNull,
  not,
  rowsOf,
} from './condition.js';
import type { Statement } from './statement.js';

/** Conditions with a hole in them, which TypeORM would widen to more rows. */
export class IncompleteConditions extends Error {}

const COMPARISONS: Readonly<Record<string, Comparison>> = {
  lessThan: '<',
  lessThanOrEqual: '<=',
  moreThan: '>',
  moreThanOrEqual: '>=',
};
const CONTAINMENTS: Readonly<Record<string, string>> = {
  arrayContains: '@>',
  arrayContainedBy: '<@',
  arrayOverlap: '&&',
  jsonContains: '::jsonb @>',
};

/** Translates TypeORM's find conditions. Only a top-level `{}` means every row. */
export function fromFindConditions(entity: EntityModel, where: unknown): Condition {
  return isPlainObject(where) && Object.keys(where).length === 0 ? EVERY_ROW : conditionsOn(entity, where, '');
}

function hole(name: string): never {
  throw new IncompleteConditions(
    `The condition on ${name} is undefined, null, empty or of the wrong type. Use IsNull() to find nulls.`,
  );
}

function conditionsOn(entity: EntityModel, where: unknown, prefix: string): Condition {
  if (Array.isArray(where)) return anyOf(...where.map((alternative) => conditionsOn(entity, alternative, prefix)));
  const entries = typeof where === 'object' && where !== null ? Object.entries(where) : [];
  if (entries.length === 0) hole(joinPath(entity.name, prefix));
  return allOf(
    ...entries.map(([key, value]) => {
      const name = joinPath(prefix, key);
      const property = entity.property(name);
      if (property) return property instanceof Column ? onColumn(property, value) : onRelation(property, value);
      if (entity.namesUnder(name).length > 0) return conditionsOn(entity, value, name);
      throw new Error(
        `${entity.name} has no property "${name}" to put a condition on.${didYouMean(key, entity.namesUnder(prefix))}`,
      );
    }),
  );
}

function onRelation(relation: Relation, where: unknown): Condition {
  const { target, keys, sourceColumns, isOwner } = relation;
  if (where === undefined || where === null) hole(`${relation.entity.name}.${relation.name}`);
  if (typeof where !== 'object' || InstanceChecker.isFindOperator(where)) {
    if (isOwner) return onColumn(sourceColumns[0]!, where);
    const isAbsent = InstanceChecker.isFindOperator(where) && where.type === 'isNull';
    return isAbsent
      ? not(exists(relation, rowsOf(target)))
      : exists(relation, allOf(rowsOf(target), onColumn(keys[0]!, where)));
  }
  // An entity stands for its key, and a condition on the key alone needs no look at the other table.
  const key = keyIn(where, keys);
  const isKeyOnly = isComplete(key) && (where instanceof target.type || Object.keys(where).length === keys.length);
  const onKey = (columns: readonly Column[]): Condition =>
    allOf(...columns.map((column, index) => onColumn(column, key[index])));
  if (isKeyOnly && isOwner) return onKey(sourceColumns);
  return exists(relation, allOf(rowsOf(target), isKeyOnly ? onKey(keys) : conditionsOn(target, where, '')));
}

/** A value in the column's own type, if it has one there. MySQL would find every text equal to the number 0. */
function fitted({ type, isTransformed }: Column, value: unknown): unknown {
  if (isTransformed || !isComparable(type) || ['timestamp', 'date', 'time', 'binary', 'other'].includes(type.kind)) {
    return value;
  }
  const isFit = typeof value !== 'object' && (typeof value !== 'boolean' || type.kind === 'boolean');
  return isFit ? tryParseOperand(type, String(value)) : undefined;
}

function onColumn(column: Column, where: unknown, isNegated = false): Condition {
  const present = <T>(value: T): T =>
    value === undefined ||
    value === null ||
    Number.isNaN(value) ||
    (isPlainObject(value) && Object.keys(value).length === 0)
      ? hole(`${column.entity.name}.${column.name}`)
      : value;
  const fit = (value: unknown): unknown => present(fitted(column, present(value)));
  // No row equals a value that its column cannot hold, but the opposite must not come to mean every row.
  const among = (values: readonly unknown[]): Condition =>
    isIn(
      column,
      isNegated
        ? values.map(fit)
        : values.flatMap((value) => [fitted(column, present(value))].filter((held) => held !== undefined)),
    );
  if (!InstanceChecker.isFindOperator(where)) return among([where]);

  const operator: FindOperator<unknown> = where;
  const { type, value } = operator;
  const list = (): unknown[] => (present(value) as unknown[]).map(present);
  const sql = (write: (name: string, statement: Statement) => string): Condition => ({ kind: 'sql', column, write });
  if (COMPARISONS[type]) return compare(column, COMPARISONS[type], fit(value));
  if (CONTAINMENTS[type]) {
    const operand = type === 'jsonContains' ? JSON.stringify(present(value)) : list();
    return sql((name, { bind }) => `${name} ${CONTAINMENTS[type]} ${bind(operand)}`);
  }
  switch (type) {
    case 'isNull':
      return isNull(column);
    case 'not':
      return not(onColumn(column, operator.child ?? value, true));
    case 'equal':
      return among([value]);
    case 'in':
    case 'any':
      return among(list());
    case 'between':
      return allOf(compare(column, '>=', fit(list()[0])), compare(column, '<=', fit(list()[1])));
    case 'like':
      return { kind: 'compare', column, operator: 'LIKE', value: present(value) };
    case 'ilike':
      return present(value) === ''
        ? compare(column, '=', '')
        : sql((name, { bind }) => `LOWER(${name}) LIKE LOWER(${bind(value)})`);
    case 'and':
    case 'or':
      if (list().length === 0) hole(`${column.entity.name}.${column.name}`);
      return (type === 'and' ? allOf : anyOf)(...list().map((part) => onColumn(column, part, isNegated)));
    case 'raw':
      Object.values(operator.objectLiteralParameters ?? {}).forEach(present);
      return sql((name, statement) => rawSql(operator, name, statement));
    default:
      throw new Error(`The find operator "${type}" on ${column.entity.name}.${column.name} is not supported.`);
  }
}

function rawSql(
  { getSql, value, objectLiteralParameters = {} }: FindOperator<unknown>,
  column: string,
  { bind }: Statement,
): string {
  const text = getSql ? getSql(column) : `${column} = ${String(value)}`;
  return text.replace(/(?<!:):(\.\.\.)?(\w+)/g, (whole, spread: string | undefined, name: string) => {
    if (!Object.hasOwn(objectLiteralParameters, name)) return whole;
    const parameter: unknown = objectLiteralParameters[name];
    return spread ? (parameter as unknown[]).map(bind).join(', ') || 'NULL' : bind(parameter);
  });
}
