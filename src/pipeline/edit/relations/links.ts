import { readByKeys } from '../../../database/read/read-rows.js';
import { Selection } from '../../../database/read/selection.js';
import {
  byKey,
  type Column,
  identify,
  identifyRow,
  isComplete,
  type Key,
  keyIn,
} from '../../../database/schema/column.js';
import { relatedRows, type Relation } from '../../../database/schema/relation.js';
import { noteLinked } from '../../../database/schema/snapshot.js';
import { allOf, rowsOf } from '../../../database/sql/condition.js';
import { admitTo } from '../../../resource/access/permissions.js';
import type { RelationInput } from '../../../resource/model/input.js';
import { fieldOf } from '../../request/body/draft.js';
import { type Changeset, type Edit, requireWrite } from '../edit.js';
import { type Item, loadCurrent, readItems, requireReadable, visibleAmong, visibleRows } from './related-rows.js';

export const MISSING_ROW = 'refers to a row that does not exist';

export interface Wanted {
  readonly key: Key;
  readonly at: string;
  use(row: object): void;
}

/** Points a relation of each row at the rows that its body names, with one query for all of them. */
export async function link(changeset: Changeset, field: RelationInput, edits: readonly Edit[]): Promise<void> {
  const { relation } = field;
  const requests = edits.flatMap((edit) => {
    const items = readItems(changeset, edit, field, relation.keys);
    const keyless = items?.filter(({ key }) => !isComplete(key)) ?? [];
    for (const { at, keyNames } of keyless) {
      changeset.errors.push({ field: at, message: `must name a row by its ${keyNames[0]}` });
    }
    return items && keyless.length === 0 ? [{ edit, items }] : [];
  });
  const wanted = await (relation.isMany ? planCollections : planReferences)(changeset, field, requests);
  await resolveLinks(changeset, relation, wanted);
}

type Requests = readonly { readonly edit: Edit; readonly items: readonly Item[] }[];

async function planReferences(changeset: Changeset, field: RelationInput, requests: Requests): Promise<Wanted[]> {
  const { relation } = field;
  const { keys, sourceColumns } = relation;
  const clearing = requests.filter(({ edit, items }) => items.length === 0 && edit.previous);
  const isVisible = await visibleAmong(
    changeset,
    relation,
    clearing.map(({ edit }) => keyIn(edit.row, sourceColumns)),
    keys,
  );
  const shownAsNull = new Set(clearing.filter((_, index) => !isVisible[index]).map(({ edit }) => edit));

  const wanted: Wanted[] = [];
  for (const { edit, items } of requests) {
    const [item] = items;
    const current = keyIn(edit.row, sourceColumns);
    const isShownAsNull = edit.previous ? shownAsNull.has(edit) : relation.isNullable && !isComplete(current);
    const isSame = item ? identify(item.key, keys) === identify(current, keys) : isShownAsNull;
    await requireWrite(changeset, edit, field, isSame);
    if (isSame) continue;
    const use = (related: object | null): void => {
      relation.link(edit.row, related);
      edit.relinked.set(relation, related);
    };
    const fail = (message: string): void => void changeset.errors.push({ field: fieldOf(edit.draft, field), message });
    const isFixed = (column: Column, index: number): boolean =>
      column.isFixed &&
      (!!item || column.metadata.isNullable || !relation.isNullable) &&
      !column.isSame(item?.key[index], current[index]);
    if (edit.previous && sourceColumns.some(isFixed)) fail('cannot be changed');
    else if (item) wanted.push({ ...item, use });
    else if (relation.isNullable) use(null);
    else fail('must not be null');
  }
  return wanted;
}

async function planCollections(changeset: Changeset, field: RelationInput, requests: Requests): Promise<Wanted[]> {
  const { relation } = field;
  const edits = requests.map(({ edit }) => edit);
  await loadCurrent(relation, edits);
  const visible = await visibleRows(changeset, relation, edits);
  const wanted: Wanted[] = [];
  for (const { edit, items } of requests) {
    await requireReadable(changeset, edit, field);
    const current = edit.previous ? relatedRows(relation, edit.row) : [];
    const named = new Map(items.map((item) => [identify(item.key, relation.keys), item]));
    const kept = current.filter((row) => !visible.has(row) || named.has(identifyRow(row, relation.keys)));
    const shown = byKey(
      current.filter((row) => visible.has(row)),
      relation.keys,
    );
    const added = [...named].filter(([id]) => !shown.has(id));
    await requireWrite(changeset, edit, field, added.length === 0 && kept.length === current.length);
    relation.set(edit.row, kept);
    wanted.push(...added.map(([, item]) => ({ ...item, use: (related: object) => void kept.push(related) })));
  }
  return wanted;
}

/** Loads the rows that the caller may link, and hands each to the one who wants it. */
export async function resolveLinks(
  { caller, errors }: Changeset,
  relation: Relation,
  wanted: readonly Wanted[],
): Promise<void> {
  if (wanted.length === 0) return;
  const { target, keys } = relation;
  const scope = await admitTo(caller, target, `link "${wanted[0]!.at}"`);
  // A cascade would write the linked row back, so no parallel change may come between.
  const options = { lock: relation.metadata.isCascadeUpdate };
  const rows = await readByKeys(
    Selection.flat(target),
    wanted.map(({ key }) => key),
    allOf(rowsOf(target), scope.condition),
    options,
    keys,
  );
  for (const row of rows) if (row) noteLinked(relation, row);
  wanted.forEach(({ at, use }, index) =>
    rows[index] ? use(rows[index]) : errors.push({ field: at, message: MISSING_ROW }),
  );
}
