import type { Caller } from '../../resource/access/caller.js';
import type { Leaf } from '../../resource/model/input.js';
import { fieldsShowing } from '../../resource/model/shown-properties.js';
import type { View } from '../../resource/model/view.js';
import { fieldOf } from '../request/body/draft.js';
import type { Changeset, Edit } from './edit.js';

/** Refuses a field whose rule the caller fails, unless they only send back the value that they can see. */
export async function requireWrite({ caller }: Changeset, edit: Edit, leaf: Leaf, isSame: boolean): Promise<void> {
  if (leaf.write.length === 0) return;
  await caller.decide(() => {
    if (!isSame || !canRead(caller, edit.view, leaf)) {
      caller.require(leaf.write, `change "${fieldOf(edit.draft, leaf)}"`);
    }
  });
}

/** Whether responses show the caller what a field of the body sets, masked or not. Run it inside `caller.decide`. */
export function canSee(caller: Caller, view: View, leaf: Leaf): boolean {
  return fieldsShowing(view, leaf).some(({ read }) => caller.allows(read));
}

/** Whether they show it as it is stored. */
export function canRead(caller: Caller, view: View, leaf: Leaf): boolean {
  return fieldsShowing(view, leaf).some(({ read, isMasked }) => !isMasked && caller.allows(read));
}
