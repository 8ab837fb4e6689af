import { InstanceChecker } from 'typeorm';
import { Column, keyIn } from '../../database/schema/column.js';
import type { EntityModel } from '../../database/schema/entity-model.js';
import { allOf, type Condition, EVERY_ROW } from '../../database/sql/condition.js';
import { fromFindConditions } from '../../database/sql/find-conditions.js';
import { toJson, tryParse } from '../../database/value/value-type.js';
import { joinPath } from '../../foundation/dotted-path.js';
import type { RowScope } from '../declare/request-info.js';

/** The rows of an entity that exist for one caller. */
export interface Scope {
  readonly condition: Condition;
  /** The values that every row in the scope has, which new rows are given. */
  readonly stamps: ReadonlyMap<Column, unknown>;
  /** Having the stamps is all that it takes to be in the scope. */
  readonly isOnlyStamps: boolean;
}

export const WHOLE_TABLE: Scope = { condition: EVERY_ROW, stamps: new Map(), isOnlyStamps: true };

/** The `scope` of one operation. */
export interface Narrowing {
  readonly scope: RowScope;
}

/** The rows that are in both. */
export function intersect(one: Scope, other: Scope): Scope {
  if (other === WHOLE_TABLE) return one;
  const agree = [...other.stamps].every(([column, value]) => (one.stamps.get(column) ?? value) === value);
  return {
    condition: allOf(one.condition, other.condition),
    stamps: new Map([...one.stamps, ...other.stamps]),
    isOnlyStamps: one.isOnlyStamps && other.isOnlyStamps && agree,
  };
}

/** A scope that stamps nothing. */
export function scopeWhere(condition: Condition): Scope {
  return condition === EVERY_ROW ? WHOLE_TABLE : { condition, stamps: new Map(), isOnlyStamps: false };
}

/** Throws `IncompleteConditions` where TypeORM would widen the conditions to more rows. */
export function toScope(entity: EntityModel, where: unknown): Scope {
  const condition = fromFindConditions(entity, where);
  const stamps = new Map<Column, unknown>();
  const alternatives = [where].flat() as object[];
  const areAllStamps = alternatives.length === 1 && collectStamps(entity, alternatives[0]!, '', stamps);
  // Where a stamp's column is not read back, or its value fits no row, only the database can tell.
  const isOnlyStamps =
    areAllStamps &&
    [...stamps].every(
      ([{ metadata, type }, value]) => metadata.isSelect && tryParse(type, toJson(type, value)) !== undefined,
    );
  return { condition, stamps, isOnlyStamps };
}

/** Tells whether every condition became a stamp. */
function collectStamps(entity: EntityModel, where: object, prefix: string, stamps: Map<Column, unknown>): boolean {
  const stamp = (column: Column, condition: unknown): boolean => {
    const isOperator = InstanceChecker.isFindOperator(condition);
    if (condition === undefined || (isOperator && (condition.type !== 'equal' || condition.child))) return false;
    stamps.set(column, isOperator ? condition.value : condition);
    return true;
  };
  const results = Object.entries(where).map(([key, value]: [string, object]) => {
    const property = entity.property(joinPath(prefix, key));
    if (property instanceof Column) return stamp(property, value);
    if (Array.isArray(value)) return false;
    if (!property) return collectStamps(entity, value, joinPath(prefix, key), stamps);
    if (!property.isOwner) return false;
    const isKey = typeof value !== 'object' || InstanceChecker.isFindOperator(value);
    const parts = isKey ? [value] : keyIn(value, property.keys);
    const stamped = property.sourceColumns.map((column, index) => stamp(column, parts[index]));
    return !stamped.includes(false) && (isKey || Object.keys(value).length === parts.length);
  });
  return !results.includes(false);
}

export function hasStamps({ stamps }: Scope, row: object): boolean {
  for (const [column, value] of stamps) {
    const held = column.get(row);
    if (held === undefined && !column.metadata.isSelect) continue;
    // A token often holds as text what the column holds as a number.
    if (!column.isSame(held, value) && (typeof held === 'object' || String(held) !== String(value))) return false;
  }
  return true;
}
