import type { Dialect } from '../dialect/dialect.js';
import type { Column } from '../schema/column.js';
import type { EntityModel } from '../schema/entity-model.js';
import type { Join } from '../schema/relation.js';
import { isComparable } from '../value/value-type.js';

export interface SortKey {
  /** The to-one relations that lead to the column. */
  readonly joins: readonly Join[];
  readonly column: Column;
  readonly descending: boolean;
  /** Default: where the database puts them. */
  readonly nulls?: 'FIRST' | 'LAST';
  /** The request has chosen that, so a cursor is for this choice only. */
  readonly namesNulls?: boolean;
  /** The caller may not see its values, so a cursor must not hold them. */
  readonly isSecret?: boolean;
}

/** Rows with equal sort values could swap pages, so the key breaks ties. In a view without one, every column does. */
export function totalOrder(entity: EntityModel, order: readonly SortKey[]): SortKey[] {
  const { keys, defaultColumns } = entity;
  const unique = keys.length > 0 ? keys : defaultColumns.filter(({ stored }) => isComparable(stored));
  const missing = unique.filter((key) => !order.some(({ joins, column }) => column === key && joins.length === 0));
  return [...order, ...missing.map((column) => ({ joins: [], column, descending: false }))];
}

export function sortName({ joins, column }: SortKey): string {
  // Cursors hold this name, and know a foreign key by that of its relation.
  const name = column.isRelationId ? column.metadata.propertyName : column.name;
  return [...joins.flatMap((join) => ('name' in join ? [join.name] : [])), name].join('.');
}

export function orderTerm(
  sql: string,
  { descending, nulls }: Pick<SortKey, 'descending' | 'nulls'>,
  { placesNulls }: Dialect,
): string {
  const term = descending ? `${sql} DESC` : sql;
  if (!nulls) return term;
  return placesNulls ? `${term} NULLS ${nulls}` : `${sql} IS ${nulls === 'FIRST' ? 'NOT ' : ''}NULL, ${term}`;
}
