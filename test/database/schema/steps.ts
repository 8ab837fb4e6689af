// The requests that a client makes, each with what the judge does in its place.
import type { EntityMetadata } from 'typeorm';
import type { Bodies } from './bodies.js';
import type { Dice } from './dice.js';
import { type Draft, type Drafter, Impossible, mention } from './drafts.js';
import type { Judge } from './judge.js';
import { relationsOf } from './metadata.js';
import type { Routes } from './routes.js';
import type { Row, Tables } from './tables.js';

export interface Step {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  url: string;
  body?: object;
  /** The body is the answer to a GET of the same URL. */
  echoes?: boolean;
  status: number;
  judge?(judge: Judge): Promise<unknown>;
  /** The answer: one row, some rows, or without labels all of them. */
  shows?: { entity: EntityMetadata; include: string[]; labels?: string | string[] };
}

export function stepsFor(routes: Routes, tables: Tables, drafter: Drafter, bodies: Bodies, dice: Dice) {
  function rowsOf(entity: EntityMetadata, count: number, filter = (row: Row) => !row.isDeleted) {
    const candidates = tables.rows(entity).filter(filter);
    const rows = new Set(Array.from({ length: count }, () => dice.pick(candidates)));
    if (rows.has(undefined)) throw new Impossible();
    drafter.startRequest(...(rows as Set<Row>));
    return [...rows] as [Row, ...Row[]];
  }

  function includeFor(entity: EntityMetadata, percent: number) {
    return dice.some(relationsOf(entity), percent).map(({ propertyName, inverseEntityMetadata }) => {
      const further = dice.chance(30) && dice.pick(relationsOf(inverseEntityMetadata));
      return further ? `${propertyName}.${further.propertyName}` : propertyName;
    });
  }

  /** The URL and the answer of a request that shows rows. */
  function showing(entity: EntityMetadata, tail: string, labels?: string | string[], percent = 20) {
    const include = includeFor(entity, percent);
    const query = include.length > 0 ? `?include=${include}` : '';
    return { url: routes.path(entity) + tail + query, status: 200, shows: { entity, include, labels } };
  }

  const inTurn =
    <T>(items: T[], act: (judge: Judge, item: T) => Promise<unknown>) =>
    async (judge: Judge) => {
      for (const item of items) await act(judge, item);
    };
  const writing = (...drafts: Draft[]) => inTurn(drafts, (judge, draft) => judge.write(draft));
  const deleting = (rows: Row[]) => inTurn(rows, (judge, row) => judge.delete(row));
  const labelsOf = (drafts: Draft[]) => drafts.map(({ label }) => label);
  const anyClassOf = (entity: EntityMetadata) => dice.pick([entity, ...entity.childEntityMetadatas])!;

  function post(entity: EntityMetadata, draft: Draft): Step {
    return {
      method: 'POST',
      ...showing(entity, '', draft.label),
      status: 201,
      body: bodies.of(draft),
      judge: writing(draft),
    };
  }

  function update(entity: EntityMetadata, draft: Draft): Step {
    const method = draft.mode === 'patch' ? 'PATCH' : 'PUT';
    const target = showing(entity, bodies.segments(draft.stored!), draft.label);
    return { method, ...target, body: bodies.of(draft), judge: writing(draft) };
  }

  return {
    'POST the example': (entity) => post(entity, drafter.example(entity)),
    POST: (entity) => post(entity, drafter.create(anyClassOf(entity))),
    'bulk POST'(entity) {
      // Four rows of one class are inserted together.
      const one = dice.chance(60) && anyClassOf(entity);
      const drafts = Array.from({ length: dice.pick([2, 4, 5])! }, () => drafter.create(one || anyClassOf(entity)));
      const body = drafts.map((draft) => bodies.of(draft));
      return { method: 'POST', ...showing(entity, '', labelsOf(drafts)), status: 201, body, judge: writing(...drafts) };
    },
    GET(entity) {
      const [row] = rowsOf(entity, 1);
      return { method: 'GET', ...showing(entity, bodies.segments(row), row.label, 50) };
    },
    list: (entity) => ({ method: 'GET', ...showing(entity, '', undefined, 60) }),
    'GET then PUT'(entity) {
      const [row] = rowsOf(entity, 1);
      return { method: 'PUT', ...showing(entity, bodies.segments(row), row.label, 30), echoes: true };
    },
    PUT: (entity) => update(entity, drafter.change(rowsOf(entity, 1)[0], 'replace')),
    PATCH: (entity) => update(entity, drafter.change(rowsOf(entity, 1)[0], 'patch')),
    relink: (entity) => update(entity, drafter.change(rowsOf(entity, 1)[0], 'patch', { values: 0, links: 70 })),
    move(entity) {
      if (!entity.treeParentRelation) throw new Impossible();
      const [row, parent = row] = rowsOf(entity, 4);
      return update(entity, { ...mention(row), links: new Map([[entity.treeParentRelation, [mention(parent)]]]) });
    },
    'bulk PATCH'(entity) {
      const drafts = rowsOf(entity, 3).map((row) => drafter.change(row, 'patch'));
      const body = drafts.map((draft) => ({ ...bodies.reference(draft.stored!), ...bodies.of(draft) }));
      return { method: 'PATCH', ...showing(entity, '', labelsOf(drafts)), body, judge: writing(...drafts) };
    },
    DELETE(entity) {
      const rows = rowsOf(entity, 1);
      return {
        method: 'DELETE',
        url: routes.path(entity) + bodies.segments(rows[0]),
        status: 204,
        judge: deleting(rows),
      };
    },
    'bulk DELETE'(entity) {
      const rows = rowsOf(entity, 2);
      // The manual promises no order, so a row goes before the one that it refers to.
      const owned = relationsOf(rows.at(-1)!.entity).filter(({ isWithJoinColumn }) => isWithJoinColumn);
      if (owned.some((one) => tables.related(rows.at(-1)!, one)[0]?.label === rows[0].label)) rows.reverse();
      const query = new URLSearchParams(rows.flatMap((row) => Object.entries(bodies.reference(row))) as string[][]);
      return { method: 'DELETE', url: `${routes.path(entity)}?${query}`, status: 204, judge: deleting(rows) };
    },
    restore(entity) {
      const [row] = rowsOf(entity, 1, ({ isDeleted }) => isDeleted);
      const target = showing(entity, `${bodies.segments(row)}/restore`, row.label);
      return { method: 'POST', ...target, judge: (judge) => judge.restore(row) };
    },
  } satisfies Record<string, (entity: EntityMetadata) => Step>;
}

type StepName = keyof ReturnType<typeof stepsFor>;

const OPENING: StepName[] = ['POST the example', 'bulk POST'];
const CHANGES: StepName[] = ['POST', 'PATCH', 'relink', 'move', 'move', 'PUT', 'bulk PATCH', 'GET then PUT', 'list'];
const ENDING: StepName[] = ['DELETE', 'GET then PUT', 'relink', 'GET', 'bulk DELETE', 'list', 'restore', 'restore'];

export const STEP_NAMES = [...OPENING, ...CHANGES, ...ENDING];

/** First rows for each entity, then changes, and then changes around deleted rows. */
export function* itinerary(entities: EntityMetadata[], dice: Dice): Generator<[StepName, EntityMetadata]> {
  const roots = entities.filter((entity) => !entity.parentEntityMetadata);
  for (const root of roots) for (const name of OPENING) yield [name, root];
  for (const name of [...CHANGES, 'relink', 'DELETE', ...dice.some(CHANGES), ...ENDING] as const) {
    const fitting = entities.filter(
      (entity) => (name !== 'move' || entity.treeType) && (name !== 'restore' || entity.deleteDateColumn),
    );
    if (fitting.length > 0) yield [name, dice.pick(fitting)!];
  }
}
