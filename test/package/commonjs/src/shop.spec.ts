import { Mapper } from 'restzilla';
import { Mapper as StandAloneMapper } from 'restzilla/mapper';
import { checks } from './checks.js';
import { type Shop, startShop } from './start.js';

describe('a CommonJS app on Nest 11 and TypeORM 0.3', () => {
  let shop: Shop;
  beforeAll(async () => {
    shop = await startShop();
  });
  afterAll(() => shop?.stop());

  for (const [title, check] of Object.entries(checks)) it(title, () => check(shop));

  it('gets one mapper from both entry points', () => {
    expect(StandAloneMapper).toBe(Mapper);
  });
});
