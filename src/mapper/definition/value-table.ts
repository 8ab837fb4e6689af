import { MappingError } from '../errors.js';
import type { FieldShape } from './class-shape.js';
import type { ValueTable } from './options.js';

type Side = Pick<FieldShape, 'type' | 'values'>;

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

/** Whether the table is a numeric enum, which lists each name under its number and each number under its name. */
export function isNumericEnum(table: ValueTable): boolean {
  const members = table as Readonly<Record<string, unknown>>;
  const isMirrored = ([key, value]: [string, unknown]): boolean =>
    typeof value === 'number'
      ? typeof members[value] === 'string'
      : typeof value === 'string' && typeof members[value] === 'number' && String(members[value]) === key;
  return Object.keys(members).length > 0 && Object.entries(members).every(isMirrored);
}

/**
 * The rows of a numeric enum, from numbers to names or from names to numbers, as the fields tell.
 * Where nothing does, each value is turned into its counterpart.
 */
export function enumPairs(table: ValueTable, source: Side | undefined, target: Side, isOfForm: boolean): Pairs {
  const entries = Object.entries(table);
  const toNumbers = entries.filter(([, value]) => typeof value === 'number');
  const toNames = entries.flatMap(([key, value]) => (typeof value === 'string' ? [[Number(key), value] as const] : []));
  const holds = (side: Side | undefined): unknown =>
    side?.type ?? (side?.values && (side.values.every((value) => typeof value === 'number') ? Number : String));
  const [from, to] = [holds(source), holds(target)];
  if (from !== to && to === Number) return toNumbers;
  if (from !== to && (to === String || from === Number)) return toNames;
  // Between two fields of one type, the enum is only of use if the one that states it has the names.
  const pairs = isOfForm ? toNumbers : from === Number ? toNames : entries;
  return to === String ? pairs.map(([key, value]) => [key, String(value)]) : pairs;
}

/** Like `lookUp`, and lets a member pass that already is what the target takes. */
export function enumLookUp(table: ValueTable, pairs: Pairs): (value: unknown) => unknown {
  const find = lookUp(pairs);
  const listed = new Set(pairs.map(([from]) => String(from)));
  const members = Object.entries(table).flatMap((entry): unknown[] => (typeof entry[1] === 'number' ? entry : []));
  const passing = new Set(members.filter((member) => !listed.has(String(member))));
  return (value) => (passing.has(value) ? value : find(value));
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
