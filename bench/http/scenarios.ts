import type { Load } from './harness/load.js';
import { CATEGORIES, NEW_PRODUCT } from './harness/products.js';
import type { Contender, Rival, Variant } from './lineup.js';

export const ROWS = 10_000;
export const REVIEWS_EACH = 3;
export const PAGE_SIZE = 50;

export interface Scenario {
  readonly title: string;
  /** The least that Restzilla's requests per second, divided by each rival's, should be with default settings. */
  readonly targets: Readonly<Record<Rival, number>>;
  load(contender: Contender, variant: Variant): Load;
}

const READING = { dataui: 2, 'by-hand': 1.25, driver: 0.8 };
const WRITING = { dataui: 3, 'by-hand': 1.75, driver: 0.75 };

const counting = (first: number, count: number): Load['keys'] => ({ first, step: 1, count });
/** The rows within the scope, so that all variants can use the same ones. */
const OWN_IDS = { first: 1, step: 2, count: ROWS / 2 };
const PAGES = 20;

export const SCENARIOS = {
  one: {
    title: 'One row',
    targets: READING,
    load: () => ({ method: 'GET', path: '/product/{key}', keys: OWN_IDS }),
  },
  page: {
    title: `A filtered, sorted page of ${PAGE_SIZE}`,
    targets: READING,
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
    targets: { dataui: 5, 'by-hand': 4, driver: 0.7 },
    load(contender, variant) {
      if (contender === 'dataui') {
        const path = `/product?join=category&join=reviews&sort=id,ASC&page={key}&limit=${PAGE_SIZE}`;
        return { method: 'GET', path, keys: counting(1, PAGES) };
      }
      // A result type names its relations itself.
      const start = variant === 'secured' ? '/product-detail?' : '/product?include=category,reviews&';
      return { method: 'GET', path: `${start}page={key}&size=${PAGE_SIZE}`, keys: counting(0, PAGES) };
    },
  },
  create: {
    title: 'Create',
    targets: WRITING,
    load: () => ({ method: 'POST', path: '/product', body: JSON.stringify(NEW_PRODUCT), keys: counting(0, 1) }),
  },
  patch: {
    title: 'Patch',
    targets: WRITING,
    load: () => ({ method: 'PATCH', path: '/product/{key}', body: '{"stock":{serial}}', keys: OWN_IDS }),
  },
} satisfies Record<string, Scenario>;
