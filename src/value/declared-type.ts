import type { TypeShape } from '../mapper/class-shape.js';
import { arrayType, unknownType } from './json-types.js';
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
export function declaredValueType({ type, collection }: TypeShape): ValueType | undefined {
  if (collection === 'map') return undefined;
  return collection ? arrayType(TYPES.get(type) ?? unknownType) : TYPES.get(type);
}
