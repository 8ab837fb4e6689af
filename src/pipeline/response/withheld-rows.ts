// A transform may leave rows out of a collection. A client that sends the others back does not mean to drop those.
import { identify, identifyRow, isComplete, type Key } from '../../database/schema/column.js';
import { relatedRows, type Relation } from '../../database/schema/relation.js';
import { toJson, tryParse } from '../../database/value/value-type.js';
import { isPlainObject } from '../../foundation/class.js';

/** The related rows that a response lacks. If it does not show the others with their keys, that cannot be told. */
export function withheldRows(relation: Relation, row: object, shown: unknown): object[] {
  if (!relation.isMany || !Array.isArray(shown)) return [];
  const { keys } = relation.target;
  if (!shown.every((item) => isPlainObject(item) && isComplete(keyOf(relation, item)))) return [];
  const seen = new Set(shown.map((item) => identify(keyOf(relation, item), keys)));
  return relatedRows(relation, row).filter((related) => !seen.has(identifyRow(related, keys)));
}

/** A list in a body, with a reference to each of the rows that it does not name. */
export function withReferences(relation: Relation, sent: readonly unknown[], rows: readonly object[]): unknown[] {
  const { keys } = relation.target;
  const named = sent.map((item) => keyOf(relation, item)).filter(isComplete);
  const missing = new Map(rows.map((row) => [identifyRow(row, keys), row]));
  for (const key of named) missing.delete(identify(key, keys));
  const referenceTo = (row: object): unknown =>
    Object.fromEntries(keys.map((key) => [key.shownName, toJson(key.type, key.get(row))]));
  return [...sent, ...[...missing.values()].map(referenceTo)];
}

function keyOf({ target }: Relation, item: unknown): Key {
  return target.keys.map(({ type, shownName, propertyName }) => {
    const json = isPlainObject(item) ? (item[shownName] ?? item[propertyName]) : item;
    return json === undefined || json === null ? undefined : tryParse(type, json, () => undefined);
  });
}
