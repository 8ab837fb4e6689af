// What TypeORM's remove, softRemove and recover do, with one statement for many rows.
import type { SaveOptions } from 'typeorm';
import { remember } from '../../foundation/maps.js';
import { Selection } from '../read/selection.js';
import { type Column, identifyRow, isComplete, keyIn, keysIn } from '../schema/column.js';
import type { EntityModel } from '../schema/entity-model.js';
import { relatedRows, type Relation } from '../schema/relation.js';
import { isNull, not } from '../sql/condition.js';
import { Announcer } from './announcer.js';
import { inDeletionOrder, type RowsByEntity } from './deletion-order.js';
import { removeLinks } from './junction-rows.js';
import { isProved } from './proved-features.js';
import { adoptGenerated, deleteRows, updateRows } from './row-writer.js';
import { inOrderOf, readStored } from './stored-rows.js';
import { takeFromTree } from './tree/tree.js';

export type Removal = 'Remove' | 'SoftRemove' | 'Recover';

/** Whether the entity, and all that the removal can cascade to, is written by Restzilla itself. */
export function isOwnRemoval(entity: EntityModel, removal: Removal): boolean {
  // TypeORM's own cascade fails on a row with no delete date, and recovers rows that were deleted earlier.
  if (removal !== 'Remove' && entity.relations.some(({ metadata }) => metadata[`isCascade${removal}`])) return true;
  // It also takes the deleted rows that an eager relation was loaded without for orphans, and unlinks them.
  if (removal !== 'Remove' && entity.relations.some(({ isOwner, metadata }) => !isOwner && metadata.isEager)) {
    return true;
  }
  const reached = new Set([entity]);
  for (const one of reached) for (const { target } of cascading(one, removal)) reached.add(target);
  return [...reached].every((one) => isProved(one) || one.treeParent);
}

function cascading(entity: EntityModel, removal: Removal): Relation[] {
  // A row with no delete date outlives the soft delete of its parent.
  return entity.relations.filter(
    ({ metadata, target }) => metadata[`isCascade${removal}`] && (removal === 'Remove' || target.deleteDate),
  );
}

export function removeRows(
  entity: EntityModel,
  rows: readonly object[],
  removal: Removal,
  options?: SaveOptions,
): Promise<void> {
  const announcer = new Announcer(options);
  return entity.database.transaction(async () => {
    const reached = await reachedRows(entity, rows, removal);
    const events = await eventsOf(reached, removal, announcer);
    for (const [own, ...details] of events) await announcer.announce('Before', removal, own, ...details);
    await (removal === 'Remove' ? erase(reached, announcer) : setDeleteDates(reached, removal));
    for (const [own, ...details] of events) await announcer.announce('After', removal, own, ...details);
  });
}

/** The rows, and the loaded rows that the removal cascades to. Parents come first. */
async function reachedRows(entity: EntityModel, rows: readonly object[], removal: Removal): Promise<RowsByEntity> {
  const reached = new Map<EntityModel, object[]>();
  const seen = new Set<string>();
  const [since] = removal === 'Recover' ? await deletionsOf(entity, rows) : [];
  const visit = async (base: EntityModel, found: readonly object[]): Promise<void> => {
    const stored = found.filter((row) => isComplete(keyIn(row, base.keys)));
    const deletions =
      removal === 'Remove' || (base === entity && found === rows) ? undefined : await deletionsOf(base, stored);
    const taken = stored.filter((row, index) => {
      const id = `${base.table} ${identifyRow(row, base.keys)}`;
      if (seen.has(id) || (deletions && !isAffected(removal, deletions[index], since))) return false;
      seen.add(id);
      const own = base.subtypeOf(row);
      remember(reached, own, () => []).push(row);
      return true;
    });
    for (const relation of taken.length > 0 ? cascading(base, removal) : []) {
      await visit(
        relation.target,
        taken.flatMap((row) => relatedRows(relation, row)),
      );
    }
  };
  await visit(entity, rows);
  return reached;
}

/** When a row was soft-deleted, and how exactly its column tells that, both in milliseconds. */
interface Deletion {
  readonly time: number;
  readonly step: number;
}

async function deletionsOf(entity: EntityModel, rows: readonly object[]): Promise<(Deletion | undefined)[]> {
  const column = entity.deleteDate!;
  const keys = keysIn(rows, entity.keys);
  const isLoaded = rows.every((row) => column.get(row) !== undefined);
  const stored = isLoaded
    ? rows
    : inOrderOf(keys, await readStored(new Selection(entity).add(column), entity.keys, keys), entity.keys);
  return stored.map((row) => deletionIn(column, row && column.get(row)));
}

function deletionIn(column: Column, value: unknown): Deletion | undefined {
  if (value === null || value === undefined) return undefined;
  const digits = column.metadata.precision ?? column.entity.database.dialect.defaultSecondDigits;
  return {
    time: Number(new Date((column.isTransformed ? column.toDatabase(value) : value) as Date)),
    step: 10 ** Math.max(0, 3 - digits),
  };
}

/** A row that was deleted before its parent keeps its date, and so stays deleted when the parent comes back. */
function isAffected(removal: Removal, own: Deletion | undefined, parent: Deletion | undefined): boolean {
  if (removal !== 'Recover') return !own;
  const slack = own && parent && own.step !== parent.step ? Math.max(own.step, parent.step) : 0;
  return !!own && !!parent && !(own.time < parent.time - slack);
}

/** Each row that someone listens for, with its `databaseEntity` and `entityId`. */
async function eventsOf(
  reached: RowsByEntity,
  removal: Removal,
  announcer: Announcer,
): Promise<[EntityModel, ...unknown[]][]> {
  const events: [EntityModel, ...unknown[]][] = [];
  for (const [entity, rows] of reached) {
    if (!announcer.isHeard(entity, removal)) continue;
    const keys = keysIn(rows, entity.keys);
    const selection = new Selection(entity).add(
      ...entity.defaultColumns.filter(({ metadata }) => !metadata.isVirtualProperty),
    );
    const stored = inOrderOf(keys, await readStored(selection, entity.keys, keys), entity.keys);
    rows.forEach((row, index) => events.push([entity, row, stored[index], entity.metadata.getEntityIdMap(row)]));
  }
  return events;
}

async function erase(reached: RowsByEntity, announcer: Announcer): Promise<void> {
  await takeFromTree(reached);
  for (const [entity, rows] of reached) {
    for (const relation of entity.relations) {
      if (relation.junction && relation.isPersisted) await removeLinks(relation, rows, announcer);
    }
  }
  for (const [entity, rows] of inDeletionOrder(reached)) {
    await deleteRows(entity, entity.keys, keysIn(rows, entity.keys));
  }
  // As in TypeORM, a removed entity loses its key.
  for (const [{ keys }, rows] of reached) for (const row of rows) for (const key of keys) key.set(row, undefined);
}

async function setDeleteDates(reached: RowsByEntity, removal: Removal): Promise<void> {
  for (const [entity, rows] of reached) {
    const column = entity.deleteDate!;
    const keys = keysIn(rows, entity.keys);
    const [value, guard] =
      removal === 'Recover' ? [() => 'NULL', not(isNull(column))] : [() => entity.database.dialect.now, isNull(column)];
    const stored = inOrderOf(keys, await updateRows(entity, keys, new Map([[column, value]]), guard), entity.keys);
    rows.forEach((row, index) => stored[index] && adoptGenerated(entity, row, stored[index]));
  }
}
