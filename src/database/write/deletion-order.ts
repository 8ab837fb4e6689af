import { byKey, identifyRow } from '../schema/column.js';
import type { EntityModel } from '../schema/entity-model.js';

export type RowsByEntity = ReadonlyMap<EntityModel, readonly object[]>;

interface Node {
  readonly entity: EntityModel;
  readonly row: object;
  /** The rows that its foreign keys point at. */
  readonly targets: Node[];
  referrers: number;
}

/** Sets of rows to delete in turn, each row before those that it refers to. MySQL checks that even within a statement. */
export function inDeletionOrder(all: RowsByEntity): [EntityModel, object[]][] {
  const nodes = graphOf(all);
  const sets: [EntityModel, object[]][] = [];
  const take = (wave: readonly Node[]): void => {
    for (const entity of new Set(wave.map((node) => node.entity))) {
      sets.push([entity, wave.filter((node) => node.entity === entity).map(({ row }) => row)]);
    }
  };
  let wave = nodes.filter(({ referrers }) => referrers === 0);
  while (wave.length > 0) {
    take(wave);
    wave = wave.flatMap(({ targets }) => targets).filter((target) => --target.referrers === 0);
  }
  // Rows that refer to each other in a circle are up to the database's ON DELETE.
  take(nodes.filter(({ referrers }) => referrers > 0).reverse());
  return sets;
}

function graphOf(all: RowsByEntity): Node[] {
  const nodes = new Map<object, Node>();
  for (const [entity, rows] of all) for (const row of rows) nodes.set(row, { entity, row, targets: [], referrers: 0 });
  for (const [entity, rows] of all) {
    for (const { target, sourceColumns, targetColumns } of entity.relations.filter(({ isOwner }) => isOwner)) {
      const candidates = byKey(
        [...all].flatMap(([{ table }, others]) => (table === target.table ? others : [])),
        targetColumns,
      );
      for (const row of candidates.size > 0 ? rows : []) {
        const related = candidates.get(identifyRow(row, sourceColumns));
        if (!related || related === row) continue;
        nodes.get(row)!.targets.push(nodes.get(related)!);
        nodes.get(related)!.referrers++;
      }
    }
  }
  return [...nodes.values()];
}
