import { isPlainObject } from '../../foundation/class.js';
import { checkText } from './simple-types.js';
import { refuse, type Schema, type ValueType } from './value-type.js';

/** A value that travels as the database's own text. The database has the last word on what `check` lets through. */
export function databaseText(example?: string, check?: (text: string) => void, schema: Schema = {}): ValueType {
  return {
    kind: 'other',
    schema: { type: 'string', ...schema, ...(example !== undefined && { example }) },
    parse(json) {
      const text = checkText(typeof json === 'number' ? String(json) : json);
      check?.(text);
      return text;
    },
  };
}

const anyText = databaseText();

/** For a column type that Restzilla has not heard of. It may be a domain over a boolean or over JSON. */
export const unknownColumnType: ValueType = {
  ...anyText,
  parse: (json) => anyText.parse(typeof json === 'boolean' || isPlainObject(json) ? JSON.stringify(json) : json),
};

/** Binary digits, such as "101". */
export function bitsType(fewest: number, most = Infinity): ValueType {
  const count = fewest === most ? `${most} ` : most < Infinity ? `at most ${most} ` : '';
  const check = (text: string): void => {
    if (!/^[01]*$/.test(text) || text.length < fewest || text.length > most) refuse(`must be ${count}binary digits`);
  };
  return databaseText('1'.padStart(fewest, '0'), check, { pattern: '^[01]*$' });
}
