import { isPlainObject } from '../../foundation/class.js';
import type { KeptPart } from '../request/body/draft.js';
import type { Edit } from './edit.js';

/** Mapping a nested form drops the stored keys that it has no field for. */
export function restoreKeptParts({ draft, row }: Edit): void {
  const documents = [...draft.sent.keys()].flatMap((leaf) => (leaf.kind === 'document' ? [leaf.column] : []));
  for (const { column, path, stored } of draft.keptParts) {
    if (documents.includes(column)) column.set(row, withPart(column.get(row), path, stored));
  }
}

export function withPart(value: unknown, [step, ...rest]: KeptPart['path'], stored: unknown): unknown {
  if (step === undefined) return filled(value, stored);
  if (Array.isArray(value)) return value.map((item, index) => (index === step ? withPart(item, rest, stored) : item));
  const isThere = isPlainObject(value) && (rest.length === 0 || Object.hasOwn(value, step));
  return isThere ? { ...value, [step]: withPart(value[step], rest, stored) } : value;
}

function filled(value: unknown, stored: unknown): unknown {
  if (Array.isArray(value) && Array.isArray(stored)) return value.map((item, index) => filled(item, stored[index]));
  if (!isPlainObject(value) || !isPlainObject(stored)) return value === undefined ? stored : value;
  const entries = Object.entries(stored).map(([key, item]) => [key, filled(value[key], item)]);
  return { ...value, ...Object.fromEntries(entries) };
}
