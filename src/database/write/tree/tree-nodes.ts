import { queryPlan } from '../../read/query-plan.js';
import { Selection } from '../../read/selection.js';
import { byKey, type Column, identify, identifyRow, isComplete, type Key, keyIn } from '../../schema/column.js';
import type { EntityModel } from '../../schema/entity-model.js';
import type { Relation } from '../../schema/relation.js';
import { allOf, hasKey, isNull } from '../../sql/condition.js';
import { type RawRow, Statement } from '../../sql/statement.js';
import { readStored } from '../stored-rows.js';

/** The keys of a node and of those above it, from the root down. */
export type Line = readonly Key[];

const selections = new WeakMap<Relation, Selection>();

/** Reads a tree by its parent column, which is right even where its index is not. */
export class TreeNodes {
  /** The class at the top of the tree's table, whichever subclass a node has. */
  readonly entity: EntityModel;
  /** The columns by which a node refers to another. */
  readonly keys: readonly Column[];
  private readonly parentKeys: readonly Column[];
  private readonly selection: Selection;

  constructor(relation: Relation) {
    const entity = (this.entity = relation.entity.base);
    const own = (columns: readonly Column[]): Column[] => columns.map(({ metadata }) => entity.columnFor(metadata));
    this.keys = own(relation.targetColumns);
    this.parentKeys = own(relation.sourceColumns);
    const indexes = entity.columns.filter(({ metadata }) => metadata.isNestedSetLeft || metadata.isNestedSetRight);
    if (!selections.has(relation)) {
      selections.set(relation, new Selection(entity).add(...this.keys, ...this.parentKeys, ...indexes));
    }
    this.selection = selections.get(relation)!;
  }

  read(keys: readonly Key[], isLocked = false): Promise<object[]> {
    return readStored(this.selection, this.keys, keys, isLocked);
  }

  childrenOf(keys: readonly Key[]): Promise<object[]> {
    return readStored(this.selection, this.parentKeys, keys);
  }

  /** The keys of a node and of all below it. */
  async subtree(node: Key): Promise<Key[]> {
    const found = new Map<string, Key>();
    for (let level = [node]; level.length > 0;) {
      for (const key of level) found.set(identify(key, this.keys), key);
      const children = await this.childrenOf(level);
      level = children
        .filter((child) => !found.has(identifyRow(child, this.keys)))
        .map((child) => keyIn(child, this.keys));
    }
    return [...found.values()];
  }

  async hasRoot(): Promise<boolean> {
    return (await this.roots()).length > 0;
  }

  /** Locks the roots, and gives them. */
  roots(): Promise<RawRow[]> {
    const { table, database } = this.entity;
    const statement = new Statement(database.dialect);
    const where = statement.where(allOf(...this.parentKeys.map(isNull)), 't0');
    return this.query(statement, `SELECT 1 AS one FROM ${table} t0${where}${database.dialect.lock}`);
  }

  /** The lines of two nodes. Their roots are locked, so that changes to the shape of one tree take turns. */
  async lockLines(one: Key, other: Key): Promise<[Line, Line]> {
    const locked = new Set<string>();
    for (;;) {
      const lines: [Line, Line] = [await this.lineOf(one), await this.lineOf(other)];
      const roots = lines.flatMap(([root]) => (root && !locked.has(identify(root, this.keys)) ? [root] : []));
      if (roots.length === 0 || this.entity.database.dialect.hasOneConnection) return lines;
      await this.read(roots, true);
      for (const root of roots) locked.add(identify(root, this.keys));
    }
  }

  private async lineOf(node: Key): Promise<Line> {
    const line = new Map<string, Key>();
    let above = new Map<string, object>();
    for (let next = node; isComplete(next);) {
      let row = above.get(identify(next, this.keys));
      if (!row) {
        // MariaDB ends a recursion early, and a collation may match a key that is spelt otherwise.
        const rows = await this.rowsAbove(next);
        above = byKey(rows, this.keys);
        row = above.get(identify(next, this.keys)) ?? (await this.read([next]))[0];
      }
      if (!row || line.has(identifyRow(row, this.keys))) break;
      line.set(identifyRow(row, this.keys), keyIn(row, this.keys));
      next = keyIn(row, this.parentKeys);
    }
    return [...line.values()].reverse();
  }

  private async rowsAbove(node: Key): Promise<object[]> {
    const { table, database } = this.entity;
    const statement = new Statement(database.dialect);
    const { selectList, hydrate } = queryPlan(this.selection, 'returned');
    const select = `SELECT ${[...this.selection.columns].map(({ sql }) => `t0.${sql}`).join(', ')} FROM ${table} t0`;
    const step = this.keys.map(({ sql }, index) => `t0.${sql} = restzilla_line.${this.parentKeys[index]!.sql}`);
    const start = select + statement.where(hasKey(this.keys, [node]), 't0');
    const line = `${start} UNION ${select} JOIN restzilla_line ON ${step.join(' AND ')}`;
    const sql = `WITH RECURSIVE restzilla_line AS (${line}) SELECT ${selectList} FROM restzilla_line`;
    return (await this.query(statement, sql)).map(hydrate);
  }

  private async query(statement: Statement, sql: string): Promise<RawRow[]> {
    return (await this.entity.database.connect('write', (runner) => statement.run(runner, sql))).records;
  }
}
