import { canRead, passing, requireRule } from '../../resource/access/permissions.js';
import type { Leaf } from '../../resource/model/input.js';
import { fieldOf } from '../request/body/draft.js';
import type { Changeset, Edit } from './edit.js';

/** Refuses a field whose rule the caller fails, unless they only send back the value that they can see. */
export async function requireWrite(
  { caller }: Changeset,
  { view, draft }: Edit,
  leaf: Leaf,
  isSame: boolean,
): Promise<void> {
  if (leaf.write.length === 0) return;
  const [sentBack] = await passing(caller, isSame ? [leaf] : [], () => canRead(caller, view, leaf));
  if (!sentBack) await requireRule(caller, leaf.write, `change "${fieldOf(draft, leaf)}"`);
}
