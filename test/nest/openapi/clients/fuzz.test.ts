// For a longer or another run: FUZZ_RUNS=20000 FUZZ_SEED=2 npx vitest run test/nest/openapi/clients/fuzz.test.ts
import fc from 'fast-check';
import { request as httpRequest } from 'node:http';
import { text as readText } from 'node:stream/consumers';
import { beforeAll, beforeEach, expect, it } from 'vitest';
import { as, describeApp } from '../../../support/app.js';
import { type Answer, answerChecker } from '../../../support/conformance.js';
import { ApiDocument } from '../../../support/document.js';
import { ADMIN, everyFeature, fill, SECRET } from '../../../support/fixtures/every-feature.js';
import { cursorWalks, type FuzzRequest, requests } from './fuzz-requests.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? 500);
const SEED = Number(process.env.FUZZ_SEED ?? 1);
const TIMEOUT = 60_000 + RUNS * 100;
/** Requests between two fresh sets of rows, since deletes soon leave little to find. */
const ROUND = 100;
const INTERNALS =
  /\b(SELECT|INSERT INTO|UPDATE \S+ SET|DELETE FROM|SQLITE_|ER_[A-Z]{3})|QueryFailed|violates|\\n\s+at |node_modules/;

/** Sends the URL as it is, where `fetch` and supertest would tidy it first. */
function send(origin: string, { method, url, headers, body }: FuzzRequest): Promise<Answer> {
  const sent = Object.entries({ ...headers, 'content-length': body && Buffer.byteLength(body) });
  const options = { method, path: url, headers: Object.fromEntries(sent.filter(([, value]) => value)) };
  return new Promise((resolve, reject) => {
    httpRequest(origin, options, (response) => {
      const { statusCode, headers } = response;
      readText(response).then(
        (text) => resolve({ status: statusCode!, type: headers['content-type'] ?? '', text }),
        reject,
      );
    })
      .on('error', reject)
      .end(body);
  });
}

describeApp('fuzzed requests', everyFeature, (app, target) => {
  let document: ApiDocument;
  let departures: ReturnType<typeof answerChecker>;
  /** The first request that shows each fault. */
  const faults = new Map<string, string>();

  beforeAll(() => {
    document = new ApiDocument(app.openApi());
    departures = answerChecker(document);
  });
  beforeEach(() => faults.clear());

  async function storedRows() {
    const tables = new Set(app.dataSource.entityMetadatas.map(({ tableName }) => tableName));
    const read = async (table: string) => {
      const rows: object[] = await app.dataSource.query(`SELECT * FROM ${app.dataSource.driver.escape(table)}`);
      return rows.map((row) => JSON.stringify(row)).sort();
    };
    return JSON.stringify(await Promise.all([...tables].map(read)));
  }

  function report(fault: string, request: FuzzRequest, { status, text }: Answer) {
    if (!faults.has(fault)) faults.set(fault, `${fault}\n${JSON.stringify(request)}\n${status} ${text.slice(0, 400)}`);
  }

  async function sendAndCheck(request: FuzzRequest) {
    app.logs.error.length = 0;
    const answer = await send(app.url, request);
    const { status, text } = answer;
    const [departure] = departures(request.method, request.url, answer);
    if (status >= 500) report(`A server error: ${app.logs.error[0]?.split('\n', 2).join('')}`, request, answer);
    else if (departure) report(`Not as documented: ${departure}`, request, answer);
    if (status >= 400 && INTERNALS.test(text)) report('An error shows SQL or a stack', request, answer);
    if (text.includes(SECRET)) report('A hidden value is shown', request, answer);
    return answer;
  }

  it('get documented answers, never a 500, and change nothing when refused', { timeout: TIMEOUT }, async () => {
    const accepted = { reads: 0, writes: 0 };
    let before = '';
    for (const [index, request] of fc
      .sample(requests(document), { seed: SEED, numRuns: RUNS, unbiased: true })
      .entries()) {
      if (index % ROUND === 0) before = await fill(app, target).then(storedRows);
      const answer = await sendAndCheck(request);
      if (answer.status < 300) accepted[request.method === 'GET' ? 'reads' : 'writes']++;
      if (request.method === 'GET') continue;
      const after = await storedRows();
      if (answer.status >= 300 && after !== before) report('A refused write changed rows', request, answer);
      before = after;
    }
    expect([...faults.values()].join('\n\n')).toBe('');
    // A fuzz that is always refused at the door proves nothing.
    expect(Math.min(accepted.reads, accepted.writes)).toBeGreaterThan(RUNS / 10);
  });

  it('that once showed a fault stay answered as documented', async () => {
    await sendAndCheck({ method: 'GET', url: '/specimen', headers: { 'if-none-match': '*' } });
    await sendAndCheck({ method: 'GET', url: `/country/${'x'.repeat(101)}`, headers: {} });
    const json = { 'content-type': 'application/json' };
    await sendAndCheck({ method: 'POST', url: '/specimen', headers: json, body: '{"colours":["green",null]}' });
    const latin = { 'content-type': 'application/json; charset=latin1' };
    await sendAndCheck({ method: 'GET', url: '/specimen', headers: latin, body: '{}' });
    expect([...faults.values()].join('\n\n')).toBe('');
  });

  it('with altered cursors get a page or a 400', { timeout: TIMEOUT }, async () => {
    await fill(app, target);
    const get = (url: string) => sendAndCheck({ method: 'GET', url, headers: as(ADMIN) });
    const statuses = new Set<number>();
    for (const { start, change } of fc.sample(cursorWalks(document), {
      seed: SEED,
      numRuns: RUNS / 4,
      unbiased: true,
    })) {
      const { nextCursor } = JSON.parse((await get(start)).text);
      if (nextCursor) statuses.add((await get(start + change(nextCursor))).status);
    }
    expect([...faults.values()].join('\n\n')).toBe('');
    expect(statuses).toEqual(new Set([200, 400]));
  });
});
