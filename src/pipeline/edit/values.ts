import { isDeepStrictEqual } from 'node:util';
import { readByKeys } from '../../database/read/read-rows.js';
import { Selection } from '../../database/read/selection.js';
import { keyIn } from '../../database/schema/column.js';
import { EVERY_ROW } from '../../database/sql/condition.js';
import { mergePatch, plainJson } from '../../database/value/json-types.js';
import type { Properties } from '../../foundation/class.js';
import { canRead, passing } from '../../resource/access/permissions.js';
import { columnsOf, type Leaf } from '../../resource/model/input.js';
import { fieldOf } from '../request/body/draft.js';
import { columnsInUrls, unreachableKeys } from '../request/keys.js';
import { type Changeset, type Edit, requireWrite } from './edit.js';
import type { FilledForm } from './form-mapping.js';
import { currentValue, prepareForm } from './form-values.js';
import { belongsTo, fillLeftOut } from './left-out.js';
import { isValidated, validateEdit } from './validation/validate-edit.js';

type ValueLeaf = Exclude<Leaf, { kind: 'relation' }>;

/** Takes out of the draft what the row's class does not have, and what may only be sent back unchanged. */
export async function screenValues(changeset: Changeset, edit: Edit): Promise<void> {
  const { draft, entity, row, previous } = edit;
  if (previous) await loadUnselected(edit, previous);
  for (const [leaf, value] of draft.sent) {
    const fail = (message: string): void => {
      changeset.errors.push({ field: fieldOf(draft, leaf), message });
      draft.sent.delete(leaf);
      edit.exempt.add(leaf);
    };
    if (!belongsTo(entity, leaf)) {
      // A form for all subclasses has null, or no related rows, for what this one lacks.
      if (value === null || (leaf.kind === 'relation' && isDeepStrictEqual(value, []))) draft.sent.delete(leaf);
      else fail(`is not a field of ${entity.name}`);
    } else if (leaf.kind !== 'relation') {
      const { isPrimary, isUpdate, isInsert } = leaf.column?.metadata ?? { isUpdate: true, isInsert: true };
      const isFixed = previous ? isPrimary || !isUpdate : !isInsert;
      if (!isFixed && leaf.write.length === 0) continue;
      if (!leaf.column && (await isShownByGetter(changeset, edit, leaf, value))) {
        // The setter might make another value of it.
        draft.sent.delete(leaf);
        continue;
      }
      const isSame = holds(leaf, value, row, draft.mode === 'patch');
      await requireWrite(changeset, edit, leaf, isSame);
      if (isFixed && !isSame) {
        fail(
          isPrimary
            ? 'differs from the key of the row, which cannot be changed'
            : `cannot be ${previous ? 'changed' : 'set on a new row'}`,
        );
      }
    }
  }
}

/** Whether a caller who may not write a property that is no column only sends back what it shows them. */
async function isShownByGetter(
  { caller }: Changeset,
  { previous, view, row }: Edit,
  leaf: ValueLeaf,
  value: unknown,
): Promise<boolean> {
  const { path, assignment } = leaf;
  if (!previous || (assignment && assignment.to.at(-1)!.name !== leaf.property)) return false;
  const [shown] = await passing(caller, [leaf], () => !caller.allows(leaf.write) && canRead(caller, view, leaf));
  const read = (holder: unknown, name: string): unknown => (holder as Properties | undefined)?.[name];
  return !!shown && isDeepStrictEqual(plainJson(value), plainJson(path.reduce(read, row)));
}

function holds(leaf: ValueLeaf, value: unknown, row: object, isPatch: boolean): boolean {
  const { column, assignment } = leaf;
  if (!column) return false;
  const held = assignment && leaf.kind === 'value' ? currentValue(leaf, row) : column.get(row);
  // A new row has its column's default, or null.
  const current = held === undefined && column.get(row) === undefined ? (column.metadata.default ?? null) : held;
  const sent = isPatch && column.type.kind === 'json' ? mergePatch(current, plainJson(value)) : value;
  return assignment ? isDeepStrictEqual(plainJson(sent), plainJson(current)) : column.isSame(sent, current);
}

/** A `select: false` column is read only where its old value matters: to merge into, or to compare with. */
async function loadUnselected({ draft, entity, row }: Edit, previous: object): Promise<void> {
  const columns = [...draft.sent.keys()].flatMap((leaf) => {
    const column = leaf.kind === 'relation' ? undefined : leaf.column;
    if (!column || column.metadata.isSelect) return [];
    // Until it is read, the row holds the initializer, which would pass for the stored value.
    const mayMislead = column.get(previous) !== undefined;
    return mayMislead || column.type.kind === 'json' || leaf.write.length > 0 || !column.metadata.isUpdate
      ? [column]
      : [];
  });
  if (columns.length === 0) return;
  const base = draft.input.entity;
  const [stored] = await readByKeys(new Selection(base).add(...columns), [keyIn(row, entity.keys)], EVERY_ROW);
  for (const column of columns) {
    for (const target of [row, previous]) column.set(target, structuredClone(column.get(stored!)));
  }
}

/** Validates a draft's values. Gives its form, which is left to be mapped if the whole body proves valid. */
export async function prepareValues(
  changeset: Changeset,
  edit: Edit,
  leftOut: readonly Leaf[],
): Promise<FilledForm | undefined> {
  const { draft, row, previous } = edit;
  if (draft.input.isForm) return prepareForm(changeset, edit, leftOut);
  for (const [leaf, value] of draft.sent) {
    if (leaf.kind === 'relation') continue;
    const { column, path } = leaf;
    if (column) {
      column.set(
        row,
        draft.mode === 'patch' && column.type.kind === 'json' ? mergePatch(column.get(row), value) : value,
      );
    } else {
      path.slice(0, -1).reduce((holder, name) => (holder[name] ??= {}) as Properties, row as Properties)[
        leaf.property
      ] = value;
    }
  }
  if (leftOut.length > 0) await fillLeftOut(changeset, edit, leftOut);
  if (isValidated(edit)) await validateEdit(changeset, edit, row, () => previous!);
  return undefined;
}

/** A row has to be reachable by its URL, if it has one. */
export function checkKey({ caller, errors }: Changeset, { entity, row, previous, parent, draft }: Edit): void {
  if (parent && !caller.operationOn(entity)) return;
  for (const key of unreachableKeys(columnsInUrls(caller, entity, !previous), row)) {
    // What a body leaves out may be an initializer, for a listener to replace.
    const leaf = [...draft.sent.keys()].find((sent) => columnsOf(sent).some(({ sql }) => sql === key.sql));
    if (leaf) {
      errors.push({
        field: fieldOf(draft, leaf),
        message: 'must not be empty, "." or "..", since it is part of a URL',
      });
    }
  }
}
