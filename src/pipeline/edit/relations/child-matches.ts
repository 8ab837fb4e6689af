import { readByKeys, readRows } from '../../../database/read/read-rows.js';
import { Selection } from '../../../database/read/selection.js';
import {
  byKey,
  identify,
  identifyRow,
  isComplete,
  type Key,
  keyIn,
  keysIn,
  referenceTo,
} from '../../../database/schema/column.js';
import type { Relation } from '../../../database/schema/relation.js';
import { allOf, hasKey, rowsOf } from '../../../database/sql/condition.js';
import { admitTo } from '../../../resource/access/permissions.js';
import type { RelationInput } from '../../../resource/model/input.js';
import type { Changeset, Edit } from '../edit.js';
import { MISSING_ROW } from './links.js';
import { FOR_WRITING, type Item, readItems } from './related-rows.js';

export const OTHER_PARENT = 'belongs to another parent';

/** An item of the body, and the stored row that it is about. */
export interface Match {
  readonly parent: Edit;
  readonly item: Item;
  readonly stored?: object;
  /** The row is stored, but has no parent yet. */
  readonly isAdopted?: boolean;
}

/** A reference names a child by the columns that the foreign key points at. Puts the child's own key in its place. */
export async function resolveReferences(
  changeset: Changeset,
  field: RelationInput,
  parents: readonly Edit[],
): Promise<void> {
  const { keys, target } = field.relation;
  if (keys.every((key) => target.keys.includes(key))) return;
  const named = parents.flatMap((parent) => {
    const [item] = readItems({ ...changeset, errors: [] }, parent, field, keys) ?? [];
    return item && isComplete(item.key) && isReference(item) ? [{ parent, key: item.key }] : [];
  });
  const wanted = named.map(({ key }) => key);
  const rows = await readByKeys(Selection.flat(target), wanted, rowsOf(target), {}, keys);
  rows.forEach((row, index) => {
    if (row) named[index]!.parent.draft.sent.set(field, referenceTo(keyIn(row, target.keys), target.keys));
  });
}

export function isReference({ json, keyNames }: Item): boolean {
  return Object.keys(json).every((name) => keyNames.includes(name));
}

/** Finds each item among the children that the parent has, by key. */
export function matchChildren(
  { errors }: Changeset,
  relation: Relation,
  parent: Edit,
  items: readonly Item[],
  children: readonly object[],
): Match[] {
  const { keys } = relation.target;
  const known = byKey(children, keys);
  const seen = new Set<string>();
  // There is only one that an object without a key can mean.
  const only = !relation.isMany && relation.metadata.isCascadeUpdate ? children[0] : undefined;
  return items.flatMap((given): Match[] => {
    const item = { ...given, key: withParentKey(relation, parent, given.key) };
    if (!isComplete(item.key)) return [{ parent, item, stored: only }];
    const id = identify(item.key, keys);
    const isRepeat = seen.has(id);
    seen.add(id);
    if (isRepeat) errors.push({ field: item.at, message: 'repeats an earlier row' });
    return isRepeat ? [] : [{ parent, item, stored: known.get(id) }];
  });
}

/** A child's key may contain its parent's, which a client need not repeat. */
function withParentKey({ isOwner, target, targetColumns, sourceColumns }: Relation, parent: Edit, key: Key): Key {
  const parentPart = (index: number): unknown =>
    sourceColumns[targetColumns.indexOf(target.keys[index]!)]?.get(parent.row);
  return isOwner ? key : key.map((part, index) => part ?? parentPart(index));
}

/** Looks up the keys that are not among a parent's children. Gives the matches that can go ahead, as new or adopted rows. */
export async function placeStrangers(
  { caller, errors }: Changeset,
  relation: Relation,
  matches: readonly Match[],
): Promise<Match[]> {
  const { target, metadata } = relation;
  const strangers = matches.filter(({ stored, item }) => !stored && isComplete(item.key));
  const keys = strangers.map(({ item }) => item.key);
  const rows = await readByKeys(Selection.standard(target), keys, rowsOf(target, 'include'), FOR_WRITING);
  const existing = rows.flatMap((row) => row ?? []);
  const scope = existing.length > 0 ? await admitTo(caller, target, `link "${strangers[0]!.item.at}"`) : undefined;
  const inReach = scope ? await readByKeys(Selection.flat(target), keys, allOf(rowsOf(target), scope.condition)) : [];
  const taken = await withParents(relation, existing);
  const positions = new Map(strangers.map((match, index) => [match, index]));

  const place = (match: Match): Match | string => {
    if (match.stored) return match;
    const position = positions.get(match);
    const row = position === undefined ? undefined : rows[position];
    if (!row) {
      const needsRow =
        position !== undefined && (!metadata.isCascadeInsert || target.keys.some((key) => key.metadata.isGenerated));
      if (needsRow) return MISSING_ROW;
      return metadata.isCascadeInsert
        ? match
        : `must name a row by its ${match.item.keyNames[0]}, since new rows cannot be created here`;
    }
    if (!inReach[position!]) return MISSING_ROW;
    if (taken.has(row)) return OTHER_PARENT;
    taken.add(row);
    return { ...match, stored: row, isAdopted: true };
  };
  return matches.flatMap((match) => {
    const placed = place(match);
    if (typeof placed === 'string') errors.push({ field: match.item.at, message: placed });
    return typeof placed === 'string' ? [] : [placed];
  });
}

/** Those of the rows that have a parent already. */
async function withParents(
  { isOwner, entity, sourceColumns, targetColumns }: Relation,
  rows: readonly object[],
): Promise<Set<object>> {
  if (!isOwner || rows.length === 0) return new Set(rows.filter((row) => isComplete(keyIn(row, targetColumns))));
  const keys = keysIn(rows, targetColumns);
  const owners = byKey(
    await readRows({ selection: Selection.flat(entity), where: hasKey(sourceColumns, keys) }),
    sourceColumns,
  );
  return new Set(rows.filter((row) => owners.has(identifyRow(row, targetColumns))));
}
