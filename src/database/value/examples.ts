import type { Column } from '../schema/column.js';
import { type Schema, statedExample } from './value-type.js';

const FORMATS: Readonly<Record<string, string>> = {
  email: 'user@example.com',
  uri: 'https://example.com',
  uuid: '3fa85f64-5717-4562-b3fc-2c963f66afa6',
  date: '2024-01-31',
};

/** A value that a field's schema accepts. Swagger UI's own would be a column's lowest number, or text that is too short. */
export function exampleOf(schema: Schema, name: string): unknown {
  const { type, format, minimum = -Infinity, maximum = Infinity, minLength = 0, maxLength = Infinity, items } = schema;
  const stated = statedExample(schema);
  if (stated !== undefined) return stated;
  switch (type) {
    case 'string':
      return FORMATS[String(format)] ?? name.padEnd(Number(minLength), 'x').slice(0, Number(maxLength));
    case 'integer':
    case 'number':
      return Math.min(Math.max(1, Number(minimum)), Number(maximum));
    case 'boolean':
      return true;
    case 'array':
      return Array.from({ length: Number(schema.minItems ?? 0) }, () => exampleOf(items as Schema, name));
    default:
      return {};
  }
}

/** Names the row that its own example makes. */
export function keyExample(keys: readonly Column[]): unknown {
  const parts = keys.map(({ type, shownName }) => [shownName, exampleOf(type.schema, shownName)] as const);
  return parts.length === 1 ? parts[0]![1] : Object.fromEntries(parts);
}
