import type { ObjectLiteral } from 'typeorm';
import { type Page, queryOfAll } from '../database/read/query.js';
import type { ReadOptions } from '../database/read/reader.js';
import { Selection } from '../database/read/selection.js';
import type { EntityId } from '../database/schema/entity-model.js';
import { allOf, hasKey, rowsOf } from '../database/sql/condition.js';
import { type Lookup, UnitOfWork } from '../database/write/unit-of-work.js';
import { BINDING, type Binding, type CrudRepository, entityOf } from './crud.repository.js';
import type { CrudService } from './crud.service.js';
import { ListQuery } from './list-query.js';
import { isBuiltInMethod, markBuiltIn } from './shortcuts.js';
import { declaresDeleteDate, findInStandIn, isStandAlone } from './stand-alone.js';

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
    if (isStandAlone(this)) return findInStandIn(this, this.repository, id);
    const entity = entityOf(this);
    const { lookup } = UnitOfWork.current;
    return this.findById(id, lookup?.query.selection.entity === entity ? lookup : { query: queryOfAll(entity) });
  }

  /** Only ever inserts. */
  create(entity: T): Promise<T> {
    if (isStandAlone(this)) return this.repository.save(entity);
    const [work, model] = [UnitOfWork.current, entityOf(this)];
    const plan = work.takeSavePlan(model, entity) ?? {};
    return work.saveThrough({ entity: model, row: entity, plan }, () => this.repository.save(entity));
  }

  update(entity: T, _previous: Readonly<T>): Promise<T> {
    return this.repository.save(entity);
  }

  /** Soft, for an entity with a `@DeleteDateColumn`. */
  async delete(entity: T): Promise<void> {
    UnitOfWork.current.planRemoval(entity);
    const isSoft = isStandAlone(this) ? declaresDeleteDate(this) : entityOf(this).deleteDate;
    await (isSoft ? this.repository.softRemove(entity) : this.repository.remove(entity));
  }

  async restore(id: Id): Promise<T | null> {
    if (isStandAlone(this)) return this.findOne(id).then((row) => row && this.repository.recover(row));
    const entity = entityOf(this);
    // With its deleted eager relations, so that `cascade` brings back what it took.
    const options: ReadOptions = { visible: ({ target }) => rowsOf(target, 'include') };
    const selection = Selection.withDeleteDate(entity);
    const row = await this.findById(id, {
      query: { ...queryOfAll(entity), selection, scoped: rowsOf(entity, 'include'), options },
    });
    if (row) UnitOfWork.current.planRemoval(row);
    return row && this.repository.recover(row);
  }

  private async findById(id: Id, { query, log, written }: Partial<Lookup> & Pick<Lookup, 'query'>): Promise<T | null> {
    const entity = entityOf(this);
    const key = entity.keyOf(id);
    if (key.includes(undefined)) return null;
    if (
      written &&
      isBuiltInMethod(this.repository, 'findPage') &&
      written === UnitOfWork.current.writtenRows(entity, [key])?.[0]
    ) {
      log?.note({ content: [written] });
      return written as T;
    }
    const one = new ListQuery<T>({ ...query, scoped: allOf(hasKey(entity.keys, [key]), query.scoped) }, log);
    return (await this.repository.findPage(one)).content[0] ?? null;
  }

  static {
    markBuiltIn(this);
  }
}
