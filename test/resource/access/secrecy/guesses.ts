// Values for requests, taken from the guessed world.
import fc from 'fast-check';
import { mostly } from '../../../support/fuzz-values.js';
import { Marks } from './marks.js';
import { IDS, rowsOf } from './worlds.js';

/** Exposed and mapped names, with the properties that they stand for. */
const PROPERTIES = {
  nick_name: 'nickname',
  tax_no: 'taxNumber',
  card_no: 'card',
  risk_note: 'riskNote',
  heldBy: 'holder',
  passphrase: 'phrase',
  forecast: 'turnover',
  ownerName: 'name',
  ownerSalary: 'salary',
  ownerCard: 'card',
  ownerRemark: 'remark',
};

const leavesOf = (value, name?) =>
  typeof value === 'object' && value !== null
    ? Object.entries(value).flatMap(([key, inner]) => leavesOf(inner, key))
    : [{ name, value }];

const known = rowsOf(new Marks('guessed', 'guest')).flatMap(({ table, id, values }) =>
  leavesOf(values)
    .filter(({ name, value }) => name !== 'id' && value !== null)
    .map((leaf) => ({ ...leaf, table, id })),
);

const oneOf = (leaves) => fc.constantFrom(...leaves.map(({ value }) => value));

export const ids = mostly(fc.constantFrom(1, 2, 3), fc.constantFrom(...IDS, 7, 99), 2);

export function propertyOf(path) {
  const name = path.split('.').at(-1);
  return PROPERTIES[name] ?? name;
}

/** What a field holds, in this row if one is given. For a relation, a key. */
export function guess(path, row?) {
  const all = known.filter(({ name }) => name === propertyOf(path));
  const own = all.filter(({ table, id }) => table === row?.table && id === row.id);
  return all.length === 0 ? ids : oneOf(own.length > 0 ? own : all);
}

/** Any text of a row, to be sent in another field than its own. */
export function guessAny(row) {
  const texts = known.filter(({ table, value }) => table === row.table && typeof value === 'string');
  const own = texts.filter(({ id }) => id === row.id);
  return oneOf(own.length > 0 ? own : texts);
}

/** The value, or one beside it, or a part of it. */
export const near = (values) =>
  fc.tuple(values, fc.nat(5)).map(([value, way]) => {
    if (typeof value === 'number') return value + [0, 0, 0, -1, 1, 50_000][way]!;
    if (typeof value !== 'string') return value;
    return [value, value, value.slice(0, 3), value.slice(0, -2), value.slice(4), 'mkb'][way];
  });

/** Names, now and then misspelt, since a hint may name or judge a hidden field. */
export const spelt = (names) =>
  fc
    .tuple(fc.constantFrom(...names), fc.nat(24))
    .map(([name, way]) => [name.slice(0, -1), `${name}s`, name.toUpperCase()][way] ?? name);
