// What the segments before a resource's own say about its rows.
import { readByKeys } from '../../database/read/read-rows.js';
import { Selection } from '../../database/read/selection.js';
import { type Column, isComplete, type Key, keyIn } from '../../database/schema/column.js';
import { hiddenJoin, type Relation } from '../../database/schema/relation.js';
import {
  allOf,
  compare,
  type Condition,
  EVERY_ROW,
  exists,
  hasKey,
  NO_ROW,
  rowsOf,
} from '../../database/sql/condition.js';
import type { Caller } from '../../resource/access/caller.js';
import { relationsOver } from '../../resource/access/field-rules.js';
import { visibleThrough } from '../../resource/access/permissions.js';
import { intersect, type Scope, scopeWhere, WHOLE_TABLE } from '../../resource/access/scope.js';
import { type BoundParameter, type Nesting, stampedBy } from '../../resource/model/resource.js';
import { notFound, parseKeyPart } from './keys.js';

/** The rows that have the values of the path's parameters. Below a parent, the path need not have them all. */
export function scopeOfPath(caller: Caller): Scope {
  return valuesInPath(caller).reduce((scope, [bound, value]) => {
    const own = stampedBy(bound);
    if (own) return intersect(scope, stamping([own], [value]));
    const related = (inner: Condition, join: Relation): Condition => exists(join, allOf(rowsOf(join.target), inner));
    return intersect(scope, scopeWhere(bound.joins.reduceRight(related, compare(bound.column, '=', value))));
  }, WHOLE_TABLE);
}

function valuesInPath({ resource, info }: Caller): [BoundParameter, unknown][] {
  return resource.params.flatMap((bound): [BoundParameter, unknown][] => {
    const text = info.request.params[bound.name];
    return text === undefined ? [] : [[bound, parseKeyPart(bound.column, text)]];
  });
}

/** Where the path names a related row by another column than its key, only that row tells what to stamp. */
export async function stampRowsInPath(caller: Caller): Promise<void> {
  const isNew = caller.operation.name === 'create';
  for (const [bound, value] of valuesInPath(caller)) {
    const [relation, further] = bound.joins;
    if (!relation?.isOwner || further || !bound.isUnique || stampedBy(bound)) continue;
    const { target, sourceColumns, targetColumns } = relation;
    const among = isNew ? await visibleThrough(caller, relation) : rowsOf(target);
    const [row] = await readByKeys(new Selection(target).add(...targetColumns), [[value]], among, {}, [bound.column]);
    if (row) caller.pathScope = intersect(caller.pathScope, stamping(sourceColumns, keyIn(row, targetColumns)));
    else if (isNew) throw notFound(target);
  }
}

/** A new row is linked to the rows that its path names, so the caller has to have those. */
export async function requireRowsInPath(caller: Caller): Promise<void> {
  for (const [bound, value] of valuesInPath(caller)) {
    const own = stampedBy(bound);
    for (const relation of own ? relationsOver(own).filter(({ keys }) => keys.length === 1) : []) {
      const visible = await visibleThrough(caller, relation);
      const [row] = await readByKeys(Selection.flat(relation.target), [[value]], visible, {}, relation.keys);
      if (!row) throw notFound(relation.target);
    }
  }
}

/** The rows that a relation of `parent` leads to. */
export function scopeBelow({ relation, child }: Nesting, parent: object): Scope {
  const { target, junction, sourceColumns } = relation;
  const key = keyIn(parent, sourceColumns);
  if (!isComplete(key)) return scopeWhere(NO_ROW);
  const columns = relation.targetColumns.map(({ metadata }) => child.entity.columnFor(metadata));
  const ofClass = scopeWhere(target === child.entity ? EVERY_ROW : rowsOf(target, 'include'));
  if (!junction) return intersect(stamping(columns, key), ofClass);
  const links = hiddenJoin(relation.name, junction.entity, columns, junction.far);
  return intersect(scopeWhere(exists(links, hasKey(junction.near, [key]))), ofClass);
}

function stamping(columns: readonly Column[], values: Key): Scope {
  return {
    condition: hasKey(columns, [values]),
    stamps: new Map(columns.map((column, index) => [column, values[index]])),
    isOnlyStamps: columns.every(({ metadata }) => metadata.isSelect),
  };
}
