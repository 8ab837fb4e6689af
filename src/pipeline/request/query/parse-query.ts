import {
  allOf,
  anyOf,
  type Condition,
  type Deleted,
  EVERY_ROW,
  exists,
  rowsOf,
} from '../../../database/sql/condition.js';
import type { SortKey } from '../../../database/sql/order.js';
import type { RouteQuery } from '../../../layers/list-query.js';
import type { Caller } from '../../../resource/access/caller.js';
import type { Scope } from '../../../resource/access/scope.js';
import type { Presentation } from '../../../resource/model/resource.js';
import { fieldsShowing } from '../../../resource/model/shown-properties.js';
import { type Outline, outlineFor } from '../../response/outline.js';
import { parseFilters } from './filters.js';
import { parsePaging } from './paging.js';
import { type Parameters, queryProblem } from './parameters.js';
import { parseSort } from './sorting.js';

/** What a request wants to see: the query for its rows, and the outline of their JSON. */
export interface Reading {
  readonly scope: Scope;
  readonly outline: Outline;
  readonly query: RouteQuery;
}

export interface ListReading extends Reading {
  /** The request or the resource names an order. */
  readonly isSorted: boolean;
}

/** Takes `include` and `fields`. Run it inside `caller.decide`. */
export function parseReading(
  caller: Caller,
  presentation: Presentation,
  parameters: Parameters,
  deleted: Deleted = 'exclude',
): Reading {
  const { entity, catalog } = caller.operation.resource;
  const scope = caller.scopeOf(caller.operation);
  if (!scope) throw caller.refusal('do this');
  const outline = outlineFor(caller, presentation, parameters.takeList('include'), parameters.takeList('fields'));
  const hasSource: Condition = presentation.source ? exists(presentation.source, EVERY_ROW) : EVERY_ROW;
  // Seeing a deleted row takes the right to restore it, which a subclass may narrow.
  const restorable = deleted === 'exclude' ? EVERY_ROW : caller.subtypeCondition(entity, 'restore');
  const isSeen = restorable === EVERY_ROW ? EVERY_ROW : anyOf(rowsOf(entity), restorable);
  const query: RouteQuery = {
    selection: outline.selection,
    reach: allOf(rowsOf(entity, deleted), isSeen, scope.condition, hasSource),
    filter: EVERY_ROW,
    order: [],
    paging: { kind: 'all' },
    options: {
      visible: (join) => caller.visible(join),
      orderOf: catalog.orderOf,
      includedRows: catalog.settings.limits.includedRows,
    },
  };
  return { scope, outline, query };
}

export function parseListReading(caller: Caller, presentation: Presentation, parameters: Parameters): ListReading {
  const { resource } = caller.operation;
  const reading = parseReading(caller, presentation, parameters, parseDeleted(caller, parameters));
  const named = parseSort(caller, presentation, parameters);
  const order =
    named.length > 0
      ? named
      : resource.order.map((key) => (isReadable(caller, presentation, key) ? key : { ...key, isSecret: true }));
  for (const { joins } of order) for (const join of joins) caller.visible(join);
  const paging = parsePaging(resource, order, parameters);
  const filter = parseFilters(caller, presentation, parameters);
  return { ...reading, query: { ...reading.query, order, paging, filter }, isSorted: order.length > 0 };
}

/** Whether a cursor may hold the value, which it does in plain sight. */
function isReadable(caller: Caller, { view }: Presentation, { joins, column }: SortKey): boolean {
  return (
    joins.length === 0 && fieldsShowing(view, [column]).some(({ read, isMasked }) => !isMasked && caller.allows(read))
  );
}

export function parseDeleted(caller: Caller, parameters: Parameters): Deleted {
  const { restore } = caller.operation.resource.operations;
  const value = restore.isEnabled ? parameters.takeOne('deleted') : undefined;
  if (!value) return 'exclude';
  if (value !== 'only' && value !== 'include') throw queryProblem('deleted', 'must be "only" or "include"');
  caller.require(restore.rule, 'see deleted rows');
  if (!caller.hasPassedGuardsOf(restore)) throw caller.refusal('see deleted rows here');
  return value;
}
