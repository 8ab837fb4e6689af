// What an action returns may be anything. A row of a resource is shown as that resource shows it, wherever it is.
import { StreamableFile } from '@nestjs/common';
import { QueryLog } from '../../database/read/query.js';
import { allOf, EVERY_ROW, exists, rowsOf } from '../../database/sql/condition.js';
import { type Class, classOf, isPlainObject, type Properties } from '../../foundation/class.js';
import { remember } from '../../foundation/maps.js';
import { propertyNamed } from '../../foundation/transformer-metadata.js';
import type { Caller } from '../../resource/access/caller.js';
import { isAllowed } from '../../resource/access/permissions.js';
import type { Resource } from '../../resource/model/resource.js';
import { Serializer } from '../../resource/transform/serializer.js';
import { JSON_TYPE } from '../request/body/body.js';
import { notFound } from '../request/keys.js';
import { type ParsedQuery, parseIncludes } from '../request/query/parse-query.js';
import { type Answer, rowAnswer } from '../response/answer.js';
import { present } from '../response/presenter.js';
import type { Call } from './call.js';
import { completeRows, forUserCode } from './user-rows.js';

/** The rows that a value holds, by their resource, each with the object that stands for it in the JSON. */
type Gaps = Map<Resource, [row: object, json: Properties][]>;

export async function resultAnswer(call: Call, query: ParsedQuery, value: unknown): Promise<Answer> {
  const { caller, resource } = call;
  const { action, hasOwnResult } = caller.operation;
  if (value instanceof StreamableFile) return { body: value };
  if (value === null) throw notFound(resource.entity);
  if (value instanceof resource.entity.type && (hasOwnResult || !action!.resultType)) {
    const [row] = await completeRows(forUserCode(query), new QueryLog(), [value as object]);
    if (!row) throw notFound(resource.entity);
    return rowAnswer(caller, query, row);
  }
  const body = await show(caller, query, value, action!.resultType);
  // It is a row that the caller does not have.
  if (body === null && typeof value === 'object') {
    throw notFound(resourceOfRow(caller, value)?.entity ?? resource.entity);
  }
  // Nest would send text as HTML.
  const headers = { 'Content-Type': `${JSON_TYPE}; charset=utf-8` };
  return typeof body === 'object' ? { body } : { headers, body: JSON.stringify(body) };
}

async function show(caller: Caller, query: ParsedQuery, value: unknown, type: Class | undefined): Promise<unknown> {
  const { rules, databases, planner } = caller.catalog;
  const gaps: Gaps = new Map();
  const replace = (object: object): Properties | undefined => {
    const resource = resourceOfRow(caller, object);
    const json = {};
    if (resource) remember(gaps, resource, () => []).push([object, json]);
    return resource && json;
  };
  const serializer = new Serializer(rules, databases, { replace, isDeciding: true });
  const isKnown = !!type && planner.shapes.of(type).fields.size > 0;
  const items = isKnown ? await Promise.all([value].flat().map((item) => asInstance(caller, item, type))) : [];
  const given = !isKnown ? value : Array.isArray(value) ? items : items[0];
  const json = await caller.decide(() => {
    gaps.clear();
    return serializer.toJson(given, caller);
  });

  const hidden = new Set<unknown>();
  for (const [resource, places] of gaps) {
    const shown = await showRows(
      caller,
      query,
      resource,
      places.map(([row]) => row),
    );
    places.forEach(([, place], index) => (shown[index] ? Object.assign(place, shown[index]) : hidden.add(place)));
  }
  return trimmed(caller, json, type, hidden);
}

function resourceOfRow({ resource, catalog }: Caller, object: object): Resource | undefined {
  if (object instanceof resource.entity.type) return resource;
  const entity = isPlainObject(object) ? undefined : catalog.databases.find(classOf(object));
  // An entity that only a controller serves has its rules there.
  return entity && (catalog.resourceOf(entity) ?? catalog.resources.find((one) => object instanceof one.entity.type));
}

/** The mapper knows no field rules, so it gets only values that hold no entity. */
async function asInstance({ catalog, context }: Caller, value: unknown, type: Class): Promise<unknown> {
  const isEntity = (object: object): boolean => !isPlainObject(object) && !!catalog.databases.find(classOf(object));
  if (typeof value !== 'object' || value === null || value instanceof type || isEntity(value)) return value;
  const inside = new Set<object>([value]);
  for (const object of inside) {
    if (isEntity(object)) return Object.assign(Object.create(type.prototype as object) as object, value);
    for (const item of Object.values(object)) if (typeof item === 'object' && item !== null) inside.add(item as object);
  }
  return catalog.mapper.mapAsync(value, type, { context });
}

/** The JSON of each row, or `undefined` for one that the caller could not get from its own resource. */
async function showRows(
  caller: Caller,
  query: ParsedQuery,
  resource: Resource,
  rows: readonly object[],
): Promise<(Properties | undefined)[]> {
  const own = resource === caller.resource ? query : await queryOf(caller, resource, query);
  const completed = own ? await completeRows(forUserCode(own), new QueryLog(), rows) : [];
  const shown = own
    ? await present(
        caller,
        own.projection,
        completed.flatMap((row) => row ?? []),
      )
    : [];
  let next = 0;
  return completed.map((row) => row && shown[next++]);
}

async function queryOf(
  caller: Caller,
  { entity, operations }: Resource,
  query: ParsedQuery,
): Promise<ParsedQuery | undefined> {
  const { rule, view } = operations.findOne;
  const isOpen = caller.hasPassedGuardsOf(operations.findOne) && (await isAllowed(caller, rule));
  const scope = isOpen && (await caller.decide(() => caller.scopeOf(operations.findOne)));
  if (!scope) return undefined;
  const projection = await parseIncludes(caller, view, []);
  const scoped = allOf(rowsOf(entity), scope.condition, view.source ? exists(view.source, EVERY_ROW) : EVERY_ROW);
  return { ...query, scope, projection, selection: projection.selection, scoped };
}

/** Leaves out the hidden rows, and the fields that a stated class lacks. */
function trimmed(caller: Caller, json: unknown, type: Class | undefined, hidden: ReadonlySet<unknown>): unknown {
  if (Array.isArray(json)) {
    return json.filter((item) => !hidden.has(item)).map((item) => trimmed(caller, item, type, hidden));
  }
  if (!isPlainObject(json)) return json;
  if (hidden.has(json)) return null;
  const { planner, databases } = caller.catalog;
  const fields =
    type && planner.shapes.isStructured(type) && !databases.find(type) ? planner.shapes.of(type).fields : undefined;
  const entries = Object.entries(json).flatMap(([name, value]) => {
    const field = fields?.get(propertyNamed(type!, name));
    return fields?.size && !field ? [] : [[name, trimmed(caller, value, field?.type, hidden)]];
  });
  return Object.fromEntries(entries);
}
