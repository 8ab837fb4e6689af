// The values that a Standard Schema gets for what a body leaves out.
import { exampleOf } from '../../../database/value/examples.js';
import { plainJson } from '../../../database/value/json-types.js';
import { type Schema, toJson } from '../../../database/value/value-type.js';
import { isPlainObject } from '../../../foundation/class.js';
import { objectSchemaOf } from '../../../resource/declare/standard-schema.js';
import type { InputField } from '../../../resource/model/input.js';
import { currentValue } from '../../edit/form-values.js';

/** A row's value as a body would have it for this schema, or `undefined` if it has none. */
export function storedJson(field: InputField, row: object, schema: Schema): unknown {
  const { properties } = objectSchemaOf(schema) ?? {};
  if (field.kind === 'group') {
    const entries = [...field.object.fields].map(([name, inner]) => [
      name,
      storedJson(inner, row, properties?.get(name) ?? {}),
    ]);
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  }
  const value = currentValue(field, row);
  if (value === null || value === undefined) return takesNull(schema) ? value : undefined;
  if (field.kind === 'relation' && properties) return { [field.relation.keys[0]!.shownName]: plainJson(value) };
  const json = plainJson(field.kind === 'value' ? toJson(field.type, value) : value);
  // A decimal is shown as text.
  return typeof json === 'string' && (schema.type === 'number' || schema.type === 'integer') ? Number(json) : json;
}

/** RFC 7396, except that null stays where the schema takes it. */
export function merged(stored: unknown, patch: unknown, schema: Schema): unknown {
  if (!isPlainObject(patch)) return patch;
  const before = isPlainObject(stored) ? stored : {};
  const schemaOf = (key: string): Schema | undefined => objectSchemaOf(schema)?.properties.get(key);
  const changes = Object.entries(patch).map(([key, value]) => [key, merged(before[key], value, schemaOf(key) ?? {})]);
  const entries = Object.entries({ ...before, ...Object.fromEntries(changes) });
  return Object.fromEntries(entries.filter(([key]) => patch[key] !== null || schemaOf(key)?.nullable));
}

/** Whether an object may have no other keys than those that the schema names. */
export function isClosed({ additionalProperties, anyOf = [] }: Schema): boolean {
  return additionalProperties === false || (anyOf as Schema[]).some(isClosed);
}

function takesNull({ nullable, type, anyOf }: Schema): boolean {
  return !!nullable || (type === undefined && !!anyOf && (anyOf as Schema[]).some(takesNull));
}

/** Text that passes the usual rules for a password, then for a code, then for a slug. The last is only to differ. */
const TEXTS = ['Aa1!Aa1!Aa1!', '1234', 'abcdefgh', 'Bb2?Bb2?Bb2?'];

/** A value that a schema is likely to take. Each variant gives another. */
export function standIn(schema: Schema, variant: number): unknown {
  const { properties, required = [] } = objectSchemaOf(schema) ?? {};
  if (properties) {
    return Object.fromEntries(required.map((name) => [name, standIn(properties.get(name) ?? {}, variant)]));
  }
  const [first] = (schema.anyOf ?? schema.oneOf ?? schema.allOf ?? []) as Schema[];
  if (first && !schema.type) return standIn(first, variant);
  if (schema.type === 'array') {
    return Array.from({ length: Number(schema.minItems ?? 0) }, () => standIn(schema.items as Schema, variant));
  }
  if (Array.isArray(schema.enum)) return schema.enum[variant % schema.enum.length];
  const example = exampleOf({ ...schema, default: undefined }, TEXTS[variant]!);
  if (schema.format === 'date-time' || schema.format === 'email') {
    return schema.format === 'email' ? `user${variant}@example.com` : `202${variant}-01-31T12:30:00Z`;
  }
  return typeof example === 'number' ? example + variant : typeof example === 'boolean' ? variant % 2 === 0 : example;
}
