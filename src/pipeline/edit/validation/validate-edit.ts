import { plainJson } from '../../../database/value/json-types.js';
import { classOf } from '../../../foundation/class.js';
import { remember } from '../../../foundation/maps.js';
import type { Caller } from '../../../resource/access/caller.js';
import { canRead, canSee, passing } from '../../../resource/access/permissions.js';
import { type Leaf, leavesOf } from '../../../resource/model/input.js';
import { fieldAt } from '../../../resource/model/view.js';
import { fieldOf, isAtOrBelow, isKept, isLeftAlone } from '../../request/body/draft.js';
import type { Changeset, Edit } from '../edit.js';
import { messageOf } from './messages.js';
import { hasValidators, validateObject, type Violation } from './validation.js';

const validated = new WeakMap<object, boolean>();

export function isValidated({ draft: { input }, entity }: Pick<Edit, 'draft' | 'entity'>): boolean {
  return remember(validated, input, () => hasValidators(input)) || (!input.isForm && entity !== input.entity);
}

/**
 * Reports what class-validator finds in `state`, the entity or form with the request's changes merged in.
 * What the request left alone is reported only if the request has made it invalid, and the caller can read it.
 */
export async function validateEdit(
  { errors, caller }: Changeset,
  edit: Edit,
  state: object,
  stateBefore: () => object,
): Promise<void> {
  if (!isValidated(edit)) return;
  const { draft, view } = edit;
  const isNamed = (field: string): boolean => draft.errors.some((error) => error.field === field);
  const found = (await validateObject(draft, state, draft.mode === 'patch')).filter(({ field }) => !isNamed(field));
  if (found.length === 0) return;
  const isAsked = (violation: Violation): boolean => isAskedBy(edit, violation);

  let others = edit.previous ? found.filter((violation) => !isAsked(violation)) : [];
  if (others.length > 0) {
    const before = await validateObject({ ...draft, given: new Map() }, stateBefore());
    const earlier = new Set(before.map(({ field }) => field));
    others = await passing(
      caller,
      others,
      (violation) => !earlier.has(violation.field) && isReadable(caller, edit, violation),
    );
  }
  const readable = new Set(await passing(caller, draft.input.leaves, (leaf) => canRead(caller, view, leaf)));
  for (const violation of [...found.filter(isAsked), ...others]) {
    errors.push({
      field: violation.field,
      message: messageOf(violation, (property) => mayRead(violation, property, readable), caller.catalog.databases),
    });
  }
}

/** Whether the value comes from the request, and not from the stored row. */
function isAskedBy({ draft, exempt, previous }: Edit, { leaf, field, inside }: Violation): boolean {
  if (exempt.has(leaf) || isKept(draft, field)) return false;
  if (draft.mode !== 'patch') return true;
  const stored = leaf.kind === 'value' && previous ? leaf.column?.get(previous) : undefined;
  return draft.sent.has(leaf) && !isLeftAlone(draft.sent.get(leaf), plainJson(stored), inside);
}

/** A JSON value that has hidden parts counts as masked, but its other parts can be read. */
function isReadable(caller: Caller, { draft, view }: Edit, { leaf, field, error }: Violation): boolean {
  if (canRead(caller, view, leaf)) return true;
  const isPart = draft.sent.has(leaf) && field !== fieldOf(draft, leaf);
  const { read } = caller.catalog.rules.of(classOf(error.target!), error.property);
  return isPart && canSee(caller, view, leaf) && !isAtOrBelow(draft.unread, field) && caller.allows(read);
}

/** Whether the caller may read a property of the object that a violation is in. */
function mayRead({ object, leaf }: Violation, property: string, readable: ReadonlySet<Leaf>): boolean {
  const field = object ? fieldAt(object, property) : leaf;
  return !!field && (field.kind === 'group' ? leavesOf(field.object) : [field]).every((one) => readable.has(one));
}
