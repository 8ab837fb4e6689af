import type { Schema } from '../../database/value/value-type.js';
import type { ValidatorRule } from './validators.js';

type Keywords = (constraints: readonly unknown[], schema: Schema) => Schema;

const atLeast = (key: string, bound: unknown, schema: Schema): Schema => ({
  [key]: Math.max(Number(bound), Number(schema[key] ?? -Infinity)),
});
const atMost = (key: string, bound: unknown, schema: Schema): Schema =>
  bound === undefined ? {} : { [key]: Math.min(Number(bound), Number(schema[key] ?? Infinity)) };

const NUMBER: Readonly<Record<string, Keywords>> = {
  min: ([bound], schema) => atLeast('minimum', bound, schema),
  max: ([bound], schema) => atMost('maximum', bound, schema),
  isPositive: (_, schema) =>
    schema.type === 'integer' ? atLeast('minimum', 1, schema) : { minimum: 0, exclusiveMinimum: true },
  isNegative: (_, schema) =>
    schema.type === 'integer' ? atMost('maximum', -1, schema) : { maximum: 0, exclusiveMaximum: true },
  isInt: () => ({ type: 'integer', format: undefined }),
};

const TEXT: Readonly<Record<string, Keywords>> = {
  minLength: ([bound], schema) => atLeast('minLength', bound, schema),
  maxLength: ([bound], schema) => atMost('maxLength', bound, schema),
  isLength: ([min, max], schema) => ({ ...atLeast('minLength', min, schema), ...atMost('maxLength', max, schema) }),
  isNotEmpty: (_, schema) => atLeast('minLength', 1, schema),
  // A pattern in a schema has no flags.
  matches: ([pattern, flags]) =>
    flags || (pattern instanceof RegExp && pattern.flags.includes('i'))
      ? {}
      : { pattern: pattern instanceof RegExp ? pattern.source : pattern },
  isEmail: () => ({ format: 'email' }),
  isUrl: () => ({ format: 'uri' }),
  isUuid: () => ({ format: 'uuid' }),
};

const ARRAY: Readonly<Record<string, Keywords>> = {
  arrayMinSize: ([bound]) => ({ minItems: bound }),
  arrayMaxSize: ([bound]) => ({ maxItems: bound }),
  arrayNotEmpty: () => ({ minItems: 1 }),
};

const ANY: Readonly<Record<string, Keywords>> = {
  isIn: ([values]) => ({ enum: values }),
  isEnum: ([values]) => ({
    enum: Object.entries(values as object).flatMap(([key, value]: [string, unknown]) =>
      /^\d+$/.test(key) ? [] : [value],
    ),
  }),
  equals: ([value]) => ({ enum: [value] }),
};

const IMPLIED_TYPES: Readonly<Record<string, string>> = {
  isString: 'string',
  isEmail: 'string',
  isInt: 'integer',
  isNumber: 'number',
  isBoolean: 'boolean',
};
const BY_TYPE: Readonly<Record<string, Readonly<Record<string, Keywords>>>> = {
  integer: NUMBER,
  number: NUMBER,
  string: TEXT,
  array: ARRAY,
};

/** A field's schema, narrowed by its class-validator decorators. */
export function withValidators(schema: Schema, rules: readonly ValidatorRule[]): Schema {
  const [own, each] = [
    rules.filter((rule) => !rule.each),
    rules.filter((rule) => rule.each).map((rule) => ({ ...rule, each: false })),
  ];
  const isUntyped = !schema.type && !schema.$ref && !schema.anyOf;
  const implied = isUntyped ? own.map(({ name = '' }) => IMPLIED_TYPES[name]).find(Boolean) : undefined;
  const start = {
    ...schema,
    ...(implied && { type: implied }),
    ...(schema.items && each.length > 0 ? { items: withValidators(schema.items as Schema, each) } : {}),
  };
  return own.reduce<Schema>((narrowed, { name = '', constraints = [] }) => {
    const keywords = BY_TYPE[String(narrowed.type)]?.[name] ?? ANY[name];
    return { ...narrowed, ...keywords?.(constraints, narrowed) };
  }, start);
}
