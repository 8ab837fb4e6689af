import type { Column } from '../entity/column.js';
import type { Relation } from '../entity/relation.js';
import { fieldOf } from '../request/draft.js';
import { relationsOver } from '../resource/field-rules.js';
import { columnsOf, type Leaf } from '../resource/input.js';
import type { View, ViewField } from '../resource/view.js';
import type { Caller } from '../security/caller.js';
import type { Edit, Editing } from './edit.js';

/** Refuses a field whose rule the caller fails, unless they only send back the value that they can see. */
export async function requireWrite({ caller }: Editing, edit: Edit, leaf: Leaf, isSame: boolean): Promise<void> {
  if (leaf.write.length === 0) return;
  await caller.decide(() => {
    if (!isSame || !canRead(caller, edit.view, leaf)) {
      caller.require(leaf.write, `change "${fieldOf(edit.draft, leaf)}"`);
    }
  });
}

/** Whether responses show the caller what a field of the body sets. Run it inside `caller.decide`. */
export function canRead(caller: Caller, view: View, leaf: Leaf): boolean {
  return fieldsShowing(view, leaf).some(({ read }) => caller.allows(read));
}

export function isShownAtAll(view: View, leaf: Leaf): boolean {
  return fieldsShowing(view, leaf).length > 0;
}

function fieldsShowing(view: View, leaf: Leaf): ViewField[] {
  const columns = columnsOf(leaf);
  const properties = [...(leaf.kind === 'relation' ? [leaf.relation] : columns.flatMap(relationsOver)), ...columns];
  const names = properties.length > 0 ? properties.map(({ name }) => name) : [leaf.path.join('.')];
  return names.flatMap((name) => shownProperties(view).get(name) ?? []);
}

const shown = new WeakMap<View, Map<string, ViewField[]>>();

/** The fields of a view by the name of the property that they show. Names, since a `queryType` has columns of its own. */
function shownProperties(view: View): ReadonlyMap<string, readonly ViewField[]> {
  if (!shown.has(view)) {
    const byProperty = new Map<string, ViewField[]>();
    const seen = new Set<View>();
    const visit = (object: View): void => {
      seen.add(object);
      for (const field of object.fields.values()) {
        if (field.isConditional) continue;
        if (field.kind === 'object' && field.joins.length === 0 && !seen.has(field.view)) visit(field.view);
        const name =
          propertyOf(field)?.name ?? (field.joins.length === 0 && field.kind !== 'relation' ? field.name : undefined);
        if (name !== undefined) byProperty.set(name, [...(byProperty.get(name) ?? []), field]);
      }
    };
    visit(view);
    shown.set(view, byProperty);
  }
  return shown.get(view)!;
}

function propertyOf(field: ViewField): Column | Relation | undefined {
  const [first, ...further] = field.joins;
  if (field.kind === 'relation') return first || field.origin === 'foreign' ? undefined : field.relation;
  if (!first) return field.kind === 'value' ? field.column : undefined;
  // A flattened `category.name` does not tell a client which category to send back.
  return further.length === 0 && (field.kind === 'object' || (field.column && first.keys.includes(field.column)))
    ? first
    : undefined;
}
