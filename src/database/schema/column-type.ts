import { getMetadataStorage } from 'class-validator';
import type { Driver, ValueTransformer } from 'typeorm';
import { type Class, classOf, isClass, readMetadata } from '../../foundation/class.js';
import type { Dialect } from '../dialect/dialect.js';
import { unknownColumnType } from '../value/database-text.js';
import { declaredValueType } from '../value/declared-type.js';
import { arrayType, jsonType, simpleArrayType, unknownType } from '../value/json-types.js';
import { bigintType, decimalType, floatType, integerBetween, integerType } from '../value/number-types.js';
import { binaryType, booleanType, enumType, flagType, textType, uuidType } from '../value/simple-types.js';
import { dateType, timestampType, timeType } from '../value/time-types.js';
import {
  InvalidValue,
  parseOperand,
  refuse,
  statedExample,
  toJson,
  type ValueKind,
  type ValueType,
} from '../value/value-type.js';
import type { ColumnMetadata } from './typeorm-internals.js';

const INTEGER_BITS: Readonly<Record<string, number>> = {
  tinyint: 8,
  smallint: 16,
  int2: 16,
  mediumint: 24,
  int: 32,
  integer: 32,
  int4: 32,
};

const VIEW_TYPES = new Map<unknown, ColumnMetadata['type']>([
  [String, 'text'],
  [Number, 'double precision'],
  [Boolean, Boolean],
  [Date, Date],
]);

/** A `@ViewColumn` records no type, so it gets that of its property. */
export function withPropertyType(column: ColumnMetadata): ColumnMetadata {
  const reflected = column.type || column.transformer ? undefined : reflectedClass(column);
  const type = reflected === Number && column.propertyName === 'id' ? Number : VIEW_TYPES.get(reflected);
  return type
    ? (Object.create(column, {
        type: { value: type },
        precision: { value: reflected === Date ? 3 : undefined },
      }) as ColumnMetadata)
    : column;
}

export function reflectedClass({ target, propertyName }: ColumnMetadata): Class | undefined {
  return isClass(target) ? readMetadata<Class>('design:type', target.prototype as object, propertyName) : undefined;
}

/** The type of the values that the database holds. */
export function storedType(column: ColumnMetadata, driver: Driver, dialect: Dialect): ValueType {
  const element = elementType(column, driver, dialect);
  // TypeORM would turn a null among enum values into text.
  return column.isArray ? arrayType(element, !column.enum) : element;
}

/** The type of one value, also where the column holds an array of them. */
export function elementType(column: ColumnMetadata, driver: Driver, dialect: Dialect): ValueType {
  const { type, unsigned, precision } = column;
  if (type === Boolean || type === 'boolean' || type === 'bool') return booleanType;
  if (type === 'uuid' || column.generationStrategy === 'uuid') return uuidType;
  if (type === 'simple-array') return simpleArrayType;
  if (type === 'simple-json' || type === 'json' || type === 'jsonb') return jsonType;
  if (column.enum) return type === 'set' ? arrayType(enumType(column.enum)) : enumType(column.enum);
  if (!type) return { ...textType(), schema: {} };

  const name = type === 'bigint' ? type : driver.normalizeType(column);
  const length = Number(driver.getColumnLength(column as never)) || undefined;
  const own = dialect.ownType(name, column, driver);
  if (own) return own;
  if (name === 'year') return integerBetween(1901, 2155);
  if (INTEGER_BITS[name]) return integerType(INTEGER_BITS[name], unsigned);
  if (/^(bigint|int8|unsigned big int)$/.test(name)) return bigintType(unsigned, dialect.holdsNumbersAsDoubles);
  if (/^(decimal|numeric|dec|fixed)$/.test(name)) {
    const digits = precision ?? dialect.defaultDecimalPrecision;
    const scale = column.scale ?? (digits === undefined ? undefined : 0);
    return decimalType({ precision: digits, scale, unsigned, asNumber: dialect.holdsNumbersAsDoubles });
  }
  if (/^(real|float|double)/.test(name)) return floatType(name === dialect.singleFloatType, unsigned);
  if (/char|text|clob/.test(name)) return textType(length, dialect.byteLimits[name]);
  if (/blob|binary|bytea/.test(name)) return binaryType(length ?? dialect.byteLimits[name]);
  if (name === 'date') return dateType;
  if (/^(timestamp|datetime)/.test(name)) return timestampType(precision ?? dialect.defaultSecondDigits);
  if (name === 'time' || name === 'time without time zone') return timeType(precision ?? dialect.defaultSecondDigits);
  return unknownColumnType;
}

