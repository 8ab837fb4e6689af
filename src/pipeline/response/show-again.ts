// What a client has been shown of stored rows, so that a body can be compared with it.
import { HttpException } from '@nestjs/common';
import { readByKeys } from '../../database/read/read-rows.js';
import { keysIn } from '../../database/schema/column.js';
import { EVERY_ROW } from '../../database/sql/condition.js';
import { plainJson } from '../../database/value/json-types.js';
import type { Properties } from '../../foundation/class.js';
import { Problem } from '../../foundation/problem.js';
import { Caller } from '../../resource/access/caller.js';
import { isAllowed } from '../../resource/access/permissions.js';
import type { View, ViewField } from '../../resource/model/view.js';
import { parseIncludes } from '../request/query/parse-query.js';
import { present } from './presenter.js';
import type { RootProjection } from './root-projection.js';

export interface ShownRow {
  readonly json: Properties;
  /** The row with the relations that `json` was made from, as far as the caller can see them. */
  readonly row: object;
}

/** The caller, and the same one on each reading route that they may use, if they have other groups there. */
export async function readersOf(caller: Caller): Promise<Caller[]> {
  const { findOne, findAll } = caller.resource.operations;
  const groupsOf = (reader: Caller): string => JSON.stringify(reader.groupsFor('read'));
  const readers = new Map([[groupsOf(caller), caller]]);
  for (const operation of [findOne, findAll]) {
    if (!operation.isEnabled || !caller.hasPassedGuardsOf(operation)) continue;
    const reader = new Caller(operation, caller.info.request);
    try {
      const groups = groupsOf(reader);
      if (!readers.has(groups) && (await isAllowed(reader, operation.rule))) {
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
  const projection = await projectionOf(caller, view, fields);
  const [{ selection }, { source }] = [projection, view];
  const keys = keysIn(stored, selection.entity.keys);
  const options = { visible: caller.visible.bind(caller), orderOf: caller.catalog.orderOf };
  const rows = projection.isFlat ? stored : await readByKeys(selection, keys, EVERY_ROW, options);
  const listed = rows.filter((row): row is object => !!row && (!source || !!source.get(row)));
  // A row that cannot be shown has not been, and the request may well be its repair.
  const presented = await (async () => present(caller, projection, listed))().catch(() => []);
  const byRow = new Map(
    presented.map((json, index) => [listed[index]!, { json: plainJson(json) as Properties, row: listed[index]! }]),
  );
  return rows.map((row) => row && byRow.get(row));
}

async function projectionOf(caller: Caller, view: View, fields: readonly ViewField[]): Promise<RootProjection> {
  const relations = [...new Set(fields)].flatMap(({ kind, name }) => (kind === 'relation' ? name : []));
  try {
    return await parseIncludes(caller, view, relations);
  } catch (error) {
    // The caller may not include them, so at most they were shown unasked.
    if (!(error instanceof Problem)) throw error;
    return parseIncludes(caller, view, []);
  }
}
