import type { FieldShape } from './class-shape.js';
import { MappingError } from './errors.js';
import type { ValueTable } from './options.js';

export type Pairs = readonly (readonly [from: unknown, to: unknown])[];

/** The table's rows. An object's keys are always text, so booleans and numbers are restored. */
export function pairsOf(table: ValueTable): Pairs {
  if (table instanceof Map) return [...table];
  const entries = Object.entries(table);
  if (entries.every(([key]) => key === 'true' || key === 'false')) {
    return entries.map(([key, to]) => [key === 'true', to]);
  }
  if (entries.every(([key]) => String(Number(key)) === key)) return entries.map(([key, to]) => [Number(key), to]);
  return entries;
}

export function reverse(pairs: Pairs): Pairs {
  return pairs.map(([from, to]) => [to, from]);
}

export function isReversible(pairs: Pairs): boolean {
  return new Set(pairs.map(([, to]) => to)).size === pairs.length;
}

/** Whether the rows lead from values of one field to values of the other, as far as those are known. */
export function fits(pairs: Pairs, source: FieldShape | undefined, target: FieldShape): boolean {
  const holds = (field: FieldShape | undefined, value: unknown): boolean => {
    const values = field?.values ?? (field?.type === Boolean ? [true, false] : undefined);
    return value === null || !values || values.map(String).includes(String(value));
  };
  return pairs.every(([from, to]) => holds(source, from) && holds(target, to));
}

export function lookUp(pairs: Pairs): (value: unknown) => unknown {
  const table = new Map(pairs.map(([from, to]) => [String(from), to]));
  return (value) => {
    const key = typeof value === 'object' ? undefined : String(value);
    if (key === undefined || !table.has(key)) throw new MappingError(`must be one of ${[...table.keys()].join(', ')}`);
    return table.get(key);
  };
}
