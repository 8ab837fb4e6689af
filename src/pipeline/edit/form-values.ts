import { keyIn } from '../../database/schema/column.js';
import { relatedRows } from '../../database/schema/relation.js';
import { mergePatch } from '../../database/value/json-types.js';
import { toJson, tryParse } from '../../database/value/value-type.js';
import { construct, type Properties } from '../../foundation/class.js';
import { canSee, passing } from '../../resource/access/permissions.js';
import type { InputObject, Leaf } from '../../resource/model/input.js';
import { fieldAt } from '../../resource/model/view.js';
import { fieldOf, isKept } from '../request/body/draft.js';
import type { Changeset, Edit } from './edit.js';
import type { FilledForm } from './form-mapping.js';
import { fillLeftOut } from './left-out.js';
import { MergedStates } from './validation/merged-state.js';
import { validateEdit } from './validation/validate-edit.js';

/** A form whose fields have exactly these values. Only for a new row do closed fields keep their initializers. */
function buildForm(object: InputObject, values: ReadonlyMap<Leaf, unknown>, isNew = false): Properties {
  const form = construct(object.type);
  for (const [name, column] of object.closed ?? []) if (!isNew || column?.isServerOwned) form[name] = undefined;
  for (const field of object.fields.values()) {
    const value = field.kind === 'group' ? buildForm(field.object, values, isNew) : values.get(field);
    if (value !== undefined || form[field.property] !== undefined) form[field.property] = value;
  }
  return form;
}

/** What a field's initializer gives it: that of the outermost class that has one for it. */
export function initialValue(object: InputObject, [name, ...rest]: readonly string[], instance?: Properties): unknown {
  const field = fieldAt(object, name!)!;
  const value = (instance ?? construct<Properties>(object.type))[name!];
  return field.kind === 'group'
    ? initialValue(field.object, rest, (value ?? undefined) as Properties | undefined)
    : value;
}

/** The value that a field would have to be sent with to leave the row as it is, if that can be told. */
export function currentValue(leaf: Leaf, row: object): unknown {
  if (leaf.kind === 'relation') {
    const { relation } = leaf;
    const ids = relation.isOwner
      ? [keyIn(row, relation.sourceColumns)[0]]
      : relatedRows(relation, row).map((related) => keyIn(related, relation.keys)[0]);
    return relation.isMany ? ids : ids[0];
  }
  const stored = leaf.column?.get(row);
  if (stored === null || stored === undefined || !leaf.assignment) return stored;
  if (leaf.kind === 'document' || !leaf.assignment.undo) return undefined;
  try {
    const value = leaf.assignment.translate ? leaf.assignment.undo(stored) : toJson(leaf.column!.type, stored);
    return value === null ? null : tryParse(leaf.type, value, () => leaf.assignment!.undo!(stored));
  } catch {
    return undefined;
  }
}

/** Fills a form from the body and validates it. */
export async function prepareForm(changeset: Changeset, edit: Edit, leftOut: readonly Leaf[]): Promise<FilledForm> {
  const { caller } = changeset;
  const { draft, previous, parent } = edit;
  const { input, mode } = draft;
  const values = new Map(draft.sent);
  const initial = leftOut.length > 0 ? construct(input.type) : undefined;
  for (const leaf of leftOut) values.set(leaf, initialValue(input, leaf.path, initial));
  // The mapper applies a field's `default` to null.
  const defaulted = leftOut.filter(
    (leaf) => values.get(leaf) === undefined && leaf.assignment && 'default' in leaf.assignment.options,
  );
  await fillLeftOut(
    changeset,
    edit,
    leftOut.filter((leaf) => values.get(leaf) === undefined && !defaulted.includes(leaf)),
  );

  const readable = previous ? await passing(caller, input.leaves, (leaf) => canSee(caller, edit.view, leaf)) : [];
  const current = new Map(readable.map((leaf) => [leaf, currentValue(leaf, previous!)]));
  // Hooks find a field that was sent back, with its stored value, unless mapping that would change it.
  for (const [leaf, value] of current) {
    const isCopied =
      leaf.kind === 'value' && leaf.assignment?.undo && !leaf.assignment.translate && !leaf.assignment.isConverted;
    if (isCopied && isKept(draft, fieldOf(draft, leaf))) values.set(leaf, value);
  }
  const isMerged = (leaf: Leaf): boolean =>
    mode === 'patch' && leaf.kind === 'value' && leaf.column?.type.kind === 'json' && !leaf.assignment?.isConverted;
  const changed = [...values].map(
    ([leaf, value]) => [leaf, isMerged(leaf) ? mergePatch(current.get(leaf), value) : value] as const,
  );
  const merged = buildForm(input, new Map([...current, ...changed]));
  await validateEdit(changeset, edit, merged, () => buildForm(input, current));

  const { planner } = caller.catalog;
  const form = buildForm(input, new Map([...values, ...defaulted.map((leaf) => [leaf, null] as const)]), !previous);
  return {
    edit,
    form,
    parentForm: parent?.draft.input.isForm ? buildForm(parent.draft.input, parent.draft.sent) : undefined,
    leaves: [...values.keys()],
    mergedStates:
      mode === 'patch' || draft.kept.size > 0
        ? new MergedStates(planner, previous!, readable).addForm(input, form, merged)
        : undefined,
  };
}
