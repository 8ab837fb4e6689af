// What a client has been shown of stored rows, so that a body can be compared with it.
import { HttpException } from '@nestjs/common';
import { readByKeys } from '../../database/read/read-rows.js';
import { keyIn } from '../../database/schema/column.js';
import { EVERY_ROW } from '../../database/sql/condition.js';
import { plainJson } from '../../database/value/json-types.js';
import type { Properties } from '../../foundation/class.js';
import { Problem } from '../../foundation/problem.js';
import { Caller } from '../../resource/access/caller.js';
import type { Presentation } from '../../resource/model/resource.js';
import type { View, ViewField } from '../../resource/model/view.js';
import { type Outline, outlineFor } from './outline.js';
import { present } from './presenter.js';

export interface ShownRow {
  readonly json: Properties;
  /** The row with the relations that `json` was made from, as far as the caller can see them. */
  readonly row: object;
}

/** The caller, and the same one on each reading route that they may use, if they have other groups there. */
export async function readersOf(caller: Caller): Promise<Caller[]> {
  const { findOne, findAll } = caller.operation.resource.operations;
  const groupsOf = (reader: Caller): string => JSON.stringify(reader.groupsFor('read'));
  const readers = new Map([[groupsOf(caller), caller]]);
  for (const operation of [findOne, findAll]) {
    if (!operation.isEnabled || !caller.hasPassedGuardsOf(operation)) continue;
    const reader = new Caller(operation, caller.info.request);
    try {
      const groups = groupsOf(reader);
      if (!readers.has(groups) && (await reader.decide(() => reader.allows(operation.rule)))) {
        readers.set(groups, reader);
      }
    } catch (error) {
      // A rule that refuses to read with an answer of its own says nothing about this write.
      if (!(error instanceof HttpException)) throw error;
    }
  }
  return [...readers.values()];
}

/** The stored rows as a view shows them to the caller, with those of `fields` that are relations included. */
export async function showAgain(
  caller: Caller,
  view: View,
  stored: readonly object[],
  fields: readonly ViewField[],
): Promise<(ShownRow | undefined)[]> {
  const outline = await outlineOf(caller, view, fields);
  const { selection, source } = outline;
  const keys = stored.map((row) => keyIn(row, selection.entity.keys));
  const options = { visible: caller.visible.bind(caller), orderOf: caller.operation.resource.catalog.orderOf };
  const rows = outline.isFlat ? stored : await readByKeys(selection, keys, EVERY_ROW, options);
  const listed = rows.filter((row): row is object => !!row && (!source || !!source.get(row)));
  // A row that cannot be shown has not been, and the request may well be its repair.
  const presented = await (async () => present(caller, outline, listed))().catch(() => []);
  const byRow = new Map(
    presented.map((json, index) => [listed[index]!, { json: plainJson(json) as Properties, row: listed[index]! }]),
  );
  return rows.map((row) => row && byRow.get(row));
}

async function outlineOf(caller: Caller, view: View, fields: readonly ViewField[]): Promise<Outline> {
  const presentation = presentationOf(caller, view);
  const relations = [...new Set(fields)].flatMap(({ kind, name }) => (kind === 'relation' ? name : []));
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
