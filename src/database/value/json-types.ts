import { isPlainObject, type Properties } from '../../foundation/class.js';
import { checkText } from './simple-types.js';
import { refuse, toJson, tryParse, type ValueType } from './value-type.js';

function checkJson(json: unknown): unknown {
  if (typeof json === 'string') checkText(json);
  else if (typeof json === 'number' && !Number.isFinite(json)) refuse('must not contain a number that large');
  else if (Array.isArray(json)) json.forEach(checkJson);
  else if (isPlainObject(json)) {
    for (const [key, value] of Object.entries(json)) {
      if (checkText(key) === '__proto__') refuse('must not contain the key __proto__');
      checkJson(value);
    }
  }
  return json;
}

export const jsonType: ValueType = { kind: 'json', schema: {}, parse: checkJson };

/** For a value of which nothing is known until it is there. */
export const unknownType: ValueType = { ...jsonType, kind: 'other', format: plainJson };

export function plainJson(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  if (Array.isArray(value) || value instanceof Set) return [...value].map(plainJson);
  if (typeof (value as Date).toJSON === 'function') return (value as Date).toJSON();
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  return Object.fromEntries(entries.flatMap(([key, item]) => (item === undefined ? [] : [[key, plainJson(item)]])));
}

export function arrayType(element: ValueType, allowsNull = false): ValueType {
  const parseElement = (item: unknown, index: number): unknown =>
    item === null && allowsNull
      ? null
      : tryParse(element, item, (message) => refuse(`has an element, at index ${index}, that ${message}`));
  return {
    kind: 'array',
    schema: { type: 'array', items: allowsNull ? nullable(element.schema) : element.schema },
    parse: (json) => (Array.isArray(json) ? json.map(parseElement) : refuse('must be an array')),
    format: (value) =>
      Array.isArray(value) || value instanceof Set ? [...value].map((item) => toJson(element, item)) : plainJson(value),
  };
}

export function recordType(element: ValueType, allowsNull = false): ValueType {
  const each = (record: Properties, convert: (item: unknown, key: string) => unknown): Properties =>
    Object.fromEntries(Object.entries(record).map(([key, item]) => [key, convert(item, key)]));
  const parseEntry = (item: unknown, key: string): unknown =>
    item === null && allowsNull
      ? null
      : tryParse(element, item, (message) => refuse(`has a value, under "${key}", that ${message}`));
  return {
    kind: 'json',
    schema: { type: 'object', additionalProperties: allowsNull ? nullable(element.schema) : element.schema },
    parse: (json) =>
      isPlainObject(json) ? each(checkJson(json) as Properties, parseEntry) : refuse('must be an object'),
    format: (value) => (isPlainObject(value) ? each(value, (item) => toJson(element, item)) : plainJson(value)),
  };
}

/** TypeORM joins a `simple-array` with commas, and reads every element back as text. */
export const simpleArrayType: ValueType = (() => {
  const list = arrayType({
    kind: 'text',
    schema: { type: 'string', pattern: '^[^,]*$', example: 'text' },
    parse: (json) => (checkText(json).includes(',') ? refuse('must not contain a comma') : json),
  });
  const parse = (json: unknown): unknown => {
    const items = list.parse(json) as string[];
    return items.length === 1 && items[0] === '' ? refuse('cannot hold empty text as its only element') : items;
  };
  return { ...list, parse };
})();

export function nullable(schema: ValueType['schema']): ValueType['schema'] {
  // OpenAPI 3.0 allows `nullable` only beside `type`, and an enum has to list null itself.
  const values = Array.isArray(schema.enum) ? { enum: [...new Set([...schema.enum, null])] } : {};
  if (schema.$ref ?? schema.anyOf ?? schema.allOf) {
    return { anyOf: [schema, { type: 'object', nullable: true, enum: [null] }] };
  }
  return { ...schema, ...values, ...(schema.type !== undefined && { nullable: true }) };
}

/** RFC 7396. */
export function mergePatch(target: unknown, patch: unknown): unknown {
  if (!isPlainObject(patch)) return patch;
  const merged: Properties = isPlainObject(target) ? { ...target } : {};
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) delete merged[key];
    else merged[key] = mergePatch(Object.hasOwn(merged, key) ? merged[key] : undefined, value);
  }
  return merged;
}
