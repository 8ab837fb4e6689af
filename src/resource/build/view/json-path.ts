// A mapping may reach into a JSON column, where the classes that `@Type()` names have rules and masks of their own.
import type { EntityModel } from '../../../database/schema/entity-model.js';
import type { FieldAccess, FieldRules } from '../../access/field-rules.js';
import type { PathEnd } from '../../model/entity-path.js';
import { type Marks, membersIn } from '../../model/marks.js';
import { elementOf, isMap, statedClasses } from '../../transform/stated-type.js';
import { marksAtEnd } from './entity-view.js';

/** The decorators of each key on a path, after those of the value that it starts in. */
export function marksAlong(start: Marks, names: readonly string[]): Marks[] {
  const steps = [start];
  let members = membersIn(start);
  for (const property of names) {
    if (members.some(isMap)) members = members.map(elementOf);
    else if (!/^\d+$/.test(property)) {
      steps.push({ classes: members.flatMap(statedClasses), property, isResult: false });
      members = membersIn(steps.at(-1)!);
    }
  }
  return steps;
}

/** Those of a column, and of the keys that a path enters in it. */
export function marksInto(end: PathEnd | undefined, guard?: EntityModel): Marks[] {
  return end?.kind === 'column' ? marksAlong(marksAtEnd(end, guard), end.inside) : [];
}

/** The rules of the keys, without those of the value that they are in. */
export function accessAlong(rules: FieldRules, [, ...keys]: readonly Marks[]): FieldAccess[] {
  return keys.flatMap(({ classes, property }) => classes.map((type) => rules.of(type, property)));
}
