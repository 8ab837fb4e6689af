// Starts an app from the examples of each guide, and sends it the guide's requests in their order.
import type { DynamicModule, Type } from '@nestjs/common';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RestResource, RestzillaModule } from 'restzilla';
import { DataSource, getMetadataArgsStorage } from 'typeorm';
import { expect, it, onTestFinished } from 'vitest';
import { boot, sqlite } from '../support/boot.js';
import { root } from '../support/compiler.js';
import { blocksOf, createFolder, expectedBody, forgetClasses, readPage } from './page.js';

interface Guide {
  /** The page that has the code, if it is another. */
  codeFrom?: string;
  /** Which of the page's `ts` blocks make the app, counted from 1. */
  examples: number[];
  /** What the app also takes from `app.ts`. Its `User` is then a resource. */
  own?: string[];
  /** The rows that the page takes for granted, by entity. */
  rows?: Record<string, object[]>;
}

const users = (count: number, active: boolean) => Array.from({ length: count }, () => ({ email: 'a@b.c', active }));

const guides: Record<string, Guide> = {
  actions: {
    examples: [1, 2],
    own: ['User'],
    rows: { Issue: [{ id: 9 }], User: [...users(12, true), ...users(1, false)] },
  },
  bodies: { examples: [1] },
  'class-transformer': { examples: [1] },
  'concurrent-writes': { examples: [1], rows: { Article: [{ title: 'a' }, { title: 'b' }] } },
  'custom-queries': {
    examples: [1],
    rows: { Product: Object.entries({ tea: 40, pot: 4, cup: 0 }).map(([sku, stock]) => ({ sku, stock })) },
  },
  errors: { codeFrom: 'querying', examples: [1] },
  'existing-apps': { examples: [1] },
  'forms-and-results': { examples: [1], own: ['Team'], rows: { Team: [{ id: 3, name: 'Core' }] } },
  'from-nestjsx-crud': {
    examples: [1],
    rows: { User: Array.from({ length: 12 }, (_, index) => ({ name: index === 6 ? 'Ann' : 'Kim', age: 18 })) },
  },
  'front-ends': {
    examples: [1],
    rows: { Post: [{ title: 'Hello world', views: 10 }, { title: 'Hello' }, { title: 'Hello again', views: 30 }] },
  },
  'nested-routes': { examples: [1], rows: { Project: [{ id: 3 }], Issue: [{ id: 8, title: 'a' }] } },
  overriding: { examples: [1, 3], own: ['User', 'Mailer'], rows: { User: users(2, false) } },
  querying: {
    examples: [1],
    rows: { User: Object.entries({ Ann: 30, Jan: 41, Kim: 12 }).map(([name, age]) => ({ name, age })) },
  },
  relations: {
    examples: [1, 2],
    rows: { Team: [{ id: 3, name: 'Core' }], Invoice: [{ lines: [{ sku: 'tea' }, { sku: 'mug' }, { sku: 'jar' }] }] },
  },
  reports: {
    examples: [1],
    rows: { Sale: ['19.90', '-5.00'].map((total) => ({ status: 'paid', total, placedAt: new Date('2026-01-15') })) },
  },
  resources: { examples: [1] },
  security: { examples: [1, 3], rows: { Issue: [{ id: 9, authorId: 1 }] } },
  trees: { examples: [1] },
  validation: { examples: [1, 2] },
};

const callers: Record<string, object> = {
  'Bearer <admin>': { id: 1, role: 'ADMIN' },
  'Bearer <developer>': { id: 2, role: 'DEV' },
  'Bearer <editor>': { id: 7, role: 'EDITOR' },
};

function logIn(request: { headers: { authorization: string }; user?: object }, _: unknown, next: () => void) {
  request.user = callers[request.headers.authorization];
  next();
}

async function load(name: string, { codeFrom = name, examples, own = [] }: Guide) {
  await forgetClasses();
  const folder = createFolder();
  onTestFinished(folder.remove);
  const exported: Record<string, unknown> = {};
  for (const number of examples) {
    const block = blocksOf(readPage(`docs/${codeFrom}.md`), 'ts')[number - 1]!;
    const code = block
      .replace('./app.js', '../../app.js')
      .replace(/^RestzillaModule\./m, 'export const restzilla = $&');
    writeFileSync(`${folder.path}/${number}.ts`, code);
    Object.assign(exported, await import(`${folder.path}/${number}.ts`));
  }
  const app = await import('./app.js');
  for (const key of own) exported[key] = app[key as keyof typeof app];
  if (own.includes('User')) RestResource()(app.User);
  const { restzilla = RestzillaModule.forRoot({ strict: true }), ...classes } = exported;
  return { restzilla: restzilla as DynamicModule, classes: Object.values(classes) as Type[] };
}

/** A request or an answer: its first line, its headers, and perhaps JSON. */
function parseMessage(text: string) {
  const [, first, lines, json] = /^(.*)\n?((?:[\w-]+: .*\n?)*)([^]*)$/.exec(text.trim())!;
  const headers = [...lines!.matchAll(/^([\w-]+): (.*)$/gm)].map(([, key, value]) => [key!.toLowerCase(), value!]);
  return { words: first!.split(' '), headers: Object.fromEntries(headers) as Record<string, string>, json: json! };
}

it.each(Object.entries(guides))('answers as %s.md says', async (name, guide) => {
  const { restzilla, classes } = await load(name, guide);
  const named = (suffix: RegExp) => classes.filter((type) => suffix.test(type.name));
  const entities = classes.filter((type) => getMetadataArgsStorage().filterTables(type).length > 0);
  const { nest } = await boot(
    {
      imports: [sqlite({ entities }), restzilla],
      controllers: named(/Controller$/),
      providers: named(/(Service|Repository|Mailer)$/),
    },
    { configure: (app) => app.use(logIn) },
  );
  for (const [entity, rows] of Object.entries(guide.rows ?? {})) await nest.get(DataSource).manager.save(entity, rows);

  for (const exchange of blocksOf(readPage(`docs/${name}.md`), 'http')) {
    const [request, answer] = exchange.split('\n\n').map(parseMessage);
    const [method, path] = request!.words;
    const response = await fetch((await nest.getUrl()) + path, {
      method,
      headers: { 'content-type': 'application/json', ...request!.headers },
      body: request!.json || undefined,
    });
    const text = await response.text();
    const headers = Object.fromEntries(Object.keys(answer!.headers).map((key) => [key, response.headers.get(key)]));
    expect
      .soft({ status: `${response.status} ${response.statusText}`, headers, body: text && JSON.parse(text) }, path)
      .toEqual({ status: answer!.words.join(' '), headers: answer!.headers, body: expectedBody(answer!.json) ?? '' });
  }
});

it('leaves out no page that shows a request', () => {
  const pages = readdirSync(join(root, 'docs')).filter((file) => file.endsWith('.md'));
  const withRequests = pages.filter((file) => blocksOf(readPage(`docs/${file}`), 'http').length > 0);
  expect(new Set(withRequests)).toEqual(new Set(Object.keys(guides).map((name) => `${name}.md`)));
});
