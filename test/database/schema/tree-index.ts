// A tree's index has to say what its parent links say.
import type { EntityMetadata } from 'typeorm';
import { differences } from './report.js';
import type { Row, Tables } from './tables.js';

/** Tells whether one node is, or is above, another, by the conditions of TypeORM's TreeRepository. */
async function indexOf({ dataSource }: Tables, { treeType, closureJunctionTable, primaryColumns }: EntityMetadata) {
  if (treeType === 'materialized-path') return (a: Row, b: Row) => String(b.raw.mpath).startsWith(String(a.raw.mpath));
  if (treeType === 'nested-set')
    return (a: Row, b: Row) => +a.raw.nsleft! <= +b.raw.nsleft! && +b.raw.nsleft! <= +a.raw.nsright!;
  const key = primaryColumns[0]!.databaseName;
  const pairs: Row['raw'][] = await dataSource.query(`SELECT * FROM ${closureJunctionTable.tableName}`);
  return (a: Row, b: Row) =>
    pairs.some((pair) => pair[`${key}_ancestor`] === a.raw[key] && pair[`${key}_descendant`] === b.raw[key]);
}

/**
 * Gives a test of whether, since this reading, the database has deleted a node along with a row that it refers to.
 * Neither TypeORM nor Restzilla hears of that, so the index of the children that stay is not kept.
 */
export function watchCascades(tables: Tables) {
  const owners = tables.entities
    .filter(({ treeType, treeParentRelation }) => treeType && treeParentRelation!.onDelete === 'SET NULL')
    .flatMap((entity) => entity.relations.filter((one) => one.isWithJoinColumn && one.onDelete === 'CASCADE'))
    .flatMap((relation) => tables.rows(relation.entityMetadata).flatMap((node) => tables.related(node, relation)));
  return () => owners.some(({ entity, label }) => !tables.rows(entity).some((row) => row.label === label));
}

export async function treeFaults(tables: Tables) {
  const indexed: Record<string, string> = {};
  const linked: Record<string, string> = {};
  const textOf = (rows: Row[]) => String(rows.map(({ label }) => label).sort());
  for (const entity of tables.entities.filter((one) => one.treeType && !one.parentEntityMetadata)) {
    const rows = tables.rows(entity);
    const isAbove = await indexOf(tables, entity);
    const lineOf = (row: Row): Row[] => [row, ...tables.related(row, entity.treeParentRelation!).flatMap(lineOf)];
    for (const row of rows) {
      indexed[row.label] = textOf(rows.filter((other) => isAbove(other, row)));
      linked[row.label] = textOf(lineOf(row));
    }
  }
  return differences(indexed, linked);
}
