import { classOf, isPlainObject } from '../mapper/class.js';
import type { Databases } from '../repository/databases.js';
import { plainJson, unknownType } from '../value/json-types.js';
import type { ValueType } from '../value/value-type.js';
import type { FieldRules } from './field-rules.js';

/** For values that user code makes, which may hold entities. Of those it shows only what everyone may read. */
export function looseType(rules: FieldRules, databases: Databases): ValueType {
  const isPublic = (owner: object, name: string): boolean => {
    if (isPlainObject(owner)) return true;
    const property = databases.find(classOf(owner))?.property(name);
    const { read } = property ? rules.ofProperty(property) : rules.of(classOf(owner), name);
    // The underscores mark the inner state of a library, such as TypeORM's lazy relations.
    return read !== false && read.length === 0 && !name.startsWith('__');
  };
  const format = (value: unknown, ancestors: readonly object[]): unknown => {
    if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return plainJson(value);
    if (ancestors.includes(value)) return null;
    const inner = (item: unknown): unknown => format(item, [...ancestors, value]);
    if (Array.isArray(value) || value instanceof Set) return [...value].map(inner);
    if ('toJSON' in value && !databases.find(classOf(value))) return plainJson(value);
    const entries = value instanceof Map ? [...value] : Object.entries(value).filter(([name]) => isPublic(value, name));
    return Object.fromEntries(entries.map(([name, item]) => [name, inner(item)]));
  };
  return { ...unknownType, format: (value) => format(value, []) };
}
