import { type Class, lineage, resolveClass } from '../../foundation/class.js';
import type { RestFieldOptions, RestResourceOptions } from './options.js';
import type { PropertyPath } from './property-types.js';

/** One use of `@RestResource`, on an entity or on a controller. */
export interface Declaration {
  readonly target: Class;
  readonly options: RestResourceOptions;
}

export interface DeclaredSort {
  readonly property: string;
  readonly direction: string;
}

/** Every declaration in the process. Each app picks those of its own entities and controllers. */
export const declarations = new Map<Class, Declaration>();

const sorts = new WeakMap<object, DeclaredSort[]>();
const fields = new WeakMap<object, Map<string, RestFieldOptions>>();

export function isOnController({ options }: Declaration): boolean {
  return 'entityType' in options;
}

export function entityTypeOf({ target, options }: Declaration): Class {
  return options.entityType ? resolveClass(options.entityType) : target;
}

/** The order for requests that name none. Stacked, they apply top to bottom. Subclasses inherit them. */
export function SortingDefault<T = unknown>(
  properties: PropertyPath<T> | readonly PropertyPath<T>[],
  direction: 'asc' | 'desc' | 'ASC' | 'DESC' = 'asc',
): ClassDecorator {
  // Decorators are applied from the bottom up.
  return (target) =>
    void sorts.set(target, [
      ...[properties as string | string[]].flat().map((property) => ({ property, direction })),
      ...(sorts.get(target) ?? []),
    ]);
}

export function declaredSorts(type: Class): readonly DeclaredSort[] | undefined {
  return lineage(type)
    .map((ancestor) => sorts.get(ancestor))
    .find(Boolean);
}

/** Says who may read and write a property of an entity, a form or a result. */
export function RestField(options: RestFieldOptions = {}): PropertyDecorator {
  return ({ constructor }, name) =>
    void fields.set(constructor, new Map(fields.get(constructor)).set(String(name), options));
}

export function declaredRestFields(type: Class): Map<string, RestFieldOptions> {
  return new Map(
    lineage(type)
      .reverse()
      .flatMap((ancestor) => [...(fields.get(ancestor) ?? [])]),
  );
}
