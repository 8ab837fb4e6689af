import type { ObjectLiteral } from 'typeorm';
import { context } from '../database/connection/context.js';
import type { ReadOptions } from '../database/read/reader.js';
import { Selection } from '../database/read/selection.js';
import type { EntityId, EntityModel } from '../database/schema/entity-model.js';
import { allOf, hasKey, rowsOf } from '../database/sql/condition.js';
import { isOwnRemoval, plannedRemovals, removeRows } from '../database/write/removal.js';
import { savePlans } from '../database/write/save-plan.js';
import { BINDING, type Binding, CrudRepository, entityOf, unboundedQuery } from './crud.repository.js';
import type { CrudService } from './crud.service.js';
import { ListQuery, type Page, type RouteQuery } from './list-query.js';

/** The service of every entity that has no other. Extend it to add rules or side effects to an operation. */
export class DefaultCrudService<
  T extends ObjectLiteral,
  Id = EntityId,
  R extends CrudRepository<T> = CrudRepository<T>,
> implements CrudService<T, Id> {
  /** The entity's repository. It is set after the constructor has run. */
  declare protected readonly repository: R;
  /** @internal */
  declare [BINDING]?: Binding;

  findAll(query?: ListQuery<T>): Promise<Page<T>> {
    return this.repository.findPage(query);
  }

  findOne(id: Id): Promise<T | null> {
    const entity = entityOf(this);
    const lookup = context.getStore()?.route?.lookup;
    return this.findById(id, lookup?.selection.entity === entity ? lookup : unboundedQuery(entity));
  }

  /** Only ever inserts. */
  create(entity: T): Promise<T> {
    if (!savePlans.has(entity)) savePlans.set(entity, {});
    return this.repository.save(entity);
  }

  update(entity: T, _previous: Readonly<T>): Promise<T> {
    return this.repository.save(entity);
  }

  /** Soft, for an entity with a `@DeleteDateColumn`. */
  async delete(entity: T): Promise<void> {
    plannedRemovals.add(entity);
    await (entityOf(this).deleteDate ? this.repository.softRemove(entity) : this.repository.remove(entity));
  }

  async restore(id: Id): Promise<T | null> {
    const entity = entityOf(this);
    // With its deleted eager relations, so that `cascade` brings back what it took.
    const options: ReadOptions = { visible: ({ target }) => rowsOf(target, 'include') };
    const row = await this.findById(id, {
      ...unboundedQuery(entity),
      selection: Selection.withDeleteDate(entity),
      reach: rowsOf(entity, 'include'),
      options,
    });
    if (row) plannedRemovals.add(row);
    return row && this.repository.recover(row);
  }

  private async findById(id: Id, query: RouteQuery): Promise<T | null> {
    const entity = entityOf(this);
    const key = entity.keyOf(id);
    if (key.includes(undefined)) return null;
    const { written, trace } = query;
    if (
      written &&
      isStockRepository(this.repository, 'findPage') &&
      written === entity.database.currentTransaction?.writtenRows(entity, [key])?.[0]
    ) {
      trace?.rows.add(written);
      return written as T;
    }
    const { content } = await this.repository.findPage(
      new ListQuery({ ...query, reach: allOf(hasKey(entity.keys, [key]), query.reach) }),
    );
    return content[0] ?? null;
  }
}

/** Deletes rows through their service, or all at once where neither that nor a listener could tell. */
export async function deleteThrough(
  service: CrudService<object>,
  entity: EntityModel,
  rows: readonly object[],
): Promise<void> {
  const removal = entity.deleteDate ? 'SoftRemove' : 'Remove';
  if (isStock(service, 'delete') && isOwnRemoval(entity, removal) && !entity.listensTo(removal)) {
    return removeRows(entity, rows, removal);
  }
  for (const row of rows) {
    plannedRemovals.add(row);
    await service.delete(row);
  }
}

const REPOSITORY_METHODS = {
  findAll: ['findPage'],
  findOne: ['findPage'],
  create: ['save'],
  update: ['save'],
  delete: ['remove', 'softRemove'],
} as const;
const STOCK = {
  ...Object.getOwnPropertyDescriptors(DefaultCrudService.prototype),
  ...Object.getOwnPropertyDescriptors(CrudRepository.prototype),
};

/** Whether a method, and the repository method behind it, are the built-in ones. Only then may a route take a shortcut. */
export function isStock(service: CrudService<object>, method: keyof typeof REPOSITORY_METHODS): boolean {
  const { repository } = service as unknown as { repository?: CrudRepository<object> };
  return (
    service[method] === STOCK[method]!.value &&
    REPOSITORY_METHODS[method].every((name) => isStockRepository(repository, name))
  );
}

type RepositoryMethod = (typeof REPOSITORY_METHODS)[keyof typeof REPOSITORY_METHODS][number];

function isStockRepository(
  repository: Partial<Record<RepositoryMethod, unknown>> | undefined,
  method: RepositoryMethod,
): boolean {
  return repository?.[method] === STOCK[method]!.value;
}
