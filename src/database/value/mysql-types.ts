import { isIP } from 'node:net';
import { bitsType, databaseText } from './database-text.js';
import { spellingsOf } from './number-types.js';
import { numbersType } from './postgres-types.js';
import { refuse, type ValueType } from './value-type.js';

/** The driver holds these bits in a Buffer. A number or a boolean stands for its bits. */
export function bitFieldType(width: number): ValueType {
  const digits = bitsType(1, width);
  const toDigits = (value: unknown): unknown => {
    if (value instanceof Uint8Array) return BigInt(`0x0${Buffer.from(value).toString('hex')}`).toString(2);
    return typeof value === 'boolean' || Number.isSafeInteger(value) ? Number(value).toString(2) : value;
  };
  return {
    ...digits,
    parse(json) {
      if (typeof json === 'number' && !Number.isSafeInteger(json)) refuse('must be binary digits or a whole number');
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
    parse(json) {
      const floats = Float32Array.from(numbers.parse(json) as number[]);
      return floats.every(Number.isFinite) ? Buffer.from(floats.buffer) : refuse('has a number outside its range');
    },
    format(value) {
      const floats = value instanceof Uint8Array ? [...new Float32Array(Uint8Array.from(value).buffer)] : value;
      return Array.isArray(floats) ? floats.map(shortest) : floats;
    },
  };
}

/** 0.1 for the 32-bit float that a double would show as 0.10000000149011612. */
function shortest(float: number): number {
  return spellingsOf(float).find((one) => Math.fround(one) === float) ?? float;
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
