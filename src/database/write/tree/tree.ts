// Keeps a `@Tree` a tree, and its index as TypeORM's TreeRepository reads it.
import { Problem } from '../../../foundation/problem.js';
import { identify, identifyRow, isComplete, type Key, keyIn, keysIn } from '../../schema/column.js';
import type { EntityModel } from '../../schema/entity-model.js';
import type { Relation } from '../../schema/relation.js';
import type { RowsByEntity } from '../deletion-order.js';
import { TREE_INDEXES, type TreeIndex } from './tree-indexes.js';
import { type Line, TreeNodes } from './tree-nodes.js';

/** A node cannot have the parent that it is given. */
export class MisplacedNode extends Error {
  constructor(
    readonly relation: Relation,
    readonly reason: string,
  ) {
    super(`${relation.entity.name}.${relation.name} ${reason}.`);
  }
}

/** Runs `write`, which inserts or updates the row, and gives the row its place if that is new. */
export async function placeInTree(
  entity: EntityModel,
  row: object,
  previous: object | undefined,
  write: () => Promise<void>,
): Promise<void> {
  const relation = entity.treeParent;
  if (!relation) return write();
  const { sourceColumns, targetColumns } = relation;
  // A column that is undefined is not written.
  const parent = sourceColumns.map((column) => column.get(previous && column.get(row) === undefined ? previous : row));
  if (previous && identify(parent, sourceColumns) === identifyRow(previous, sourceColumns)) return write();

  const nodes = new TreeNodes(relation);
  const index = indexOf(nodes);
  // Its stored place, since the same request may have moved it after `previous` was read.
  const [line, ownLine] = await nodes.lockLines(parent, previous ? keyIn(previous, targetColumns) : [null]);
  const own = identifyRow(previous ?? row, targetColumns);
  const isOwn = (key: Key): boolean => isComplete(key) && identify(key, targetColumns) === own;
  if (isOwn(parent) || line.some(isOwn)) {
    throw new MisplacedNode(relation, 'must not be the row itself, or a row below it');
  }
  if (index?.hasOneRoot && !isComplete(parent) && (await nodes.hasRoot())) {
    throw new MisplacedNode(relation, 'is required, since this tree has a root already');
  }
  await write();
  const node = keyIn(row, targetColumns);
  await (previous ? index?.move(node, ownLine.slice(0, -1), line) : index?.add(node, line));
}

/** Takes rows that are about to be deleted out of their trees. */
export async function takeFromTree(all: RowsByEntity): Promise<void> {
  const tables = new Map(
    [...all.keys()].flatMap(({ table, treeParent }) => (treeParent ? [[table, treeParent] as const] : [])),
  );
  for (const [table, relation] of tables) {
    const nodes = new TreeNodes(relation);
    const index = indexOf(nodes);
    if (!index) continue;
    const { sourceColumns, targetColumns, metadata } = relation;
    const rows = [...all].flatMap(([entity, own]) => (entity.table === table ? own : []));
    const keys = keysIn(rows, targetColumns);
    const gone = new Set(keys.map((key) => identify(key, targetColumns)));
    const orphans = metadata.onDelete === 'SET NULL' ? await nodes.childrenOf(keys) : [];
    for (const orphan of orphans.filter((child) => !gone.has(identifyRow(child, targetColumns)))) {
      if (index.hasOneRoot) {
        throw new Problem('row_in_use', 'Other rows are below this one. Delete or move them first.');
      }
      const [oldLine] = await nodes.lockLines(keyIn(orphan, sourceColumns), [null]);
      await index.move(keyIn(orphan, targetColumns), oldLine, [] satisfies Line);
    }
    await index.remove?.(keys);
  }
}

function indexOf(nodes: TreeNodes): TreeIndex | undefined {
  return TREE_INDEXES[nodes.entity.metadata.treeType!]?.(nodes);
}
