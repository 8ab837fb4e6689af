import type { EntityModel } from '../../database/schema/entity-model.js';
import type { SortKey } from '../../database/sql/order.js';
import { isComparable } from '../../database/value/value-type.js';
import type { Class } from '../../foundation/class.js';
import { type DeclaredSort, declaredSorts } from '../declare/declarations.js';
import { describeMiss, followPath, rootOf } from './entity-path.js';

/** The order that `@SortingDefault` on `holder` gives, else that of the entity's own `orderBy`. */
export function defaultOrder(
  entity: EntityModel,
  holder: Class,
  report: (problem: string) => void,
): SortKey[] | undefined {
  const declared = declaredSorts(holder);
  const sorts: readonly Sort[] | undefined = declared ?? (holder === entity.type ? typeOrmSorts(entity) : undefined);
  return sorts?.flatMap(({ property, direction, nulls }) => {
    const end = followPath(rootOf(entity), property.split('.'));
    const column =
      end.kind === 'column' && end.inside.length === 0
        ? end.column
        : end.kind === 'relation' && end.relation.isOwner
          ? end.relation.sourceColumns[0]
          : undefined;
    if (!/^(asc|desc)$/i.test(direction)) {
      report(`${holder.name} has @SortingDefault with the direction "${direction}". Use "asc" or "desc".`);
    }
    if (column && isComparable(column.stored) && !end.joins.some(({ isMany }) => isMany)) {
      return [{ joins: end.joins, column, descending: direction.toLowerCase() === 'desc', nulls }];
    }
    if (declared) {
      report(
        `${holder.name} has @SortingDefault on "${property}", ${describeMiss(end, 'one sortable column per row')}`,
      );
    }
    return [];
  });
}

type Sort = DeclaredSort & Pick<SortKey, 'nulls'>;

const NULLS = { 'NULLS FIRST': 'FIRST', 'NULLS LAST': 'LAST' } as const;

function typeOrmSorts({ metadata }: EntityModel): Sort[] {
  return Object.entries(metadata.orderBy ?? {}).map(([property, order]) => ({
    property,
    direction: typeof order === 'string' ? order : order.order,
    nulls: typeof order === 'string' ? undefined : order.nulls && NULLS[order.nulls],
  }));
}
