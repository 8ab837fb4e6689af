// What generated mapping functions call for everything that is not on their fast path.
import type { CollectionKind } from './class-shape.js';
import { isPlainObject, type Properties } from './class.js';
import { CodeFailure, MappingError } from './errors.js';

export function isCollection(value: unknown): value is unknown[] | Set<unknown> | Map<unknown, unknown> {
  return Array.isArray(value) || value instanceof Set || value instanceof Map;
}

export function elementsOf(value: unknown, kind?: CollectionKind): unknown[] {
  if (isCollection(value)) return [...value.values()];
  if (kind === 'map' && isPlainObject(value)) return Object.values(value);
  throw new MappingError('must be a list');
}

/** Puts mapped elements in the declared kind of collection, or else in the kind that they came from. */
export function collect(elements: unknown[], original: unknown, declared: CollectionKind | undefined): unknown {
  const keys =
    original instanceof Map ? [...original.keys()] : isPlainObject(original) ? Object.keys(original) : undefined;
  if (keys && declared !== 'array' && declared !== 'set') {
    return new Map(keys.map((key, index) => [key, elements[index]]));
  }
  if (declared === 'map') throw new MappingError('must be a map');
  return declared === 'set' || (!declared && original instanceof Set) ? new Set(elements) : elements;
}

/** One step of a path through a collection: `tags.name`. */
export function pluck(collection: unknown, name: string): unknown {
  const elements = elementsOf(collection);
  if (name === 'length') return elements.length;
  return elements.flatMap((element) => {
    const value = element === null || element === undefined ? null : (dataOf(element as Properties, name) ?? null);
    return isCollection(value) ? elementsOf(value) : [value];
  });
}

/** A default or constant, copied so that targets do not share it. */
export function fresh(value: unknown): unknown {
  if (value instanceof Date) return new Date(value);
  if (Array.isArray(value)) return value.map(fresh);
  if (value instanceof Set) return new Set(value);
  if (value instanceof Map) return new Map(value);
  return isPlainObject(value)
    ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, fresh(item)]))
    : value;
}

export function converterFailure(cause: unknown): MappingError {
  const isRefusal = cause instanceof MappingError && !(cause instanceof CodeFailure);
  return isRefusal ? cause : new MappingError('cannot be converted', '', { cause });
}

/** Sets the declared fields that a factory left unset, where the target allows it. */
export function fillGaps(target: Properties, values: Properties): Properties {
  for (const [name, value] of Object.entries(values)) {
    if (name in target && target[name] === undefined) Reflect.set(target, name, value);
  }
  return target;
}

/** The target already made for a source that is met again. A factory has none until all its values are mapped. */
export function finished(target: object | undefined): object {
  if (!target) throw new MappingError('closes a cycle, which a factory cannot build');
  return target;
}

/** A property that every object inherits, such as `valueOf`, is no data unless the object has its own. */
export function dataOf(object: Properties, name: string): unknown {
  const value = object[name];
  return typeof value === 'function' ? undefined : value;
}
