import type { NestInterceptor } from '@nestjs/common';
import type { Browser } from 'playwright-core';
import { map, tap } from 'rxjs';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import type { Model } from '../../src/admin/model.js';
import { launchBrowser, skipsBrowser } from '../support/browser.js';
import { Donor, Match, startClub } from './club.js';
import { visit } from './visit.js';

it('offers no route that a guard refuses by its name, or whose hand-written replacement is refused', async () => {
  const { http } = await startClub();
  await http.get('/fee').expect(403);
  await http.get('/fine').expect(403);
  const { resources } = (await http.get('/admin/-/model')).body as Model;
  expect(resources.map(({ name }) => name).sort()).toEqual(['donor', 'fine', 'match', 'member', 'tag', 'team']);
  expect(resources.find(({ name }) => name === 'fine')!.routes.findAll).toBeUndefined();
});

describe.skipIf(skipsBrowser('the admin page on forms and results'))('the admin page', { timeout: 120_000 }, () => {
  let browser: Browser;
  beforeAll(async () => void (browser = await launchBrowser()));
  afterAll(() => browser?.close());

  async function open(path: string, ...interceptors: NestInterceptor[]) {
    const club = await startClub({ configure: (app) => app.useGlobalInterceptors(...interceptors) });
    return { ...club, ...(await visit(browser, `${club.url}/admin#${path}`)) };
  }

  it('changes nothing else with a PUT, and does not save a half-typed date', async () => {
    const { page, input, button, submit, sees, manager, lastWrite } = await open('/match/1');
    const stored = () => manager.find(Match, { relations: { vault: true, rounds: { tags: true } } });
    const [before] = await stored();
    await input('Name').fill('Replay');
    await sees('Not shown. Fill it in to replace it.');
    expect(await input('Vault').count()).toBe(0);
    expect(await submit('Save')).toBe(200);
    expect(await stored()).toEqual([{ ...before, name: 'Replay' }]);

    await sees('Saved');
    const write = lastWrite();
    await input('Starts at').press('Backspace');
    await button('Save').click();
    await expect.poll(() => page.evaluate('document.activeElement.type')).toBe('datetime-local');
    expect(lastWrite()).toBe(write);
  });

  it('does not store what a result has converted', async () => {
    const { input, button, submit, page, manager } = await open('/donor/1');
    await input('Name').fill('Bob');
    await button('Save').click();
    await page.getByText('Card has to be filled in again').waitFor();
    await input('Card').fill('123456');
    expect(await submit('Save')).toBe(200);
    expect(await manager.find(Donor)).toEqual([{ id: 1, name: 'Bob', card: '123456' }]);
  });

  it('fills a form from a result with other names, and edits no children without keys', async () => {
    const { input, pick, submit, sees, lastWrite } = await open('/member/1');
    expect(await input('Nick').inputValue()).toBe('annie');
    await sees('A1');
    expect(await input('Code').count()).toBe(0);
    await pick('Team', 'Bears');
    await pick('Tags', 'T102');
    expect(await submit('Save')).toBe(200);
    expect(lastWrite()!.body).toEqual({ name: 'Ann', nick: 'annie', teamId: 2, tagIds: [1, 2] });
  });

  it('reads answers in an envelope, pages without a count, and follows a slug that an action changes', async () => {
    const { page, url, go, input, button, submit, sees, dialog } = await open('/tag', {
      intercept: (context, next) =>
        next.handle().pipe(
          tap(() => context.switchToHttp().getResponse().removeHeader('X-Total-Count')),
          map((data: unknown) => ({ data, ok: true })),
        ),
    });
    await sees('T101');
    await button('Go to next page').click();
    await sees('T130');

    await go('Match');
    await button('Open Final').click();
    await page.getByRole('heading', { name: 'Final' }).waitFor();
    expect(await input('Name').inputValue()).toBe('Final');

    await page.goto(`${url}/admin#/team/create`);
    await input('Slug').fill('owls');
    await input('Name').fill('Owls');
    expect(await submit('Save')).toBe(201);
    await button('Retire').click();
    expect(await submit('Run', dialog)).toBe(200);
    await page.waitForURL(/team\/old-owls$/);
    await expect.poll(() => input('Slug').inputValue(), { timeout: 15_000 }).toBe('old-owls');
  });
});
