import { type Assignment, hasHooks, type Plan } from '../../../mapper/internals.js';
import {
  columnsAt,
  followPath,
  followSteps,
  type PathEnd,
  type Place,
  relationIdAt,
  rootOf,
} from '../../model/entity-path.js';
import type { Need } from '../../model/view.js';

/** Whether user code gets the whole row, so that nobody can tell which columns it reads. */
export function seesEverything(plan: Plan): boolean {
  const runsCode = ({ options, isConverted }: Assignment): boolean =>
    !!(options.compute ?? options.when ?? isConverted);
  return hasHooks(plan) || plan.definition?.cases !== undefined || plan.assignments.some(runsCode);
}

/** What has to be loaded for an assignment. */
export function needsOf(assignment: Assignment, place: Place): Need[] {
  const end = assignment.from && followSteps(place, assignment.from);
  const wholeRows = (path: PathEnd): Need[] => {
    const joins = [...path.joins, ...(path.kind === 'relation' ? [path.relation] : [])];
    const own =
      path.kind === 'column'
        ? [path.column]
        : path.kind === 'relation'
          ? []
          : columnsAt(path.kind === 'embedded' ? path.place : rootOf(path.place.entity));
    return [
      ...joins.map((join, index) => ({ joins: joins.slice(0, index + 1), columns: join.target.defaultColumns })),
      { joins, columns: own },
    ];
  };
  const stated = (assignment.options.needs ?? []).flatMap((path) => wholeRows(followPath(place, path.split('.'))));
  if (!end) return stated;
  if (end.kind === 'column') {
    return [...stated, { joins: end.joins, columns: end.column.metadata.isSelect ? [end.column] : [] }];
  }
  const relationId = relationIdAt(end);
  if (relationId && !relationId.isInRow) stated.push({ joins: [...end.joins, relationId.relation], columns: [] });
  // A nested result or a key loads what it needs when it is shown.
  return end.kind === 'unmapped' || assignment.isConverted || assignment.collection === 'map'
    ? [...stated, ...wholeRows(end)]
    : stated;
}
