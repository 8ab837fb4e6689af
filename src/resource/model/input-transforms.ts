import type { Column } from '../../database/schema/column.js';
import type { Class } from '../../foundation/class.js';
import { type Member, membersOf } from '../../foundation/transformer-metadata.js';
import { changesInside } from '../transform/nested-classes.js';
import { isConvertedTo, statedType } from '../transform/stated-type.js';
import { renames, takenBy } from './counterparts.js';
import { columnsOf, type Input, type InputField, type InputObject } from './input.js';
import { marksOf, membersIn } from './marks.js';
import type { View, ViewField } from './view.js';

/** Where class-transformer's decorators have a say in a body. */
export interface InputTransforms {
  /** One of them may change a value that is sent. */
  readonly isActive: boolean;
  /** Responses show one of its fields under another name. */
  readonly isRenamed: boolean;
  /** The fields that cannot simply be stored again as they were shown, under all their names. */
  readonly comparedNames: ReadonlySet<string>;
}

const known = new WeakMap<Input, { views: readonly View[]; transforms: InputTransforms }[]>();

export function transformsOf(input: Input, views: readonly View[]): InputTransforms {
  const earlier = known.get(input) ?? [];
  const found = earlier.find(
    (one) => one.views.length === views.length && one.views.every((view, index) => view === views[index]),
  );
  if (found) return found.transforms;

  const classes = input.isForm ? [input.type] : input.entity.subtypes.map(({ type }) => type);
  const changed = fieldsWith(input, classes, changesValue);
  const shown = views.flatMap(({ fields }) => [...fields.values()]);
  const compared = shown.flatMap((field) => {
    const taken = takenBy(input, field);
    const isChanged = !!taken && (changed.includes(taken) || !!input.schema?.properties.has(taken.name));
    return isChanged || dependsOnDecorators(field) ? [field, taken ?? field] : [];
  });
  const transforms = {
    isActive:
      !!input.schema ||
      changed.length > 0 ||
      input.leaves.flatMap(columnsOf).some(isDecoratedInside) ||
      fieldsWith(input, classes, (member) => isConvertedTo(statedType(member))).length > 0,
    isRenamed: views.some((view) => renames(input, view)),
    comparedNames: new Set(compared.flatMap(({ name, property }) => [name, property])),
  };
  known.set(input, [...earlier, { views, transforms }]);
  return transforms;
}

/** The names and rules inside a JSON column hold for a form too. */
function isDecoratedInside(column: Column): boolean {
  return membersIn(marksOf(column)).some(changesInside);
}

function changesValue(member: Member, field: InputField): boolean {
  return member.inward.length > 0 || (field.kind === 'value' && changesInside(member));
}

/** The fields that pass a test themselves, or have one inside that does. */
function fieldsWith(
  object: InputObject,
  classes: readonly Class[],
  test: (member: Member, field: InputField) => boolean,
  above: readonly InputObject[] = [],
): InputField[] {
  return [...object.fields.values()].filter(
    (field) =>
      classes.flatMap((type) => membersOf(type).get(field.property) ?? []).some((member) => test(member, field)) ||
      ('object' in field &&
        !above.includes(field.object) &&
        fieldsWith(field.object, [field.object.type], test, [...above, object]).length > 0),
  );
}

/** Groups count too, since a route that reads may give the caller others than one that writes. */
function dependsOnDecorators(field: ViewField, above: readonly View[] = []): boolean {
  if (field.isTransformed || field.read.some(({ kind }) => kind === 'groups')) return true;
  if (field.kind !== 'object' || field.joins.length > 0 || above.includes(field.view)) return false;
  return [...field.view.fields.values()].some((inner) => dependsOnDecorators(inner, [...above, field.view]));
}
