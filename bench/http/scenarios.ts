import type { Load } from './harness/load.js';
import { CATEGORIES, NEW_PRODUCT } from './harness/products.js';
import { type Contender, hasResults, type Variant } from './lineup.js';

export const ROWS = 10_000;
export const REVIEWS_EACH = 3;
export const PAGE_SIZE = 50;

export interface Scenario {
  readonly title: string;
  /** The share of the driver's requests per second that Restzilla should reach with default settings. */
  readonly target: number;
  load(contender: Contender, variant: Variant): Load;
}

const READING = 0.95;
const WRITING = 0.8;

const counting = (first: number, count: number): Load['keys'] => ({ first, step: 1, count });
/** The rows within the scope, so that all variants can use the same ones. */
const OWN_IDS = { first: 1, step: 2, count: ROWS / 2 };
const PAGES = 20;

export const SCENARIOS = {
  one: {
    title: 'One row',
    target: READING,
    load: () => ({ method: 'GET', path: '/product/{key}', keys: OWN_IDS }),
  },
  page: {
    title: `A filtered, sorted page of ${PAGE_SIZE}`,
    target: READING,
    load: (contender) => ({
      method: 'GET',
      path:
        contender === 'dataui'
          ? `/product?filter=categoryId%7C%7C$eq%7C%7C{key}&sort=price,ASC&sort=id,ASC&page=1&limit=${PAGE_SIZE}`
          : `/product?categoryId={key}&sort=price&page=0&size=${PAGE_SIZE}`,
      keys: counting(1, CATEGORIES),
    }),
  },
  relations: {
    title: `A page of ${PAGE_SIZE} with two relations`,
    target: READING,
    load(contender, variant) {
      if (contender === 'dataui') {
        const path = `/product?join=category&join=reviews&sort=id,ASC&page={key}&limit=${PAGE_SIZE}`;
        return { method: 'GET', path, keys: counting(1, PAGES) };
      }
      // A result type names its relations itself.
      const start = hasResults(variant) ? '/product-detail?' : '/product?include=category,reviews&';
      return { method: 'GET', path: `${start}page={key}&size=${PAGE_SIZE}`, keys: counting(0, PAGES) };
    },
  },
  create: {
    title: 'Create',
    target: WRITING,
    load: () => ({ method: 'POST', path: '/product', body: JSON.stringify(NEW_PRODUCT), keys: counting(0, 1) }),
  },
  patch: {
    title: 'Patch',
    target: WRITING,
    load: () => ({ method: 'PATCH', path: '/product/{key}', body: '{"stock":{serial}}', keys: OWN_IDS }),
  },
} satisfies Record<string, Scenario>;
