import { keyIn } from '../entity/column.js';
import { Problem } from '../errors/problem.js';
import { type Class, classOf, type Properties } from '../mapper/class.js';
import { EVERY_ROW } from '../repository/condition.js';
import { readByKeys } from '../repository/read-rows.js';
import { type Draft, type DraftSource, readDraft, type Received } from '../request/draft.js';
import { receive } from '../request/receive.js';
import { transformsOf } from '../resource/input-transforms.js';
import type { Presentation } from '../resource/resource.js';
import { fieldNamed, type View } from '../resource/view.js';
import { type Outline, outlineFor } from '../response/outline.js';
import { present } from '../response/presenter.js';
import type { Caller } from '../security/caller.js';
import { plainJson } from '../value/json-types.js';
import { applySchema } from './schema-output.js';

/** The body of one row, and the stored row that it is about. */
export interface Body {
  readonly source: DraftSource;
  readonly json: Properties;
  readonly stored?: object;
}

const NOTHING: ReadonlySet<string> = new Set();

export function readDrafts(caller: Caller, bodies: readonly Body[]): Draft[] | Promise<Draft[]> {
  const read = (received: readonly Received[]): Draft[] | Promise<Draft[]> =>
    caller.decide(() => bodies.map(({ source }, index) => readDraft(caller, source, received[index]!)));
  const { convertsImplicitly } = caller.operation.resource.catalog;
  const isPlain = ({ source, stored }: Body): boolean => {
    const { isActive, comparedNames } = transformsOf(source.input, source.views);
    return !isActive && (!stored || comparedNames.size === 0);
  };
  if (convertsImplicitly || !bodies.every(isPlain)) return receiveAll(caller, bodies).then(read);
  return read(bodies.map(({ json }) => ({ json, kept: NOTHING, errors: [] })));
}

/** Whether a body can be read only once its row is there. */
export function needsRow(body: Body): boolean {
  return !!body.source.input.schema || comparedIn(body).length > 0;
}

/** The names in a body whose values have to be compared with what the stored row shows, before they are read. */
function comparedIn({ source: { input, views }, json }: Body): string[] {
  const { comparedNames } = transformsOf(input, views);
  return comparedNames.size === 0 ? [] : Object.keys(json).filter((name) => comparedNames.has(name));
}

async function receiveAll(caller: Caller, bodies: readonly Body[]): Promise<Received[]> {
  const compared = bodies.filter((body) => body.stored && comparedIn(body).length > 0);
  const shown = new Map<Body, Properties[]>(compared.map((body) => [body, []]));
  for (const view of new Set(compared.flatMap(({ source }) => source.views))) {
    const viewed = compared.filter(({ source }) => source.views.includes(view));
    const rows = await showAgain(caller, view, viewed);
    viewed.forEach((body, index) => {
      const names = comparedIn(body).flatMap((name) => fieldNamed(view, name)?.name ?? []);
      shown
        .get(body)!
        .push(Object.fromEntries(Object.entries(rows[index] ?? {}).filter(([name]) => names.includes(name))));
    });
  }
  const received: Received[] = [];
  for (const body of bodies) {
    const { source, json, stored } = body;
    const one = await receive(caller, source, classFor(body), json, { shown: shown.get(body) ?? [], stored });
    received.push(source.input.schema ? await applySchema(caller, source, one, stored) : one);
  }
  return received;
}

/** The class whose decorators apply: the form, or in single-table inheritance the row's own. */
function classFor({ source: { input }, json, stored }: Body): Class {
  const { isForm, type, entity } = input;
  if (isForm || !entity.discriminator) return type;
  const named = json[entity.discriminator.shownName] ?? json[entity.discriminator.name];
  return stored
    ? classOf(stored)
    : (entity.subtypes.find(({ metadata }) => metadata.discriminatorValue === named)?.type ?? type);
}

/** The stored rows as a view shows them to the caller. */
async function showAgain(caller: Caller, view: View, bodies: readonly Body[]): Promise<(Properties | undefined)[]> {
  const outline = await outlineOf(caller, view, [...new Set(bodies.flatMap(comparedIn))]);
  const { selection, source } = outline;
  const stored = bodies.map((body) => body.stored!);
  const keys = stored.map((row) => keyIn(row, selection.entity.keys));
  const options = { visible: caller.visible.bind(caller), orderOf: caller.operation.resource.catalog.orderOf };
  const rows = outline.isFlat ? stored : await readByKeys(selection, keys, EVERY_ROW, options);
  const listed = rows.filter((row): row is object => !!row && (!source || !!source.get(row)));
  // A row that cannot be shown has not been, and the request may well be its repair.
  const presented = await (async () => present(caller, outline, listed))().catch(() => []);
  const byRow = new Map(listed.map((row, index) => [row, plainJson(presented[index]) as Properties | undefined]));
  return rows.map((row) => row && byRow.get(row));
}

async function outlineOf(caller: Caller, view: View, names: readonly string[]): Promise<Outline> {
  const presentation = presentationOf(caller, view);
  const relations = names.filter((name) => fieldNamed(view, name)?.kind === 'relation');
  try {
    return await caller.decide(() => outlineFor(caller, presentation, relations, []));
  } catch (error) {
    // The caller may not include them, so at most they were shown unasked.
    if (!(error instanceof Problem)) throw error;
    return caller.decide(() => outlineFor(caller, presentation, [], []));
  }
}

const presentations = new WeakMap<View, Presentation>();

/** That of a resource, which knows the way to a `queryType`. A child's view may belong to none. */
function presentationOf(caller: Caller, view: View): Presentation {
  if (!presentations.has(view)) {
    const all = caller.operation.resource.catalog.resources.flatMap(({ operations }) => Object.values(operations));
    presentations.set(view, all.find(({ presentation }) => presentation.view === view)?.presentation ?? { view });
  }
  return presentations.get(view)!;
}
