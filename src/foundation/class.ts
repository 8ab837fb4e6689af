/** Any class, whatever its constructor takes. */
export type Class<T = unknown> = abstract new (...args: never[]) => T;

/** A class, or a function that gives it later, for circular imports. */
export type ClassRef<T = unknown> = Class<T> | (() => Class<T>);

export type Properties = Record<string, unknown>;

export function isClass(value: unknown): value is Class {
  return typeof value === 'function' && value.prototype !== undefined;
}

export function resolveClass<T>(reference: ClassRef<T>): Class<T> {
  return isClass(reference) ? (reference as Class<T>) : (reference as () => Class<T>)();
}

export function construct<T = Properties>(type: Class): T {
  return new (type as unknown as new () => T)();
}

/** The class and its ancestors, nearest first. */
export function lineage(type: Class): Class[] {
  const parent: unknown = Object.getPrototypeOf(type);
  return isClass(parent) && parent !== Object ? [type, ...lineage(parent)] : [type];
}

/** The getter and setter that instances of a class have for a property. */
export function accessorOf(type: Class, name: string): PropertyDescriptor | undefined {
  return lineage(type)
    .map(({ prototype }) => Object.getOwnPropertyDescriptor(prototype, name))
    .find((descriptor) => descriptor?.get ?? descriptor?.set);
}

/** Asks the prototype, since `constructor` on the object itself may be data. */
export function classOf(value: object): Class {
  const prototype = Object.getPrototypeOf(value) as { constructor?: unknown } | null;
  return isClass(prototype?.constructor) ? prototype.constructor : Object;
}

export function isPlainObject(value: unknown): value is Properties {
  return typeof value === 'object' && value !== null && classOf(value) === Object;
}

export function readMetadata<T>(key: string, target: object, name?: string): T | undefined {
  // reflect-metadata is optional here.
  return (Reflect as { getMetadata?(key: string, target: object, name?: string): T }).getMetadata?.(key, target, name);
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function';
}
