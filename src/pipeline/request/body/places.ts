// Follows a body through what is stored and what is shown of it, down into JSON values.
import { isDeepStrictEqual } from 'node:util';
import type { Column } from '../../../database/schema/column.js';
import { plainJson } from '../../../database/value/json-types.js';
import type { Schema } from '../../../database/value/value-type.js';
import { type Class, isPlainObject } from '../../../foundation/class.js';
import { joinPath } from '../../../foundation/dotted-path.js';
import { groupBy } from '../../../foundation/maps.js';
import { type Member, membersOf, shownName } from '../../../foundation/transformer-metadata.js';
import { itemsOf, objectSchemaOf } from '../../../resource/declare/standard-schema.js';
import type { InputField } from '../../../resource/model/input.js';
import { elementOf, isConvertedTo, isMap, statedType } from '../../../resource/transform/stated-type.js';
import { ownValue } from '../keys.js';

/** What stood at one place of the body before the request. */
export interface Before {
  /** What each of the row's views shows the caller there. */
  readonly shown: readonly unknown[];
  /** The row itself or, inside a JSON column, what is stored there. */
  readonly stored?: unknown;
}

export interface Place extends Before {
  readonly label: string;
  /** The row's own class, in single-table inheritance. */
  readonly rowType: Class;
  /** It is inside a JSON column. */
  readonly isStoredWhole: boolean;
  /** A patch merges into it. */
  readonly isPartial: boolean;
  /** That column, and the way from there. */
  readonly column?: Column;
  readonly path: readonly (string | number)[];
  /** The entity's decorators for what is stored there. A form may have another class for it, or none. */
  readonly held?: Member;
  /** What the form's Standard Schema says of it. */
  readonly schema?: Schema;
}

export function isShownAt({ shown }: Place, value: unknown): boolean {
  return shown.some((one) => isDeepStrictEqual(one, value));
}

/** The class that the entity has for an object inside a JSON value. */
export function heldClass({ held, stored }: Place, sent: object): Class | undefined {
  const type = held && !isMap(held) ? statedType(held, { ...(stored as object), ...sent }, {}) : undefined;
  return isConvertedTo(type) ? undefined : type;
}

/** `holder` is the entity's class for the object at `at`. */
export function inside(at: Place, name: string, property: string, field?: InputField, holder?: Class): Place {
  const names = holder ? [name, shownName(holder, property)] : [name];
  const shown = at.shown.flatMap((one) => {
    if (!isPlainObject(one)) return [];
    const key = names.find((candidate) => Object.hasOwn(one, candidate));
    return key === undefined ? [] : [one[key]];
  });
  const schema = at.schema && objectSchemaOf(at.schema)?.properties.get(name);
  const base = { ...at, shown, schema, label: joinPath(at.label, name) };
  if (at.isStoredWhole) {
    return {
      ...base,
      stored: isPlainObject(at.stored) ? ownValue(at.stored, property) : undefined,
      path: [...at.path, property],
      held: at.held && isMap(at.held) ? elementOf(at.held) : holder && membersOf(holder).get(property),
    };
  }
  if (!field || field.kind === 'group' || field.kind === 'relation') return base;
  const { column } = field;
  const held = column && membersOf(column.embeddeds.length > 0 ? column.holder : at.rowType).get(column.propertyName);
  return { ...base, isStoredWhole: true, column, held, stored: at.stored && plainJson(column?.get(at.stored)) };
}

/**
 * Pairs each element of a list with the one that it was: an equal one, else one with its `id`, else the next that is left.
 * A list that a transform has shortened tells nothing about the stored one.
 */
export function placesOf(sent: readonly unknown[], at: Place): Place[] {
  const stored = Array.isArray(at.stored) ? (at.stored as unknown[]) : [];
  const shown = at.shown.find((one): one is unknown[] => Array.isArray(one) && one.length === stored.length) ?? [];
  const idOf = (item: unknown): unknown => (isPlainObject(item) ? ownValue(item, 'id') : undefined);
  const free = new Set(shown.keys());
  const pairs = new Map<number, number>();
  const pair = (keyOf: (item: unknown) => string | undefined): void => {
    const byKey = groupBy(free, (index) => keyOf(shown[index]));
    byKey.delete(undefined);
    sent.forEach((item, position) => {
      const index = pairs.has(position) ? undefined : byKey.get(keyOf(item))?.shift();
      if (index !== undefined && free.delete(index)) pairs.set(position, index);
    });
  };
  pair((item) => JSON.stringify(item));
  pair((item) => JSON.stringify(idOf(item)));
  // With one added or removed, the order no longer tells which is which.
  if (sent.length - pairs.size === free.size) pair((item) => (idOf(item) === undefined ? '' : undefined));
  return sent.map((_, position) => {
    const index = pairs.get(position);
    const before =
      index === undefined ? { shown: [], stored: undefined } : { shown: [shown[index]], stored: stored[index] };
    const schema = at.schema && itemsOf(at.schema);
    return {
      ...at,
      ...before,
      label: joinPath(at.label, position),
      path: [...at.path, position],
      schema,
      isPartial: false,
    };
  });
}
