import { remember } from './maps.js';

const verdicts = new WeakMap<object, boolean>();
const sourceOf = (code: unknown): string => Function.prototype.toString.call(code);

/** Whether each method is the one that a class was written with, and is neither overridden nor replaced. */
export function areOriginal(object: object, ...names: string[]): boolean {
  return names.every((name) => {
    const owner = ownerOf(object, name);
    if (!owner || !Object.hasOwn(owner, 'constructor')) return false;
    const method = Reflect.get(owner, name) as object;
    return remember(
      verdicts,
      method,
      () =>
        !ownerOf(Object.getPrototypeOf(owner) as object, name) &&
        sourceOf(owner.constructor).includes(sourceOf(method)),
    );
  });
}

function ownerOf(object: object | null, name: string): object | null {
  return !object || Object.hasOwn(object, name)
    ? object
    : ownerOf(Object.getPrototypeOf(object) as object | null, name);
}
