// Where the fields of a result meet transforms: their own, or those of the properties that they come from.
import type { EntityModel } from '../../../database/schema/entity-model.js';
import { rowsAlong } from '../../../database/schema/relation.js';
import type { Class } from '../../../foundation/class.js';
import { type Assignment, hasHooks, onlyDescribes, type Plan } from '../../../mapper/internals.js';
import { declaredRestFields } from '../../declare/declarations.js';
import { warning } from '../../declare/warning.js';
import type { PathEnd, Place } from '../../model/entity-path.js';
import { type Marks, membersIn } from '../../model/marks.js';
import type { ValueField, ViewField } from '../../model/view.js';
import { hidesInside } from '../../transform/nested-classes.js';
import { isDynamic, statedClasses } from '../../transform/stated-type.js';
import { isOutwardOnly } from '../../transform/transforms.js';
import type { BuildContext } from '../build-context.js';
import { classAt, marksAtEnd } from './entity-view.js';
import { asCopied, asShown, transformsIn, wholeRow } from './shown-field.js';

/** What a result is mapped from. */
export interface Origin {
  readonly place?: Place;
  /** The entity that a `queryType` stands in for. */
  readonly guard?: EntityModel;
  /** The decorators of the JSON value, if it is one. */
  readonly json?: Marks;
}

export interface FieldSource {
  readonly plan: Plan;
  readonly assignment: Assignment;
  readonly place: Place;
  readonly end: PathEnd;
  /** The entity that a `queryType` stands in for. */
  readonly guard?: EntityModel;
}

/** The decorators of a field of these result classes, which show the rows or embedded objects at `place`. */
export function resultMarks(classes: readonly Class[], property: string, { place, guard, json }: Origin): Marks {
  const entities = [place?.entity, guard].flatMap((entity) => entity?.subtypes ?? []);
  const sources = json
    ? membersIn(json).flatMap(statedClasses)
    : place?.prefix
      ? [classAt(place)]
      : entities.map(({ type }) => type);
  return { classes, property, isResult: true, entity: place?.entity, sources };
}

/** A result's field keeps the transforms of its property, unless it has one of its own or a `@RestField`. */
export function withSourceTransforms(context: BuildContext, field: ViewField, source: FieldSource): ViewField {
  const { plan, assignment, end } = source;
  if (transformsIn(resultMarks([plan.target], field.property, source)).length > 0) {
    return field.kind === 'value' && onlyDescribes(assignment.options) ? withUnconvertedValue(field, source) : field;
  }
  const marks = marksAtEnd(end, source.guard);
  if (declaredRestFields(plan.target).has(field.property)) return field;
  if (field.kind === 'value' && field.isVerbatim && end.kind === 'column') {
    return asCopied(context, field, marks, hasHooks(plan) || !!assignment.options.when);
  }

  // The keys that a path or a nested result takes out of a JSON value keep their own decorators.
  const isWhole = end.kind === 'column' && field.kind === 'value' && end.inside.length === 0;
  const isMasked = end.kind === 'column' ? masks(marks, isWhole) : transformsIn(marks).some(isOutwardOnly);
  if (isMasked && !assignment.takesKey) warnOfSkipped(context, field, plan, marks);
  return field;
}

/** The same for a key of a JSON value. `keys` has the decorators of that value, and of each key on the way. */
export function withKeyTransforms(
  context: BuildContext,
  field: ViewField,
  plan: Plan,
  assignment: Assignment,
  [, ...keys]: readonly Marks[],
): ViewField {
  const last = keys.at(-1)!;
  if (
    transformsIn(resultMarks([plan.target], field.property, {})).length > 0 ||
    declaredRestFields(plan.target).has(field.property)
  ) {
    return field;
  }
  const isCopied = field.kind === 'value' && !assignment.isConverted && !assignment.translate;
  const skipped = keys.find((key) =>
    key === last ? !isCopied && masks(key, field.kind === 'value') : masks(key, false),
  );
  if (skipped) warnOfSkipped(context, field, plan, skipped);
  return isCopied && masks(last, true) ? asShown(context, field, { ...last, name: field.name }) : field;
}

function masks(marks: Marks, isWhole: boolean): boolean {
  return transformsIn(marks).some(isOutwardOnly) || membersIn(marks).some(isWhole ? hidesInside : isDynamic);
}

function warnOfSkipped({ findings }: BuildContext, field: ViewField, { target }: Plan, marks: Marks): void {
  findings.warnings.add(
    warning(
      'transform-skipped',
      `${target.name}.${field.property}`,
      `is mapped from the stored value of ${marks.classes[0]!.name}.${marks.property}, so the decorators that mask that property do not run. Give the field a @Transform of its own.`,
    ),
  );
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
