import { identify, isComplete, type Key, keyIn } from '../../../database/schema/column.js';
import type { Relation } from '../../../database/schema/relation.js';
import { alignForeignKeys } from '../../../database/write/save-plan.js';
import { remember } from '../../../foundation/maps.js';
import type { Caller } from '../../../resource/access/caller.js';
import type { Leaf } from '../../../resource/model/input.js';
import { fieldOf } from '../../request/body/draft.js';
import type { Changeset, Edit } from '../edit.js';
import { resolveLinks, type Wanted } from './links.js';
import { visibleAmong } from './related-rows.js';

/** Treats a foreign key column that a body has changed, such as `teamId`, as a link. The values are on the rows by now. */
export async function linkForeignKeys(changeset: Changeset, edits: readonly Edit[]): Promise<void> {
  const wanted = new Map<Relation, Wanted[]>();
  for (const edit of edits) {
    for (const relation of edit.draft.input.entity.relations) {
      const setsKey = (leaf: Leaf): boolean => leaf.kind === 'value' && relation.sourceColumns.includes(leaf.column!);
      const leaf =
        relation.isOwner && relation !== edit.inverse ? [...edit.draft.sent.keys()].find(setsKey) : undefined;
      const link = leaf && (await settle(changeset, edit, relation, fieldOf(edit.draft, leaf)));
      // The write itself checks a lone row's link, where the database then names the column.
      const isLeftToDatabase =
        edits.length === 1 &&
        !edit.inverse &&
        !edit.entity.hasWriteListeners &&
        changeset.errors.length === 0 &&
        relation.entity.database.dialect.namesForeignKeys;
      if (!link || (isLeftToDatabase && isGuardedByForeignKey(changeset.caller, relation))) continue;
      remember(wanted, relation, () => []).push(link);
    }
  }
  for (const [relation, links] of wanted) await resolveLinks(changeset, relation, links);
  for (const { entity, row, previous } of edits) alignForeignKeys(entity, row, previous);
}

/** Of the column and the relation, the one that differs from the stored value wins. Gives the link that is left to check. */
async function settle(changeset: Changeset, edit: Edit, relation: Relation, at: string): Promise<Wanted | undefined> {
  const { row, previous, relinked, scope } = edit;
  const { sourceColumns, targetColumns } = relation;
  const key = keyIn(row, sourceColumns);
  const isKey = (other: Key): boolean => identify(other, sourceColumns) === identify(key, sourceColumns);
  const stored = previous ? keyIn(previous, sourceColumns) : sourceColumns.map((column) => scope.stamps.get(column));
  const linked = relinked.get(relation);

  if (linked !== undefined) {
    if (isKey(stored)) relation.link(row, linked);
    else if (!isKey(linked ? keyIn(linked, targetColumns) : [])) {
      changeset.errors.push({ field: at, message: `disagrees with "${relation.shownName}"` });
    }
  } else if (!isKey(stored)) {
    if (isComplete(key)) return { key, at, use: (related) => relation.link(row, related) };
    await unlinkIfVisible(changeset, edit, relation, stored);
  }
  return undefined;
}

/** Clears an owning relation, unless it points at a row that the caller cannot see. */
export async function unlinkIfVisible(
  changeset: Changeset,
  { row, previous }: Edit,
  relation: Relation,
  stored: Key,
): Promise<void> {
  const isHidden =
    previous && isComplete(stored) && !(await visibleAmong(changeset, relation, [stored], relation.keys))[0];
  if (isHidden) relation.setForeignKey(row, stored);
  else relation.link(row, null);
}

/** Whether the existence of a row is all that a link to it needs, and a foreign key in the database checks that. */
export function isGuardedByForeignKey(
  caller: Caller,
  { isOwner, holdsChildren, entity, target, sourceColumns }: Relation,
): boolean {
  const reading = caller.operationOn(target);
  return (
    isOwner &&
    !holdsChildren &&
    !target.deleteDate &&
    !target.discriminator &&
    (!reading || (reading.rule.length === 0 && !reading.resource.scope)) &&
    sourceColumns.every((column) =>
      entity.database.hasForeignKey(entity.metadata.tablePath, column.metadata.databaseName, target.metadata.tablePath),
    )
  );
}
