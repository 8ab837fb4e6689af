import fc, { type Arbitrary } from 'fast-check';
import type { ApiDocument, Schema } from './document.js';
import { CODES, UUIDS } from './fixtures/every-feature.js';

/** The usual choice, `odds` times as often as the other. */
export const mostly = <A, B>(usual: Arbitrary<A>, other: Arbitrary<B>, odds = 9): Arbitrary<A | B> =>
  fc.oneof({ arbitrary: usual, weight: odds }, { arbitrary: other, weight: 1 });

const AWKWARD_TEXT = [
  ...['', ' ', 'null', 'undefined', 'NaN', 'Infinity', 'true', '__proto__', 'constructor', 'toString', '{}', '[]'],
  ...["'", '"', '\\', '%', '_', '?', '$1', ':id', ':...ids', ',', '.', ';', '(', '*', '\0', '\n', '\ud800', '😀', 'İß'],
  ...['0', '-0', '-1', '01', '+1', '1.0', '1.5', '1e3', '1e-400', '1e400', '0x10', '١', '32768', '2147483648'],
  ...['9223372036854775807', '9223372036854775808', '9'.repeat(70), `0.${'1'.repeat(70)}`, 'x'.repeat(300)],
  ...['0000-00-00', '0001-01-01', '2023-02-29', '01/02/2024', '24:00:00', '23:59:60', '2024-01-31T12:30:00+23:59'],
  ...['9999-12-31T23:59:59.999Z', '1969-12-31 23:59:59', '2024-01-31T12:30:00.123456Z', '0100-01-02T00:00:00Z'],
  ...['00000000-0000-0000-0000-000000000000', 'ffffffff-ffff-ffff-ffff-ffffffffffff'],
];

export const awkwardText = mostly(fc.constantFrom(...AWKWARD_TEXT), fc.string({ unit: 'binary', maxLength: 6 }));

export const awkwardValue: Arbitrary<unknown> = fc.oneof(
  awkwardText,
  awkwardText,
  fc.constantFrom(null, true, 0, -1, 1.5, 2 ** 31, 2 ** 53, 1e21, 1e308, 5e-324),
  fc.constantFrom<unknown>([], [null], [[]], [{}], [1, 1], {}, { id: null }, { id: {} }, { id: [1] }, { length: 1 }),
  fc.jsonValue({ maxDepth: 2 }),
);

const instants = fc
  .date({ min: new Date('1960-01-01'), max: new Date('2045-01-01'), noInvalidDate: true })
  .map((date) => date.toISOString());
const smallNumbers = fc.constantFrom(1, 1, 2, 2, 3, 4);

function text({ format, pattern, example, maxLength }: Schema): Arbitrary<unknown> {
  if (format === 'uuid') return mostly(fc.constantFrom(...UUIDS), fc.uuid(), 3);
  if (format === 'date') return instants.map((instant) => instant.slice(0, 10));
  if (format === 'date-time') return instants.map((instant) => instant.replace(/\.\d+/, ''));
  if (format === 'decimal') return fc.integer({ min: -1e6, max: 1e6 }).map((cents) => (cents / 100).toFixed(2));
  if (format === 'byte') return fc.base64String({ maxLength: 4 });
  if (format === 'email') return fc.constantFrom('a@example.com', 'b@example.com', 'c@example.com');
  if (example === '12:30:00') return instants.map((instant) => instant.slice(11, 19));
  if (String(pattern).includes('\\d')) return mostly(smallNumbers, fc.bigInt(-(2n ** 63n), 2n ** 63n), 3).map(String);
  const free = fc.string({ unit: 'grapheme-composite', minLength: 2, maxLength: Math.min(Number(maxLength ?? 8), 8) });
  return fc.oneof(fc.constantFrom(...CODES), free);
}

/** Values of a schema that tend to name existing rows. Now and then one part, at any depth, is wrong. */
export function valuesOf(document: ApiDocument, described: Schema, depth = 0): Arbitrary<unknown> {
  const schema = document.resolve(described);
  const inner = (part: Schema) => valuesOf(document, part, depth + 1);
  const same = (part: Schema) => valuesOf(document, part, depth);
  const forms = schema.oneOf ?? schema.anyOf;
  if (forms) return fc.oneof(...forms.map(same));
  if (schema.allOf) return fc.tuple(...schema.allOf.map(same)).map((parts) => Object.assign({}, ...parts));

  const valid = (): Arbitrary<unknown> => {
    if (schema.enum) return fc.constantFrom(...schema.enum);
    if (schema.type === 'string') return text(schema);
    if (schema.type === 'boolean') return fc.boolean();
    if (schema.type === 'integer')
      return mostly(smallNumbers, fc.constantFrom(schema.minimum ?? 0, schema.maximum ?? 99), 15);
    if (schema.type === 'number') return mostly(smallNumbers, fc.double({ noNaN: true, noDefaultInfinity: true }), 4);
    if (depth > 4) return fc.constant(undefined);
    if (schema.items) return fc.array(inner(schema.items), { maxLength: 3 });
    if (!schema.properties) return fc.jsonValue({ maxDepth: 2 });
    // Few fields of a wide row at a time, or one of them would nearly always be wrong.
    const odds = Math.ceil(Object.keys(schema.properties).length / 4);
    const fields = Object.entries(schema.properties).map(([name, part]) => [
      name,
      schema.required?.includes(name) ? inner(part) : mostly(fc.constant(undefined), inner(part), odds),
    ]);
    const row = fc.record<object>(Object.fromEntries(fields));
    const name = fc.oneof(fc.constantFrom('id', 'version', 'type', 'createdAt', 'deletedAt', 'secret'), awkwardText);
    const extended = fc.tuple(row, name, fc.oneof(smallNumbers, awkwardValue)).map(([r, k, v]) => ({ ...r, [k]: v }));
    return mostly(row, extended);
  };
  return mostly(schema.nullable ? mostly(valid(), fc.constant(null)) : valid(), awkwardValue, 12);
}
