import { isIP } from 'node:net';
import { bitsType, databaseText } from './database-text.js';
import { numbersType } from './postgres-types.js';
import { refuse, type ValueType } from './value-type.js';

/** The driver holds these bits in a Buffer. A number or a boolean stands for its bits. */
export function bitFieldType(width: number): ValueType {
  const digits = bitsType(1, width);
  const toDigits = (value: unknown): unknown => {
    if (value instanceof Uint8Array) return BigInt(`0x0${Buffer.from(value).toString('hex')}`).toString(2);
    return typeof value === 'boolean' || typeof value === 'number' ? Number(value).toString(2) : value;
  };
  return {
    ...digits,
    parse(json) {
      const hex = BigInt(`0b${digits.parse(toDigits(json)) as string}`).toString(16);
      return Buffer.from(hex.padStart(Math.ceil(width / 8) * 2, '0'), 'hex');
    },
    format: toDigits,
  };
}

/** The database takes and gives a vector as its 32-bit floats, side by side. */
export function packedVectorType(length?: number): ValueType {
  const numbers = numbersType(length);
  return {
    ...numbers,
    parse: (json) =>
      Array.isArray(json)
        ? Buffer.from(Float32Array.from(numbers.parse(json) as number[]).buffer)
        : refuse('must be an array'),
    format: (value) => (value instanceof Uint8Array ? [...new Float32Array(Uint8Array.from(value).buffer)] : value),
  };
}

export function addressType(version: 4 | 6): ValueType {
  return databaseText(version === 4 ? '192.0.2.1' : '2001:db8::1', (text) => {
    if (isIP(text) !== version) refuse(`must be an IPv${version} address`);
  });
}

/** With `dateStrings`, the driver leaves a timestamp as text in the zone that its `timezone` option names. */
export function instantOf(text: string, zone = 'local'): Date {
  return new Date(text.replace(' ', 'T') + (zone === 'local' ? '' : zone.replace(' ', '+')));
}
