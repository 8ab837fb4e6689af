// Takes one schema through its steps, on the app and on its twin, and compares the two after each.
import type { DataSource } from 'typeorm';
import type { answerChecker, schemaChecker } from '../../support/conformance.js';
import type { TestApp } from '../../support/app.js';
import { Bodies } from './bodies.js';
import type { Dice } from './dice.js';
import { Drafter, Impossible } from './drafts.js';
import { tally } from './events.js';
import { Judge, Refusal } from './judge.js';
import type { Kind } from './kinds.js';
import type { Loaded } from './load.js';
import { differences, type Report } from './report.js';
import type { Routes } from './routes.js';
import { inOrder, presenter } from './shown.js';
import { itinerary, type Step, stepsFor } from './steps.js';
import { Tables } from './tables.js';
import { treeFaults, watchCascades } from './tree-index.js';

export interface Schema {
  seed: number;
  source: string;
  dice: Dice;
  served: Loaded;
  plain: Loaded;
}

/** What the schemas of one app share. */
export interface Stage {
  app: TestApp;
  twin: DataSource;
  routes: Routes;
  kinds: Record<string, Kind>;
  checkAnswer: ReturnType<typeof answerChecker>;
  checkBody: ReturnType<typeof schemaChecker>;
  report: Report;
}

const CONFLICT = /unique constraint|duplicate entry|foreign key constraint/i;

export async function runTrial(stage: Stage, { seed, source, dice, served, plain }: Schema) {
  const { app, twin, routes, kinds, report } = stage;
  const ours = new Tables(app.dataSource, served.entities);
  const theirs = new Tables(twin, plain.entities);
  const drafter = new Drafter(routes, ours, kinds, dice);
  const steps = stepsFor(routes, ours, drafter, new Bodies(routes, ours, dice), dice);
  const requests: string[] = [];
  let isIndexKept = true;

  async function send(method: string, url: string, body?: object) {
    app.logs.error.length = 0;
    const answer = await app.http[method.toLowerCase() as 'get'](url).send(body);
    requests.push(`${method} ${url} ${JSON.stringify(body) ?? ''} -> ${answer.status}`);
    return answer;
  }

  /** The statuses that the app may answer with, or none where TypeORM cannot do the step. */
  async function verdictOn(name: string, { judge, status }: Step) {
    try {
      if (judge) await twin.transaction((manager) => judge(new Judge(manager, kinds)));
      report.doneSteps.push(name);
      return [status];
    } catch (error) {
      if (error instanceof Refusal || CONFLICT.test(String(error))) {
        report.refusedSteps.push(name);
        requests.push(`(the judge refuses the next: ${error})`);
        return [400, 409];
      }
      report.skippedSteps.push(`seed ${seed}, ${name}: ${error}`);
      return [];
    }
  }

  function bodyFaults({ method, url, body }: Step) {
    const { requestBody } = routes.document.serving(method, url.split('?')[0]!)!;
    return body ? stage.checkBody(requestBody!.content['application/json']!.schema, body) : [];
  }

  async function shownFaults({ entity, include, labels }: NonNullable<Step['shows']>, body: unknown) {
    const rows = await presenter(ours).rows(entity, include, labels === undefined ? labels : [labels].flat());
    // The rows of a bulk answer keep the order of the request.
    const arrange = (all: unknown[]) => (labels ? all.map((row) => inOrder(row)) : inOrder(all));
    return differences(arrange([body].flat()), arrange(rows));
  }

  /** Tells whether the twins are still alike, so that it makes sense to go on. */
  async function take(name: string, step: Step) {
    const passes = (title: string, differences: string[]) => {
      if (differences.length > 0)
        report.add({ seed, source, title: `${name}: ${title}`, differences, requests: [...requests] });
      return differences.length === 0;
    };

    plain.calls.length = served.calls.length = 0;
    const statuses = await verdictOn(name, step);
    if (statuses.length === 0) return true;

    const { method, url, shows } = step;
    const answer = await send(method, url, step.echoes ? (await send('GET', url)).body : step.body);
    const said = `${answer.status} ${app.logs.error[0]?.split('\n', 4).join('\n') ?? answer.text}`;
    const isRight = passes(
      `the status is not ${statuses.join(' or ')}`,
      statuses.includes(answer.status) ? [] : [said],
    );
    passes('the document forbids the body', bodyFaults(step));
    if (isRight) passes('the answer departs from the document', stage.checkAnswer(method, url, answer));
    const succeeded = isRight && answer.ok;
    if (succeeded && shows) passes('the answer is not what find() gives', await shownFaults(shows, answer.body));
    if (succeeded) passes('listeners ran otherwise', differences(tally(served.calls), tally(plain.calls)));

    if (method === 'GET') return true;

    const hasCascaded = watchCascades(ours);
    const unequal = differences(await ours.read(), await theirs.read());
    isIndexKept &&= !hasCascaded();
    if (isIndexKept && !passes("a tree's index is wrong", await treeFaults(ours))) return false;
    return isRight ? passes('the tables differ', unequal) : unequal.length === 0;
  }

  for (const [name, entity] of itinerary(ours.entities, dice)) {
    try {
      drafter.startRequest();
      if (!(await take(name, steps[name](entity)))) return;
    } catch (error) {
      if (error instanceof Impossible) continue;
      const differences = [(error as Error).stack!.split('\n', 5).join('\n')];
      return report.add({ seed, source, title: `${name}: the step could not be taken`, differences, requests });
    }
  }
}
