import type { Class } from '../../foundation/class.js';
import { MappingError } from '../errors.js';

const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i;
const ISO_DATE =
  /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:\.(\d+))?)?(?:Z|([+-])(\d\d)(?::?(\d\d))?)?)?$/i;

export interface Digits {
  readonly sign: '' | '-';
  /** Without leading zeros. */
  readonly whole: string;
  /** Without trailing zeros. */
  readonly fraction: string;
}

/** The exact digits of a decimal number, or `undefined` if the text is not one. */
export function parseDigits(text: string): Digits | undefined {
  const [, sign, before = '', after = '', exponent = '0'] = DECIMAL.exec(text) ?? [];
  if (before + after === '') return undefined;
  const point = before.length + Number(exponent);
  const digits = '0'.repeat(Math.max(0, -point)) + (before + after).padEnd(point, '0');
  const whole = digits.slice(0, Math.max(0, point)).replace(/^0+/, '');
  let end = digits.length;
  while (end > 0 && digits[end - 1] === '0') end--;
  const fraction = digits.slice(Math.max(0, point), end);
  return { sign: sign === '-' && whole + fraction !== '' ? '-' : '', whole, fraction };
}

export function formatDigits({ sign, whole, fraction }: Digits, scale = 0): string {
  const decimals = fraction.padEnd(scale, '0');
  return sign + (whole || '0') + (decimals && `.${decimals}`);
}

/** The number that prints as exactly these digits, if there is one. */
function parseExactNumber(text: string): number | undefined {
  const [given, held] = [parseDigits(text), parseDigits(String(Number(text)))];
  return given && held && formatDigits(given) === formatDigits(held) ? Number(text) : undefined;
}

/** An ISO 8601 date or instant that a `Date` holds exactly. No offset means UTC. */
export function parseInstant(text: string): Date | undefined {
  const match = ISO_DATE.exec(text);
  if (!match) return undefined;
  const [
    ,
    year,
    month,
    day,
    hour = '00',
    minute = '00',
    second = '00',
    fraction = '',
    sign,
    hours = '0',
    minutes = '0',
  ] = match;
  const local = `${year}-${month}-${day}T${hour}:${minute}:${second}.${fraction.slice(0, 3).padEnd(3, '0')}Z`;
  const date = new Date(local);
  // Date rolls 30 February over into March instead of refusing it.
  if (Number.isNaN(date.getTime()) || date.toISOString() !== local) return undefined;
  if (/[1-9]/.test(fraction.slice(3)) || Number(hours) > 23 || Number(minutes) > 59) return undefined;
  return new Date(date.getTime() - (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000);
}

function isValidDate(value: unknown): value is Date {
  return value instanceof Date && !Number.isNaN(value.getTime());
}

function toText(value: unknown): string | undefined {
  if (isValidDate(value)) return value.toISOString();
  return ['string', 'number', 'bigint', 'boolean'].includes(typeof value) ? String(value) : undefined;
}

function toNumber(value: unknown): number | undefined {
  if (typeof value === 'number' || typeof value === 'boolean' || isValidDate(value)) return Number(value);
  return typeof value === 'string' || typeof value === 'bigint' ? parseExactNumber(String(value)) : undefined;
}

function toBigInt(value: unknown): bigint | undefined {
  if (typeof value === 'bigint') return value;
  if (typeof value !== 'string') return Number.isSafeInteger(toNumber(value)) ? BigInt(Number(value)) : undefined;
  const digits = parseDigits(value);
  return digits?.fraction === '' ? BigInt(formatDigits(digits)) : undefined;
}

function toBoolean(value: unknown): boolean | undefined {
  const text = toText(value);
  return text === 'true' || text === '1' ? true : text === 'false' || text === '0' ? false : undefined;
}

function toDate(value: unknown): Date | undefined {
  if (typeof value === 'string') return parseInstant(value);
  const time = typeof value === 'boolean' ? undefined : toNumber(value);
  const date = new Date(time ?? NaN);
  return date.getTime() === time ? date : undefined;
}

interface Scalar {
  /** What `typeof` says of a value that needs no conversion. */
  readonly tag?: string;
  readonly expected: string;
  convert(value: unknown): unknown;
}

export const SCALARS: ReadonlyMap<unknown, Scalar> = new Map<unknown, Scalar>([
  [String, { tag: 'string', expected: 'text', convert: toText }],
  [Number, { tag: 'number', expected: 'a number that can be held exactly', convert: toNumber }],
  [BigInt, { tag: 'bigint', expected: 'a whole number', convert: toBigInt }],
  [Boolean, { tag: 'boolean', expected: 'true or false', convert: toBoolean }],
  [Date, { expected: 'an ISO 8601 date', convert: toDate }],
]);

export function isScalarType(type: Class | undefined): boolean {
  return SCALARS.has(type);
}

/** Converts among text, numbers, bigints, booleans and dates, where nothing is lost. */
export function convertScalar(value: unknown, type: Class): unknown {
  const scalar = SCALARS.get(type)!;
  const converted = scalar.convert(value);
  if (converted === undefined) throw new MappingError(`must be ${scalar.expected}`);
  return converted;
}
