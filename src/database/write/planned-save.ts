import type { EntityManager, SaveOptions } from 'typeorm';
import { Problem } from '../../foundation/problem.js';
import { Selection } from '../read/selection.js';
import { type Column, isComplete, keyIn } from '../schema/column.js';
import type { EntityModel } from '../schema/entity-model.js';
import { changedColumns } from '../schema/snapshot.js';
import { Announcer } from './announcer.js';
import { addLinks, linksOf, replaceLinks } from './junction-rows.js';
import { isPlainlyWritable, isProved, returnsFinalRow } from './proved-features.js';
import { adoptGenerated, insertRows, updateRows } from './row-writer.js';
import { type Afterwards, alignForeignKeys, type RelatedWrites, relatedWrites, type SavePlan } from './save-plan.js';
import { readStored } from './stored-rows.js';
import { placeInTree } from './tree/tree.js';
import { leadsBack, TypeOrmSave } from './typeorm-save.js';
import { UnitOfWork } from './unit-of-work.js';

/** Does what TypeORM's `save` does. A `manager` of the app's own has a connection that only TypeORM can use. */
export async function saveAsPlanned(
  entity: EntityModel,
  row: object,
  plan: SavePlan,
  options?: SaveOptions,
  manager?: EntityManager,
): Promise<void> {
  const { previous, nested = [], dropped } = plan;
  // A lazy relation that has just been given a promise holds its value a moment later.
  await Promise.resolve();
  for (const { relation, write } of nested) if (relation.isOwner) await write(row);
  alignForeignKeys(entity, row, previous);
  const related = relatedWrites(entity, row, plan);
  const hasRelated =
    related.links.length + related.cascades.length + nested.length + (dropped?.size ?? 0) > 0 || !!plan.isRelinked;
  // A change to its relations alone also makes other clients' copies stale.
  if (previous && hasRelated && entity.version) {
    entity.version.set(row, (await versionOf(entity.version, previous)) + 1);
  }

  const typeOrm = new TypeOrmSave(entity, row, options, manager);
  // TypeORM's own upkeep of a tree misses assigned keys, and takes a key's text for SQL.
  const isOwn = !manager && (isProved(entity) || !!entity.treeParent) && !leadsBack(row, related.cascades);
  if (!isOwn) {
    await typeOrm.saveWhole(plan, related);
    await writeChildren(row, plan);
  } else if (!hasRelated && isPlainlyWritable(entity)) await writeRow(entity, row, previous);
  else {
    await entity.database.transaction(() => saveInSteps(entity, row, plan, related, typeOrm, new Announcer(options)));
  }
}

/** With `select: false`, it has yet to be read. */
async function versionOf(version: Column, row: object): Promise<number> {
  const { entity } = version;
  const [stored = row] =
    version.get(row) === undefined
      ? await readStored(new Selection(entity).add(version), entity.keys, [keyIn(row, entity.keys)])
      : [];
  return Number(version.get(stored));
}

async function saveInSteps(
  entity: EntityModel,
  row: object,
  plan: SavePlan,
  planned: RelatedWrites,
  typeOrm: TypeOrmSave,
  announcer: Announcer,
): Promise<void> {
  const { previous } = plan;
  const event = previous ? 'Update' : 'Insert';
  // As in TypeORM, listeners hear of an update only where the row itself changes.
  const getsOwner = planned.cascades.some(
    (relation) => relation.isOwner && !isComplete(keyIn(relation.get(row) as object, relation.targetColumns)),
  );
  const isHeard =
    announcer.isHeard(entity, event) &&
    (!previous || !!plan.isTouched || getsOwner || updatedColumns(entity, row, previous).length > 0);
  if (isHeard) await announcer.announce('Before', event, entity, row, ...updateDetails(entity, row, previous));

  const { links, cascades } = isHeard ? relatedWrites(entity, row, plan) : planned;
  await typeOrm.saveOwners(cascades);
  alignForeignKeys(entity, row, previous);
  const details = isHeard && previous ? updateDetails(entity, row, previous) : [];
  await placeInTree(entity, row, previous, () => writeRow(entity, row, previous));
  for (const relation of links) {
    await (previous ? replaceLinks(relation, row, announcer) : addLinks(relation, linksOf(relation, row), announcer));
  }
  await typeOrm.saveDependents(cascades);

  const afterwards: Afterwards = plan.afterwards ?? [];
  if (isHeard) {
    const id = entity.metadata.getEntityIdMap(row);
    afterwards.push(() => announcer.announce('After', event, entity, row, ...(previous ? details : [id])));
  }
  await writeChildren(row, plan, afterwards);
  if (!plan.afterwards) for (const announce of afterwards) await announce();
}

export async function writeChildren(row: object, { nested = [] }: SavePlan, afterwards?: Afterwards): Promise<void> {
  for (const { relation, write } of nested) if (!relation.isOwner) await write(row, afterwards);
}

function updatedColumns(entity: EntityModel, row: object, previous: object): Column[] {
  return changedColumns(entity, row, previous).filter(
    (column) => column.metadata.isUpdate && column !== entity.discriminator,
  );
}

/** An update event's `databaseEntity`, `updatedColumns` and `updatedRelations`. */
function updateDetails(entity: EntityModel, row: object, previous: object | undefined): unknown[] {
  if (!previous) return [];
  const columns = updatedColumns(entity, row, previous);
  const owners = entity.relations.filter((relation) => relation.isOwner && relation.get(row) !== undefined);
  for (const relation of owners) {
    const key = keyIn(previous, relation.sourceColumns);
    if (relation.get(previous) === undefined) relation.set(previous, isComplete(key) ? relation.rowWithKey(key) : null);
  }
  const relations = owners.filter(({ sourceColumns }) => sourceColumns.some((column) => columns.includes(column)));
  return [
    previous,
    ...[columns.filter(({ metadata }) => !metadata.isVirtual), relations].map((all) =>
      all.map(({ metadata }) => metadata),
    ),
  ];
}

async function writeRow(entity: EntityModel, row: object, previous: object | undefined): Promise<void> {
  const changed = previous ? updatedColumns(entity, row, previous) : [];
  if (previous && changed.length === 0) return;
  const changes = new Map(changed.map((column) => [column, column.get(row)]));
  const [stored] = await (previous
    ? updateRows(entity, [keyIn(previous, entity.keys)], changes)
    : insertRows(entity, [row]));
  if (!stored && previous && !entity.isIrregular && !changed.some(({ metadata }) => metadata.isPrimary)) {
    throw new Problem('write_conflict', `A ${entity.name} that this request changes is deleted by another part of it.`);
  }
  if (!stored) return;
  adoptGenerated(entity, row, stored);
  if (returnsFinalRow(entity)) UnitOfWork.current.noteWritten(entity, [stored]);
}
