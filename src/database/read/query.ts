import type { EntityModel } from '../schema/entity-model.js';
import { type Condition, EVERY_ROW, rowsOf } from '../sql/condition.js';
import type { SortKey } from '../sql/order.js';
import type { Position } from './cursor.js';
import type { ReadOptions } from './reader.js';
import { Selection } from './selection.js';

/** A list, or a part of one. An unpaged list is one page with every row. */
export interface Page<T> {
  content: T[];
  totalElements?: number;
  nextCursor?: string | null;
}

export type Paging =
  | { readonly kind: 'all'; readonly limit?: number }
  | { readonly kind: 'page'; readonly offset: number; readonly size: number }
  | { readonly kind: 'cursor'; readonly size: number; readonly after?: Position };

/** Which rows to read, in which order, and what to load of each. */
export interface Query {
  readonly selection: Selection;
  /** The rows that exist for the caller: in scope, and not soft-deleted. */
  readonly scoped: Condition;
  readonly filter: Condition;
  /** Without the key that breaks ties. */
  readonly order: readonly SortKey[];
  readonly paging: Paging;
  readonly options: ReadOptions;
}

/** What an override has done with a route's query. Rows that it has come by otherwise have yet to pass the scope. */
export class QueryLog {
  wasRun = false;
  readonly rows = new Set<object>();

  /** `narrowed` is what the override has added to the query. */
  note(page: Page<object>, _narrowed: Condition = EVERY_ROW): void {
    this.wasRun = true;
    for (const row of page.content) this.rows.add(row);
  }
}

/** Every row, as TypeORM's `find` loads it. */
export function queryOfAll(entity: EntityModel, order: readonly SortKey[] = []): Query {
  const selection = Selection.standard(entity);
  return { selection, scoped: rowsOf(entity), filter: EVERY_ROW, order, paging: { kind: 'all' }, options: {} };
}
