import { Selection } from '../../database/read/selection.js';
import type { Join } from '../../database/schema/relation.js';
import { limitProblem } from '../../foundation/problem.js';
import type { Caller } from '../../resource/access/caller.js';
import type { Presentation } from '../../resource/model/resource.js';
import { toTree } from '../request/query/fieldset.js';
import type { Projection } from './projection.js';
import { Projector, type Question } from './projector.js';

/** What a response shows of its rows, and what has to be loaded for that. */
export interface Outline {
  readonly selection: Selection;
  readonly projection: Projection;
  /** Leads from a loaded row to the row that is shown, for a `queryType`. */
  readonly source?: Join;
  /** A row can turn up again below itself. */
  readonly hasRepeats: boolean;
  /** The row's default columns are all that it takes. */
  readonly isFlat: boolean;
}

interface Entry extends Outline {
  /** It holds for every caller who gives these answers. */
  readonly answers: readonly [Question, boolean][];
  readonly joins: readonly Join[];
}

/** Clients choose `include` and `fields` freely, so the cache needs a bound. */
const OUTLINES_PER_PRESENTATION = 100;
const cache = new WeakMap<Presentation, Map<string, Entry[]>>();

/** Run it inside `caller.decide`. */
export function outlineFor(
  caller: Caller,
  presentation: Presentation,
  includes: readonly string[],
  fields: readonly string[],
): Outline {
  if (!cache.has(presentation)) cache.set(presentation, new Map());
  const byShape = cache.get(presentation)!;
  const shape = `${includes.join()}\n${fields.join()}`;
  const variants = byShape.get(shape) ?? [];
  let entry = variants.find(({ answers }) => answers.every(([question, answer]) => question(caller) === answer));
  if (!entry) {
    entry = build(caller, presentation, includes, fields);
    byShape.set(shape, [entry, ...variants.slice(0, 7)]);
    if (byShape.size > OUTLINES_PER_PRESENTATION) byShape.delete(byShape.keys().next().value!);
  }
  // The reader cannot wait for a scope, so each is settled now.
  for (const join of entry.joins) caller.visible(join);
  return entry;
}

function build(
  caller: Caller,
  { view, source }: Presentation,
  includes: readonly string[],
  fields: readonly string[],
): Entry {
  const { catalog, includes: grants } = caller.operation.resource;
  const entity = source ? source.sourceColumns[0]!.entity : view.entity!;
  const { filterTerms } = catalog.settings.limits;
  if (includes.length > filterTerms) {
    throw limitProblem('filterTerms', filterTerms, 'paths in "include"', 'Ask for fewer relations.');
  }
  const { version, createDate } = entity;
  // What an ETag is made of.
  const selection = new Selection(entity).add(...(version ? [version, createDate ?? version] : []));
  const projector = new Projector(caller);
  const position = {
    path: '',
    includes: toTree(includes),
    fields: toTree(fields),
    grants,
    depth: 0,
    followed: [],
    ancestors: [],
  };
  const projection = projector.project(
    view,
    { ...position, selection: source ? selection.join(source) : selection },
    true,
  );
  const isFlat =
    selection.whole.joins.size === 0 &&
    [...selection.columns].every((column) => entity.defaultColumns.includes(column));
  return {
    selection,
    projection,
    source,
    isFlat,
    hasRepeats: repeats(projection, []),
    answers: projector.answers,
    joins: joinsOf(selection.whole),
  };
}

function joinsOf(selection: Selection): Join[] {
  return [...selection.joins].flatMap(([join, related]) => [join, ...joinsOf(related)]);
}

function repeats(projection: Projection, ancestors: readonly Projection[]): boolean {
  if (projection.repeatKeys && ancestors.some(({ view }) => view === projection.view)) return true;
  return projection.nested.some((nested) => repeats(nested.projection, [...ancestors, projection]));
}
