import type { Column } from '../entity/column.js';
import type { EntityModel } from '../entity/entity-model.js';
import type { Join } from '../entity/relation.js';

export interface SortKey {
  /** The to-one relations that lead to the column. */
  readonly joins: readonly Join[];
  readonly column: Column;
  readonly descending: boolean;
  /** The caller may not see its values, so a cursor must not hold them. */
  readonly isSecret?: boolean;
}

/** Rows with equal sort values could swap pages, so the key breaks ties. */
export function totalOrder(entity: EntityModel, order: readonly SortKey[]): SortKey[] {
  const missing = entity.keys.filter((key) => !order.some(({ joins, column }) => column === key && joins.length === 0));
  return [...order, ...missing.map((column) => ({ joins: [], column, descending: false }))];
}

export function sortName({ joins, column }: SortKey): string {
  return [...joins.flatMap((join) => ('name' in join ? [join.name] : [])), column.name].join('.');
}
