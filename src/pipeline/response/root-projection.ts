import { Selection } from '../../database/read/selection.js';
import type { Join } from '../../database/schema/relation.js';
import { remember } from '../../foundation/maps.js';
import { limitProblem } from '../../foundation/problem.js';
import type { Caller } from '../../resource/access/caller.js';
import type { Resource } from '../../resource/model/resource.js';
import type { View } from '../../resource/model/view.js';
import { toTree } from '../request/query/fieldset.js';
import type { Projection } from './projection.js';
import { Projector, type Question } from './projector.js';

/** The top level of a response, with what has to be loaded for all of it. */
export interface RootProjection extends Projection {
  readonly selection: Selection;
  /** A row can turn up again below itself. */
  readonly hasRepeats: boolean;
  /** The row's default columns are all that it takes. */
  readonly isFlat: boolean;
}

interface Entry extends RootProjection {
  /** It holds for every caller who gives these answers. */
  readonly answers: readonly [Question, boolean][];
  readonly joins: readonly Join[];
}

/** Clients choose `include` and `fields` freely, so the cache needs a bound. */
const FIELDSETS_PER_VIEW = 100;
const cache = new WeakMap<Resource, Map<View, Variants>>();

/** By the fieldset that was asked for. */
type Variants = Map<string, Entry[]>;

/** Run it inside `caller.decide`. */
export function projectionFor(
  caller: Caller,
  view: View,
  includes: readonly string[],
  fields: readonly string[],
): RootProjection {
  const byFieldset = remember(
    remember(cache, caller.resource, () => new Map<View, Variants>()),
    view,
    () => new Map(),
  );
  const fieldset = includes.length + fields.length === 0 ? '' : JSON.stringify([includes, fields]);
  const variants = byFieldset.get(fieldset) ?? [];
  let entry = variants.find(({ answers }) => answers.every(([question, answer]) => question(caller) === answer));
  if (!entry) {
    entry = build(caller, view, includes, fields);
    byFieldset.set(fieldset, [entry, ...variants.slice(0, 7)]);
    if (byFieldset.size > FIELDSETS_PER_VIEW) byFieldset.delete(byFieldset.keys().next().value!);
  }
  // The reader cannot wait for a scope, so each is settled now.
  for (const join of entry.joins) caller.visible(join);
  return entry;
}

function build(caller: Caller, view: View, includes: readonly string[], fields: readonly string[]): Entry {
  const { source } = view;
  const { catalog } = caller;
  const entity = source ? source.sourceColumns[0]!.entity : view.entity!;
  const isOwn = !caller.operation.action || entity === caller.resource.entity;
  const grants = (isOwn ? caller.resource : catalog.resourceOf(entity))?.includes ?? [];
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
    ...projection,
    selection,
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
