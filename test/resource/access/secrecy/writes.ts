import fc, { type Arbitrary } from 'fast-check';
import { mostly } from '../../../support/fuzz-values.js';
import type { Visit } from './exchange.js';
import { guess, guessAny, ids, propertyOf, spelt } from './guesses.js';
import { shapes } from './reads.js';
import type { Route } from './routes.js';

const INVALID = fc.constantFrom('y'.repeat(50), 'y'.repeat(50), 'y'.repeat(50), 'bad', null, true, [], {});
const methods = fc.constantFrom('PUT', 'PATCH');

function valuesFor(route: Route, name, id) {
  const row = { table: route.table, id };
  const right = guess(name, row);
  const fresh = right.map((value) => (typeof value === 'string' ? 'fresh' : typeof value === 'number' ? 2 : value));
  if (route.unguessed?.includes(propertyOf(name))) return mostly(fresh, INVALID, 2);
  // A message that quotes what was sent may be censored only where the guess is right.
  const misplaced = fc.tuple(guessAny(row), fc.constantFrom('', 'y'.repeat(50))).map((parts) => parts.join(''));
  return fc.oneof({ arbitrary: fresh, weight: 2 }, { arbitrary: right, weight: 2 }, INVALID, misplaced);
}

/** Pairs of a dotted path and its new value. */
function changes(route: Route, id) {
  const { open, guarded } = route.form ?? route;
  const names = mostly(spelt(open.filter((name) => name !== 'id')), spelt(guarded), 3);
  const fields = names.chain((name) => valuesFor(route, name, id).map((value) => [name, value]));
  const parts = Object.entries(route.parts ?? {}).map(([name, values]) => values.map((value) => [name, value]));
  return fc.array(parts.length > 0 ? mostly(fields, fc.oneof(...parts), 2) : fields, { maxLength: 3 });
}

function changed(body, pairs) {
  const set = (object, [key, ...rest], value) => ({
    ...object,
    [key]: rest.length > 0 ? set(object?.[key], rest, value) : value,
  });
  return pairs.reduce((object, [path, value]) => set(object, path.split('.'), value), body);
}

/** Lists inside a body, reordered or shortened: their hidden keys have to follow. */
function shuffled(value, way) {
  if (Array.isArray(value)) return [value, value, value.toReversed(), value.slice(1)][way];
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, shuffled(inner, way)]));
}

const edits = (route) => ids.chain((id) => changes(route, id).map((pairs) => ({ id, pairs })));

function creates(route: Route): Arbitrary<Visit> {
  const bodies = edits(route).map(({ pairs }) => changed(route.required, pairs));
  return fc.tuple(mostly(bodies, fc.array(bodies, { maxLength: 2 }), 3), shapes(route)).map(
    ([body, query]) =>
      (send) =>
        send({ method: 'POST', path: route.path, query, body }),
  );
}

function updates(route: Route): Arbitrary<Visit> {
  const headers = mostly(fc.constant(undefined), fc.record({ 'if-match': fc.constantFrom('"1.a"', '"2.a"', '*') }));
  return fc.tuple(methods, edits(route), shapes(route), headers).map(([method, { id, pairs }, query, headers]) => {
    const body = changed(method === 'PUT' ? route.required : {}, pairs);
    return (send) => send({ method, path: `${route.path}/${id}`, query, headers, body });
  });
}

function echoes(route: Route): Arbitrary<Visit> {
  return fc
    .tuple(methods, edits(route), shapes(route), fc.nat(3))
    .map(([method, { id, pairs }, query, way]) => async (send) => {
      const path = `${route.path}/${id}`;
      const { status, json } = await send({ path, query });
      if (status === 200) await send({ method, path, query, body: changed(shuffled(json, way), pairs.slice(0, 1)) });
    });
}

function bulkPatches(route: Route): Arbitrary<Visit> {
  return fc.array(edits(route), { minLength: 1, maxLength: 2 }).map((rows) => {
    const body = rows.map(({ id, pairs }) => changed({ id }, pairs));
    return (send) => send({ method: 'PATCH', path: route.path, body });
  });
}

function removals({ path, bulk, restores }: Route): Arbitrary<Visit> {
  const requests = fc
    .tuple(ids, ids)
    .chain(([id, other]) =>
      fc.constantFrom(
        { method: 'DELETE', path: `${path}/${id}` },
        ...(bulk ? [{ method: 'DELETE', path, query: [id, other].map((one) => ['id', one]) }] : []),
        ...(restores ? [id, 6].map((one) => ({ method: 'POST', path: `${path}/${one}/restore` })) : []),
      ),
    );
  return requests.map((request) => (send) => send(request));
}

export const writes = (route: Route) =>
  fc.oneof(
    { arbitrary: creates(route), weight: 2 },
    { arbitrary: updates(route), weight: 6 },
    { arbitrary: echoes(route), weight: 4 },
    { arbitrary: bulkPatches(route), weight: route.bulk ? 2 : 0 },
    removals(route),
  );
