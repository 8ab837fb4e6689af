import { remember } from '../../foundation/maps.js';
import { validationProblem } from '../../foundation/problem.js';
import { hasStamps } from '../../resource/access/scope.js';
import { columnsOf, type Leaf, type RelationInput } from '../../resource/model/input.js';
import { fieldOf } from '../request/body/draft.js';
import { NOT_THE_PARENT } from '../request/body/without-parent.js';
import type { Changeset, Edit } from './edit.js';
import { type FilledForm, mapForms } from './form-mapping.js';
import { keepGuardedKeys } from './guarded-keys.js';
import { planLeftOut } from './left-out.js';
import { editChildren } from './relations/children.js';
import { checkConvertedLinks } from './relations/converted-links.js';
import { linkForeignKeys } from './relations/foreign-keys.js';
import { link } from './relations/links.js';
import { loadCurrent } from './relations/related-rows.js';
import { settleRelationIds } from './relations/relation-ids.js';
import { isChanged, leavesScope, saveEdits } from './save.js';
import { checkKey, prepareValues, screenValues } from './values.js';

/** Applies the bodies to their rows and, if all are valid, saves those that have changed. Gives what the service gave. */
export async function writeEdits(changeset: Changeset, edits: readonly Edit[]): Promise<object[]> {
  await applyEdits(changeset, edits);
  if (changeset.errors.length === 0) for (const edit of edits) checkParent(changeset, edit);
  if (changeset.errors.length > 0) throw validationProblem(changeset.errors);
  if (!edits.every(({ scope, row }) => hasStamps(scope, row))) throw leavesScope(changeset.caller);
  const changed = edits.filter(isChanged);
  for (const write of changeset.before) await write(changed);
  const saved = new Map((await saveEdits(changed)).map((row, index) => [changed[index], row]));
  for (const write of changeset.after) await write(changed);
  return edits.map((edit) => saved.get(edit) ?? edit.row);
}

/** On a nested route, a converter may have pointed the row at another parent. */
function checkParent({ caller: { parentScope }, errors }: Changeset, { row, draft }: Edit): void {
  if (hasStamps(parentScope, row)) return;
  const leaf = [...draft.sent.keys()].find((sent) => columnsOf(sent).some((column) => parentScope.stamps.has(column)));
  if (leaf) errors.push({ field: fieldOf(draft, leaf), message: NOT_THE_PARENT });
}

/** Each stage takes all rows at once, so that a relation costs one query however many rows there are. */
async function applyEdits(changeset: Changeset, edits: readonly Edit[]): Promise<void> {
  const leftOut: Leaf[][] = [];
  for (const edit of edits) {
    await screenValues(changeset, edit);
    leftOut.push(await planLeftOut(changeset, edit));
  }

  for (const [leaf, senders] of sendersByField(edits)) {
    if (leaf.kind === 'relation' && leaf.relationId) await settleRelationIds(changeset, leaf, senders);
  }
  const byField = sendersByField(edits);
  for (const [leaf, senders] of byField) {
    const through = leaf.kind === 'value' ? leaf.through?.relation : undefined;
    if (through) {
      await loadCurrent(
        through,
        senders.filter(({ row }) => through.get(row) === undefined),
      );
    }
    if (leaf.kind === 'relation') await editRelation(changeset, leaf, senders);
  }

  const forms: FilledForm[] = [];
  for (const [index, edit] of edits.entries()) {
    const form = await prepareValues(changeset, edit, leftOut[index]!);
    if (form) forms.push(form);
  }
  // Converters and hooks are written for valid forms.
  if (changeset.errors.length === 0 && forms.length > 0) {
    await mapForms(changeset, forms);
    for (const [leaf, senders] of byField) {
      if (leaf.kind === 'value' && leaf.links) await checkConvertedLinks(changeset, leaf, leaf.links, senders);
    }
  }
  for (const edit of edits) if (edit.previous) await keepGuardedKeys(changeset, edit, edit.previous);
  await linkForeignKeys(changeset, edits);
  for (const edit of edits) checkKey(changeset, edit);
}

async function editRelation(changeset: Changeset, field: RelationInput, edits: readonly Edit[]): Promise<void> {
  await (field.relation.holdsChildren
    ? editChildren(changeset, field, edits, applyEdits)
    : link(changeset, field, edits));
  for (const { row, previous } of field.relationId ? edits : []) {
    for (const state of previous ? [row, previous] : [row]) field.relationId!.fill(state);
  }
}

function sendersByField(edits: readonly Edit[]): Map<Leaf, Edit[]> {
  const senders = new Map<Leaf, Edit[]>();
  for (const edit of edits) {
    for (const [leaf, json] of edit.draft.sent) {
      if (leaf.kind === 'relation' && leaf.skipsNull && json === null) continue;
      if (leaf.kind !== 'relation' && !(leaf.kind === 'value' && (leaf.through ?? leaf.links))) continue;
      remember(senders, leaf, () => []).push(edit);
    }
  }
  return senders;
}
