import type { Page } from '../database/read/query.js';
import type { EntityId } from '../database/schema/entity-model.js';
import type { ListQuery } from './list-query.js';

/** What the generated routes call. A writing request runs it inside one transaction. */
export interface CrudService<T, Id = EntityId> {
  /** Pass the query to the repository's `findPage`, so that filters, scope and paging apply. */
  findAll(query?: ListQuery<T>): Promise<Page<T>>;
  /** Also loads the row for update and delete. */
  findOne(id: Id): Promise<T | null>;
  create(entity: T): Promise<T>;
  /** `entity` has the request's changes applied. It is not called for a request that changes nothing. */
  update(entity: T, previous: Readonly<T>): Promise<T>;
  delete(entity: T): Promise<void>;
  /** Required where `restore` is enabled. */
  restore?(id: Id): Promise<T | null>;
}
