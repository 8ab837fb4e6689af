import { type EntityManager, type ObjectLiteral, Repository, type SaveOptions } from 'typeorm';
import { type Page, queryOfAll } from '../database/read/query.js';
import { readPage } from '../database/read/read-page.js';
import type { EntityModel } from '../database/schema/entity-model.js';
import { allOf } from '../database/sql/condition.js';
import { fromFindConditions } from '../database/sql/find-conditions.js';
import type { SortKey } from '../database/sql/order.js';
import { saveAsPlanned } from '../database/write/planned-save.js';
import { isOwnRemoval, type Removal, removeRows } from '../database/write/removal.js';
import { UnitOfWork } from '../database/write/unit-of-work.js';
import { ListQuery } from './list-query.js';
import { markBuiltIn } from './shortcuts.js';

/** Ties a repository to its entity. Nest sets it after construction, so that subclasses need not pass it on. */
export const BINDING = Symbol('binding');

const OWN_MANAGER = Symbol('own manager');

export interface Binding {
  entity(): EntityModel;
  defaultOrder(): readonly SortKey[];
}

/** A TypeORM repository that follows the running transaction, and reads a request's page. */
export class CrudRepository<T extends ObjectLiteral> extends Repository<T> {
  /** @internal */
  declare [BINDING]?: Binding;
  /** @internal */
  declare readonly [OWN_MANAGER]?: EntityManager;

  constructor();
  /** @internal `EntityManager.withRepository` makes a copy in this way. */
  constructor(target?: unknown, manager?: EntityManager);
  constructor(_target?: unknown, manager?: EntityManager) {
    super(undefined as never, undefined as never);

    Object.defineProperties(this, {
      [OWN_MANAGER]: { value: manager },
      target: { get: () => entityOf(this).type, enumerable: false },
      manager: { get: (): EntityManager => manager ?? entityOf(this).database.manager, enumerable: false },
    });
  }

  /** The rows for a query: filtered, scoped, sorted and paged. Without one, every row. */
  async findPage(query: ListQuery<T> = new ListQuery()): Promise<Page<T>> {
    const entity = entityOf(this);
    const route = query.route ?? queryOfAll(entity, this[BINDING]!.defaultOrder());
    if (route.selection.entity !== entity) {
      throw new Error(
        `A ListQuery for ${route.selection.entity.name} cannot be run by the repository of ${entity.name}.`,
      );
    }
    const narrowed = allOf(...query.conditions.map((where) => fromFindConditions(entity, where)));
    const page = await readPage(route, narrowed);
    query.log?.note(page, narrowed);
    return page as Page<T>;
  }

  override extend<Custom>(custom: Custom & ThisType<this & Custom>): this & Custom {
    return Object.assign(Object.create(this) as this, custom);
  }

  static {
    // Defined here rather than as members, so that they keep TypeORM's own signatures.
    Object.defineProperties(this.prototype, {
      metadata: {
        get(this: CrudRepository<object>) {
          return entityOf(this).metadata;
        },
      },
      save: { value: save, writable: true, configurable: true },
      remove: removalMethod('remove', 'Remove'),
      softRemove: removalMethod('softRemove', 'SoftRemove'),
      recover: removalMethod('recover', 'Recover'),
    });
    markBuiltIn(this);
  }
}

export function entityOf(repository: { [BINDING]?: Binding }): EntityModel {
  const binding = repository[BINDING];
  if (!binding) {
    throw new Error(
      `${repository.constructor.name} needs @RestRepository(Entity), and cannot be used in its own constructor.`,
    );
  }
  return binding.entity();
}

async function save(this: CrudRepository<object>, row: object, options?: SaveOptions): Promise<object> {
  const entity = entityOf(this);
  const plan = UnitOfWork.current.takeSavePlan(entity, row);
  if (!plan) return this.manager.save(entity.type, row, options);
  await saveAsPlanned(entity.subtypeOf(row), row, plan, options, this[OWN_MANAGER]);
  return row;
}

function removalMethod(name: 'remove' | 'softRemove' | 'recover', removal: Removal): PropertyDescriptor {
  async function value(this: CrudRepository<object>, row: object, options?: SaveOptions): Promise<object> {
    const entity = entityOf(this);
    const isOwn = UnitOfWork.current.takeRemoval(row) && !this[OWN_MANAGER] && isOwnRemoval(entity, removal);
    await (isOwn
      ? removeRows(entity, [row], removal, options)
      : this.manager[name as 'remove'](entity.type, row, options));
    return row;
  }
  return { value, writable: true, configurable: true };
}
