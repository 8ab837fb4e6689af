import { refuse, type ValueType } from './value-type.js';

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;
const BASE64 = /^[A-Za-z0-9+/]*={0,2}$/;
const LONE_SURROGATE = /\p{Surrogate}/u;

/** Refuses the text that some database would reject or alter. */
export function checkText(json: unknown): string {
  if (typeof json !== 'string') refuse('must be text');
  if (json.includes('\0')) refuse('must not contain the NUL character');
  return LONE_SURROGATE.test(json) ? refuse('must be valid Unicode text') : json;
}

export function textType(maxLength?: number, maxBytes?: number): ValueType {
  return {
    kind: 'text',
    schema: { type: 'string', ...(maxLength !== undefined && { maxLength }) },
    parse(json) {
      const text = checkText(json);
      // Databases count characters, where `length` counts UTF-16 units.
      if (maxLength !== undefined && text.length > maxLength && [...text].length > maxLength) {
        refuse(`must be at most ${maxLength} characters long`);
      }
      return maxBytes !== undefined && Buffer.byteLength(text) > maxBytes
        ? refuse(`must be at most ${maxBytes} bytes long`)
        : text;
    },
    parseOperand: checkText,
  };
}

export const uuidType: ValueType = {
  kind: 'uuid',
  schema: { type: 'string', format: 'uuid' },
  parse: (json) => (typeof json === 'string' && UUID.test(json) ? json.toLowerCase() : refuse('must be a UUID')),
};

const BOOLEANS = new Map<unknown, boolean>([
  [true, true],
  [false, false],
  ['true', true],
  ['false', false],
]);

export const booleanType: ValueType = {
  kind: 'boolean',
  schema: { type: 'boolean' },
  parse: (json) => BOOLEANS.get(json) ?? refuse('must be true or false'),
  parseOperand: (text) => (text === '1' || text === '0' ? text === '1' : booleanType.parse(text.toLowerCase())),
  format: (value) => (typeof value === 'number' ? value !== 0 : value),
};

/** A boolean in an integer column. The entity holds 0 or 1, as TypeORM reads it. */
export const flagType: ValueType = {
  ...booleanType,
  parse: (json) => (json === 0 || json === 1 ? json : Number(booleanType.parse(json))),
  parseOperand: (text) => Number(booleanType.parseOperand!(text)),
};

export function isNumericEnum({ kind, schema }: ValueType): boolean {
  return kind === 'enum' && schema.type === 'number';
}

export function enumType(values: readonly unknown[]): ValueType {
  const byText = new Map(values.map((value) => [String(value), value]));
  const kinds = new Set(values.map((value) => typeof value));
  return {
    kind: 'enum',
    schema: { ...(kinds.size === 1 && { type: [...kinds][0] }), enum: values },
    parse: (json) =>
      (typeof json === 'object' ? undefined : byText.get(String(json))) ??
      refuse(`must be one of ${values.join(', ')}`),
  };
}

export function binaryType(maxBytes?: number): ValueType {
  return {
    kind: 'binary',
    schema: { type: 'string', format: 'byte', example: 'AQID' },
    parse(json) {
      const bytes = typeof json === 'string' && BASE64.test(json) ? Buffer.from(json, 'base64') : undefined;
      // Buffer skips what it cannot decode.
      if (!bytes || bytes.toString('base64').replaceAll('=', '') !== (json as string).replaceAll('=', '')) {
        refuse('must be base64 text');
      }
      return bytes.length > (maxBytes ?? Infinity) ? refuse(`must be at most ${maxBytes} bytes long`) : bytes;
    },
    format: (value) => (value instanceof Uint8Array ? Buffer.from(value).toString('base64') : value),
  };
}