export function transformersOf(column: ColumnMetadata): ValueTransformer[] {
  return [column.transformer ?? []].flat();
}

/** The type of the values that the entity holds, which a transformer may make quite another. */
export function propertyType(column: ColumnMetadata, stored: ValueType): ValueType {
  const transformers = transformersOf(column);
  if (transformers.length === 0) {
    const type = stored.kind === 'integer' ? integerOrFlag(column, stored) : stored;
    return column.isVirtualProperty ? asComputed(type) : type;
  }
  if (!column.type) return unknownType;
  const to = (value: unknown): unknown => transformers.reduce((current, transformer) => transformer.to(current), value);
  const from = (value: unknown): unknown =>
    transformers.reduceRight((current, transformer) => transformer.from(current), value);
  const guarded = (transform: () => unknown): unknown => {
    try {
      return transform();
    } catch (error) {
      return refuse(error instanceof InvalidValue ? error.message : 'is not a value that this field can hold');
    }
  };

  const held = heldClass(column, () => from(stored.parse(SAMPLES[stored.kind] ?? statedExample(stored.schema))));
  const own = held === Object || held === Array ? jsonType : held && declaredValueType({ type: held });
  if (!own) {
    // A value object, such as a Decimal, travels in its stored form.
    return {
      ...stored,
      heldClass: held,
      parse: (json) => guarded(() => from(stored.parse(json))),
      parseOperand: (text) => guarded(() => from(parseOperand(stored, text))),
      format: (value) => toJson(stored, to(value)),
    };
  }
  const checked = (value: unknown, check: (json: unknown) => unknown): unknown => {
    guarded(() => {
      const json = toJson(stored, asStored(stored, to(value)));
      if (json !== null && json !== undefined) check(json);
    });
    return value;
  };
  return {
    ...own,
    parse: (json) => checked(own.parse(json), stored.parse),
    parseOperand: (text) => checked(parseOperand(own, text), (json) => parseOperand(stored, String(json))),
  };
}

/** A driver goes by the type of a `@VirtualColumn`'s query, and so gives a count or a sum as text. */
function asComputed(type: ValueType): ValueType {
  if (!['integer', 'float', 'boolean'].includes(type.kind)) return type;
  return { ...type, format: (value) => toJson(type, typeof value === 'string' ? Number(value) : value) };
}

/** No driver takes a boolean for an integer column. */
export function asStored({ kind }: ValueType, value: unknown): unknown {
  return kind === 'integer' && typeof value === 'boolean' ? Number(value) : value;
}

/** An integer column takes booleans where its property is one. With `@IsBoolean()`, it has to show them too. */
function integerOrFlag(column: ColumnMetadata, integer: ValueType): ValueType {
  const { target, propertyName } = column;
  const rules = isClass(target) ? getMetadataStorage().getTargetValidationMetadatas(target, '', true, false) : [];
  if (rules.some((rule) => rule.propertyName === propertyName && rule.name === 'isBoolean')) return flagType;
  if (reflectedClass(column) !== Boolean) return integer;
  return { ...integer, parse: (json) => integer.parse(asStored(integer, json)) };
}

const SAMPLES: Partial<Record<ValueKind, unknown>> = {
  integer: 1,
  float: 1,
  bigint: '1',
  decimal: '0',
  boolean: true,
  date: '2000-01-01',
  time: '00:00:00',
  timestamp: '2000-01-01T00:00:00Z',
  text: '1',
  binary: '',
  array: [],
  json: {},
};

/** The reflected type where it says anything; `number | null` does not, so then the transformer is tried. */
function heldClass(column: ColumnMetadata, sample: () => unknown): Class | undefined {
  const reflected = reflectedClass(column);
  if (reflected && reflected !== Object) return reflected;
  try {
    const value = sample();
    // A parser of JSON text turns the sample "1" into a number, which says nothing about real values.
    if (value === 1 && typeof column.type !== 'function' && /text|clob/.test(column.type)) return Object;
    return value === null || value === undefined ? Object : classOf(Object(value) as object);
  } catch {
    return Object;
  }
}
