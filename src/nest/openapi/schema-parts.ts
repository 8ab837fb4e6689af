import type { Schema } from '../../database/value/value-type.js';
import type { Side } from '../../resource/access/expression.js';
import type { Rule } from '../../resource/access/rule.js';

export function objectSchema(
  properties: readonly (readonly [string, Schema])[],
  required: readonly string[],
  extra: Schema = {},
): Schema {
  return {
    type: 'object',
    properties: Object.fromEntries(properties),
    ...(required.length > 0 && { required }),
    ...extra,
  };
}

export function arrayOf(items: Schema): Schema {
  return { type: 'array', items };
}

/** OpenAPI 3.0 ignores whatever stands beside a `$ref`. */
export function annotated(schema: Schema, notes: Schema): Schema {
  if (Object.keys(notes).length === 0) return schema;
  return schema.$ref ? { allOf: [schema], ...notes } : { ...schema, ...notes };
}

export function ruleNote(rule: Rule, side: Side): Schema {
  const who = rule.map(({ description }) => description).join(' and ');
  return rule.length > 0 ? { description: `${side === 'read' ? 'Shown to' : 'May be changed by'}: ${who}.` } : {};
}
