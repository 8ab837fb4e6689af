// For a longer or another run: SECRECY_RUNS=3000 SECRECY_SEED=2 npx vitest run test/resource/access/secrecy
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { describeApp, targets } from '../../../support/app.js';
import { mostly } from '../../../support/fuzz-values.js';
import { EVERYONE } from './callers.js';
import { calls } from './calls.js';
import { type Exchange, exchange, type Visit } from './exchange.js';
import { ids } from './guesses.js';
import { Marks, WORLDS } from './marks.js';
import { reads } from './reads.js';
import { ROUTES } from './routes.js';
import { schema } from './schema.js';
import { fill, PARENTS, rowsOf } from './worlds.js';
import { writes } from './writes.js';

const RUNS = Number(process.env.SECRECY_RUNS ?? 120);
const SEED = Number(process.env.SECRECY_SEED ?? 1);
const TIMEOUT = 60_000 + RUNS * 200;
/** Visits by one caller between two fresh sets of rows, since writes soon leave few secrets. */
const ROUND = 30;

const anyVisits = fc.oneof(
  { arbitrary: calls, weight: 5 },
  ...ROUTES.map((route) => ({
    arbitrary: route.required ? fc.oneof(reads(route), writes(route)) : reads(route),
    weight: route.weight ?? 1,
  })),
);

const visits = fc.tuple(anyVisits, mostly(fc.constant(1), ids, 1)).map(
  ([visit, parent]): Visit =>
    (send) =>
      visit((request) => send({ ...request, path: request.path.replace('#', `${parent}`) })),
);

/** From a little before the first difference, since answers are long. */
function excerpts(one, other) {
  const at = Math.max(0, [...one].findIndex((letter, index) => letter !== other[index]) - 100);
  return [one, other].map((answer) => `${answer.slice(0, 3)} … ${answer.slice(at, at + 300)}`).join('\n');
}

describeApp('secrecy', schema, (app, target) => {
  // Each database and adapter gets other requests and starts with another caller, so that a short run covers more.
  const offset = targets.findIndex(
    ({ database, adapter }) => database === target.database && adapter === target.adapter,
  );

  async function play(world, caller, round) {
    const marks = new Marks(world, caller);
    await fill(app, marks);
    const log: Exchange[] = [];
    const send = async (request) => log[log.push(await exchange(app, caller, request)) - 1];
    for (const visit of round) await visit(send);
    return { log, markers: [...marks.hidden] };
  }

  /** What is wrong with the answers to one request of a round. */
  function faultAt(index, plays) {
    const [one, other] = plays.map(({ log }) => log[index]);
    for (const { log, markers } of plays) {
      const { answer, status } = log[index];
      if (status >= 500) return `A server error\n${answer}\n${app.logs.error.at(-1)}`;
      // A caller's own guess may come back, in a message or from a field that they wrote it to.
      const wasSent = (marker) => log.slice(0, index + 1).some(({ request }) => request.includes(marker));
      const marker = markers.find((marker) => answer.includes(marker) && !wasSent(marker));
      if (marker)
        return `A hidden value is shown\n${marker} in ${answer.slice(0, 3)} … ${answer.slice(Math.max(0, answer.indexOf(marker) - 200)).slice(0, 300)}`;
    }
    return one.answer === other.answer
      ? undefined
      : `The answer depends on hidden values\n${excerpts(one.answer, other.answer)}`;
  }

  it('no answer holds a hidden value, or changes with one', { timeout: TIMEOUT }, async ({ annotate }) => {
    const all = fc.sample(visits, { seed: SEED * 100 + offset, numRuns: RUNS, unbiased: true });
    /** The first request that shows each kind of fault on each route. */
    const faults = new Map<string, string>();
    const compared: Exchange[] = [];
    for (let start = 0; start < RUNS; start += ROUND) {
      const caller = EVERYONE[(start / ROUND + offset * 3) % EVERYONE.length];
      const plays = [];
      for (const world of WORLDS) plays.push(await play(world, caller, all.slice(start, start + ROUND)));
      for (const [index, one] of plays[0].log.entries()) {
        const other = plays[1].log[index];
        // After a fault, the requests or the rows may differ, and so would every later answer.
        if (one.request !== other?.request) break;
        compared.push(one);
        const fault = faultAt(index, plays);
        if (!fault) continue;
        const kind = `${one.method} ${one.request.match(/\/\w+/)} ${one.status} ${fault.split('\n')[0]}`;
        if (!faults.has(kind)) faults.set(kind, `Round ${start / ROUND}, ${caller}: ${one.request}\n${fault}`);
        if (one.method !== 'GET' && Math.min(one.status, other.status) < 300) break;
      }
    }
    const shares = [true, false].map((isRead) => {
      const some = compared.filter(({ method }) => (method === 'GET') === isRead);
      return { accepted: some.filter(({ status }) => status < 300).length, of: some.length };
    });
    await annotate(`Reads and writes compared: ${JSON.stringify(shares)}`);
    expect([...faults.values()].join('\n\n')).toBe('');
    // Requests that are always refused at the door prove nothing.
    for (const { accepted, of } of shares) expect(accepted).toBeGreaterThan(of / 5);
  });

  it('each caller sees every marker that they may read, and no other', async () => {
    await fill(app, new Marks('guessed', 'admin'));
    for (const caller of EVERYONE) {
      const marks = new Marks('guessed', caller);
      rowsOf(marks);
      const paths = new Set(ROUTES.flatMap(({ path }) => PARENTS.map((id) => path.replace('#', `${id}`))));
      const lists = [...[...paths].map((path) => ({ path })), { path: '/person', query: [['deleted', 'only']] }];
      const answers = await Promise.all(lists.map((request) => exchange(app, caller, request)));
      const isShown = (marker) => answers.some(({ answer }) => answer.includes(marker));
      expect(
        [...marks.readable].filter((marker) => !isShown(marker)),
        caller,
      ).toEqual([]);
      expect([...marks.hidden].filter(isShown), caller).toEqual([]);
    }
  });
});
