/** A function that runs `make` on its first call, and gives that result ever after. */
export function once<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => (made ??= { value: make() }).value;
}

/** An empty object or array that takes the members of what `make` gives, as soon as anything looks at it. */
export function deferred<T extends object>(empty: T, make: () => T): T {
  const fill = once(() => void Object.assign(empty, make()));
  // Every use of a proxy first asks its handler for a trap. It gets none, and so goes on to the filled object.
  return new Proxy(empty, new Proxy({}, { get: fill }));
}
