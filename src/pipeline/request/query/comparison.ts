import type { Column } from '../../../database/schema/column.js';
import type { Join } from '../../../database/schema/relation.js';
import {
  allOf,
  anyOf,
  compare,
  type Condition,
  EVERY_ROW,
  exists,
  isIn,
  isNull,
  not,
  rowsOf,
} from '../../../database/sql/condition.js';
import { booleanType, checkText } from '../../../database/value/simple-types.js';
import { parseOperand, refuse } from '../../../database/value/value-type.js';
import type { Caller } from '../../../resource/access/caller.js';
import { isSearchable, type RelationField, type ValueField } from '../../../resource/model/view.js';
import type { FieldPath } from './field-path.js';

export const OPERATORS = [
  'eq',
  'ne',
  'gt',
  'gte',
  'lt',
  'lte',
  'in',
  'nin',
  'null',
  'contains',
  'startsWith',
  'endsWith',
] as const;
export type Operator = (typeof OPERATORS)[number];

const RANGES = { gt: '>', gte: '>=', lt: '<', lte: '<=' } as const;
const LONGEST_PATTERN = 1000;

/** A test on a field's own row, and whether the filter asks for its opposite. */
interface Test {
  readonly condition: Condition;
  readonly isNegated: boolean;
  /** Where the test is neither true nor false. */
  readonly column?: Column;
}

/** The condition for one operator on one field. Throws `InvalidValue` for an operand that does not fit. */
export function comparison(
  caller: Caller,
  { joins, field }: FieldPath,
  operator: Operator,
  operands: readonly string[],
): Condition {
  const { condition, isNegated, column } =
    field.kind === 'value' ? testValue(field, operator, operands) : testRelation(caller, field, operator, operands);
  if (!isNegated) return across(caller, joins, condition);

  // A negation keeps rows whose value is null, which includes those whose to-one relation is missing.
  const toOnes = joins.findLastIndex(({ isMany }) => isMany) + 1;
  const opposite = not(across(caller, joins.slice(toOnes), condition));
  return across(
    caller,
    joins.slice(0, toOnes),
    column && toOnes === joins.length ? anyOf(opposite, isNull(column)) : opposite,
  );
}

/** A condition on the rows that `joins` lead to, among those that the caller can see. */
export function across(caller: Caller, joins: readonly Join[], inner: Condition): Condition {
  return joins.reduceRight((rest, join) => exists(join, allOf(caller.visible(join), rest)), inner);
}

function asksForNull([operand]: readonly string[]): boolean {
  return parseOperand(booleanType, operand!) as boolean;
}

function testValue(
  { column, toColumn, isVerbatim }: ValueField,
  operator: Operator,
  operands: readonly string[],
): Test {
  if (!column || (!toColumn && !(operator === 'null' && isVerbatim))) refuse('cannot be filtered on');
  if (operator === 'null') return { condition: not(isNull(column)), isNegated: asksForNull(operands) };
  if (operator === 'contains' || operator === 'startsWith' || operator === 'endsWith') {
    if (!isVerbatim || !isSearchable(column)) refuse(`is not text, so it has no operator "${operator}"`);
    const text = checkText(column.isTransformed ? column.toDatabase(checkText(operands[0])) : operands[0]);
    if (text.length > LONGEST_PATTERN) refuse(`must be at most ${LONGEST_PATTERN} characters long`);
    return { condition: { kind: 'match', column, text, position: operator }, isNegated: false };
  }
  if (operator in RANGES && !isVerbatim) refuse(`has no order, so it has no operator "${operator}"`);
  return testColumn(column, operator, operands.map(toColumn!));
}

function testColumn(column: Column, operator: Operator, values: readonly unknown[]): Test {
  const isInstant = column.stored.kind === 'timestamp' && !column.isTransformed;
  if (operator === 'gt' || operator === 'gte' || operator === 'lt' || operator === 'lte') {
    const bound = (): Condition =>
      timeBound(
        column,
        operator.startsWith('g') ? '>=' : '<',
        values[0],
        operator === 'gt' || operator === 'lte' ? 1 : 0,
      );
    return { condition: isInstant ? bound() : compare(column, RANGES[operator], values[0]), isNegated: false };
  }
  const condition = isInstant
    ? anyOf(...values.map((value) => allOf(timeBound(column, '>=', value, 0), timeBound(column, '<', value, 1))))
    : isIn(column, values);
  return { condition, isNegated: operator === 'ne' || operator === 'nin', column };
}

/** A column may hold microseconds that responses do not show, so a timestamp stands for its whole millisecond. */
function timeBound(column: Column, operator: '>=' | '<', date: unknown, milliseconds: number): Condition {
  const bound = new Date((date as Date).getTime() + milliseconds);
  if (bound.getUTCFullYear() > 9999) return operator === '<' ? not(isNull(column)) : anyOf();
  return {
    kind: 'compare',
    column,
    operator,
    value: column.entity.database.dialect.timeBound(column.toDatabase(bound)),
  };
}

function testRelation(
  caller: Caller,
  { relation, origin }: RelationField,
  operator: Operator,
  operands: readonly string[],
): Test {
  const { keys, sourceColumns, target } = relation;
  const isReference = relation.isOwner && origin !== 'foreign';
  const isOnForeignKey = isReference && !target.deleteDate;
  const related = (condition: Condition): Condition =>
    exists(relation, allOf(isReference ? rowsOf(target) : caller.visible(relation), condition));
  if (operator === 'null') {
    return {
      condition: isOnForeignKey ? not(isNull(sourceColumns[0]!)) : related(EVERY_ROW),
      isNegated: asksForNull(operands),
    };
  }
  if (keys.length > 1) refuse(`has a key of several parts. Filter on each: ${keys.map(({ name }) => name).join(', ')}`);
  if (/^(contains|startsWith|endsWith)$/.test(operator)) refuse(`is a relation, so it has no operator "${operator}"`);

  const test = testColumn(
    isOnForeignKey ? sourceColumns[0]! : keys[0]!,
    operator,
    operands.map((text) => parseOperand(keys[0]!.type, text)),
  );
  if (isOnForeignKey) return test;
  return relation.isMany
    ? { condition: related(test.isNegated ? not(test.condition) : test.condition), isNegated: false }
    : { ...test, condition: related(test.condition), column: undefined };
}
