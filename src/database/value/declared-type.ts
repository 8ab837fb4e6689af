import { levelsOf, type TypeShape } from '../../mapper/internals.js';
import { arrayType, recordType, unknownType } from './json-types.js';
import { bigintType, floatType } from './number-types.js';
import { binaryType, booleanType, textType } from './simple-types.js';
import { timestampType } from './time-types.js';
import type { ValueType } from './value-type.js';

const bigint = bigintType();

const TYPES = new Map<unknown, ValueType>([
  [String, textType()],
  [Number, floatType()],
  [Boolean, booleanType],
  [Date, timestampType()],
  [Buffer, binaryType()],
  [BigInt, { ...bigint, parse: (json) => BigInt(bigint.parse(json) as string) }],
]);

/** The value type of a field that has no column, if its TypeScript type tells. */
export function declaredValueType(shape: TypeShape): ValueType | undefined {
  return shape.collection ? collectionType(shape, TYPES.get(shape.type) ?? unknownType) : TYPES.get(shape.type);
}

/** `element` inside each level of collection that a field has, unless one of them is a map. */
export function collectionType(shape: TypeShape, element: ValueType, allowsNull = false): ValueType | undefined {
  const levels = levelsOf(shape);
  if (levels.includes('map')) return undefined;
  return levels.reduceRight((inner, kind) => (kind === 'record' ? recordType : arrayType)(inner, allowsNull), element);
}
