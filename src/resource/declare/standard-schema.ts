// What a Zod, Valibot or ArkType schema tells about itself.
import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import type { Schema } from '../../database/value/value-type.js';
import { isPlainObject, type Properties } from '../../foundation/class.js';

/** The properties of an object, in OpenAPI 3.0's dialect of JSON Schema and without references. */
export interface ObjectSchema {
  readonly properties: ReadonlyMap<string, Schema>;
  readonly required: readonly string[];
}

/** Each library's way of describing a date or a transform as any value, rather than throwing. */
const LENIENT = { unrepresentable: 'any', errorMode: 'ignore', fallback: ({ base }: { base: unknown }) => base };

function isSchema(value: unknown): value is StandardSchemaV1 {
  return typeof (value as Partial<StandardSchemaV1> | null | undefined)?.['~standard']?.validate === 'function';
}

/** The value itself, or the schema that a class carries, as those of nestjs-zod do. */
export function standardSchemaOf(value: unknown): StandardSchemaV1 | undefined {
  return [value, (value as { schema?: unknown } | undefined)?.schema].find(isSchema);
}

export function jsonSchemaOf(schema: StandardSchemaV1, side: 'input' | 'output'): ObjectSchema | undefined {
  const { jsonSchema } = schema['~standard'] as Partial<StandardJSONSchemaV1.Props>;
  try {
    const root = jsonSchema![side]({ target: 'openapi-3.0', libraryOptions: LENIENT });
    return objectSchemaOf(inlined(root, root, []) as Schema);
  } catch {
    return undefined;
  }
}

/** For a schema without JSON Schema, as in Zod 3 and bare Valibot: the names of its fields, and which may be missing. */
export function bareSchemaOf(schema: StandardSchemaV1): ObjectSchema | undefined {
  const { shape, entries, _def } = schema as { shape?: unknown; entries?: unknown; _def?: { schema?: unknown } };
  const fields = shape ?? entries;
  if (!isPlainObject(fields)) return isSchema(_def?.schema) ? bareSchemaOf(_def.schema) : undefined;
  const isRequired = (field: unknown): boolean =>
    isSchema(field) && !!(field['~standard'].validate(undefined) as StandardSchemaV1.FailureResult).issues;
  const names = Object.keys(fields);
  return {
    properties: new Map(names.map((name) => [name, {}])),
    required: names.filter((name) => isRequired(fields[name])),
  };
}

/** Of a union it has the properties of every member, and requires those that all require. */
export function objectSchemaOf({ properties, required = [], allOf, anyOf, oneOf }: Schema): ObjectSchema | undefined {
  if (isPlainObject(properties)) {
    return {
      properties: new Map(Object.entries(properties as Record<string, Schema>)),
      required: required as string[],
    };
  }
  const members = ((allOf ?? anyOf ?? oneOf ?? []) as Schema[]).flatMap((member) => objectSchemaOf(member) ?? []);
  if (members.length === 0) return undefined;
  const variantsOf = (name: string): Schema[] => [
    ...new Map(
      members
        .flatMap(({ properties }): Schema[] => (properties.has(name) ? [properties.get(name)!] : []))
        .map((one): [string, Schema] => [JSON.stringify(one), one]),
    ).values(),
  ];
  const names = [...new Set(members.flatMap(({ properties }) => [...properties.keys()]))];
  return {
    properties: new Map(
      names.map((name) => [name, variantsOf(name).length > 1 ? { anyOf: variantsOf(name) } : variantsOf(name)[0]!]),
    ),
    required: names.filter((name) => members[allOf ? 'some' : 'every']((member) => member.required.includes(name))),
  };
}

export function itemsOf({ items, anyOf = [] }: Schema): Schema | undefined {
  return (items as Schema | undefined) ?? (anyOf as Schema[]).map(itemsOf).find(Boolean);
}

/** A schema that contains itself is any value at that place. */
function inlined(node: unknown, root: Properties, followed: readonly string[]): unknown {
  if (Array.isArray(node)) return node.map((item) => inlined(item, root, followed));
  if (!isPlainObject(node)) return node;
  const { $ref, ...rest } = node;
  if (typeof $ref !== 'string') {
    return Object.fromEntries(Object.entries(node).map(([key, value]) => [key, inlined(value, root, followed)]));
  }
  if ($ref === '#' || followed.includes($ref)) return {};
  const target = $ref
    .split('/')
    .slice(1)
    .reduce<unknown>((holder, key) => (holder as Properties | undefined)?.[key], root);
  return inlined({ ...(target as Properties), ...rest }, root, [...followed, $ref]);
}
