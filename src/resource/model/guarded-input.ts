import { isWithin } from '../../foundation/dotted-path.js';
import { remember } from '../../foundation/maps.js';
import { both, type Rule } from '../access/rule.js';
import { declaredRestFields } from '../declare/declarations.js';
import { type Input, type InputField, type InputObject, leavesOf } from './input.js';
import type { Operation } from './resource.js';
import { pathsOf } from './shown-properties.js';
import type { View } from './view.js';

const known = new WeakMap<Input, Map<View, Input>>();

/** What responses show of the rows that an operation writes. */
export function viewsOf(operation: Operation): View[] {
  const { findOne, findAll } = operation.resource.operations;
  return [...new Set([operation, findOne, findAll].map(({ view }) => view))];
}

export function inputOf(operation: Operation): Input {
  const { catalog, entity } = operation.resource;
  return guardedInput(catalog.inputOf(entity, operation.form), viewsOf(operation));
}

/** An input in which the rule of a result's field also guards writing what that field shows. */
export function guardedInput(input: Input, views: readonly View[]): Input {
  return views.reduce((open, view) => {
    const byView = remember(known, open, () => new Map());
    return remember(byView, view, () => {
      const guards = guardsIn(view, new Set());
      const object = guards.length > 0 ? guardedObject(open, guards, open.isForm) : undefined;
      return object ? { ...open, ...object, leaves: leavesOf(object) } : open;
    });
  }, input);
}

type Guards = readonly (readonly [path: string, rule: Rule])[];

function guardsIn(view: View, seen: Set<View>): Guards {
  seen.add(view);
  const embedded = [...view.fields.values()].flatMap((field) =>
    field.kind === 'object' && field.joins.length === 0 && !seen.has(field.view) ? guardsIn(field.view, seen) : [],
  );
  return [...(view.guards ?? []), ...embedded];
}

function guardedObject(object: InputObject, guards: Guards, isForm: boolean): InputObject {
  const guarded = (field: InputField): InputField => {
    if (isForm && declaredRestFields(object.type).has(field.property)) return field;
    if (field.kind === 'group') return { ...field, object: guardedObject(field.object, guards, isForm) };
    // A form's field may set an accessor of another name, which has no column to be known by.
    const target = field.path.length === 1 && field.assignment?.to.length === 1 ? [field.assignment.to[0]!.name] : [];
    const paths = [...pathsOf(field), ...pathsOf(field.otherColumns ?? []), ...target];
    const rules = guards.flatMap(([guardedPath, rule]) =>
      paths.some((path) => isWithin(path, guardedPath)) ? rule : [],
    );
    return { ...field, write: both(field.write, rules) as Rule };
  };
  return { ...object, fields: new Map([...object.fields].map(([name, field]) => [name, guarded(field)])) };
}
