import type { Column, Key } from '../schema/column.js';
import type { EntityModel } from '../schema/entity-model.js';
import type { Join } from '../schema/relation.js';
import type { Statement } from './statement.js';

export type Comparison = '=' | '<' | '<=' | '>' | '>=' | 'LIKE';

/** A test on the rows of one entity. Its values are as the database holds them. */
export type Condition =
  | { readonly kind: 'compare'; readonly column: Column; readonly operator: Comparison; readonly value: unknown }
  | { readonly kind: 'in'; readonly column: Column; readonly values: readonly unknown[] }
  | { readonly kind: 'inRows'; readonly columns: readonly Column[]; readonly rows: readonly Key[] }
  | { readonly kind: 'null'; readonly column: Column }
  | { readonly kind: 'not'; readonly condition: Condition }
  | { readonly kind: 'allOf' | 'anyOf'; readonly conditions: readonly Condition[] }
  | { readonly kind: 'exists'; readonly join: Join; readonly condition: Condition }
  | { readonly kind: 'sql'; readonly column: Column; readonly write: (column: string, statement: Statement) => string };

export const EVERY_ROW: Condition = { kind: 'allOf', conditions: [] };
export const NO_ROW: Condition = { kind: 'anyOf', conditions: [] };

export function allOf(...all: readonly Condition[]): Condition {
  const conditions = all.filter((condition) => condition !== EVERY_ROW);
  return conditions.length > 1 ? { kind: 'allOf', conditions } : (conditions[0] ?? EVERY_ROW);
}

export function anyOf(...conditions: readonly Condition[]): Condition {
  return conditions.length > 1 ? { kind: 'anyOf', conditions } : (conditions[0] ?? NO_ROW);
}

export const not = (condition: Condition): Condition => ({ kind: 'not', condition });
export const isNull = (column: Column): Condition => ({ kind: 'null', column });
export const exists = (join: Join, condition: Condition): Condition => ({ kind: 'exists', join, condition });

/** Compares with a value as the entity holds it. */
export function compare(column: Column, operator: Comparison, value: unknown): Condition {
  return { kind: 'compare', column, operator, value: column.toDatabase(value) };
}

export function isIn(column: Column, values: readonly unknown[]): Condition {
  if (values.length <= 1) return values.length === 0 ? NO_ROW : compare(column, '=', values[0]);
  return { kind: 'in', column, values: values.map((value) => column.toDatabase(value)) };
}

export function hasKey(columns: readonly Column[], keys: readonly Key[]): Condition {
  if (keys.length === 0) return NO_ROW;
  if (columns.length === 1) {
    return isIn(
      columns[0]!,
      keys.map(([value]) => value),
    );
  }
  if (keys.length === 1) return allOf(...columns.map((column, index) => compare(column, '=', keys[0]![index])));
  return {
    kind: 'inRows',
    columns,
    rows: keys.map((key) => columns.map((column, index) => column.toDatabase(key[index]))),
  };
}

/** The rows whose class has the column. In single-table inheritance the others get its default too, and do not show it. */
export function rowsWith(column: Column): Condition {
  if (!column.isOfSubclass || !(column.hasDefault || column.isServerOwned)) return EVERY_ROW;
  const { discriminator, subtypes } = column.entity;
  return isIn(
    discriminator!,
    subtypes.filter((subtype) => subtype.hasOwn(column)).map(({ metadata }) => metadata.discriminatorValue),
  );
}

/** The conditions that all have to hold for this one. */
export function conjunctsOf(condition: Condition): readonly Condition[] {
  return condition.kind === 'allOf' ? condition.conditions.flatMap(conjunctsOf) : [condition];
}

export function isEquality(
  condition: Condition | undefined,
  column: Column,
): condition is Extract<Condition, { kind: 'compare' }> {
  return condition?.kind === 'compare' && condition.operator === '=' && condition.column === column;
}

/** Whether a condition holds each of the columns to one value. */
export function pins(condition: Condition, columns: readonly Column[]): boolean {
  const parts = conjunctsOf(condition);
  return columns.length > 0 && columns.every((column) => parts.some((part) => isEquality(part, column)));
}

export type Deleted = 'exclude' | 'include' | 'only';

/** The rows of the table that are this entity's: of its class, and as a rule not soft-deleted. */
export function rowsOf({ deleteDate, discriminator, metadata }: EntityModel, deleted: Deleted = 'exclude'): Condition {
  const alive =
    !deleteDate || deleted === 'include'
      ? EVERY_ROW
      : deleted === 'only'
        ? not(isNull(deleteDate))
        : isNull(deleteDate);
  if (!discriminator || metadata.tableType !== 'entity-child') return alive;
  return allOf(
    alive,
    isIn(
      discriminator,
      [metadata, ...metadata.childEntityMetadatas].map(({ discriminatorValue }) => discriminatorValue),
    ),
  );
}
