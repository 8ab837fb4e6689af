// Requests to the routes that are no list of rows: to-one relations, links and actions.
import fc, { type Arbitrary } from 'fast-check';
import { mostly } from '../../../support/fuzz-values.js';
import type { Visit } from './exchange.js';
import { guessAny, ids } from './guesses.js';
import { selections, shapes } from './reads.js';
import { ROUTES } from './routes.js';

const routeAt = (path) => ROUTES.find((route) => route.path === path)!;
const desk = routeAt('/floor/#/desk');
const listQueries = fc.tuple(selections(desk), shapes(desk)).map((parts) => parts.flat());
const plates = fc.record({ plate: fc.oneof(fc.constantFrom('fresh', 'y'.repeat(50)), guessAny(desk)) });

function call(
  request: string,
  query: Arbitrary<unknown[][]> = fc.constant([]),
  body = fc.constant<unknown>(undefined),
) {
  const [method, path] = request.split(' ') as [string, string];
  return fc.tuple(mostly(fc.constant(1), ids, 1), query, body).map(
    ([id, query, body]): Visit =>
      (send) =>
        send({ method, path: path.replace('{id}', `${id}`), query, body }),
  );
}

export const calls = fc.oneof(
  call('GET /person/#/team', shapes(routeAt('/team'))),
  call('GET /person/#/mentor', shapes(routeAt('/person'))),
  call('GET /person/#/vault'),
  call('GET /person/#/badge'),
  call('GET /account/#/owner', shapes(routeAt('/person'))),
  call('PUT /person/#/tags/{id}'),
  call('DELETE /person/#/tags/{id}'),
  call('POST /floor/#/desk/{id}/engrave', shapes(desk), plates),
  call('GET /floor/#/desk/{id}/around', shapes(desk)),
  call('GET /floor/#/desk/summary', listQueries),
  call('POST /floor/#/desk/lend', listQueries),
);
