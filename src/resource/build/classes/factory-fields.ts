import type { Class } from '../../../foundation/class.js';

/** Ends a constructor that follows its argument for ever, such as `while (node.parent)`. */
const MOST_READS = 10_000;

/**
 * The fields of a result whose constructor needs arguments, so that a plain instance cannot tell them. The constructor
 * gets a stand-in that answers every read and call. Gives `undefined` if it refuses that too.
 */
export function fieldsByTrial(type: Class): string[] | undefined {
  let reads = 0;
  const anything: unknown = new Proxy(() => undefined, {
    apply: () => anything,
    get(_, key) {
      if (++reads > MOST_READS) throw new RangeError('The constructor does not end.');
      if (key === Symbol.toPrimitive) return () => 0;
      if (key === Symbol.iterator) return () => [].values();
      return key === 'then' ? undefined : anything;
    },
  });
  try {
    return Object.keys(Reflect.construct(type, Array(Math.max(1, type.length)).fill(anything)) as object);
  } catch {
    return undefined;
  }
}
