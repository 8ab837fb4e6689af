// What requests can reach of an app's classes. A check looks at nothing else, so that it warns of nothing harmless.
import { inputOf } from '../../model/guarded-input.js';
import type { Input, InputObject } from '../../model/input.js';
import type { Operation, Resource } from '../../model/resource.js';
import { expansionMode, type View } from '../../model/view.js';

/** The views of a resource's own routes. */
export function servedViews({ operations, finders, actions }: Resource): View[] {
  const showing = Object.values(operations).filter(
    ({ isEnabled, name, hasOwnResult }) => isEnabled && (name !== 'delete' || hasOwnResult),
  );
  return [...new Set([...showing, ...finders, ...actions].map(({ view }) => view))];
}

/** Those, and the views of all that they show or can include. */
export function reachedViews(resources: readonly Resource[]): Set<View> {
  const seen = new Map<View, Set<string>>();
  const pending = resources.flatMap((resource) =>
    servedViews(resource).map((view) => ({ view, grants: resource.includes })),
  );
  for (const { view, grants } of pending) {
    const key = [...new Set(grants)].sort().join();
    if (seen.get(view)?.has(key)) continue;
    seen.set(view, (seen.get(view) ?? new Set<string>()).add(key));
    for (const field of view.fields.values()) {
      if (field.kind === 'object') pending.push({ view: field.view, grants: field.joins.length > 0 ? [] : grants });
      const expansion =
        field.kind === 'relation' && resources[0]!.catalog.expansionOf(field.relation, grants, expansionMode(field));
      if (expansion) pending.push(expansion);
    }
  }
  return new Set(seen.keys());
}

export function writesOf({ operations }: Resource): Operation[] {
  return [operations.create, operations.update].filter(({ isEnabled }) => isEnabled);
}

/** An object that a body can hold, with the row that it is part of. */
export interface ReachedObject {
  readonly object: InputObject;
  readonly input: Input;
}

/** The objects in an operation's bodies, those of children too. A child that is a resource is checked as one. */
export function reachedObjects(operation: Operation): ReachedObject[] {
  const { catalog } = operation.resource;
  const root = inputOf(operation);
  const reached = new Map<InputObject, Input>([[root, root]]);
  for (const [object, input] of reached) {
    for (const field of object.fields.values()) {
      if ('object' in field && !reached.has(field.object)) reached.set(field.object, input);
      if (field.kind !== 'relation' || !field.relation.holdsChildren) continue;
      const { target, metadata } = field.relation;
      const isWritten = (metadata.isCascadeInsert || metadata.isCascadeUpdate) && !catalog.resourceOf(target);
      const child = field.childInput?.() ?? (isWritten ? catalog.inputOf(target) : undefined);
      if (child) reached.set(child, child);
    }
  }
  return [...reached].map(([object, input]) => ({ object, input }));
}
