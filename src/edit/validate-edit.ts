import type { Edit, Editing } from './edit.js';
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
  const { input, at, sent, mode } = edit.draft;
  const isNamed = (field: string): boolean => edit.draft.errors.some((error) => error.field === field);
  const found = (await validateObject(input, state, at, undefined, mode === 'patch')).filter(
    ({ field }) => !isNamed(field),
  );
  const isAsked = ({ leaf }: Violation): boolean => !edit.exempt.has(leaf) && (mode !== 'patch' || sent.has(leaf));
  let others = edit.previous ? found.filter((violation) => !isAsked(violation)) : [];
  if (others.length > 0) {
    const earlier = new Set((await validateObject(input, stateBefore(), at)).map(({ field }) => field));
    others = await caller.decide(() =>
      others.filter(({ field, leaf }) => !earlier.has(field) && canRead(caller, edit.view, leaf)),
    );
  }
  for (const { field, message } of [...found.filter(isAsked), ...others]) errors.push({ field, message });
}
