import { type INestApplication, VersioningType } from '@nestjs/common';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { launchBrowser, skipsBrowser } from '../support/browser.js';
import { startTheatre } from './theatre.js';
import { visit } from './visit.js';

describe.skipIf(skipsBrowser('the admin page on other schemas'))('the admin page', { timeout: 120_000 }, () => {
  let browser: Browser;
  beforeAll(async () => void (browser = await launchBrowser()));
  afterAll(() => browser?.close());

  async function open(path: string, setup?: Parameters<typeof startTheatre>[0]) {
    const theatre = await startTheatre(setup);
    const tab = await visit(browser, `${theatre.url}/admin#${path}`);
    await tab.input('Bearer token').fill('Bearer ADMIN');
    await tab.button('Log in').click();
    return { ...theatre, ...tab };
  }

  it('edits rows with composite keys, embedded objects and subclasses', async () => {
    const { page, go, button, input, choose, pick, submit, seesRows, dialog, lastWrite } = await open('/seat/create');
    await input('Row').fill('A/1,%~');
    await input('Number').fill('4');
    await input('Aisle').fill('left');
    expect(await submit('Save')).toBe(201);
    await page.getByRole('heading', { name: 'A/1,%~' }).waitFor();
    await input('Floor').fill('2');
    expect(await submit('Save')).toBe(200);
    expect(lastWrite()).toEqual({ line: 'PATCH /seat/A/1,%~/4', body: { position: { floor: 2 } } });

    await go('Play');
    await button('Open Hamlet').click();
    await pick('Best seat', 'A/1,%~');
    expect(await submit('Save')).toBe(200);
    expect(lastWrite()!.body).toEqual({ bestSeat: { row: 'A/1,%~', number: 4 } });
    await page.getByText('Saved').waitFor();
    await page.getByRole('combobox', { name: 'Best seat' }).fill('');
    await page.keyboard.press('Escape');
    expect(await submit('Save')).toBe(200);

    await go('Seat');
    await seesRows(['left']);
    await page.locator('tbody').getByRole('checkbox').check();
    await button('Delete').click();
    expect(await submit('Delete', dialog)).toBe(204);

    await go('Person');
    await button('Create').click();
    await choose('Type', 'Singer');
    await input('Name').fill('Maria');
    await input('Voice').fill('soprano');
    expect(await input('Agent').count()).toBe(0);
    expect(await submit('Save')).toBe(201);
    await page.getByRole('heading', { name: 'Maria' }).waitFor();
    expect([await input('Voice').inputValue(), await input('Agent').count()]).toEqual(['soprano', 0]);
  });

  it('edits values of each type and children, links rows and runs an action with a form', async () => {
    const { page, button, input, pick, submit, sees, seesRows, dialog, lastWrite, requests, http } =
      await open('/play/1');
    await input('Is sold out').check();
    await input('Opens at').fill('2030-06-01T20:00');
    await input('Props').fill('{');
    await button('Save').click();
    await sees('must be valid JSON');
    await input('Props').fill('{ "skull": 1, "crown": 3 }');
    await pick('Director', 'A130 Smith');
    await button('Remove', page.getByRole('group', { name: 'Scenes 2' })).click();
    await input('Setting').fill('Tower');
    // The scene that someone else adds meanwhile has to stay.
    await http.post('/play/1/scenes').auth('ADMIN', { type: 'bearer' }).send({ setting: 'Ship' }).expect(201);
    expect(await submit('Save')).toBe(412);
    await sees(/Someone else/);
    expect(await submit('Save')).toBe(200);
    expect(lastWrite()!.body).toEqual({
      isSoldOut: true,
      opensAt: '2030-06-01T18:00:00.000Z',
      props: { sword: null, crown: 3 },
      director: 30,
      scenes: [{ id: 1, setting: 'Tower' }, { id: 3 }],
    });
    await seesRows(['Tower', 'Ship'], page.getByRole('region', { name: 'Scenes' }));

    const cast = page.getByRole('region', { name: 'Cast' });
    await button('Link', cast).click();
    await pick('Row', 'A125 Smith', dialog);
    expect(await submit('Link', dialog)).toBe(204);
    await seesRows(['A125 Smith'], cast);
    expect(await submit('Unlink', cast)).toBe(204);
    await seesRows([], cast);

    await button('Rename').click();
    expect(await submit('Run', dialog)).toBe(400);
    await input('Title', dialog).fill('Macbeth');
    expect(await submit('Run', dialog)).toBe(200);
    await page.getByRole('heading', { name: 'Macbeth' }).waitFor();
    expect(requests.filter(({ line }) => line.startsWith('GET /person') && !/size=\d/.test(line))).toEqual([]);
  });

  it('opens a list with one request, also for the names of related rows', async () => {
    const { seesRows, requests } = await open('/play');
    await seesRows(['A101 Smith']);
    expect(requests.map(({ line }) => line).filter((line) => !line.startsWith('GET /admin'))).toEqual([
      'GET /play?page=0&size=25&include=director,bestSeat',
    ]);
  });

  it('keeps what was typed when the token runs out', async () => {
    const { page, button, input, submit, dialog, lastWrite } = await open('/person/1');
    await input('Name').fill('Ophelia');
    await page.evaluate('sessionStorage.setItem(sessionStorage.key(0), "expired")');
    expect(await submit('Save')).toBe(401);
    await input('Bearer token').fill('USHER');
    await button('Log in', dialog).click();
    expect(await submit('Save')).toBe(200);
    expect(lastWrite()!.body).toEqual({ name: 'Ophelia' });
  });

  it.each(['json-server', 'nestjsx-crud'] as const)(
    'speaks %s, with a cookie, a prefix and a version, on Fastify',
    async (protocol) => {
      const { url } = await startTheatre({
        adapter: new FastifyAdapter({ forceCloseConnections: true }),
        options: { protocol },
        admin: { login: { path: '/api/v1/session', fields: ['username'] } },
        configure: (app: INestApplication) =>
          app.setGlobalPrefix('api').enableVersioning({ type: VersioningType.URI, defaultVersion: '1' }),
      });
      const { page, button, input, submit, sees, seesRows } = await visit(browser, `${url}/admin#/person`);
      await input('Username').fill('ann');
      await submit('Log in');
      await sees('1-25 of 30');
      await page.locator('thead').getByText('Name').click();
      await page.locator('thead [aria-sort], thead .Mui-active').first().waitFor();
      await page.locator('thead').getByText('Name').click();
      await expect.poll(() => page.locator('tbody tr').first().innerText(), { timeout: 15_000 }).toContain('A130');
      await button('Go to page 2').click();
      await seesRows(['A105', 'A104', 'A103', 'A102', 'A101']);
      await button('Open A103 Smith').click();
      await page.getByRole('heading', { name: 'A103 Smith' }).waitFor();
      await input('Name').fill('');
      expect(await submit('Save')).toBe(400);
      await sees('should not be empty');
    },
  );
});
