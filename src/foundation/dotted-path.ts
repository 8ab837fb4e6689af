/** Whether a dotted path is `outer` or lies below it. */
export function isWithin(path: string, outer: string): boolean {
  return `${path}.`.startsWith(`${outer}.`);
}

export function joinPath(prefix: string, name: string | number): string {
  return prefix === '' || name === '' ? prefix + name : `${prefix}.${name}`;
}
