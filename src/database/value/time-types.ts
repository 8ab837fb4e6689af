import { parseInstant } from '../../mapper/internals.js';
import { refuse, type ValueType } from './value-type.js';

const TIME = /^([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9}))?)?$/;
const EARLIEST = Date.parse('0100-01-02T00:00:00Z');
const LATEST = Date.parse('9999-12-31T23:59:59.999Z');

export const dateType: ValueType = {
  kind: 'date',
  schema: { type: 'string', format: 'date' },
  parse(json) {
    const isDate = typeof json === 'string' && /^(?!0000)\d{4}-\d\d-\d\d$/.test(json) && parseInstant(json);
    return isDate ? json : refuse('must be a date in the form YYYY-MM-DD');
  },
  format: (value) => (value instanceof Date ? value.toISOString().replace('T00:00:00.000Z', '') : value),
};

export function timeType(fractionDigits: number): ValueType {
  return {
    kind: 'time',
    schema: { type: 'string', example: '12:30:00' },
    parse(json) {
      const [, hours, minutes, seconds = '00', digits = ''] =
        (typeof json === 'string' && TIME.exec(json)) || refuse('must be a time in the form HH:MM:SS');
      const fraction = digits.replace(/0+$/, '');
      if (fraction.length > fractionDigits) refuse(tooPrecise(fractionDigits));
      return `${hours}:${minutes}:${seconds}${fraction && `.${fraction}`}`;
    },
    // MySQL pads a fraction to the column's precision, and the others do not.
    format: (value) => String(value).replace(/\.0+$|(\.\d*[1-9])0+$/, '$1'),
  };
}

export function timestampType(fractionDigits = 3): ValueType {
  const step = 10 ** Math.max(0, 3 - fractionDigits);
  const read = (json: unknown): Date => {
    const date =
      (typeof json === 'string' && parseInstant(json)) ||
      refuse('must be an ISO 8601 timestamp such as 2024-01-31T12:30:00Z, to the millisecond at most');
    // Drivers misread two-digit years, and MySQL has no five-digit ones.
    return date.getTime() >= EARLIEST && date.getTime() <= LATEST
      ? date
      : refuse('must be between the years 100 and 9999');
  };
  return {
    kind: 'timestamp',
    schema: { type: 'string', format: 'date-time', example: '2024-01-31T12:30:00.000Z' },
    parse(json) {
      const date = read(json);
      return date.getTime() % step === 0 ? date : refuse(tooPrecise(fractionDigits));
    },
    // A query string turns the "+" of an offset into a space.
    parseOperand: (text) => read(text.replace(/^(.{10}[T ][\d:.]+) (\d\d(?::?\d\d)?)$/i, '$1+$2')),
    // The driver gives PostgreSQL's `infinity` as a number.
    format: (value) => (value instanceof Date ? isoText(value) : typeof value === 'number' ? endless(value) : value),
  };
}

function endless(time: number): unknown {
  return Math.abs(time) === Infinity ? String(time).toLowerCase() : time;
}

const PAIRS = Array.from({ length: 100 }, (_, index) => String(index).padStart(2, '0'));

/** What `toJSON` gives, several times as fast. It was the costliest step in showing a page. */
function isoText(date: Date): string | null {
  const year = date.getUTCFullYear();
  if (!(year >= 1000 && year <= 9999)) return date.toJSON();
  const time = `${PAIRS[date.getUTCHours()]}:${PAIRS[date.getUTCMinutes()]}:${PAIRS[date.getUTCSeconds()]}`;
  const milliseconds = date.getUTCMilliseconds();
  return `${year}-${PAIRS[date.getUTCMonth() + 1]}-${PAIRS[date.getUTCDate()]}T${time}.${Math.floor(milliseconds / 100)}${PAIRS[milliseconds % 100]}Z`;
}

function tooPrecise(digits: number): string {
  return digits === 0
    ? 'must be in whole seconds, which is all that its column holds'
    : `must have at most ${digits} decimals in its seconds`;
}
