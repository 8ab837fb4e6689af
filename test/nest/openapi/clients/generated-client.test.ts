import { spawnSync } from 'node:child_process';
import { copyFile, mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Middleware } from 'openapi-fetch';
import openapiTS, { astToString, type OpenAPI3 } from 'openapi-typescript';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { answerChecker } from '../../../support/conformance.js';
import { ApiDocument } from '../../../support/document.js';
import { type Example, startExample } from '../../../support/running-example.js';

const TSC = createRequire(import.meta.url).resolve('typescript/bin/tsc');
// Inside the checkout, where the client's imports resolve.
const BUILD = fileURLToPath(new URL('../../../../build', import.meta.url));
const compilerOptions = { strict: true, target: 'ES2023', module: 'NodeNext', types: ['node'], skipLibCheck: true };

let shop: Example;
let document: ApiDocument;
let folder: string;
let compilation: { status: number | null; stdout: string };

beforeAll(async () => {
  shop = await startExample();
  document = new ApiDocument(await shop.openApi());
  await mkdir(BUILD, { recursive: true });
  folder = await mkdtemp(join(BUILD, 'client-'));
  await writeFile(join(folder, 'shop-api.ts'), astToString(await openapiTS(document.json as OpenAPI3)));
  await writeFile(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  await copyFile(new URL('shop-client.ts.txt', import.meta.url), join(folder, 'shop-client.ts'));
  compilation = spawnSync(process.execPath, [TSC, '-p', folder], { encoding: 'utf8' });
});

afterAll(async () => {
  await shop?.close();
  if (folder) await rm(folder, { recursive: true });
});

it("a client generated from the example's document compiles, and wrong calls do not", () => {
  expect(compilation.stdout).toBe('');
  expect(compilation.status).toBe(0);
});

it('the client drives every operation of the example, and each answer is as documented', async () => {
  const departures = answerChecker(document);
  const succeeded = new Set<string>();
  const watcher: Middleware = {
    async onResponse({ request: { method, url }, response, schemaPath }) {
      const { status, headers } = response;
      const answer = { status, type: headers.get('content-type') ?? '', text: await response.clone().text() };
      expect(departures(method, url.slice(shop.url.length), answer), `${method} ${url}`).toEqual([]);
      if (response.ok) succeeded.add(`${method} ${schemaPath}`);
    },
  };
  const { driveShop } = await import(join(folder, 'shop-client.js'));
  await driveShop(shop.url, watcher);
  expect(succeeded).toEqual(new Set(document.routes));
});
