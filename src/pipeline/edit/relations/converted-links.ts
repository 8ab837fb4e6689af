import { readByKeys } from '../../../database/read/read-rows.js';
import { Selection } from '../../../database/read/selection.js';
import { identifyRow, isComplete, keyIn } from '../../../database/schema/column.js';
import { relatedRows, type Relation } from '../../../database/schema/relation.js';
import { EVERY_ROW, NO_ROW } from '../../../database/sql/condition.js';
import { scopeOn } from '../../../resource/access/permissions.js';
import type { Leaf } from '../../../resource/model/input.js';
import { fieldOf } from '../../request/body/draft.js';
import type { Changeset, Edit } from '../edit.js';
import { MISSING_ROW } from './links.js';

/** A converter may look a row up in any way, but a stored one has to be in the caller's scope to be linked. */
export async function checkConvertedLinks(
  { caller, errors }: Changeset,
  leaf: Leaf,
  relation: Relation,
  edits: readonly Edit[],
): Promise<void> {
  const { target, isOwner, sourceColumns, targetColumns } = relation;
  const scope = (await scopeOn(caller, target))?.condition ?? NO_ROW;
  if (scope === EVERY_ROW) return;
  const isKept = ({ previous }: Edit, related: object): boolean =>
    isOwner && !!previous && identifyRow(previous, sourceColumns) === identifyRow(related, targetColumns);
  const links = edits.flatMap((edit) =>
    relatedRows(relation, edit.row)
      .filter((related) => isComplete(keyIn(related, target.keys)) && !isKept(edit, related))
      .map((related) => ({ edit, key: keyIn(related, target.keys) })),
  );
  const keys = links.map(({ key }) => key);
  const visible = await readByKeys(Selection.flat(target), keys, scope);
  // Where the relation inserts rows, one that is not stored yet is the converter's own.
  const stored = relation.metadata.isCascadeInsert ? await readByKeys(Selection.flat(target), keys, EVERY_ROW) : keys;
  const refused = new Set(links.filter((_, index) => stored[index] && !visible[index]).map(({ edit }) => edit));
  for (const { draft } of refused) errors.push({ field: fieldOf(draft, leaf), message: MISSING_ROW });
}
