// What the classes that `@Type()` puts inside a JSON value do to it.
import type { Class } from '../../foundation/class.js';
import { excludesAll, exclusionOf, groupsOf, type Member, membersOf } from '../../foundation/transformer-metadata.js';
import { declaredRestFields } from '../declare/declarations.js';
import { classesInside, initialValues, isConvertedTo, isDynamic, statedType } from './stated-type.js';

/** Whether a response may show less of the value than is stored. */
export function hidesInside(member: Member): boolean {
  const hides = (type: Class, inner: Member): boolean =>
    inner.outward.length > 0 ||
    isDynamic(inner) ||
    exclusionOf(type, inner.name).read ||
    groupsOf(type, inner.name).length > 0;
  return (
    isDynamic(member) ||
    [...classesInside(member)].some(
      (type) =>
        excludesAll(type) ||
        declaredRestFields(type).size > 0 ||
        [...membersOf(type).values()].some((inner) => hides(type, inner)),
    )
  );
}

/** Whether the value travels in any other form than its stored one. */
export function changesInside(member: Member): boolean {
  const changes = (type: Class, inner: Member): boolean =>
    inner.inward.length > 0 ||
    !!inner.expose ||
    isConvertedTo(statedType(inner)) ||
    exclusionOf(type, inner.name).write;
  return (
    hidesInside(member) ||
    [...classesInside(member)].some(
      (type) =>
        Object.keys(initialValues(type)).length > 0 ||
        [...membersOf(type).values()].some((inner) => changes(type, inner)),
    )
  );
}

/** A class, and those that `@Type()` puts inside it. */
export function withClassesInside(type: Class): Class[] {
  return [type, ...[...membersOf(type).values()].flatMap((member) => [...classesInside(member)])];
}
