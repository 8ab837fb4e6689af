import { Ajv } from 'ajv';
import formats from 'ajv-formats';
import type { ApiDocument, Schema } from './document.js';

export interface Answer {
  status: number;
  type: string;
  text: string;
}

interface Reading {
  /** A property that the schema does not list is a fault. Otherwise any row would pass as a mere reference. */
  closed?: boolean;
  /** With `?fields=`, required properties may be missing. */
  partial?: boolean;
}

/** OpenAPI 3.0's schemas in Ajv's dialect. */
function translate(schema: Schema, reading: Reading): Schema {
  const { $ref, properties, items, exclusiveMinimum, exclusiveMaximum, ...rest } = schema;
  if ($ref) return { $ref: $ref.split('/').at(-1) };
  const result: Schema = { ...rest, ...(items && { items: translate(items, reading) }) };
  if (exclusiveMinimum) result.exclusiveMinimum = rest.minimum;
  if (exclusiveMaximum) result.exclusiveMaximum = rest.maximum;
  for (const key of ['oneOf', 'anyOf', 'allOf'] as const)
    if (schema[key]) result[key] = schema[key].map((part) => translate(part, reading));
  if (properties) {
    result.properties = Object.fromEntries(Object.entries(properties).map(([k, v]) => [k, translate(v, reading)]));
    if (reading.closed) result.additionalProperties ??= false;
  }
  if (reading.partial) delete result.required;
  return result;
}

/** A function that lists where a value departs from a schema of the document. */
export function schemaChecker(document: ApiDocument, reading: Reading = {}) {
  // Optimizing a validator costs more than its few uses save.
  const code = { optimize: false };
  const ajv = formats.default(new Ajv({ strict: false, inlineRefs: false, code, formats: { decimal: true } }));
  for (const [name, schema] of Object.entries(document.schemas)) ajv.addSchema(translate(schema, reading), name);
  const translated = new Map<Schema, Schema>();
  return (schema: Schema, value: unknown): string[] => {
    if (!translated.has(schema)) translated.set(schema, translate(schema, reading));
    if (ajv.validate(translated.get(schema)!, value)) return [];
    return ajv.errors!.map(({ instancePath, message, params }) =>
      `${instancePath} ${message} ${params.additionalProperty ?? ''}`.trim(),
    );
  };
}

/** A function that lists where a real answer departs from the document. */
export function answerChecker(document: ApiDocument) {
  const whole = schemaChecker(document, { closed: true });
  const partial = schemaChecker(document, { closed: true, partial: true });
  const open = schemaChecker(document);
  return (method: string, url: string, { status, type, text }: Answer): string[] => {
    const [path, query] = url.split(/\?(.*)/s) as [string, string?];
    const operation = document.serving(method, path);
    if (!operation) return [`${method} ${path} is not documented`];
    const response = operation.responses[status] ?? (status >= 400 && status < 500 && operation.responses.default);
    if (!response) return [`status ${status} is not documented`];
    if (!response.content) return text === '' ? [] : [`status ${status} is documented without a body`];
    const media = response.content[type.split(';')[0]!];
    if (!media) return [`type "${type}" is not documented for status ${status}`];
    const check = status >= 400 ? open : new URLSearchParams(query).has('fields') ? partial : whole;
    return check(media.schema, JSON.parse(text));
  };
}
