import { RestzillaAdminModule } from 'restzilla/admin';
import { expect, it, onTestFinished } from 'vitest';
import type { Model } from '../../src/admin/model.js';
import { as, startApp } from '../support/app.js';
import { ADMIN, CODES, everyFeature, fill, MEMBER } from '../support/fixtures/every-feature.js';

it('offers each caller only lists, sorts, filters and includes that the routes then accept', async () => {
  const target = { database: 'sqlite', adapter: 'express' } as const;
  const setup = everyFeature(target);
  const app = await startApp(target, { ...setup, imports: [...(setup.imports ?? []), RestzillaAdminModule.forRoot()] });
  onTestFinished(app.close);
  await fill(app, target);

  for (const user of [undefined, MEMBER, ADMIN]) {
    const model = (await app.http.get('/admin/-/model').set(as(user)).expect(200)).body as Model;
    const lists = model.resources.flatMap((one) => [one, ...one.nested]).filter(({ routes }) => routes.findAll);
    expect(lists.length).toBeGreaterThan(5);
    for (const { routes, listFields, showsDeleted } of lists) {
      const path = routes.findAll!.url.replace(':slug', CODES[0]!).replace(/:\w+/g, '1');
      const queries = listFields.flatMap(({ name, isSortable, isFilterable, isIncludable }) => [
        isSortable && `sort=${name}`,
        isFilterable && `${name}[null]=true`,
        isIncludable && `include=${name}`,
      ]);
      for (const query of ['size=1', showsDeleted && 'deleted=only', ...queries].filter(Boolean)) {
        const { status, text } = await app.http.get(`${path}?${query}`).set(as(user));
        expect.soft(status, `${path}?${query} as ${user?.roles}: ${text}`).toBe(200);
      }
    }
  }
});
