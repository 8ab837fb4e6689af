// A database may take "nl" for the key "NL". Only it can tell, so rows are never paired by their text alone.
import { type Column, identify, type Key } from '../schema/column.js';
import { type Join, Relation } from '../schema/relation.js';
import { columnSql } from '../sql/statement.js';

const isText = ({ stored }: Column): boolean => stored.kind === 'text';

/** Whether the related rows refer to the row, rather than the row to them. */
export function isFromKey(join: Join): boolean {
  return join instanceof Relation && !join.isOwner;
}

/** Reads the key of a related row's parent, as the parent spells it. Gives nothing where the related row itself tells. */
export function parentKeySql(join: Join, columns: readonly Column[], alias: string): string[] {
  const { sourceColumns, junction } = join;
  const { table, database } = sourceColumns[0]!.entity;
  const asksParent = isFromKey(join) && sourceColumns.some(isText);
  if (!asksParent && !junction) return [];
  const held = columns.map((column) => columnSql(column, alias));
  const isParent = sourceColumns.map(({ sql }, index) => `parent.${sql} = ${held[index]}`).join(' AND ');
  return sourceColumns.map((column, index) =>
    asksParent
      ? `(SELECT ${database.dialect.select(`parent.${column.sql}`, column)} FROM ${table} parent WHERE ${isParent} LIMIT 1)`
      : database.dialect.select(held[index]!, column),
  );
}

/** The wanted keys that a query has not found as they are spelt, but may have found otherwise. Ask for each by itself. */
export function speltOtherwise(wanted: readonly Key[], found: readonly Key[], columns: readonly Column[]): Key[] {
  if (!columns.some(isText)) return [];
  const exact = (key: Key): string => identify(key, columns);
  const loose = (key: Key): string =>
    exact(key)
      .normalize('NFKD')
      .replace(/[\p{M}\s]/gu, '')
      .toUpperCase();
  const [asked, spellings, likenesses] = [wanted.map(loose), found.map(exact), found.map(loose)].map(
    (ids) => new Set(ids),
  );
  const hasStranger = [...likenesses!].some((id) => !asked!.has(id));
  return wanted.filter((key) => !spellings!.has(exact(key)) && (hasStranger || likenesses!.has(loose(key))));
}
