import { identifyRow, isComplete, keyIn } from '../schema/column.js';
import type { EntityModel } from '../schema/entity-model.js';
import type { Relation } from '../schema/relation.js';
import type { SavePlan } from './save-plan.js';

export interface PlannedRow {
  readonly entity: EntityModel;
  readonly row: object;
  readonly plan: SavePlan;
}

/**
 * An override may save `{ ...row, more }` in the place of the row that it was given. If `copy` is such a one, this gives
 * it the join columns that have no property to be copied by, and gives its plan.
 */
export function planForCopy({ entity, row, plan }: PlannedRow, copy: object): SavePlan | undefined {
  const { keys, relations } = entity;
  const isShared = (relation: Relation): boolean => relation.get(copy) === relation.get(row);
  // Children that the override has replaced are for TypeORM's cascade to write.
  const nested = plan.nested?.filter(({ relation }) => isShared(relation));
  const hasSameKey = isComplete(keyIn(row, keys)) && identifyRow(copy, keys) === identifyRow(row, keys);
  if (!hasSameKey && (plan.previous || !nested?.length)) return undefined;

  for (const relation of relations.filter(({ isOwner }) => isOwner)) {
    const source = isShared(relation) ? row : (plan.previous ?? {});
    for (const column of relation.sourceColumns) {
      if (column.isVirtual && column.get(copy) === undefined) column.set(copy, column.get(source));
    }
  }
  return { ...plan, nested };
}
