import { type INestApplication, VersioningType } from '@nestjs/common';
import { RestzillaAdminModule } from 'restzilla/admin';
import { describe, expect, it } from 'vitest';
import type { Model } from '../../src/admin/model.js';
import { adapters, boot } from '../support/boot.js';
import { startTheatre } from './theatre.js';

type Theatre = Awaited<ReturnType<typeof startTheatre>>;

async function modelFor({ http }: Theatre, role: string, path = '/admin/-/model') {
  const response = await http.get(path).auth(role, { type: 'bearer' }).expect(200).expect('Cache-Control', 'no-store');
  const model = response.body as Model;
  return { ...model, named: (name: string) => model.resources.find((one) => one.name === name)! };
}

const names = (list: readonly { name: string }[]) => list.map(({ name }) => name);

describe.each(adapters)('the admin routes on $name', ({ Adapter }) => {
  it('serve the page past a global guard, under a policy with a new nonce each time', async () => {
    const { http } = await startTheatre({ adapter: new Adapter(), admin: { title: '<b>"Globe"' } });
    const [first, second] = [await http.get('/admin').expect(200), await http.get('/admin')];
    const nonce = /nonce="([^"]+)"/.exec(first.text)![1]!;
    expect(first.headers['content-security-policy']).toContain(`script-src 'self'; style-src 'self' 'nonce-${nonce}'`);
    expect(second.text).not.toContain(nonce);
    expect(first.text).not.toContain('<b>');
    await http
      .get(/src="([^"]+)"/.exec(first.text)![1]!)
      .expect(200)
      .expect('Content-Type', /javascript/);
    await http.get('/admin/-/other.js').expect(404);
    await http.get('/admin/log').expect(401);
    await http.get('/admin/log').auth('ADMIN', { type: 'bearer' }).expect(200, []);
  });

  it('tell each caller only what guards, rules and field rules let through', async () => {
    const theatre = await startTheatre({ adapter: new Adapter() });
    expect(await modelFor(theatre, 'nobody')).toMatchObject({
      isAuthenticated: false,
      isRestricted: true,
      resources: [],
    });

    const usher = await modelFor(theatre, 'USHER');
    expect(names(usher.resources).sort()).toEqual(['person', 'play', 'seat']);
    expect(Object.keys(usher.named('play').routes).sort()).toEqual(['findAll', 'findOne']);
    expect(usher.named('play')).toMatchObject({ create: [], update: [], actions: [] });
    expect(
      usher
        .named('play')
        .nested.flatMap(({ routes }) => Object.values(routes))
        .filter((one) => one!.method !== 'GET'),
    ).toEqual([]);
    expect(JSON.stringify(usher)).not.toContain('budget');

    const admin = await modelFor(theatre, 'ADMIN');
    expect(admin).toMatchObject({ isAuthenticated: true, isRestricted: false });
    expect(names(admin.resources)).toContain('admin-log');
    expect(names(admin.named('play').update)).toContain('budget');
    expect(admin.named('play').actions).toMatchObject([{ url: '/play/:id/rename', form: [{ name: 'title' }] }]);
    expect(admin.named('seat').keys).toEqual(['row', 'number']);
    expect(names(admin.named('seat').update)).toEqual(['position']);
  });
});

it.each([
  [{ type: VersioningType.URI }, { url: '/api/v2/play' }],
  [
    { type: VersioningType.HEADER, header: 'X-Version' },
    { url: '/api/play', headers: { 'X-Version': '2' } },
  ],
  [
    { type: VersioningType.MEDIA_TYPE, key: 'v=' },
    { url: '/api/play', headers: { Accept: 'application/json;v=2' } },
  ],
] as const)('names routes with the prefix and the version %j', async (versioning, endpoint) => {
  const configure = (app: INestApplication) =>
    app.setGlobalPrefix('api').enableVersioning({ ...versioning, defaultVersion: '2' });
  const theatre = await startTheatre({ configure });
  for (const path of ['/admin', '/api/admin']) await theatre.http.get(path).expect(200, /\/api\/admin\/-\/model/);
  const found = (await modelFor(theatre, 'USHER', '/api/admin/-/model')).named('play').routes.findAll!;
  expect(found).toEqual({ method: 'GET', ...endpoint });
  await theatre.http
    .get(found.url)
    .set({ ...found.headers })
    .auth('USHER', { type: 'bearer' })
    .expect(200);
});

describe('start-up', () => {
  it.each([
    [{ path: 'play' }, /are both at \/play/],
    [{ path: 'a/:b' }, /has the path "a\/:b"/],
    [{ titel: 'Globe' }, /titel/],
    [{ login: { path: '//elsewhere.example/login' } }, /the app's own route/],
  ])('refuses %j', async (admin, message) => {
    await expect(startTheatre({ admin: admin as object })).rejects.toThrow(message);
  });

  it('needs the main module', async () => {
    await expect(boot({ imports: [RestzillaAdminModule.forRoot()] })).rejects.toThrow(
      'needs RestzillaModule.forRoot()',
    );
  });
});
