import { HttpException } from '@nestjs/common';
import { rowsAlong } from '../../database/schema/relation.js';
import { toJson } from '../../database/value/value-type.js';
import type { Properties } from '../../foundation/class.js';
import { Problem } from '../../foundation/problem.js';
import { shownName } from '../../foundation/transformer-metadata.js';
import { CodeFailure, MappingError, type RouteOptions } from '../../mapper/internals.js';
import type { Caller } from '../../resource/access/caller.js';
import type { View } from '../../resource/model/view.js';
import { blankResult, isBlank } from './blank-row.js';
import type { NestedProjection, Projection } from './projection.js';
import type { RootProjection } from './root-projection.js';

/** The rows above an object in the response. */
interface Ancestry {
  readonly view: View;
  readonly key: string;
  readonly parent: Ancestry | undefined;
}

/** The objects of one level of the response, side by side. */
interface Level {
  readonly values: readonly object[];
  /** The entity that each value is, lies in or is mapped from. */
  readonly rows?: readonly object[];
  readonly ancestries?: readonly (Ancestry | undefined)[];
}

/** The JSON of some rows. It goes level by level, so that each result class is mapped in one call. */
export function present(
  caller: Caller,
  projection: RootProjection,
  rows: readonly object[],
): Properties[] | Promise<Properties[]> {
  const {
    hasRepeats,
    view: { source },
  } = projection;
  const values = source ? rows.map((row) => source.get(row) as object) : rows;
  if (!projection.mapsRows && projection.nested.length === 0) {
    return values.map((row) => projection.show(row, row, caller));
  }
  return presentLevel(caller, projection, { values, ancestries: hasRepeats ? [] : undefined });
}

async function presentLevel(caller: Caller, projection: Projection, level: Level): Promise<Properties[]> {
  const { view, repeatKeys, show } = projection;
  const sources = projection.mapsRows ? await mapToResults(caller, view, level.values) : level.values;
  const rows = level.rows ?? level.values;
  const shown = sources.map((source, index) => show(source, rows[index]!, caller));

  const repeated = new Set<number>();
  const ancestries =
    level.ancestries &&
    sources.map((source, index) => {
      const parent = level.ancestries![index];
      if (!repeatKeys) return parent;
      const reference = Object.fromEntries(
        repeatKeys.map(({ name, property, type }) => [name, toJson(type, (source as Properties)[property])]),
      );
      const ancestry = { view, key: JSON.stringify(reference), parent };
      if (isRepeat(ancestry)) {
        repeated.add(index);
        shown[index] = reference;
      }
      return ancestry;
    });

  for (const nested of projection.nested) {
    const values = sources.map((source, index) =>
      repeated.has(index) ? undefined : nested.get(source, rows[index]!, caller),
    );
    await fillNested(caller, nested, values, shown, { rows, ancestries });
  }
  return shown;
}

async function fillNested(
  caller: Caller,
  nested: NestedProjection,
  values: readonly unknown[],
  shown: Properties[],
  parents: Omit<Level, 'values'>,
): Promise<void> {
  const { name, projection, joins = [], isTransformed } = nested;
  const { view } = projection;
  const type = projection.mapsRows ? view.entity!.type : view.type;
  const isProjected = (child: unknown): child is object =>
    isTransformed ? child instanceof type : child !== null && child !== undefined;
  const children: object[] = [];
  const owners: number[] = [];
  const rows: object[] = [];
  const lists = values.map((value, index) => {
    const list = Array.isArray(value) ? (value as unknown[]) : value instanceof Set ? [...value] : undefined;
    const own = (list ?? [value]).filter(isProjected);
    const parent = parents.rows![index]!;
    const sources = joins.length > 0 ? rowsAlong(joins, parent) : [];
    for (const [position, child] of own.entries()) {
      children.push(child);
      owners.push(index);
      rows.push(sources.length === own.length ? sources[position]! : view.entity ? child : parent);
    }
    return list;
  });

  const ancestries = parents.ancestries && owners.map((owner) => parents.ancestries![owner]);
  const presented = await presentLevel(caller, projection, { values: children, rows, ancestries });
  let next = 0;
  const { serializer } = caller.catalog;
  const take = (child: unknown): unknown => (isProjected(child) ? presented[next++] : serializer.toJson(child, caller));
  values.forEach((value, index) => {
    if (value !== undefined) shown[index]![name] = lists[index]?.map(take) ?? take(value);
  });
}

function isRepeat({ view, key, parent }: Ancestry): boolean {
  for (let ancestor = parent; ancestor; ancestor = ancestor.parent) {
    if (ancestor.view === view && ancestor.key === key) return true;
  }
  return false;
}

async function mapToResults(caller: Caller, view: View, rows: readonly object[]): Promise<object[]> {
  if (rows.some(isBlank)) {
    const results = await mapToResults(
      caller,
      view,
      rows.filter((row) => !isBlank(row)),
    );
    return rows.map((row) => (isBlank(row) ? blankResult(view, row) : results.shift()!));
  }
  try {
    const options: RouteOptions = { context: caller.context, isResponse: true };
    return (await caller.catalog.mapper.mapAllAsync(rows, view.type, options)) as object[];
  } catch (error) {
    if (!(error instanceof MappingError)) throw error;
    if (error instanceof CodeFailure || error.cause instanceof HttpException) throw error.cause;
    const field = error.path.replace(/^\[\d+\]\.?/, '').replace(/^[^.[]+/, (name) => shownName(view.type, name));
    throw new Problem(
      'mapping_failed',
      `The stored value for "${field}" ${error.reason}.`,
      [{ field, message: error.reason }],
      error,
    );
  }
}
