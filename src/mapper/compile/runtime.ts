// What generated mapping functions call for everything that is not on their fast path.
import { isPlainObject, type Properties } from '../../foundation/class.js';
import { camelCase } from '../definition/naming.js';
import type { Collection, Naming } from '../definition/options.js';
import { CodeFailure, MappingError } from '../errors.js';

export function isCollection(value: unknown): value is unknown[] | Set<unknown> | Map<unknown, unknown> {
  return Array.isArray(value) || value instanceof Set || value instanceof Map;
}

/** A generator or an iterator has no class either, but its elements are not its properties. */
export function isRecord(value: unknown): value is Properties {
  return isPlainObject(value) && !(Symbol.iterator in value);
}

export function elementsOf(value: unknown, kind?: Collection): unknown[] {
  if (isCollection(value)) return [...value.values()];
  if ((kind === 'map' || kind === 'record') && isRecord(value)) return Object.values(value);
  throw new MappingError(kind === 'record' ? 'must be an object' : 'must be a list');
}

export function kindOf(value: unknown): Collection {
  return value instanceof Set ? 'set' : value instanceof Map ? 'map' : isRecord(value) ? 'record' : 'array';
}

function keysOf(collection: unknown): unknown[] | undefined {
  if (collection instanceof Map) return [...collection.keys()];
  return isPlainObject(collection) ? Object.keys(collection) : undefined;
}

/** What a path calls an element: its key if that is text, else its position. */
export function stepTo(collection: unknown, index: number): string | number {
  const key = keysOf(collection)?.[index];
  return typeof key === 'string' ? key : index;
}

/** Puts mapped elements in the declared kind of collection, or else in the kind that they came from. */
export function collect(elements: unknown[], original: unknown, declared: Collection | undefined): unknown {
  const kind = declared ?? kindOf(original);
  if (kind === 'array') return elements;
  if (kind === 'set') return new Set(elements);
  const entries = keysOf(original)?.map((key, index) => [key, elements[index]] as const);
  if (!entries) throw new MappingError(kind === 'map' ? 'must be a map' : 'must be an object');
  if (kind === 'map') return new Map(entries);
  const record = Object.fromEntries(entries as [string, unknown][]);
  const isLossy = Object.keys(record).length < entries.length || entries.some(([key]) => typeof key === 'object');
  if (isLossy) throw new MappingError('must have keys that can be written as text');
  return record;
}

/** One step of a path through a collection: `tags.name`. */
export function pluck(collection: unknown, name: string): unknown {
  const elements = elementsOf(collection, 'record');
  if (name === 'length') return elements.length;
  return elements.flatMap((element) => {
    if (isCollection(element)) return pluck(element, name);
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

/** The value under the first of the names that has one. */
export function firstOf(object: Properties, names: readonly string[]): unknown {
  return names.map((name) => dataOf(object, name)).find((value) => value !== undefined);
}

/** What a factory is offered of a plain object, beside the values of the stated fields. */
export function unstatedOf(source: Properties, stated: readonly string[], naming: Naming | undefined): Properties {
  const own = Object.entries(source);
  const respelt = naming ? own.map(([name, value]) => [camelCase(name), value] as const) : [];
  return Object.fromEntries([...respelt, ...own].filter(([name]) => !stated.includes(name)));
}

/** An object that can be written into without changing the one that it was taken from. */
export function copyOf(value: object): object {
  return Object.setPrototypeOf({ ...value }, Object.getPrototypeOf(value) as object | null) as object;
}
