import fc, { type Arbitrary } from 'fast-check';
import { mostly } from '../../../support/fuzz-values.js';
import { decodeCursor, type Visit } from './exchange.js';
import { guess, guessAny, ids, near, spelt } from './guesses.js';
import type { Route } from './routes.js';

const OPERATORS = 'eq ne gt gte lt lte in nin null contains startsWith endsWith'.split(' ');
const RSQL = { eq: '==', ne: '!=', gte: '=ge=', lte: '=le=', nin: '=out=' };

const few = (items, maxLength = 2) => fc.array(items, { minLength: 1, maxLength });
const names = ({ open, guarded }: Route) => mostly(spelt(open), spelt(guarded), 1);

const conditions = (route) =>
  fc.tuple(names(route), fc.constantFrom(...OPERATORS)).chain(([name, operator]) => {
    const values = operator === 'null' ? fc.boolean() : near(guess(name));
    return few(values, operator.endsWith('in') ? 2 : 1).map((operands) => ({ name, operator, operands }));
  });

const asParameter = ({ name, operator, operands }) => [operator === 'eq' ? name : `${name}[${operator}]`, operands];
const asRsql = ({ name, operator, operands }) =>
  name + (RSQL[operator] ?? `=${operator}=`) + (operator.endsWith('in') ? `(${operands})` : operands);

const sorts = (route) =>
  fc.tuple(names(route), fc.constantFrom('', ',desc')).map((parts) => [['sort', parts.join('')]]);

/** The parameters that any answer with rows takes. */
export function shapes(route: Route) {
  const fields = few(names(route)).map((chosen) => [['fields', chosen]]);
  const include = route.relations && few(spelt(route.relations)).map((chosen) => [['include', chosen]]);
  return mostly(fc.constant([]), include ? mostly(include, fields, 2) : fields, 1);
}

/** A new parameter of lists goes here. */
export function selections(route: Route) {
  const rsql = fc.tuple(few(conditions(route).map(asRsql)), fc.constantFrom(',', ';'));
  return fc.oneof(
    { arbitrary: conditions(route).map((condition) => [asParameter(condition)]), weight: 4 },
    rsql.map(([terms, joint]) => [['filter', terms.join(joint)]]),
    near(guessAny(route)).map((word) => [['q', word]]),
    sorts(route),
    fc.constant([]),
    ...(route.parameters ?? []),
  );
}

const pages = fc.tuple(fc.nat(2), fc.constantFrom(1, 2, 5)).map(([page, size]) => [
  ['page', page],
  ['size', size],
]);

function lists(route: Route): Arbitrary<Visit> {
  return fc
    .tuple(
      mostly(few(selections(route), 1), few(selections(route)), 2),
      shapes(route),
      mostly(fc.constant([]), pages, 1),
    )
    .map(
      ([chosen, shape, page]) =>
        (send) =>
          send({ path: route.path, query: [...chosen.flat(), ...shape, ...page] }),
    );
}

function singleRows(route: Route): Arbitrary<Visit> {
  return fc.tuple(ids, shapes(route), fc.boolean()).map(([id, query, asksAgain]) => async (send) => {
    const path = `${route.path}/${id}`;
    const { etag } = (await send({ path, query })).headers;
    if (etag && asksAgain) await send({ path, query, headers: { 'if-none-match': etag } });
  });
}

/** A cursor is not signed, so a client can put in another row's key, or a guess for a value that was withheld. */
function rewritten(cursor, { key, value }) {
  const parts = JSON.parse(decodeCursor(cursor)).map((part) => (typeof part === 'object' ? (value ?? part) : part));
  return Buffer.from(JSON.stringify(parts.with(-1, key ?? parts.at(-1)))).toString('base64url');
}

function cursorWalks(route: Route): Arbitrary<Visit> {
  const values = near(fc.oneof(guess('score'), guess('position')));
  const changes = fc.oneof(
    fc.constant({}),
    fc.record({ key: fc.constantFrom(1, 4, 5, 6, 99) }),
    fc.record({ value: values }),
  );
  const chosen = fc.oneof(fc.constant([]), sorts(route), selections(route));
  return fc.tuple(chosen, fc.constantFrom(1, 2), few(changes)).map(([selection, size, steps]) => async (send) => {
    const page = async (cursor) =>
      (await send({ path: route.path, query: [...selection, ['size', size], ['cursor', cursor]] })).json.nextCursor;
    let cursor = await page('');
    for (const change of steps) cursor &&= await page(rewritten(cursor, change));
  });
}

export const reads = (route: Route) =>
  fc.oneof({ arbitrary: lists(route), weight: 4 }, singleRows(route), cursorWalks(route));
