import { identify, keyIn } from '../../../database/schema/column.js';
import { relatedRows } from '../../../database/schema/relation.js';
import { isAllowed } from '../../../resource/access/permissions.js';
import type { RelationInput } from '../../../resource/model/input.js';
import { fieldOf } from '../../request/body/draft.js';
import type { Changeset, Edit } from '../edit.js';
import { loadCurrent, readItems, visibleRows } from './related-rows.js';

/**
 * Takes a `@RelationId` out of the drafts that only send it back. Where a body has the relation too, the one that
 * differs from what is stored stays.
 */
export async function settleRelationIds(
  changeset: Changeset,
  field: RelationInput,
  edits: readonly Edit[],
): Promise<void> {
  const { relation } = field;
  const { keys } = relation;
  await loadCurrent(relation, edits);
  const visible = await visibleRows(changeset, relation, edits);
  const rule = changeset.caller.operationOn(relation.target)?.rule;
  const mayRead = !rule || relation.isOwner || (await isAllowed(changeset.caller, rule));
  const textOf = (ids: readonly string[]): string => JSON.stringify(ids.toSorted());
  for (const edit of edits) {
    const { draft, row, previous } = edit;
    // What is malformed is reported when it is linked.
    const named = (leaf: RelationInput): string | undefined => {
      const items = readItems({ ...changeset, errors: [] }, edit, leaf, keys);
      return items && textOf(items.map(({ key }) => identify(key, keys)));
    };
    const shown =
      previous && (mayRead || edit.view.isResult)
        ? relatedRows(relation, row).filter((related) => visible.has(related))
        : [];
    const stored = textOf(shown.map((related) => identify(keyIn(related, keys), keys)));
    const other = [...draft.sent.keys()].find(
      (leaf): leaf is RelationInput => leaf !== field && leaf.kind === 'relation' && leaf.relation === relation,
    );
    const ids = named(field);
    if (ids === undefined) continue;
    // Like a foreign key column, it is also shown where the related row is not.
    const isOwnKey =
      previous &&
      field.relationId!.isInRow &&
      ids === textOf([identify(keyIn(previous, relation.sourceColumns), keys)]);
    if (isOwnKey) draft.sent.delete(field);
    else if (other ? ids === stored || ids === named(other) : previous && ids === stored) draft.sent.delete(field);
    else if (other && named(other) === stored) draft.sent.delete(other);
    else if (other) changeset.errors.push({ field: fieldOf(draft, field), message: `disagrees with "${other.name}"` });
  }
}
