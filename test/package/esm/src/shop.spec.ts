import { after, before, describe, it } from 'node:test';
import { checks } from './checks.js';
import { type Shop, startShop } from './start.js';

describe('an ESM app on Nest 12 and TypeORM 1', () => {
  let shop: Shop;
  before(async () => {
    shop = await startShop();
  });
  after(() => shop?.stop());

  for (const [title, check] of Object.entries(checks)) it(title, () => check(shop));
});
