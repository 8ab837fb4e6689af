// What a subscriber is told, in words that are equal on both twins.
import type { ObjectLiteral, RemoveEvent, UpdateEvent } from 'typeorm';
import { kindName, toJson } from './kinds.js';
import { type Column, valueColumnsOf } from './metadata.js';
import { RANDOM } from './tables.js';

export type Event = Partial<UpdateEvent<ObjectLiteral> & RemoveEvent<ObjectLiteral>>;

export interface Call {
  what: string;
  details?: object;
}

function valueIn(row: ObjectLiteral, column: Column) {
  const json = toJson(column, column.getEntityValue(row));
  const isUnforeseeable = RANDOM.test(String(json)) || (kindName(column) === 'moment' && String(json) > '2020');
  // A JSON column may give its keys back in another order.
  return isUnforeseeable ? '?' : [...JSON.stringify(json)].sort().join('');
}

export function describeEvent(name: string, event: Event): Call {
  const { entity, databaseEntity, updatedColumns = [], updatedRelations = [], entityId, metadata } = event;
  // After an insert, TypeORM puts a value that has a default through its transformer twice.
  const columns = valueColumnsOf(metadata!).filter((one) => one.isSelect && !(one.transformer && one.default));
  const describe = (row?: ObjectLiteral) =>
    row && {
      class: row.constructor.name,
      // A removed row has lost its key.
      ...(name !== 'AfterRemove' && { values: columns.map((column) => valueIn(row, column)).join(' ') }),
      hasKey: name !== 'BeforeInsert' && metadata!.hasId(row),
      version: name === 'BeforeUpdate' && row === entity ? undefined : row.version,
      isDeleted: !!row.deletedAt,
    };
  const details = {
    entity: describe(entity),
    databaseEntity: describe(databaseEntity),
    // A body with children has its version raised before listeners run, whether or not the children change.
    updated: [...new Set([...updatedColumns, ...updatedRelations])]
      .map(({ propertyPath }) => propertyPath)
      .filter((path) => path !== 'version')
      .sort(),
    hasId: name !== 'BeforeInsert' && entityId !== undefined,
  };
  return { what: `${name} of ${entity?.label ?? databaseEntity?.label}`, details };
}

/** Empties the list, and gives how often each row heard each event, and what it was first told. */
export function tally(calls: Call[]) {
  const counts: Record<string, { times: number }> = {};
  for (const { what, details } of calls.splice(0)) (counts[what] ??= { times: 0, ...details }).times++;
  return counts;
}
