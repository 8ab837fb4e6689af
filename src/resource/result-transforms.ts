// Where the fields of a result meet transforms: their own, or those of the properties that they come from.
import { rowsAlong } from '../entity/relation.js';
import type { Assignment } from '../mapper/assignment.js';
import type { Class } from '../mapper/class.js';
import { hasHooks } from '../mapper/plan-code.js';
import { onlyDescribes, type Plan } from '../mapper/plan.js';
import { isOutwardOnly } from '../transformer/transforms.js';
import { declaredRestFields } from './declarations.js';
import { embeddedAt, type PathEnd, type Place } from './entity-path.js';
import { classAt, marksAt } from './entity-view.js';
import { hidesInside } from './nested-classes.js';
import { asCopied, type Marks, membersIn, transformsIn, wholeRow } from './shown-field.js';
import type { ValueField, ViewField } from './view.js';
import { warning } from './warning.js';
import type { Workbench } from './workbench.js';

export interface FieldSource {
  readonly plan: Plan;
  readonly assignment: Assignment;
  readonly place: Place;
  readonly end: PathEnd;
  /** The entity that a `queryType` stands in for. */
  readonly guard?: Parameters<typeof marksAt>[2];
}

/** The decorators of a field of these result classes, which show the rows or embedded objects at `place`. */
export function resultMarks(
  classes: readonly Class[],
  property: string,
  { place, guard }: Partial<Pick<FieldSource, 'place' | 'guard'>>,
): Marks {
  const entities = [place?.entity, guard].flatMap((entity) => entity?.subtypes ?? []);
  const sources = place?.prefix ? [classAt(place)] : entities.map(({ type }) => type);
  return { classes, property, isResult: true, entity: place?.entity, sources };
}

/** A result's field keeps the transforms of its property, unless it has one of its own or a `@RestField`. */
export function withSourceTransforms(bench: Workbench, field: ViewField, source: FieldSource): ViewField {
  const { plan, assignment, end } = source;
  if (transformsIn(resultMarks([plan.target], field.property, source)).length > 0) {
    return field.kind === 'value' && onlyDescribes(assignment.options) ? withUnconvertedValue(field, source) : field;
  }
  const marks = marksAtEnd(source);
  if (!marks || declaredRestFields(plan.target).has(field.property)) return field;
  if (field.kind === 'value' && field.isVerbatim && end.kind === 'column') {
    return asCopied(bench, field, marks, hasHooks(plan) || !!assignment.options.when);
  }

  const isMasked =
    transformsIn(marks).some(isOutwardOnly) ||
    (end.kind === 'column' && field.kind === 'value' && membersIn(marks).some(hidesInside));
  if (isMasked && !assignment.takesKey) {
    bench.findings.warnings.add(
      warning(
        'transform-skipped',
        `${plan.target.name}.${field.property}`,
        `is mapped from the stored value of ${marks.classes[0]!.name}.${marks.property}, so the decorators that mask that property do not run. Give the field a @Transform of its own.`,
      ),
    );
  }
  return field;
}

function marksAtEnd({ end, guard }: FieldSource): Marks | undefined {
  const standsIn = end.joins.length === 0 ? guard : undefined;
  if (end.kind === 'unmapped') return marksAt(end.place, end.name);
  const { entity, name } =
    end.kind === 'embedded'
      ? { entity: end.place.entity, name: embeddedAt(end.place)!.propertyPath }
      : end.kind === 'column'
        ? end.column
        : end.relation;
  const steps = name.split('.');
  return marksAt({ entity, prefix: steps.slice(0, -1).join('.') }, steps.at(-1)!, standsIn);
}

/**
 * The type of a transformed field is that of the outcome. So its transform gets the date or the related row, as it
 * would from class-transformer, and not the text or the key that the mapper makes of them.
 */
function withUnconvertedValue(field: ValueField, { assignment, end }: FieldSource): ValueField {
  if (end.kind === 'column' && end.column.type.kind === 'timestamp') {
    return { ...field, get: (_, row) => end.column.get(row) };
  }
  if (end.kind !== 'relation' || !assignment.takesKey) return field;
  const { relation } = end;
  return {
    ...field,
    get: (_, row) => (relation.isMany ? rowsAlong([relation], row) : relation.get(row)),
    needs: wholeRow(relation.target, '', [relation]),
  };
}
