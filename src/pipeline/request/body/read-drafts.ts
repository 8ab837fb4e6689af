import { type Class, classOf, type Properties } from '../../../foundation/class.js';
import { remember } from '../../../foundation/maps.js';
import type { Caller } from '../../../resource/access/caller.js';
import { takenBy, withInputNames } from '../../../resource/model/counterparts.js';
import { transformsOf } from '../../../resource/model/input-transforms.js';
import type { RelationInput } from '../../../resource/model/input.js';
import { fieldNamed, type View, type ViewField } from '../../../resource/model/view.js';
import { readersOf, showAgain, type ShownRow } from '../../response/show-again.js';
import { withheldRows, withReferences } from '../../response/withheld-rows.js';
import { type Draft, type DraftSource, readDraft, type Received } from './draft.js';
import { receive } from './receive.js';
import { applySchema } from './schema-output.js';

/** The body of one row, and the stored row that it is about. */
export interface Body {
  readonly source: DraftSource;
  readonly json: Properties;
  readonly stored?: object;
}

/** What responses make of the fields that a body has. */
interface Seen {
  /** One object for each way to show the row, with the names of the body. */
  readonly shown: Properties[];
  readonly withheld: Map<RelationInput, object[]>;
}

const NOTHING: ReadonlySet<string> = new Set();

export function readDrafts(caller: Caller, given: readonly Body[]): Draft[] | Promise<Draft[]> {
  const bodies = given.map(withOwnNames);
  const read = (received: readonly Received[]): Draft[] | Promise<Draft[]> =>
    caller.decide(() => bodies.map(({ source }, index) => readDraft(caller, source, received[index]!)));
  const { convertsImplicitly } = caller.catalog;
  const isPlain = (body: Body): boolean =>
    !transformsOf(body.source.input, body.source.views).isActive && (!body.stored || comparedIn(body).length === 0);
  if (convertsImplicitly || !bodies.every(isPlain)) return receiveAll(caller, bodies).then(read);
  return read(bodies.map(({ json }) => ({ json, kept: NOTHING, unread: NOTHING, keptParts: [], errors: [] })));
}

/** Whether a body can be read only once its row is there. */
export function needsRow(body: Body): boolean {
  return !!body.source.input.schema || comparedIn(body).length > 0;
}

/** A body takes a field under the name that responses give it too. */
function withOwnNames(body: Body): Body {
  const { input, views, handled } = body.source;
  if (!transformsOf(input, views).isRenamed) return body;
  return { ...body, json: views.reduce((json, view) => withInputNames(json, input, view, handled), body.json) };
}

/** The names in a body whose values have to be compared with what the stored row shows, before they are read. */
function comparedIn({ source: { input, views }, json }: Body): string[] {
  const { comparedNames } = transformsOf(input, views);
  return comparedNames.size === 0 ? [] : Object.keys(json).filter((name) => comparedNames.has(name));
}

/** The fields of a view that show what those names are about. */
function comparedFields(body: Body, view: View): ViewField[] {
  const { input } = body.source;
  const meant = new Set(comparedIn(body).map((name) => fieldNamed(input, name) ?? fieldNamed(view, name)));
  return [...view.fields.values()].filter((field) => meant.has(takenBy(input, field) ?? field));
}

async function receiveAll(caller: Caller, bodies: readonly Body[]): Promise<Received[]> {
  const seen = await seenOf(
    caller,
    bodies.filter((body) => body.stored && comparedIn(body).length > 0),
  );
  const received: Received[] = [];
  for (const body of bodies) {
    const { source, json, stored } = body;
    const { shown = [], withheld = [] } = seen.get(body) ?? {};
    const transformed = await receive(caller, source, classFor(body), json, { shown, stored });
    const one = source.input.schema ? await applySchema(caller, source, transformed, stored) : transformed;
    for (const [{ name, property, relation }, rows] of withheld) {
      for (const values of [one.json, one.output ?? {}]) {
        const key = Object.hasOwn(values, name) ? name : property;
        if (Array.isArray(values[key])) values[key] = withReferences(relation, values[key], rows);
      }
    }
    received.push(one);
  }
  return received;
}

async function seenOf(caller: Caller, bodies: readonly Body[]): Promise<Map<Body, Seen>> {
  const seen = new Map<Body, Seen>(bodies.map((body) => [body, { shown: [], withheld: new Map() }]));
  for (const reader of bodies.length > 0 ? await readersOf(caller) : []) {
    for (const view of new Set(bodies.flatMap(({ source }) => source.views))) {
      const viewed = bodies.filter(({ source }) => source.views.includes(view));
      const fields = viewed.map((body) => comparedFields(body, view));
      const stored = viewed.map((body) => body.stored!);
      for (const [index, row] of (await showAgain(reader, view, stored, fields.flat())).entries()) {
        if (row) note(seen.get(viewed[index]!)!, viewed[index]!.source, view, fields[index]!, row);
      }
    }
  }
  return seen;
}

function note(seen: Seen, { input }: DraftSource, view: View, fields: readonly ViewField[], shown: ShownRow): void {
  const entries = Object.entries(shown.json).filter(([key]) => fields.some(({ name }) => name === key));
  seen.shown.push(withInputNames(Object.fromEntries(entries), input, view));
  for (const masked of fields.filter(({ isMasked }) => isMasked)) {
    const field = takenBy(input, masked);
    if (field?.kind !== 'relation') continue;
    const rows = withheldRows(field.relation, shown.row, shown.json[masked.name]);
    remember(seen.withheld, field, () => []).push(...rows);
  }
}

/** The row's own class, in single-table inheritance. */
function classFor({ source: { input }, json, stored }: Body): Class {
  const { entity } = input;
  const { type } = entity;
  if (!entity.discriminator) return type;
  const named = json[entity.discriminator.shownName] ?? json[entity.discriminator.name];
  return stored
    ? classOf(stored)
    : (entity.subtypes.find(({ metadata }) => metadata.discriminatorValue === named)?.type ?? type);
}
