import { Column, keyIn } from '../../database/schema/column.js';
import { readDefaults } from '../../database/write/defaults.js';
import { isWithin } from '../../foundation/dotted-path.js';
import { skipsService } from '../../layers/shortcuts.js';
import { relationsOver } from '../../resource/access/field-rules.js';
import { canRead, passing } from '../../resource/access/permissions.js';
import { columnsOf, isRequiredColumn, isSendable, type Leaf } from '../../resource/model/input.js';
import { fieldOf, isKept } from '../request/body/draft.js';
import type { Changeset, Edit } from './edit.js';
import { ruleToClear } from './guarded-keys.js';
import { unlinkIfVisible } from './relations/foreign-keys.js';

/** The fields of the row's own class that its body does not mention, not even as the other half of a foreign key. */
function leftOut({ draft, entity, inverse }: Edit): Leaf[] {
  const { input, sent, errors } = draft;
  const settled = new Set(inverse?.isOwner ? inverse.sourceColumns : []);
  for (const leaf of sent.keys()) for (const column of columnsOf(leaf)) settled.add(column);
  for (const { path, property } of input.isForm ? [] : [...sent.keys()].filter(isNoColumn)) {
    // Its setter has filled the column behind it.
    const behind = entity.property([...path.slice(0, -1), `_${property}`].join('.'));
    if (behind instanceof Column) settled.add(behind);
  }
  const isMentioned = (leaf: Leaf): boolean =>
    errors.some(({ field }) => isWithin(fieldOf(draft, leaf), field) || isWithin(field, fieldOf(draft, leaf)));
  return input.leaves.filter(
    (leaf) =>
      !sent.has(leaf) &&
      isSendable(input, leaf) &&
      !isKept(draft, fieldOf(draft, leaf)) &&
      !isMentioned(leaf) &&
      belongsTo(entity, leaf) &&
      !columnsOf(leaf).some((column) => settled.has(column)),
  );
}

function isNoColumn(leaf: Leaf): boolean {
  return leaf.kind === 'value' && !leaf.column;
}

export function belongsTo(entity: Edit['entity'], leaf: Leaf): boolean {
  const property = leaf.kind === 'relation' ? leaf.relation : leaf.column;
  if (!property || !entity.discriminator) return true;
  // Asks the row's own class, since two subclasses may declare the same column.
  const own = entity.property(property.name);
  return own !== undefined && !own.isOfSubclass;
}

/**
 * Decides about the fields that a POST or PUT leaves out. Gives those that have to be filled from their
 * initializers or defaults, and marks those that keep what the row has.
 */
export async function planLeftOut({ caller }: Changeset, edit: Edit): Promise<Leaf[]> {
  const { draft, scope, exempt, previous } = edit;
  if (draft.mode === 'patch') return [];
  const missing = leftOut(edit);
  const { rules } = caller.catalog;
  const isFixed = (column: Column): boolean => scope.stamps.has(column) || (!!previous && column.isFixed);
  const isSetByScope = (column: Column): boolean =>
    (['create', 'update'] as const).some((name) => caller.narrowingOf(draft.input.entity, name)?.stamps.has(column));
  const validators = draft.input.validators.in(draft.grouping);
  const staysAsItIs = (leaf: Leaf): boolean => {
    if (!caller.allows(leaf.write) || columnsOf(leaf).some(isFixed)) return true;
    if (!previous) return false;
    if (columnsOf(leaf).some(isSetByScope)) return true;
    if (columnsOf(leaf).some((column) => !caller.allows(ruleToClear(rules, column, previous)))) return true;
    // Resetting it would pass its condition by.
    if (leaf.assignment?.options.when) return true;
    if (leaf.kind === 'relation' && (leaf.relation.isMany || leaf.relation.holdsChildren)) return true;
    return !canRead(caller, edit.view, leaf) || (leaf.path.length === 1 && validators.forbids(leaf.property));
  };
  const open = await passing(caller, missing, (leaf) => !staysAsItIs(leaf));
  for (const leaf of draft.input.leaves) if (!draft.sent.has(leaf) && !open.includes(leaf)) exempt.add(leaf);
  return open;
}

/** Gives each field the entity's initializer, else its column's default, else null. */
export async function fillLeftOut(changeset: Changeset, edit: Edit, leaves: readonly Leaf[]): Promise<void> {
  const { entity, row, previous, draft, service, exempt } = edit;
  const { isForm, hasHooks } = draft.input;
  const initial = previous ? entity.create() : row;
  const mayBeFilledLater = !previous && (entity.hasWriteListeners || hasHooks || !skipsService(service, 'create'));
  const defaulted = new Set<Column>();
  const reported = new Set<Column>();
  for (const leaf of leaves) {
    for (const column of columnsOf(leaf)) {
      const [relation] = relationsOver(column);
      if (column.get(initial) !== undefined) column.set(row, column.get(initial));
      else if (column.hasDefault) defaulted.add(column);
      else if (isRequiredColumn(column)) {
        if (!mayBeFilledLater && !reported.has(column) && !exempt.has(leaf)) {
          changeset.errors.push({ field: fieldOf(draft, leaf), message: 'is required' });
        }
        reported.add(column);
      } else if (previous && relation) {
        await unlinkIfVisible(changeset, edit, relation, keyIn(previous, relation.sourceColumns));
      } else if (previous) column.set(row, null);
      // A form's validators say for themselves whether a field may be missing.
      if (isForm ? reported.has(column) && !mayBeFilledLater : reported.has(column) || defaulted.has(column)) {
        exempt.add(leaf);
      }
    }
  }
  if (!previous || defaulted.size === 0) return;
  const defaults = await readDefaults([...defaulted]);
  [...defaulted].forEach((column, index) => column.set(row, defaults[index]));
}
