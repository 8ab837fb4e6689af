import { equal, match } from 'node:assert/strict';
import { it } from 'node:test';
import { startShop } from './start.js';

it("serves users with SWC's defaults, and warns that a result loses its plain fields", async (test) => {
  const shop = await startShop();
  test.after(() => shop.stop());

  equal((await fetch(`${shop.url}/user`)).status, 200);
  match(shop.complaints.join('\n'), /ProductResult.*useDefineForClassFields/);
});
