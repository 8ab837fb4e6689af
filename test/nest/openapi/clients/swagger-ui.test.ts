import type { Browser, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { launchBrowser, skipsBrowser } from '../../../support/browser.js';
import { type Example, startExample } from '../../../support/running-example.js';

describe.skipIf(skipsBrowser('Swagger UI'))("the example's Swagger UI", () => {
  let shop: Example;
  let browser: Browser;
  let page: Page;

  beforeAll(async () => {
    shop = await startExample();
    browser = await launchBrowser();
  });
  afterAll(async () => {
    await browser?.close();
    await shop?.close();
  });
  beforeEach(async () => {
    page = await browser.newPage();
    await page.route(
      (url) => url.origin !== shop.url,
      (route) => route.abort(),
    );
    await page.goto(`${shop.url}/docs`);
  });
  afterEach(() => page?.close());

  async function tryOut(operationId: string) {
    const block = page.locator(`.opblock[id$="-${operationId}"]`);
    await block.locator('.opblock-summary-control').click();
    await block.getByRole('button', { name: 'Try it out' }).click();
    return block;
  }

  /** Presses Execute, and reads the answer off the page. */
  async function execute(block: Awaited<ReturnType<typeof tryOut>>) {
    await block.getByRole('button', { name: 'Execute' }).click();
    const answer = block.locator('.live-responses-table .response');
    const status = parseInt(await answer.locator('.response-col_status').innerText());
    return { status, body: JSON.parse(await answer.locator('.highlight-code pre').innerText()) };
  }

  it('creates a user from the prefilled example', { timeout: 120_000 }, async () => {
    const created = await execute(await tryOut('User_create'));
    expect(created).toEqual({ status: 201, body: { id: 3, name: 'New user', email: 'user@example.com' } });
    await shop.http.get('/user/3').expect(200, created.body);
  });

  it('opens an admin-only route after a login and Authorize', { timeout: 120_000 }, async () => {
    const createTag = await tryOut('Tag_create');
    expect(await execute(createTag)).toMatchObject({ status: 401 });
    await createTag.getByRole('button', { name: 'Clear' }).click();

    const login = await execute(await tryOut('AuthController_login'));
    await page.locator('.auth-wrapper').getByRole('button', { name: 'Authorize' }).click();
    const dialog = page.locator('.modal-ux');
    await dialog.getByRole('textbox').fill(login.body.token);
    await dialog.locator('button.authorize').click();
    await dialog.locator('button.btn-done').click();

    expect(await execute(createTag)).toMatchObject({ status: 201, body: { id: 3 } });
  });
});
