import type { Class } from '../../foundation/class.js';

/** A part of an OpenAPI schema. */
export type Schema = Readonly<Record<string, unknown>>;

export type ValueKind =
  | 'integer'
  | 'float'
  | 'bigint'
  | 'decimal'
  | 'boolean'
  | 'date'
  | 'time'
  | 'timestamp'
  | 'text'
  | 'uuid'
  | 'enum'
  | 'binary'
  | 'array'
  | 'json'
  | 'other';

/** The class of a kind's values. Decimals, bigints and dates have none, since drivers hold them in different types. */
export const VALUE_CLASSES: Partial<Record<ValueKind, Class>> = {
  integer: Number,
  float: Number,
  boolean: Boolean,
  timestamp: Date,
  text: String,
  uuid: String,
  time: String,
};

/** How the values of a field travel between JSON and code. Neither direction is given null. */
export interface ValueType {
  /** The class of a value object that travels in its stored form. */
  readonly heldClass?: Class;
  readonly kind: ValueKind;
  readonly schema: Schema;
  /** Of the kind `other`, it is one that its database can compare and order. */
  readonly isOrdered?: boolean;
  /** Reads a value of a body. Throws `InvalidValue`. */
  readonly parse: (json: unknown) => unknown;
  /** Reads a value to compare with, where that is more lenient than `parse`. */
  readonly parseOperand?: (text: string) => unknown;
  /** Absent where a value is its own JSON. */
  readonly format?: (value: unknown) => unknown;
}

/** Its message continues a sentence that starts with the field's name. */
export class InvalidValue {
  constructor(readonly message: string) {}
}

export function refuse(message: string): never {
  throw new InvalidValue(message);
}

export function toJson(type: ValueType, value: unknown): unknown {
  return value === null || value === undefined || !type.format ? value : type.format(value);
}

export function parseOperand(type: ValueType, text: string): unknown {
  return (type.parseOperand ?? type.parse)(text);
}

/** Runs `read`, and hands the reason to `onInvalid` if it refuses its value. */
export function attempt<T, F>(read: () => T, onInvalid: (message: string) => F): T | F {
  try {
    return read();
  } catch (error) {
    if (error instanceof InvalidValue) return onInvalid(error.message);
    throw error;
  }
}

/** The parsed value, or what `onInvalid` makes of the reason. Without one, a value that does not fit gives `undefined`. */
export function tryParse(
  type: ValueType,
  json: unknown,
  onInvalid: (message: string) => unknown = () => undefined,
): unknown {
  return attempt(() => type.parse(json), onInvalid);
}

export function tryParseOperand(
  type: ValueType,
  text: string,
  onInvalid: (message: string) => unknown = () => undefined,
): unknown {
  return attempt(() => parseOperand(type, text), onInvalid);
}

/** Whether the database can compare and order values of this type. */
export function isComparable({ kind, isOrdered = false }: ValueType): boolean {
  return isOrdered || (kind !== 'json' && kind !== 'array' && kind !== 'other');
}

/** A value that a schema names for itself. */
export function statedExample(schema: Schema): unknown {
  const [first] = (schema.anyOf ?? []) as Schema[];
  return (
    schema.example ?? schema.default ?? (schema.enum as unknown[] | undefined)?.[0] ?? (first && statedExample(first))
  );
}
