import { NEW_PRODUCT } from './harness/products.js';
import type { Request, Server } from './harness/server.js';
import type { Contender, Variant } from './lineup.js';

type Refusal = readonly [status: number, request: Request];

const create = (changes: object): Request => ({
  method: 'POST',
  path: '/product',
  body: JSON.stringify({ ...NEW_PRODUCT, ...changes }),
});
const patch = (changes: object): Request => ({ method: 'PATCH', path: '/product/1', body: JSON.stringify(changes) });

const INVALID = [
  { name: '' },
  { name: null },
  { description: 'x'.repeat(501) },
  { price: -1 },
  { stock: 1.5 },
  { active: 'perhaps' },
  { categoryId: 'first' },
  { colour: 'red' },
].flatMap((changes): Refusal[] => [
  [400, create(changes)],
  [400, patch(changes)],
]);

const REFUSALS: Record<Variant, Refusal[]> = {
  plain: INVALID,
  forms: INVALID,
  secured: [
    ...INVALID,
    [401, { method: 'GET', path: '/product/1', token: 'unknown' }],
    [403, { method: 'GET', path: '/product-detail?page=0', token: 'visitor' }],
    [404, { method: 'GET', path: '/product/2' }],
    [403, patch({ ownerId: 2 })],
  ],
  overridden: [...INVALID, [409, patch({ price: 1 })]],
};

/** Fails unless the contender really applies the rules whose cost the others pay. The driver has none. */
export async function checkRules(contender: Contender, variant: Variant, server: Server): Promise<void> {
  if (contender === 'driver') return;
  for (const [expected, request] of REFUSALS[variant]) {
    const { status } = await server.send(request);
    if (status !== expected)
      throw new Error(`${contender} answered ${status} instead of ${expected} to ${JSON.stringify(request)}.`);
  }
}
