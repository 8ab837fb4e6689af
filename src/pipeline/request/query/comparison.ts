import { likePattern, type TextPosition } from '../../../database/dialect/dialect.js';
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
  NO_ROW,
  not,
  rowsOf,
  rowsWith,
} from '../../../database/sql/condition.js';
import {
  jsonCompare,
  jsonHas,
  jsonIsIn,
  jsonIsPresent,
  jsonText,
  listHas,
} from '../../../database/sql/json-conditions.js';
import type { Statement } from '../../../database/sql/statement.js';
import { booleanType, checkText } from '../../../database/value/simple-types.js';
import { isComparable, parseOperand, refuse } from '../../../database/value/value-type.js';
import type { Caller } from '../../../resource/access/caller.js';
import { isSearchable, type RelationField, type ValueField } from '../../../resource/model/view.js';
import { type FieldPath, isJson } from './field-path.js';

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
  'has',
  'hasAny',
  'hasAll',
] as const;
export type Operator = (typeof OPERATORS)[number];

/** Those that take several operands. */
export const LIST_OPERATORS: readonly string[] = ['in', 'nin', 'hasAny', 'hasAll'];

/** One operator with its operands. The rest is for protocols whose operators are those of SQL. */
export interface Term {
  readonly operator: Operator;
  readonly operands: readonly string[];
  /** Asks for the rows that have a value, and one that fails the test. */
  readonly isOpposite?: boolean;
  /** Text is compared by the database's own `LIKE`, or after it is put in lower case. */
  readonly letters?: 'asStored' | 'lower';
}

const RANGES = { gt: '>', gte: '>=', lt: '<', lte: '<=' } as const;
const LONGEST_PATTERN = 1000;

/** A test on a field's own row, and whether the filter asks for its opposite. */
interface Test {
  readonly condition: Condition;
  readonly isNegated: boolean;
  /** Where the test is neither true nor false. */
  readonly column?: Column;
  /** For a test that is false without a value: the rows that have one. */
  readonly present?: Condition;
}

/** The condition for one operator on one field. Throws `InvalidValue` for an operand that does not fit. */
export function comparison(caller: Caller, { joins, field, keys }: FieldPath, term: Term): Condition {
  const {
    condition,
    isNegated,
    column,
    present = EVERY_ROW,
  } = field.kind === 'relation'
    ? testRelation(caller, field, term)
    : inOwnRows(field, keys ? testJson(field.column!, keys, term) : testValue(field, term));
  if (term.isOpposite) return across(caller, joins, allOf(present, not(condition)));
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

/** A row whose class lacks the field counts as having null there. */
function inOwnRows({ column }: ValueField, test: Test): Test {
  const own = rowsWith(column!);
  return { ...test, condition: allOf(own, test.condition), present: allOf(own, test.present ?? EVERY_ROW) };
}

function asksForNull([operand]: readonly string[]): boolean {
  return parseOperand(booleanType, operand!) as boolean;
}

function testValue(field: ValueField, term: Term): Test {
  const { column, toColumn, isVerbatim } = field;
  const { operator, operands } = term;
  if (column && operator.startsWith('has')) {
    return isJson(field) ? testJson(column, [], term) : testList(field, column, term);
  }
  if (!column || (!toColumn && !(operator === 'null' && isVerbatim))) refuse('cannot be filtered on');
  if (operator === 'null') return { condition: not(isNull(column)), isNegated: asksForNull(operands) };
  if (isOnText(term)) {
    if (!isVerbatim || !isSearchable(column)) refuse(`is not text, so it has no operator "${operator}"`);
    const texts = operands.map((text) => (column.isTransformed ? column.toDatabase(checkText(text)) : text));
    return { condition: { kind: 'sql', column, write: textTest(term, texts) }, isNegated: false };
  }
  if (operator in RANGES && !isVerbatim) refuse(`has no order, so it has no operator "${operator}"`);
  return testColumn(column, operator, operands.map(toColumn!));
}

function isOnText({ operator, letters }: Term): boolean {
  return !!letters || operator === 'contains' || operator === 'startsWith' || operator === 'endsWith';
}

function textTest(
  { operator, letters }: Term,
  operands: readonly unknown[],
): (sql: string, statement: Pick<Statement, 'dialect' | 'bind'>) => string {
  const texts = operands.map(checkText);
  if (texts.some(({ length }) => length > LONGEST_PATTERN)) {
    refuse(`must be at most ${LONGEST_PATTERN} characters long`);
  }
  const position = operator as TextPosition;
  return (sql, { dialect, bind }) => {
    if (!letters) return dialect.matches(sql, texts[0]!, position, bind);
    const text = dialect.concat(sql, "''");
    if (letters === 'lower') return `LOWER(${text}) IN (${texts.map((one) => bind(one)).join(', ')})`;
    return `(${text}) LIKE ${bind(likePattern(texts[0]!, position))} ESCAPE '!'`;
  };
}

function testJson(column: Column, keys: readonly string[], term: Term): Test {
  const { operator } = term;
  const operands = term.operands.map(checkText);
  const present = keys.length > 0 ? jsonIsPresent(column, keys) : not(isNull(column));
  const test = (condition: Condition, isNegated = false): Test => ({ condition, isNegated, present });
  if (operator === 'null') return test(present, asksForNull(operands));
  if (operator.startsWith('has')) {
    return test(
      combined(
        term,
        operands.map((text) => jsonHas(column, keys, text)),
      ),
    );
  }
  if (isOnText(term)) return test(jsonText(column, keys, textTest(term, operands)));
  if (operator in RANGES) return test(jsonCompare(column, keys, RANGES[operator as keyof typeof RANGES], operands[0]!));
  return test(jsonIsIn(column, keys, operands), operator === 'ne' || operator === 'nin');
}

function testList({ isVerbatim }: ValueField, column: Column, term: Term): Test {
  const { stored, element, isTransformed, typed } = column;
  if (!isVerbatim || stored.kind !== 'array' || isTransformed || (typed.isArray && !isComparable(element))) {
    refuse(`is not a list of plain values, so it has no operator "${term.operator}"`);
  }
  // In a list that is stored as text, no element has a comma.
  const has = (text: string): Condition =>
    typed.isArray
      ? listHas(column, parseOperand(element, text))
      : checkText(text).includes(',')
        ? NO_ROW
        : listHas(column, text);
  return { condition: combined(term, term.operands.map(has)), isNegated: false, present: not(isNull(column)) };
}

function combined({ operator }: Term, conditions: readonly Condition[]): Condition {
  return (operator === 'hasAny' ? anyOf : allOf)(...conditions);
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

function testRelation(caller: Caller, { relation, origin }: RelationField, term: Term): Test {
  const { operator, operands } = term;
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
  if (isOnText(term) || operator.startsWith('has')) refuse(`is a relation, so it has no operator "${operator}"`);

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
