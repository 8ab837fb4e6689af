import { isKept } from '../request/draft.js';
import { type Leaf, leavesOf } from '../resource/input.js';
import { fieldAt } from '../resource/view.js';
import type { Edit, Editing } from './edit.js';
import { messageOf } from './messages.js';
import { hasValidators, validateObject, type Violation } from './validation.js';
import { canRead } from './write-rules.js';

const validated = new WeakMap<object, boolean>();

export function isValidated({ draft: { input }, entity }: Pick<Edit, 'draft' | 'entity'>): boolean {
  if (!validated.has(input)) validated.set(input, hasValidators(input));
  return validated.get(input)! || (!input.isForm && entity !== input.entity);
}

/**
 * Reports what class-validator finds in `state`, the entity or form with the request's changes merged in.
 * A field that a patch left alone is reported only if the patch has made it invalid.
 */
export async function validateEdit(
  { errors, caller }: Editing,
  edit: Edit,
  state: object,
  stateBefore: () => object,
): Promise<void> {
  if (!isValidated(edit)) return;
  const { draft, view } = edit;
  const { sent, mode } = draft;
  const isNamed = (field: string): boolean => draft.errors.some((error) => error.field === field);
  const found = (await validateObject(draft, state, mode === 'patch')).filter(({ field }) => !isNamed(field));
  if (found.length === 0) return;
  const isAsked = ({ leaf, field }: Violation): boolean =>
    !edit.exempt.has(leaf) && (mode !== 'patch' || sent.has(leaf)) && !isKept(draft, field);

  let others = edit.previous ? found.filter((violation) => !isAsked(violation)) : [];
  if (others.length > 0) {
    const before = await validateObject({ ...draft, given: new Map() }, stateBefore());
    const earlier = new Set(before.map(({ field }) => field));
    others = await caller.decide(() =>
      others.filter(({ field, leaf }) => !earlier.has(field) && canRead(caller, view, leaf)),
    );
  }
  const readable = new Set(await caller.decide(() => draft.input.leaves.filter((leaf) => canRead(caller, view, leaf))));
  for (const violation of [...found.filter(isAsked), ...others]) {
    errors.push({
      field: violation.field,
      message: messageOf(violation, (property) => mayRead(violation, property, readable)),
    });
  }
}

/** Whether the caller may read a property of the object that a violation is in. */
function mayRead({ object, leaf }: Violation, property: string, readable: ReadonlySet<Leaf>): boolean {
  const field = object ? fieldAt(object, property) : leaf;
  return !!field && (field.kind === 'group' ? leavesOf(field.object) : [field]).every((one) => readable.has(one));
}
