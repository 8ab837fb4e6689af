// `@Expose({ name })` on one class only gives a property one name in responses, and another in bodies.
import { isPlainObject, type Properties } from '../../foundation/class.js';
import type { InputField, InputObject } from './input.js';
import { fieldAt, fieldNamed, type View, type ViewField } from './view.js';

/** The field of a body that takes what a field of a response shows. */
export function takenBy(input: InputObject, shown: ViewField): InputField | undefined {
  return fieldNamed(input, shown.name) ?? fieldAt(input, shown.property);
}

/** Whether a view shows one of the input's fields under another name, at any depth. */
export function renames(input: InputObject, view: View, above: readonly View[] = []): boolean {
  return [...view.fields.values()].some((shown) => {
    const field = takenBy(input, shown);
    if (!field) return false;
    const goesOn = 'object' in field && shown.kind === 'object' && !above.includes(view);
    return field.name !== shown.name || (goesOn && renames(field.object, shown.view, [...above, view]));
  });
}

/** An object that has the names of a view, with those of the input instead. */
export function withInputNames(
  json: Properties,
  input: InputObject,
  view: View,
  except: readonly string[] = [],
): Properties {
  const entries = Object.entries(json).map(([key, value]): [string, unknown] => {
    const shown = except.includes(key) ? undefined : view.fields.get(key);
    const field = shown ? takenBy(input, shown) : fieldNamed(input, key);
    if (!field) return [key, value];
    const isTaken = [field.name, field.property].some((name) => name !== key && Object.hasOwn(json, name));
    const inner = shown ?? fieldAt(view, field.property);
    const rename = (item: unknown): unknown =>
      'object' in field && inner?.kind === 'object' && isPlainObject(item)
        ? withInputNames(item, field.object, inner.view)
        : item;
    return [shown && !isTaken ? field.name : key, Array.isArray(value) ? value.map(rename) : rename(value)];
  });
  return Object.fromEntries(entries);
}
