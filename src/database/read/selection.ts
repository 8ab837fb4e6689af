import { remember } from '../../foundation/maps.js';
import type { Column } from '../schema/column.js';
import type { EntityModel } from '../schema/entity-model.js';
import type { Join, Relation } from '../schema/relation.js';

/** The columns and relations to load of an entity. It must not change once it has been read with. */
export class Selection {
  readonly columns = new Set<Column>();
  readonly joins = new Map<Join, Selection>();
  /** Only the key is wanted, to show a reference. */
  isReference = false;
  private widened?: Selection;

  constructor(readonly entity: EntityModel) {
    this.add(...entity.keys);
    if (entity.discriminator) this.add(entity.discriminator);
  }

  /** What TypeORM's `find` loads: the default columns and the eager relations. */
  static standard(entity: EntityModel): Selection {
    return remember(standardSelections, entity, () => new Selection(entity).addStandard());
  }

  /** The default columns and no relation. */
  static flat(entity: EntityModel): Selection {
    return remember(flatSelections, entity, () => new Selection(entity).add(...entity.defaultColumns));
  }

  /** The standard selection, and the delete date even if it is hidden. */
  static withDeleteDate(entity: EntityModel): Selection {
    return entity.deleteDate?.metadata.isSelect === false
      ? new Selection(entity).addStandard().add(entity.deleteDate)
      : Selection.standard(entity);
  }

  add(...columns: readonly Column[]): this {
    for (const column of columns) this.columns.add(column);
    return this;
  }

  addStandard(ancestors: readonly Join[] = []): this {
    for (const relation of this.entity.relations) {
      if (relation.metadata.isEager && !ancestors.includes(relation)) {
        this.join(relation).addStandard([...ancestors, relation]);
      }
    }
    return this.add(...this.entity.defaultColumns);
  }

  /** The selection of a related entity, added if need be. */
  join(join: Join): Selection {
    this.add(...join.sourceColumns);
    return remember(this.joins, join, () => new Selection(join.target).add(...join.targetColumns));
  }

  /** The number of tables that reading it with joins would take. */
  get tableCount(): number {
    let count = 1;
    for (const [join, related] of this.joins) if (!join.isMany) count += related.tableCount;
    return count;
  }

  /** The same with every default column, for rows that user code gets to see. A load listener gets all that `find` loads. */
  get whole(): Selection {
    return (this.widened ??= this.widen([]));
  }

  private widen(eager: readonly Join[]): Selection {
    const { entity } = this;
    const whole = new Selection(entity).add(...this.columns, ...entity.defaultColumns);
    whole.widened = whole;
    whole.isReference = this.isReference;
    const isExpected = (relation: Relation): boolean =>
      (eager.length > 0 || entity.hasLoadListeners) && relation.metadata.isEager && !eager.includes(relation);
    const ids = entity.hasLoadListeners ? entity.relationIds.filter(({ isInRow }) => !isInRow) : [];
    for (const { relation } of ids) whole.join(relation).add(...relation.target.defaultColumns);
    const expected: readonly Join[] = entity.relations.filter(isExpected);
    for (const join of new Set([...this.joins.keys(), ...expected])) {
      const related = this.joins.get(join) ?? whole.join(join);
      whole.joins.set(join, related.widen(expected.includes(join) ? [...eager, join] : []));
    }
    return whole;
  }

  get hasLoadListeners(): boolean {
    if (this.entity.hasLoadListeners) return true;
    for (const related of this.joins.values()) if (related.hasLoadListeners) return true;
    return false;
  }
}

const standardSelections = new WeakMap<EntityModel, Selection>();
const flatSelections = new WeakMap<EntityModel, Selection>();

/** Rows that were loaded only to be shown as references. */
export const referenceRows = new WeakSet<object>();
