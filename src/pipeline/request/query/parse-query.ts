import type { Paging, Query } from '../../../database/read/query.js';
import { allOf, anyOf, type Deleted, EVERY_ROW, exists, rowsOf } from '../../../database/sql/condition.js';
import { type SortKey, totalOrder } from '../../../database/sql/order.js';
import type { Caller } from '../../../resource/access/caller.js';
import { intersect, type Scope } from '../../../resource/access/scope.js';
import { fieldNamesOf, type Finder } from '../../../resource/model/resource.js';
import { fieldsShowing } from '../../../resource/model/shown-properties.js';
import type { View } from '../../../resource/model/view.js';
import { projectionFor, type RootProjection } from '../../response/root-projection.js';
import { JSON_TYPE, mediaTypeOf } from '../body/body.js';
import { type Aggregate, parseAggregate } from './aggregates.js';
import { parseFilters } from './filters.js';
import { criteriaOf, takeArguments } from './finders.js';
import { parsePaging } from './paging.js';
import { Parameters, queryProblem, type ReadParameters } from './parameters.js';
import { parseSort } from './sorting.js';

/** What a request's URL asks for: the rows to read, and what to send of them. */
export interface ParsedQuery extends Query {
  readonly scope: Scope;
  readonly projection: RootProjection;
  /** The list is wanted as a download. Unless the request names a page, that has every row. */
  readonly isCsv?: boolean;
}

/** The query of a route other than a list. `take` takes the route's own parameters. */
export function parseRowQuery(
  caller: Caller,
  read: ReadParameters,
  take?: (parameters: Parameters) => void,
): ParsedQuery | Promise<ParsedQuery> {
  return parsing(caller, read, (parameters) => {
    const deleted = caller.operation.name === 'findOne' ? parseDeleted(caller, parameters) : 'exclude';
    const query = parseFieldset(caller, caller.operation.view, parameters, deleted);
    take?.(parameters);
    parameters.refuseRest(['include', 'fields', ...fieldNamesOf(caller.operation.action?.form)]);
    return query;
  });
}

export function parseListQuery(
  caller: Caller,
  read: ReadParameters,
  take?: (parameters: Parameters) => void,
): ParsedQuery | Promise<ParsedQuery> {
  return parsing(caller, read, (parameters) => {
    take?.(parameters);
    return parseList(caller, caller.operation.view, parameters);
  });
}

/** The query of a list that a custom query answers, and the arguments for its method. */
export async function parseFinderQuery(
  caller: Caller,
  read: ReadParameters,
  finder: Finder,
): Promise<[ParsedQuery, unknown[]]> {
  return parsing(caller, read, (parameters): [ParsedQuery, unknown[]] => {
    const values = takeArguments(finder, parameters);
    const query = parseList(caller, finder.view, parameters);
    // A page with room to spare needs no count.
    const paging: Paging = finder.isUnique ? { kind: 'page', offset: 0, size: 2 } : query.paging;
    return [{ ...query, paging, filter: allOf(query.filter, ...criteriaOf(caller, finder, values)) }, values];
  });
}

/** The rows that an aggregate is over, and what to compute of them. */
export async function parseAggregateQuery(caller: Caller, read: ReadParameters): Promise<[ParsedQuery, Aggregate]> {
  return parsing(caller, read, (parameters): [ParsedQuery, Aggregate] => {
    const { view } = caller.operation;
    const aggregate = parseAggregate(caller, view, parameters);
    const query = parseFieldset(caller, view, new Parameters('', new Set()), parseDeleted(caller, parameters));
    return [{ ...query, filter: parseFilters(caller, view, parameters) }, aggregate];
  });
}

/** What a request with nothing but this `include` is sent. */
export async function parseIncludes(caller: Caller, view: View, includes: readonly string[]): Promise<RootProjection> {
  return caller.decide(() => projectionFor(caller, view, includes, []));
}

/** A step is run again after each asynchronous rule or scope that it meets, with parameters that nothing has been taken from. */
function parsing<T>(caller: Caller, read: ReadParameters, step: (parameters: Parameters) => T): T | Promise<T> {
  return caller.decide(() => step(read()));
}

