import { chunksOf } from '../../read/reader.js';
import { type Key, keyIn } from '../../schema/column.js';
import { hasKey } from '../../sql/condition.js';
import { Statement } from '../../sql/statement.js';
import { insertKeys } from '../junction-rows.js';
import { deleteRows } from '../row-writer.js';
import { execute } from '../stored-rows.js';
import type { Line, TreeNodes } from './tree-nodes.js';

/** What one kind of tree stores beside the parent column. A line is that of the node's parent. */
export interface TreeIndex {
  readonly hasOneRoot?: boolean;
  add(node: Key, line: Line): Promise<void>;
  move(node: Key, from: Line, to: Line): Promise<void>;
  /** Runs before the nodes are deleted. */
  remove?(nodes: readonly Key[]): Promise<void>;
}

export const TREE_INDEXES: Readonly<Partial<Record<string, (nodes: TreeNodes) => TreeIndex>>> = {
  'closure-table': closureTable,
  'materialized-path': materializedPath,
  'nested-set': nestedSet,
};

/** A table with a row for each node and each of its ancestors, itself included. Foreign keys clear it of deleted nodes. */
function closureTable(nodes: TreeNodes): TreeIndex {
  const { entity } = nodes;
  const closure = entity.modelOf(entity.metadata.closureJunctionTable);
  const ancestors = closure.metadata.ancestorColumns.map((column) => closure.columnFor(column));
  const descendants = closure.metadata.descendantColumns.map((column) => closure.columnFor(column));
  // The table holds primary keys, whichever columns the parent relation refers to.
  const primary = async (keys: readonly Key[]): Promise<readonly Key[]> =>
    nodes.keys.length === entity.keys.length && nodes.keys.every((key, index) => key === entity.keys[index])
      ? keys
      : (await nodes.read(keys)).map((row) => keyIn(row, entity.keys));
  const connect = async (line: Line, below: readonly Key[]): Promise<void> => {
    const pairs = (await primary(line)).flatMap((ancestor) => below.map((descendant) => [...ancestor, ...descendant]));
    await insertKeys(closure, [...ancestors, ...descendants], pairs);
  };
  return {
    add: async (node, line) => connect([...line, node], await primary([node])),
    async move(node, from, to) {
      const below = await primary(await nodes.subtree(node));
      if (from.length > 0) await deleteRows(closure, descendants, below, hasKey(ancestors, await primary(from)));
      await connect(to, below);
    },
  };
}

/** A column with the keys from the root down, such as `1.4.9.`. */
function materializedPath(nodes: TreeNodes): TreeIndex {
  const { entity } = nodes;
  const { dialect } = entity.database;
  const { sql } = entity.columnFor(entity.metadata.materializedPathColumn!);
  const pathOf = (line: Line): string => line.map((key) => `${key.join('_')}.`).join('');
  const update = async (keys: readonly Key[], path: (statement: Statement) => string): Promise<void> => {
    for (const chunk of chunksOf(keys)) {
      const statement = new Statement(dialect);
      const update = `UPDATE ${entity.table} AS t0 SET ${sql} = ${path(statement)}`;
      await execute(entity, statement, update + statement.where(hasKey(nodes.keys, chunk), 't0'));
    }
  };
  return {
    add: (node, line) => update([node], ({ bind }) => bind(pathOf([...line, node]))),
    move: async (node, from, to) =>
      update(await nodes.subtree(node), ({ bind }) =>
        dialect.concat(bind(pathOf(to)), `SUBSTR(${sql}, ${[...pathOf(from)].length + 1})`),
      ),
  };
}

/** Two numbers for each node, between which lie those of all nodes below it. */
function nestedSet(nodes: TreeNodes): TreeIndex {
  const { entity } = nodes;
  const { nestedSetLeftColumn, nestedSetRightColumn } = entity.metadata;
  const columns = [nestedSetLeftColumn!, nestedSetRightColumn!].map((column) => entity.columnFor(column));
  const [left, right] = columns.map(({ sql }) => sql);
  const boundsOf = async (keys: readonly Key[]): Promise<Bounds[]> =>
    (await nodes.read(keys)).map((row) => keyIn(row, columns).map(Number) as Bounds);
  /** Adds to each bound the distance of the first range that it is in. */
  const shift = async (...ranges: (readonly [from: number, to: number, distance: number])[]): Promise<void> => {
    const shifted = (sql: string): string =>
      `CASE ${ranges.map(([from, to, distance]) => `WHEN ${sql} BETWEEN ${from} AND ${to} THEN ${sql} + (${distance})`).join(' ')} ELSE ${sql} END`;
    const reach = `${right} >= ${Math.min(...ranges.map(([from]) => from))} AND ${left} <= ${Math.max(...ranges.map(([, to]) => to))}`;
    const sql = `UPDATE ${entity.table} SET ${left} = ${shifted(left!)}, ${right} = ${shifted(right!)} WHERE ${reach}`;
    await execute(entity, new Statement(entity.database.dialect), sql);
  };
  return {
    hasOneRoot: true,
    async add(node, line) {
      const [parent] = await boundsOf(line.slice(-1));
      const start = parent?.[1] ?? 1;
      if (parent) await shift([start, LAST_BOUND, 2]);
      const statement = new Statement(entity.database.dialect);
      const where = statement.where(hasKey(nodes.keys, [node]), 't0');
      await execute(
        entity,
        statement,
        `UPDATE ${entity.table} AS t0 SET ${left} = ${start}, ${right} = ${start + 1}${where}`,
      );
    },
    async move(node, _from, to) {
      const [[parent], [own]] = [await boundsOf(to.slice(-1)), await boundsOf([node])];
      if (!parent || !own) return;
      const [first, last] = own;
      const width = last - first + 1;
      // As in TypeORM, a node that moves to the right becomes the first child, and any other the last.
      const place = parent[0] > first ? parent[0] + 1 : parent[1];
      await (place > last
        ? shift([first, last, place - last - 1], [last + 1, place - 1, -width])
        : shift([first, last, place - first], [place, first - 1, width]));
    },
    async remove(keys) {
      await nodes.roots();
      let covered = 0;
      const inOrder = (await boundsOf(keys)).sort(([one], [other]) => one - other);
      const outermost = inOrder.filter(([first, last]) => first > covered && (covered = last));
      for (const [first, last] of outermost.reverse()) await shift([last + 1, LAST_BOUND, first - last - 1]);
    },
  };
}

type Bounds = [left: number, right: number];

const LAST_BOUND = 2 ** 31 - 1;
