import { readFileSync } from 'node:fs';
import type { Browser, BrowserContextOptions } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { launchBrowser, skipsBrowser } from '../support/browser.js';
import { type Example, startExample } from '../support/running-example.js';
import { visit } from './visit.js';

describe.skipIf(skipsBrowser('the admin page'))("the example's admin page", { timeout: 120_000 }, () => {
  let shop: Example;
  let browser: Browser;

  beforeAll(async () => {
    shop = await startExample();
    browser = await launchBrowser();
  });
  afterAll(async () => {
    await browser?.close();
    await shop?.close();
  });

  async function logIn(name: string, options?: BrowserContextOptions) {
    const tab = await visit(browser, `${shop.url}/`, options);
    await tab.button('Log in').click();
    await tab.input('Email', tab.dialog).fill(`${name}@example.com`);
    await tab.input('Password', tab.dialog).fill('wrong');
    await tab.submit('Log in', tab.dialog);
    await tab.sees('Wrong email or password.');
    await tab.input('Password', tab.dialog).fill(`${name}-password`);
    await tab.submit('Log in', tab.dialog);
    await tab.button('Log out').waitFor();
    return tab;
  }

  it('lets an admin create, find, edit, delete and restore a product', async () => {
    const { page, go, button, input, pick, submit, sees, seesRows, dialog, lastWrite, expectAccessible } =
      await logIn('admin');
    const name = '<img src=x onerror=alert(1)>';
    await go('Product');
    await seesRows(['Black tea', 'Green tea', 'Iron teapot']);
    await expectAccessible();

    await button('Create').click();
    await input('Name').fill(name);
    await input('Price').fill('12.50');
    await input('Stock').fill('-1');
    await pick('Category', 'Teapots');
    await pick('Tags', 'gift');
    expect(await submit('Save')).toBe(400);
    await sees('must not be less than 0');
    expect(await input('Stock').getAttribute('aria-invalid')).toBe('true');
    await expectAccessible();
    await input('Stock').fill('7');
    expect(await submit('Save')).toBe(201);
    await page.getByRole('heading', { name }).waitFor();

    await input('Price').fill('13.00');
    await shop.http
      .patch('/product/4')
      .set(await shop.logIn('admin'))
      .send({ stock: 9 })
      .expect(200);
    expect(await submit('Save')).toBe(412);
    await sees(/Someone else has changed this row/);
    expect([await input('Price').inputValue(), await input('Stock').inputValue()]).toEqual(['13.00', '9']);
    expect(await submit('Save')).toBe(200);
    expect(lastWrite()).toEqual({ line: 'PATCH /product/4', body: { price: '13.00' }, etag: expect.any(String) });

    await go('Product');
    await input('Search').fill('teapots');
    await seesRows([name, 'Iron teapot']);
    await button('Add filter').click();
    await page.getByRole('menuitemcheckbox', { name: 'Price to' }).click();
    await input('Price to').fill('20');
    await seesRows([name]);
    expect(await page.locator('img').count()).toBe(0);
    const [file] = await Promise.all([page.waitForEvent('download'), button('CSV').click()]);
    expect(
      readFileSync(await file.path(), 'utf8')
        .trim()
        .split('\n'),
    ).toEqual([expect.any(String), expect.stringContaining(name)]);

    await page.locator('tbody').getByRole('checkbox').check();
    await button('Delete').click();
    expect(await submit('Delete', dialog)).toBe(204);
    await sees('No rows.');
    await button('Deleted rows').click();
    expect(await submit('Restore')).toBe(200);
    await shop.http.get('/product/4').expect(200);
  });

  it('lets a customer order and cancel, on a dark phone, and offers nothing that is for admins', async () => {
    const tab = await logIn('customer', { colorScheme: 'dark', viewport: { width: 390, height: 800 } });
    const { page, button, input, pick, submit, sees, seesRows, dialog, expectAccessible } = tab;
    await page.goto(`${shop.url}/admin#/product`);
    await sees('Green tea');
    for (const name of ['Create', 'Delete', 'Deleted rows']) expect(await button(name).count()).toBe(0);
    expect(await page.getByRole('checkbox').count()).toBe(0);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(390);
    await page.goto(`${shop.url}/admin#/user`);
    await seesRows(['Admin', 'Customer']);
    expect(await page.locator('thead').innerText()).not.toContain('Role');

    await page.goto(`${shop.url}/admin#/order/create`);
    await button('Add').click();
    await pick('Product', 'Green tea');
    await input('Quantity').fill('0');
    expect(await submit('Save')).toBe(400);
    await sees('must not be less than 1');
    await input('Quantity').fill('2');
    expect(await submit('Save')).toBe(201);
    await sees('9.00');
    await seesRows(['Green tea']);
    await expectAccessible();

    await button('Cancel').click();
    expect(await submit('Run', dialog)).toBe(200);
    await sees('CANCELLED');
    await button('Delete').click();
    expect(await submit('Delete', dialog)).toBe(204);
    await sees('No rows.');

    await button('Log out').click();
    await button('Log in').waitFor();
  });
});