function parseList(caller: Caller, view: View, parameters: Parameters): ParsedQuery {
  const { resource } = caller;
  const query = parseFieldset(caller, view, parameters, parseDeleted(caller, parameters));
  const named = parseSort(caller, view, parameters);
  const order =
    named.length > 0
      ? named
      : resource.order.map((key) => (isReadable(caller, view, key) ? key : { ...key, isSecret: true }));
  // Without a key every column breaks ties, and the order of hidden ones must not show.
  const ties = resource.entity.keys.length > 0 ? [] : totalOrder(resource.entity, order).slice(order.length);
  order.push(...ties.filter((key) => isReadable(caller, view, key)));
  for (const { joins } of order) for (const join of joins) caller.visible(join);
  const isCsv = !caller.operation.action && wantsCsv(caller, parameters);
  const isWhole = isCsv && !parameters.range && !parameters.peek('page') && !parameters.peek('size');
  const paging: Paging = isWhole ? { kind: 'all' } : parsePaging(resource, order, parameters);
  return { ...query, order, paging, isCsv, filter: parseFilters(caller, view, parameters) };
}

/** Takes `include` and `fields`. */
function parseFieldset(caller: Caller, view: View, parameters: Parameters, deleted: Deleted): ParsedQuery {
  const { entity, catalog } = caller.resource;
  const own = caller.scopeOf(caller.operation);
  if (!own) throw caller.refusal('do this');
  const scope = intersect(own, caller.parentScope);
  const projection = projectionFor(caller, view, parameters.takeList('include'), [
    ...parameters.takeList('fields'),
    ...parameters.fields,
  ]);
  const hasSource = view.source ? exists(view.source, EVERY_ROW) : EVERY_ROW;
  // Seeing a deleted row takes the right to restore it, which a subclass may narrow.
  const restorable = deleted === 'exclude' ? EVERY_ROW : caller.subtypeCondition(entity, 'restore');
  const isSeen = restorable === EVERY_ROW ? EVERY_ROW : anyOf(rowsOf(entity), restorable);
  return {
    scope,
    projection,
    selection: projection.selection,
    scoped: allOf(rowsOf(entity, deleted), isSeen, scope.condition, hasSource),
    filter: EVERY_ROW,
    order: [],
    paging: { kind: 'all' },
    options: {
      visible: (join) => caller.visible(join),
      orderOf: catalog.orderOf,
      includedRows: catalog.settings.limits.includedRows,
    },
  };
}

/** Whether a cursor may hold the value, which it does in plain sight. */
function isReadable(caller: Caller, view: View, { joins, column }: SortKey): boolean {
  return (
    joins.length === 0 && fieldsShowing(view, [column]).some(({ read, isMasked }) => !isMasked && caller.allows(read))
  );
}

function parseDeleted(caller: Caller, parameters: Parameters): Deleted {
  const { restore } = caller.resource.operations;
  const value = restore.isEnabled ? parameters.takeOne('deleted') : undefined;
  if (!value) return 'exclude';
  if (value !== 'only' && value !== 'include') throw queryProblem('deleted', 'must be "only" or "include"');
  caller.require(restore.rule, 'see deleted rows');
  if (!caller.hasPassedGuardsOf(restore)) throw caller.refusal('see deleted rows here');
  return value;
}

function wantsCsv({ resource, info }: Caller, parameters: Parameters): boolean {
  if (!resource.declaration.options.csv) return false;
  const format = parameters.takeOne('format');
  if (format !== undefined && format !== 'csv' && format !== 'json') {
    throw queryProblem('format', 'must be "csv" or "json". To filter on a field of that name, write format[eq]');
  }
  const isCsv = format ? format === 'csv' : prefersCsv(String(info.request.headers.accept ?? ''));
  if (isCsv && parameters.peek('cursor')) {
    throw queryProblem('cursor', 'cannot be combined with CSV, which has every row');
  }
  return isCsv;
}

function prefersCsv(accept: string): boolean {
  const weights = accept
    .split(',')
    .map((range) => ({ type: mediaTypeOf(range), weight: Number(/;\s*q=([\d.]+)/i.exec(range)?.[1] ?? 1) }));
  const [best] = weights
    .filter(({ type }) => type === 'text/csv' || type === JSON_TYPE)
    .sort((one, other) => other.weight - one.weight);
  return best?.type === 'text/csv' && best.weight > 0;
}
