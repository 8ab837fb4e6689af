import type { OpenAPIObject } from '@nestjs/swagger';
import { validate } from '@readme/openapi-parser';
import { expect, it, onTestFinished } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { answerChecker, schemaChecker } from '../../support/conformance.js';
import { ApiDocument } from '../../support/document.js';
import { ADMIN, everyFeature, fill, firstAt } from '../../support/fixtures/every-feature.js';
import { startExample } from '../../support/running-example.js';

const ACCEPTED = { valid: true, warnings: [], specification: 'OpenAPI' };

const verdictOn = (document: OpenAPIObject) =>
  validate(JSON.parse(JSON.stringify(document)), { resolve: { external: false } });

it("an outside validator accepts the example's document, and refuses a broken copy", async () => {
  const example = await startExample();
  onTestFinished(example.close);
  const document = await example.openApi();
  expect(await verdictOn(document)).toEqual(ACCEPTED);

  document.paths['/user/{id}']!.get!.parameters = [];
  expect(await verdictOn(document)).toMatchObject({ valid: false });
});

describeApp('the document of an app with every feature', everyFeature, (app, target) => {
  it('is accepted by an outside validator', async () => {
    expect(await verdictOn(app.openApi())).toEqual(ACCEPTED);
  });

  it('gives example bodies that fit their own schemas', () => {
    const document = new ApiDocument(app.openApi());
    const check = schemaChecker(document);
    const examples = document.operations.flatMap(({ operationId, requestBody }) =>
      Object.values(requestBody?.content ?? {}).flatMap((media) => (media.example ? [{ operationId, ...media }] : [])),
    );
    expect(examples.length).toBeGreaterThan(20);
    for (const { operationId, schema, example } of examples)
      expect.soft(check(schema, example), operationId).toEqual([]);
  });

  it('gives examples that create rows as they stand', async () => {
    await fill(app, target);
    const document = new ApiDocument(app.openApi());
    for (const path of ['/specimen', '/country', '/label', '/author', '/book', '/pet']) {
      const example = document.operation(`POST ${path}`).requestBody!.content['application/json']!.example as object;
      const { status, text } = await app.http.post(path).set(as(ADMIN)).send(example);
      expect.soft(status, `${JSON.stringify(example)} gave ${text}`).toBe(201);
    }
  });

  it('describes every list: whole, paged, by cursor and with relations', async () => {
    await fill(app, target);
    const document = new ApiDocument(app.openApi());
    const check = answerChecker(document);
    const lists = document.operations.filter(({ operationId }) => operationId.includes('_findAll'));
    const urls = [
      ...lists
        .map(({ path }) => firstAt(path))
        .flatMap((path) => [path, `${path}?page=0`, `${path}?cursor=&size=2`, `${path}?cursor=`]),
      '/author?include=books.labels,biography,mentor.mentor',
      '/author?email=a@example.com',
      '/author?age=18&older=true&size=1',
      '/book?include=author.books,chapters&deleted=include',
    ];
    for (const url of urls)
      expect.soft(check('GET', url, await app.http.get(url).set(as(ADMIN)).expect(200)), url).toEqual([]);
  });

  it('describes what nested routes, actions and bound parameters answer to their own examples', async () => {
    await fill(app, target);
    const document = new ApiDocument(app.openApi());
    const check = answerChecker(document);
    const own = document.operations.filter(({ path }) => /^\/(club\/{slug}\/|player\/.*[a-z]$|ground)/.test(path));
    expect(own).toHaveLength(27);
    // The example of a new bylaw has the number of the stored one, and a schema has no example.
    const additions = { 'POST /club/{slug}/bylaws': { number: 2 }, 'POST /player/reset': { goals: 0 } };
    // What removes a row goes last.
    const rank = ({ method, path }) => (path.endsWith('retire') ? 2 : Number(method === 'DELETE'));
    for (const { method, path, requestBody } of own.toSorted((one, other) => rank(one) - rank(other))) {
      const example = requestBody?.content['application/json']!.example as object | undefined;
      const body = requestBody && { ...example, ...additions[`${method} ${path}`] };
      const url = firstAt(path).replace('1/retire', '2/retire');
      const answer = await app.http[method.toLowerCase()](url).set(as(ADMIN)).send(body);
      expect.soft(answer.status, `${method} ${url} ${JSON.stringify(body)} gave ${answer.text}`).toBeLessThan(300);
      expect.soft(check(method, url, answer), `${method} ${url}`).toEqual([]);
    }
  });

  it('does not describe an answer with a wrong, missing or extra property', () => {
    const check = answerChecker(new ApiDocument(app.openApi()));
    const faultsOf = (row: object) =>
      check('GET', '/country/no', { status: 200, type: 'application/json', text: JSON.stringify(row) });
    expect(faultsOf({ code: 'no', name: 1 })).toEqual(['/name must be string']);
    expect(faultsOf({ code: 'no' })).toEqual(["must have required property 'name'"]);
    expect(faultsOf({ code: 'no', name: 'N', x: 1 })).toEqual(['must NOT have additional properties x']);
  });
});
