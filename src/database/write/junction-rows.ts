// The rows of a many-to-many's junction table.
import { Selection } from '../read/selection.js';
import { type Column, identify, type Key, keyIn, keysIn } from '../schema/column.js';
import type { EntityModel } from '../schema/entity-model.js';
import { relatedRows, type Relation } from '../schema/relation.js';
import { hasKey } from '../sql/condition.js';
import { Announcer } from './announcer.js';
import { insertStatements } from './insert-statements.js';
import { deleteRows } from './row-writer.js';
import { execute, readStored } from './stored-rows.js';

/** The links that a row's property asks for: the values of the junction's columns, the row's own side first. */
export function linksOf(relation: Relation, row: object, stored: object = row): Key[] {
  const own = keyIn(stored, relation.sourceColumns);
  const columns = columnsOf(relation);
  const links = relatedRows(relation, row).map((related) => [...own, ...keyIn(related, relation.targetColumns)]);
  return [...new Map(links.map((link) => [identify(link, columns), link])).values()];
}

/** Makes the links of a stored row those of its property. */
export async function replaceLinks(relation: Relation, row: object, announcer: Announcer): Promise<void> {
  const { entity, near, far } = relation.junction!;
  const columns = columnsOf(relation);
  const own = keyIn(row, relation.sourceColumns);
  const [stored, wanted] = [await storedLinks(relation, [own]), linksOf(relation, row)];
  const without = (links: readonly Key[], others: readonly Key[]): Key[] => {
    const ids = new Set(others.map((link) => identify(link, columns)));
    return links.filter((link) => !ids.has(identify(link, columns)));
  };
  const stale = without(stored, wanted);
  const targets = stale.map((link) => link.slice(near.length));
  await announced('Remove', relation, stale, announcer, () => deleteRows(entity, far, targets, hasKey(near, [own])));
  await addLinks(relation, without(wanted, stored), announcer);
}

export function addLinks(relation: Relation, links: readonly Key[], announcer: Announcer): Promise<void> {
  return announced('Insert', relation, links, announcer, () =>
    insertKeys(relation.junction!.entity, columnsOf(relation), links),
  );
}

/** Adds or removes one link, and looks at no other. Tells whether that was a change. */
export async function setLink(relation: Relation, row: object, related: object, isLinked: boolean): Promise<boolean> {
  const { entity } = relation.junction!;
  const columns = columnsOf(relation);
  const links = [[...keyIn(row, relation.sourceColumns), ...keyIn(related, relation.targetColumns)]];
  const [stored] = await readStored(Selection.flat(entity), columns, links);
  if (!!stored === isLinked) return false;
  if (isLinked) await addLinks(relation, links, new Announcer());
  else await announced('Remove', relation, links, new Announcer(), () => deleteRows(entity, columns, links));
  return true;
}

/** Removes every link of the rows, by their own keys. */
export async function removeLinks(relation: Relation, rows: readonly object[], announcer: Announcer): Promise<void> {
  const { entity, near } = relation.junction!;
  const keys = keysIn(rows, relation.sourceColumns);
  const links = announcer.isHeard(entity, 'Remove') ? await storedLinks(relation, keys) : [];
  await announced('Remove', relation, links, announcer, () => deleteRows(entity, near, keys));
}

/** Inserts rows that have nothing but a key. */
export async function insertKeys(entity: EntityModel, columns: readonly Column[], keys: readonly Key[]): Promise<void> {
  const rows = keys.map((key) => new Map(columns.map((column, index) => [column, column.toDatabase(key[index])])));
  for (const { statement, sql } of insertStatements(entity, rows)) await execute(entity, statement, sql);
}

function columnsOf({ junction }: Relation): Column[] {
  return [...junction!.near, ...junction!.far];
}

async function storedLinks(relation: Relation, keys: readonly Key[]): Promise<Key[]> {
  const { entity, near } = relation.junction!;
  const columns = columnsOf(relation);
  return (await readStored(Selection.flat(entity), near, keys)).map((link) => keyIn(link, columns));
}

/** A subscriber to all entities hears of each link, by its key alone. */
async function announced(
  event: 'Insert' | 'Remove',
  relation: Relation,
  links: readonly Key[],
  announcer: Announcer,
  write: () => Promise<void>,
): Promise<void> {
  const { entity } = relation.junction!;
  const columns = columnsOf(relation);
  const tell = async (when: 'Before' | 'After'): Promise<void> => {
    for (const link of announcer.isHeard(entity, event) ? links : []) {
      const id = Object.fromEntries(columns.map(({ propertyName }, index) => [propertyName, link[index]]));
      await announcer.announce(
        when,
        event,
        entity,
        ...(event === 'Insert' ? [undefined, id] : [undefined, undefined, id]),
      );
    }
  };
  await tell('Before');
  await write();
  await tell('After');
}
