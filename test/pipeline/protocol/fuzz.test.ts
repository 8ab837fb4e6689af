import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { answerChecker } from '../../support/conformance.js';
import { ApiDocument } from '../../support/document.js';
import { reseed } from '../../support/exchange.js';
import { awkwardText, mostly, valuesOf } from '../../support/fuzz-values.js';
import { entities, PROTOCOLS, sampled, urlsOf, world } from './guarded.js';

const ADMIN = as({ id: 1, roles: ['ADMIN'] });
const times = (count: number, part: string, by = '&') => Array<string>(count).fill(part).join(by);
const nested = (open: string, inner: string, close: string) => open.repeat(300) + inner + close.repeat(300);

const PAST_A_LIMIT = {
  'json-server': [
    times(101, 'age_gte=1'),
    times(101, 'name_like=a'),
    times(1001, 'id=1'),
    times(1001, 'id_ne=1'),
    `name_like=${'a'.repeat(1001)}`,
    `_sort=${times(11, 'id', ',')}`,
    '_embed=team.members.team.members',
    times(101, '_embed=team'),
    '_start=0&_end=10001',
    `_start=${'9'.repeat(20)}`,
    `_end=${'9'.repeat(400)}`,
    `_start=${'9'.repeat(400)}&_end=${'9'.repeat(400)}`,
  ],
  'nestjsx-crud': [
    times(101, 'filter=age||$gt||1'),
    `${times(60, 'filter=age||$gt||1')}&${times(60, 'or=age||$gt||1')}`,
    `filter=id||$in||${times(1001, '1', ',')}`,
    `filter=name||$cont||${'a'.repeat(1001)}`,
    `s=${nested('{"$not":[', '{"id":1}', ']}')}`,
    `s={"id":${nested('{"$or":', '{"$eq":1}', '}')}}`,
    `s={"id":{"$in":${nested('[', '1', ']')}}}`,
    times(11, 'sort=id,ASC'),
    'join=team.members.team.members',
    `join=${times(2000, 'team', '.')}`,
    'filter=team.members.team.members.name||$eq||a',
    'limit=10001',
    `limit=${'9'.repeat(400)}&page=1`,
    `offset=${'9'.repeat(20)}`,
    `limit=10&page=${'9'.repeat(20)}`,
  ],
};

for (const protocol of PROTOCOLS) {
  describeApp(`fuzzing ${protocol}`, { entities, options: { protocol } }, (app) => {
    let document: ApiDocument;
    let check: ReturnType<typeof answerChecker>;
    beforeAll(async () => {
      await reseed(app, world(0));
      document = new ApiDocument(app.openApi());
      check = answerChecker(document);
    });

    async function send(method: string, url: string, body?: unknown) {
      const request = app.http[method.toLowerCase() as 'get'](url).set(ADMIN);
      const answer = await (body === undefined ? request : request.type('json').send(JSON.stringify(body)));
      // The checker knows only of `fields` that it leaves fields out.
      const seen = /select|join[^&]*%7C/.test(url) ? `${url}&fields=` : url;
      const faults = answer.status >= 500 ? app.logs.error.slice(-1) : check(method, seen, answer);
      expect(faults, `${method} ${url} ${JSON.stringify(body)} gave ${answer.text}`.slice(0, 1000)).toEqual([]);
      expect(answer.status).toBeLessThan(500);
      return answer.status;
    }

    it('gives a documented answer to any query', async () => {
      const statuses = new Set<number>();
      for (const url of sampled(urlsOf(protocol, 6), 400)) statuses.add(await send('GET', url));
      expect([...statuses]).toEqual(expect.arrayContaining([200, 400, 404]));
    });

    it('refuses input past a limit', async () => {
      for (const query of PAST_A_LIMIT[protocol])
        expect(await send('GET', `/member?${query}`), query.slice(0, 60)).toBe(400);
      if (protocol === 'json-server') return;
      expect(await send('POST', '/member/bulk', { bulk: Array(1001).fill({ name: 'a' }) })).toBe(400);
    });

    it('gives a documented answer to any write', async () => {
      const segment = awkwardText.map(
        (text) => encodeURIComponent(Buffer.from(text).toString().replaceAll('.', '-')) || 'x',
      );
      const key = mostly(fc.constantFrom('1', '2', '3', '6', '8'), segment);
      const writes = document.operations
        .filter(({ method }) => method !== 'GET')
        .map(({ method, path, requestBody }) =>
          fc.tuple(
            fc.constant(method),
            fc.tuple(key, key).map((keys) => path.replace(/{\w+}/g, () => keys.pop()!)),
            requestBody ? valuesOf(document, document.body(`${method} ${path}`)) : fc.constant(undefined),
          ),
        );
      const statuses = new Set<number>();
      for (const write of sampled(fc.oneof(...writes), 150)) statuses.add(await send(...write));
      expect([...statuses]).toEqual(expect.arrayContaining([200, 201, 400, 404]));
    });
  });
}
