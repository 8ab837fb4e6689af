import { AxeBuilder } from '@axe-core/playwright';
import type { Browser, BrowserContextOptions, Locator, Page } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';

/** Opens the page for one test, which fails on any policy violation, uncaught error or request to another origin. */
export async function visit(browser: Browser, url: string, options: BrowserContextOptions = {}) {
  const context = await browser.newContext({ reducedMotion: 'reduce', timezoneId: 'Europe/Amsterdam', ...options });
  const page = await context.newPage();
  page.setDefaultTimeout(15_000);
  const { origin } = new URL(url);
  const complaints: string[] = [];
  const requests: { line: string; body: unknown; etag?: string }[] = [];
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => /Content.Security.Policy/i.test(message.text()) && complaints.push(message.text()));
  page.on('request', (request) => {
    const line = `${request.method()} ${decodeURIComponent(request.url().replace(origin, ''))}`;
    requests.push({ line, body: request.postDataJSON(), etag: request.headers()['if-match'] });
  });
  await page.route(
    (one) => one.origin !== origin,
    (route) => (complaints.push(route.request().url()), route.abort()),
  );
  onTestFinished(async () => {
    await context.close();
    expect(complaints).toEqual([]);
  });
  await page.goto(url);

  const button = (name: string, within: Page | Locator = page) => within.getByRole('button', { name, exact: true });
  const input = (label: string, within: Page | Locator = page) =>
    within.getByLabel(new RegExp(`^${label}\\W*$`)).first();
  const dialog = page.getByRole('dialog').last();
  return {
    page,
    dialog,
    button,
    input,
    requests,
    lastWrite: () => requests.findLast(({ line }) => !line.startsWith('GET')),
    go: (name: string) => page.getByRole('menuitem', { name, exact: true }).click(),
    sees: (text: string | RegExp) => page.getByText(text, { exact: true }).first().waitFor(),
    /** Waits until the rows of the table have these texts. */
    async seesRows(texts: string[], within: Page | Locator = page) {
      const expected = texts.map((text) => expect.stringContaining(text));
      await expect.poll(() => within.locator('tbody tr').allInnerTexts(), { timeout: 15_000 }).toEqual(expected);
    },
    async pick(label: string, name: string, within: Page | Locator = page) {
      await within.getByRole('combobox', { name: label }).fill(name.slice(0, 4));
      await page.getByRole('option', { name, exact: true }).click();
    },
    async choose(label: string, name: string) {
      await page.getByRole('combobox', { name: label }).click();
      await page.getByRole('option', { name, exact: true }).click();
    },
    /** Presses a button, and waits for the answer to the write that it sends. */
    async submit(name: string, within: Page | Locator = page) {
      const answer = page.waitForResponse((response) => response.request().method() !== 'GET');
      await button(name, within).click();
      return (await answer).status();
    },
    async expectAccessible() {
      // Colours that are still fading in have less contrast.
      const isMoving = () => page.evaluate('document.getAnimations().some(({ playState }) => playState === "running")');
      await expect.poll(isMoving, { timeout: 15_000 }).toBe(false);
      const { violations } = await new AxeBuilder({ page })
        .setLegacyMode()
        .options({ resultTypes: ['violations'] })
        .analyze();
      const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
      expect(serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))).toEqual([]);
    },
  };
}
