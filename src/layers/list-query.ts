import type { FindOptionsWhere } from 'typeorm';
import type { Query, QueryLog } from '../database/read/query.js';
import { sortName } from '../database/sql/order.js';

/** A request's filters, scope, order and page. Pass it to `CrudRepository.findPage`. */
export class ListQuery<T> {
  /** @internal */
  readonly route: Query | undefined;
  /** @internal */
  readonly log: QueryLog | undefined;
  /** @internal */
  readonly conditions: readonly unknown[];

  /** A query for every row. */
  constructor();
  /** @internal */
  constructor(route: Query | undefined, log?: QueryLog, conditions?: readonly unknown[]);
  constructor(route?: Query, log?: QueryLog, conditions: readonly unknown[] = []) {
    this.route = route;
    this.log = log;
    this.conditions = conditions;
  }

  /** The page number, from 0, if the request asks for one. */
  get page(): number | undefined {
    const paging = this.route?.paging;
    return paging?.kind === 'page' ? Math.floor(paging.offset / (paging.size || 1)) : undefined;
  }

  /** The rows to skip, if the request asks for a page. A range of rows need not start where a page does. */
  get offset(): number | undefined {
    return this.route?.paging.kind === 'page' ? this.route.paging.offset : undefined;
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
    return new ListQuery(this.route, this.log, [...this.conditions, conditions]);
  }
}
