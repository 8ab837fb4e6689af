import { createHash } from 'node:crypto';
import { isPlainObject } from '../../foundation/class.js';
import { fieldProblem } from '../../foundation/problem.js';
import { type SortKey, sortName } from '../sql/order.js';
import type { Statement } from '../sql/statement.js';
import { attempt, parseOperand } from '../value/value-type.js';

const FORMAT_VERSION = 1;
/** A cursor has to fit in a URL. */
const LONGEST_VALUE = 300;

/** Stands for a value that is secret or too long, and is looked up by the row's key instead. */
export const WITHHELD = Object.freeze({});

/** The sort values of the last row of a page, as the database gave them. */
export type Position = readonly unknown[];

function signatureOf(order: readonly SortKey[]): string {
  const text = order
    .map((key) => `${sortName(key)} ${key.descending ? 'desc' : 'asc'}${key.namesNulls ? key.nulls : ''}`)
    .join(',');
  return createHash('sha256').update(text).digest('base64url').slice(0, 8);
}

/** A cursor is base64url of the JSON `[version, signature of the order, ...values]`. */
export function encodeCursor(order: readonly SortKey[], position: Position): string {
  const values = order.map(({ joins, column, isSecret }, index) => {
    const value =
      position[index] instanceof Uint8Array ? Buffer.from(position[index]).toString('base64') : position[index];
    const isKey = joins.length === 0 && column.entity.keys.includes(column);
    return !isKey && (isSecret || String(value).length > LONGEST_VALUE) ? WITHHELD : value;
  });
  return Buffer.from(JSON.stringify([FORMAT_VERSION, signatureOf(order), ...values])).toString('base64url');
}

export function invalidCursor(reason = 'is not one that this API gave'): Error {
  return fieldProblem('invalid_cursor', 'cursor', `${reason}. Start again with an empty cursor.`);
}

export function decodeCursor(order: readonly SortKey[], cursor: string): Position {
  const refuse = (reason?: string): never => {
    throw invalidCursor(reason);
  };
  let parts: unknown;
  try {
    parts = JSON.parse(Buffer.from(cursor, 'base64url').toString());
  } catch {
    refuse();
  }
  const [version, signature, ...values] = Array.isArray(parts) ? (parts as unknown[]) : refuse();
  if (version !== FORMAT_VERSION) refuse();
  if (signature !== signatureOf(order)) refuse('belongs to another sort order');
  if (values.length !== order.length) refuse();
  return order.map((key, index) =>
    attempt(
      () => checked(values[index], key, refuse),
      () => refuse(),
    ),
  );
}

function checked(value: unknown, key: SortKey, refuse: () => never): unknown {
  if (value === null) return isNullable(key) ? null : refuse();
  if (isPlainObject(value) && (key.joins.length > 0 || !key.column.entity.keys.includes(key.column))) return WITHHELD;
  if (typeof value !== 'string' && typeof value !== 'number') refuse();
  const { stored } = key.column;
  // Timestamps keep their microseconds, which a Date would lose.
  const isTime = stored.kind === 'timestamp' || stored.kind === 'time';
  const parsed = parseOperand(
    stored,
    isTime
      ? String(value)
          .replace(/\.\d+/, '')
          .replace(/([+-]\d\d:\d\d):\d\d$/, '$1')
      : String(value),
  );
  return stored.kind === 'binary' ? parsed : value;
}

function isNullable({ joins, column }: SortKey): boolean {
  const { isNullable, isVirtualProperty, entityMetadata } = column.metadata;
  return (
    joins.length > 0 ||
    isNullable ||
    !!isVirtualProperty ||
    (entityMetadata.tableType === 'view' && !column.entity.keys.includes(column))
  );
}

/** Writes a condition, given the SQL of each sort key. */
export type Range = (expressions: readonly string[], statement: Statement) => string;

/**
 * The rows after a position, as ranges to read in turn. Nulls in the first sort key get a range of their own,
 * since `a > 1 OR a IS NULL` cannot seek in an index.
 */
export function rangesAfter(order: readonly SortKey[], position: Position, nullsSortFirst: boolean): Range[] {
  const nullsComeLast = (index: number): boolean => {
    const key = order[index]!;
    return isNullable(key) && (key.nulls ? key.nulls === 'LAST' : nullsSortFirst === key.descending);
  };

  const current: Range = (expressions, { dialect, bind }) => {
    const operand = (index: number): string => dialect.operand(position[index], order[index]!.column, bind);
    const beyond = (index: number): string => (order[index]!.descending ? '<' : '>');
    const after = (index: number): string => {
      const sql = expressions[index];
      if (sql === undefined) return '1 = 0';
      const leads = index === 0;
      if (position[index] === null) {
        return `(${leads || nullsComeLast(index) ? '' : `${sql} IS NOT NULL OR `}${sql} IS NULL AND ${after(index + 1)})`;
      }
      const nulls = !leads && nullsComeLast(index) ? ` OR ${sql} IS NULL` : '';
      return `(${sql} ${beyond(index)}= ${operand(index)} AND (${sql} ${beyond(index)} ${operand(index)} OR ${after(index + 1)})${nulls})`;
    };
    const isUniform = order.every(
      (key, index) =>
        key.descending === order[0]!.descending && position[index] !== null && (index === 0 || !nullsComeLast(index)),
    );
    if (!isUniform || !dialect.comparesRows) return after(0);
    return `(${expressions.join(', ')}) ${beyond(0)} (${order.map((_, index) => operand(index)).join(', ')})`;
  };

  if (position[0] === null) return nullsComeLast(0) ? [current] : [current, ([sql]) => `${sql} IS NOT NULL`];
  return nullsComeLast(0) ? [current, ([sql]) => `${sql} IS NULL`] : [current];
}
