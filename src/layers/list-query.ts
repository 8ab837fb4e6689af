import type { FindOptionsWhere } from 'typeorm';
import type { Position } from '../database/read/cursor.js';
import type { ReadOptions } from '../database/read/reader.js';
import type { Selection } from '../database/read/selection.js';
import type { Condition } from '../database/sql/condition.js';
import { type SortKey, sortName } from '../database/sql/order.js';

/** A list, or a part of one. An unpaged list is one page with every row. */
export interface Page<T> {
  content: T[];
  totalElements?: number;
  nextCursor?: string | null;
}

export type Paging =
  | { readonly kind: 'all'; readonly limit?: number }
  | { readonly kind: 'page'; readonly page: number; readonly size: number }
  | { readonly kind: 'cursor'; readonly size: number; readonly after?: Position };

/** What a route wants to read. */
export interface RouteQuery {
  readonly selection: Selection;
  /** The rows that exist for the caller: in scope, and not soft-deleted. */
  readonly reach: Condition;
  readonly filter: Condition;
  /** Without the key that breaks ties. */
  readonly order: readonly SortKey[];
  readonly paging: Paging;
  readonly options: ReadOptions;
  /** The row that is wanted, as the write just before has returned it. It is within reach. */
  readonly written?: object;
  /** Set where user code stands between route and repository, to tell afterwards what it did with the query. */
  readonly trace?: { wasApplied: boolean; readonly rows: Set<object> };
}

/** A request's filters, scope, order and page. Pass it to `CrudRepository.findPage`. */
export class ListQuery<T> {
  /** @internal */
  readonly route: RouteQuery | undefined;
  /** @internal */
  readonly conditions: readonly unknown[];

  /** A query for every row. */
  constructor();
  /** @internal */
  constructor(route: RouteQuery | undefined, conditions?: readonly unknown[]);
  constructor(route?: RouteQuery, conditions: readonly unknown[] = []) {
    this.route = route;
    this.conditions = conditions;
  }

  /** The page number, from 0, if the request asks for one. */
  get page(): number | undefined {
    return this.route?.paging.kind === 'page' ? this.route.paging.page : undefined;
  }

  /** The page size, unless the list is unpaged. */
  get size(): number | undefined {
    return this.route && this.route.paging.kind !== 'all' ? this.route.paging.size : undefined;
  }

  /** The order, by the entity's property paths. */
  get sort(): { property: string; direction: 'asc' | 'desc' }[] {
    return (this.route?.order ?? []).map((key) => ({
      property: sortName(key),
      direction: key.descending ? 'desc' : 'asc',
    }));
  }

  /** A query for the rows that also meet these conditions. An array means any of. This query stays as it is. */
  where(conditions: FindOptionsWhere<T> | FindOptionsWhere<T>[]): ListQuery<T> {
    return new ListQuery(this.route, [...this.conditions, conditions]);
  }
}
