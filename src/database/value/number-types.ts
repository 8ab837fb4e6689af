import { type Digits, formatDigits, parseDigits } from '../../mapper/internals.js';
import { refuse, type ValueType } from './value-type.js';

/** The digits that survive a trip through a JavaScript number. */
const EXACT_DIGITS = 15;
const SINGLE_DIGITS = 6;

function digitsOf(json: unknown): Digits | undefined {
  return typeof json === 'string' || typeof json === 'number' ? parseDigits(String(json)) : undefined;
}

function significantDigits({ whole, fraction }: Digits): number {
  return (whole + fraction).replace(/^0+/, '').length;
}

function rangeOf(bits: number, unsigned: boolean): [min: bigint, max: bigint] {
  return unsigned ? [0n, 2n ** BigInt(bits) - 1n] : [-(2n ** BigInt(bits - 1)), 2n ** BigInt(bits - 1) - 1n];
}

export function integerType(bits: number, unsigned = false): ValueType {
  return integerBetween(...(rangeOf(bits, unsigned).map(Number) as [number, number]));
}

export function integerBetween(minimum: number, maximum: number): ValueType {
  return {
    kind: 'integer',
    schema: { type: 'integer', minimum, maximum },
    parse(json) {
      const value = typeof json === 'string' && digitsOf(json)?.fraction === '' ? Number(json) : json;
      if (typeof value !== 'number' || !Number.isInteger(value)) refuse('must be a whole number');
      return value >= minimum && value <= maximum ? value + 0 : refuse(`must be between ${minimum} and ${maximum}`);
    },
  };
}

/** `asNumber` is for a driver that reads such a column as a number. */
export function bigintType(unsigned = false, asNumber = false): ValueType {
  const [minimum, maximum] = rangeOf(64, unsigned);
  return {
    kind: 'bigint',
    schema: { type: 'string', pattern: '^-?\\d+$', example: '1' },
    parse(json) {
      const digits = digitsOf(json);
      if (digits?.fraction !== '') refuse('must be a whole number, as text or as a number');
      if (typeof json === 'number' && !Number.isSafeInteger(json)) {
        refuse('is too large to be exact as a number: send it as text');
      }
      const text = formatDigits(digits);
      if (BigInt(text) < minimum || BigInt(text) > maximum) refuse(`must be between ${minimum} and ${maximum}`);
      return asNumber && Number.isSafeInteger(Number(text)) ? Number(text) : text;
    },
    format: String,
  };
}

/** A 32-bit float with ever more digits, up to the nine that tell any two apart. */
export function spellingsOf(float: number): number[] {
  return Array.from({ length: 9 }, (_, index) => Number(float.toPrecision(index + 1)));
}

export function floatType(isSingle = false, unsigned = false): ValueType {
  const read = (json: unknown): number => {
    const value = digitsOf(json) ? Number(json) : NaN;
    if (!Number.isFinite(value)) refuse('must be a number');
    const held = isSingle ? Math.abs(Math.fround(value)) : 1;
    return held === Infinity || (held === 0 && value !== 0) ? refuse('is outside the range of its column') : value + 0;
  };
  return {
    kind: 'float',
    schema: { type: 'number', format: isSingle ? 'float' : 'double', ...(unsigned && { minimum: 0 }) },
    parse(json) {
      const value = read(json);
      if (unsigned && value < 0) refuse('must not be negative');
      const fits = !isSingle || spellingsOf(Math.fround(value)).includes(value);
      return fits ? value : refuse(`must have at most ${SINGLE_DIGITS} significant digits`);
    },
    parseOperand: read,
    // JSON would show NaN and the infinities as null.
    format: (value) => (typeof value === 'number' && !Number.isFinite(value) ? String(value) : value),
  };
}

export interface DecimalLimits {
  readonly precision?: number;
  readonly scale?: number;
  readonly unsigned?: boolean;
  /** The database keeps decimals as floating-point numbers. */
  readonly asNumber?: boolean;
}

export function decimalType({ precision, scale, unsigned, asNumber }: DecimalLimits): ValueType {
  const read = (json: unknown): Digits => digitsOf(json) ?? refuse('must be a decimal number, as text or as a number');
  const wholeDigits = precision === undefined ? Infinity : precision - (scale ?? 0);
  return {
    kind: 'decimal',
    schema: { type: 'string', format: 'decimal', pattern: '^-?\\d+(\\.\\d+)?$', example: (0).toFixed(scale ?? 0) },
    parse(json) {
      const digits = read(json);
      if (digits.fraction.length > (scale ?? Infinity)) refuse(`must have at most ${scale} decimal places`);
      if (digits.whole.length > wholeDigits) refuse(`must have at most ${wholeDigits} digits before the decimal point`);
      if (unsigned && digits.sign) refuse('must not be negative');
      if (significantDigits(digits) > EXACT_DIGITS || digits.fraction.length > 300) {
        if (asNumber) refuse(`must have at most ${EXACT_DIGITS} digits, which is all that this database holds exactly`);
        if (typeof json === 'number') refuse('has too many digits to be exact as a number: send it as text');
      }
      return asNumber ? Number(formatDigits(digits)) : formatDigits(digits, scale);
    },
    parseOperand: (text) => formatDigits(read(text), scale),
    format(value) {
      if (typeof value === 'string' && scale && value[value.length - scale - 1] === '.') return value;
      const digits = parseDigits(String(value));
      return digits ? formatDigits(digits, scale) : String(value);
    },
  };
}
