import type { QueryRunner } from 'typeorm';
import { limitProblem } from '../../foundation/problem.js';
import { identify, isComplete, type Key, keyIn } from '../schema/column.js';
import type { EntityModel } from '../schema/entity-model.js';
import { type Join, relatedRows, Relation } from '../schema/relation.js';
import { announceLoad } from '../schema/typeorm-internals.js';
import { type Condition, EVERY_ROW, hasKey, pins, rowsOf } from '../sql/condition.js';
import { orderTerm, type SortKey, totalOrder } from '../sql/order.js';
import { junctionJoin, type RawRow, Statement } from '../sql/statement.js';
import { isFromKey, parentKeySql, speltOtherwise } from './collation.js';
import type { Position, Range } from './cursor.js';
import { queryPlan, type ReadStyle } from './query-plan.js';
import type { Selection } from './selection.js';

export interface ReadOptions {
  /** Which related rows count. Default: those that are not soft-deleted. */
  readonly visible?: (join: Join) => Condition;
  /** The order of a collection. Default: by key. */
  readonly orderOf?: (entity: EntityModel) => readonly SortKey[];
  /** Locks the rows, and the related rows that saving them would write. */
  readonly lock?: boolean;
  readonly includedRows?: number;
}

export interface RowQuery {
  readonly selection: Selection;
  readonly where: Condition;
  readonly order?: readonly SortKey[];
  readonly limit?: number;
  readonly offset?: number;
  /** Also reads each row's sort values. */
  readonly withPositions?: boolean;
  readonly range?: Range;
  /** If there are `limit` rows, the last also has the `total` of all that meet `where`, where the database can tell at once. */
  readonly withTotal?: boolean;
}

/** The parents whose related rows a query reads. */
interface Parents {
  readonly join: Join;
  readonly keys: readonly Key[];
}

/** Keeps binary keys, which take a parameter each on SQLite, within its limit. */
const BINARY_KEYS_PER_QUERY = 2000;
/** MySQL joins 61 tables at most, and sorting needs some of them. */
const TABLES_PER_QUERY = 24;

/** Reads rows with their relations: a join for each to-one, and one further query for each collection. */
export class Reader {
  private includedRows = 0;

  constructor(
    private readonly runner: QueryRunner,
    private readonly options: ReadOptions,
  ) {}

  /** Rows that are ready for use. */
  async read(query: RowQuery): Promise<object[]> {
    return this.complete(query.selection, await this.select(query));
  }

  select(query: RowQuery): Promise<RawRow[]> {
    return this.selectRows(query, !!this.options.lock);
  }

  positionOf(raw: RawRow, order: readonly SortKey[]): Position {
    return order.map((_, index) => raw[`p${index}`]);
  }

  /** Makes entities of selected rows, loads their collections and runs their listeners. */
  complete(wanted: Selection, raws: readonly RawRow[]): object[] | Promise<object[]> {
    const selection = forListeners(wanted);
    const style = this.styleOf(selection);
    const rows = raws.map(queryPlan(selection, style).hydrate);
    if (selection.joins.size === 0 && selection === wanted) return rows;
    return this.loadRelations(selection, rows, style).then(async () => {
      if (selection !== wanted) await announceLoad(this.runner, selection.entity.metadata, rows);
      return rows;
    });
  }

  /** Loads one more relation of rows that were read earlier. */
  async attach(join: Join, selection: Selection, rows: readonly object[]): Promise<void> {
    await this.loadRelation(join, selection, rows);
    if (selection.hasLoadListeners) {
      await announceLoad(
        this.runner,
        join.target.metadata,
        rows.flatMap((row) => relatedRows(join, row)),
      );
    }
  }

  async count(entity: EntityModel, where: Condition): Promise<number> {
    const statement = new Statement(entity.database.dialect);
    const { records } = await statement.run(this.runner, countSql(statement, entity, where));
    return Number(records[0]!.total);
  }

  /** After waiting for a lock, a join would pair the new row with its old relations. */
  private styleOf(selection: Selection): ReadStyle {
    return this.options.lock || selection.tableCount > TABLES_PER_QUERY ? 'alone' : 'joined';
  }

  private visible(join: Join): Condition {
    return this.options.visible?.(join) ?? rowsOf(join.target);
  }

  private async selectRows(query: RowQuery, lock: boolean, parents?: Parents): Promise<RawRow[]> {
    const { order = [], limit, offset, range } = query;
    const { entity } = query.selection;
    const { dialect } = entity.database;
    const plan = queryPlan(parents ? query.selection : forListeners(query.selection), this.styleOf(query.selection));
    const statement = new Statement(dialect);
    statement.isOfOneRow = pins(query.where, entity.keys);
    statement.resultColumns = query.selection.columns;
    let list = plan.selectList;
    let from = `${entity.table} t0`;
    for (const { join, from: owner, alias } of plan.joins) {
      from += statement.leftJoin(join, owner, alias, this.visible(join));
    }

    const expressions = order.map(({ joins, column }, index) => {
      let alias = 't0';
      for (const join of joins) {
        from += statement.leftJoin(join, alias, (alias = statement.newAlias()), this.visible(join));
      }
      const shown = statement.shownColumn(column, alias);
      from += shown.join;
      const sql = dialect.sortable(dialect.comparable(shown.sql, column), column);
      if (query.withPositions) list += `, ${dialect.cursorValue(sql, column)} AS p${index}`;
      return sql;
    });

    const conditions = query.where === EVERY_ROW ? [] : [statement.condition(query.where, 't0')];
    if (range) conditions.push(range(expressions, statement));
    if (parents) {
      const columns = parents.join.junction?.near ?? parents.join.targetColumns;
      const alias = parents.join.junction ? 't0j' : 't0';
      list += parentKeySql(parents.join, columns, alias)
        .map((sql, index) => `, ${sql} AS k${index}`)
        .join('');
      from += junctionJoin(parents.join, 't0');
      conditions.push(statement.condition(hasKey(columns, parents.keys), alias));
    }

    let sql = `SELECT ${list} FROM ${from}`;
    if (conditions.length > 0) sql += ` WHERE ${conditions.join(' AND ')}`;
    if (order.length > 0) {
      sql += ` ORDER BY ${expressions.map((key, index) => orderTerm(key, order[index]!, dialect)).join(', ')}`;
    }
    if (limit !== undefined) sql += ` LIMIT ${statement.bind(limit)}`;
    if (offset) sql += ` OFFSET ${statement.bind(offset)}`;
    if (query.withTotal && dialect.withOnLastRow && !lock) {
      sql = dialect.withOnLastRow(sql, statement.bind(limit), countSql(statement, entity, query.where));
    }
    return (await statement.run(this.runner, lock ? sql + dialect.lock : sql)).records;
  }

  /** A row that several parents share is listed once for each, so that the limit counts what a response would hold. */
  private async loadRelations(selection: Selection, rows: readonly object[], style: ReadStyle): Promise<void> {
    if (rows.length === 0) return;
    for (const [join, nested] of selection.joins) {
      if (join.isMany || style === 'alone') await this.loadRelation(join, nested, rows);
      else {
        if (join instanceof Relation) this.include(rows.reduce((count, row) => count + (join.get(row) ? 1 : 0), 0));
        if (nested.joins.size > 0) {
          await this.loadRelations(
            nested,
            rows.flatMap((row) => relatedRows(join, row)),
            style,
          );
        }
      }
    }
    for (const relationId of selection.entity.relationIds) {
      if (!relationId.isInRow && selection.joins.has(relationId.relation)) for (const row of rows) relationId.fill(row);
    }
  }

  private async loadRelation(join: Join, selection: Selection, rows: readonly object[]): Promise<void> {
    const { target, sourceColumns, targetColumns } = join;
    const groups = new Map<string, object[]>();
    const keys: Key[] = [];
    const groupOfRow = rows.map((row) => {
      const key = keyIn(row, sourceColumns);
      const id = identify(key, sourceColumns);
      if (!groups.has(id) && isComplete(key)) {
        groups.set(id, []);
        keys.push(key);
      }
      return groups.get(id) ?? [];
    });

    const { hydrate } = queryPlan(selection, this.styleOf(selection));
    const { lock, includedRows, orderOf } = this.options;
    const locks = !!lock && join instanceof Relation && (join.metadata.isCascadeUpdate || join.holdsChildren);
    const order = join.isMany ? totalOrder(target, orderOf?.(target) ?? []) : [];
    const limit = includedRows === undefined ? undefined : includedRows - this.includedRows + 1;
    const read = async (wanted: readonly Key[]): Promise<RawRow[]> => {
      const raws = await this.selectRows({ selection, where: this.visible(join), order, limit }, locks, {
        join,
        keys: wanted,
      });
      if (raws.length === limit) this.include(limit);
      return raws;
    };
    const found: Key[] = [];
    for (const chunk of chunksOf(keys)) {
      for (const raw of await read(chunk)) {
        const related = hydrate(raw);
        const key =
          'k0' in raw
            ? sourceColumns.map((column, index) => column.fromDatabase(raw[`k${index}`]))
            : keyIn(related, targetColumns);
        groups.get(identify(key, sourceColumns))?.push(related);
        found.push(key);
      }
    }
    for (const key of isFromKey(join) ? [] : speltOtherwise(keys, found, sourceColumns)) {
      groups.get(identify(key, sourceColumns))!.push(...(await read([key])).map(hydrate));
    }
    rows.forEach((row, index) => {
      const group = groupOfRow[index]!;
      this.include(group.length);
      join.set(row, join.isMany ? group : (group[0] ?? null));
    });
    if (selection.joins.size > 0) await this.loadRelations(selection, groupOfRow.flat(), this.styleOf(selection));
  }

  private include(count: number): void {
    const { includedRows = Infinity } = this.options;
    if ((this.includedRows += count) <= includedRows) return;
    throw limitProblem(
      'includedRows',
      includedRows,
      'related rows in one response',
      'Ask for a smaller page or fewer relations.',
    );
  }
}

function countSql(statement: Statement, { table }: EntityModel, where: Condition): string {
  return `SELECT COUNT(*) AS total FROM ${table} t0${statement.where(where, 't0')}`;
}

function forListeners(selection: Selection): Selection {
  return selection.hasLoadListeners ? selection.whole : selection;
}

export function chunksOf(keys: readonly Key[]): (readonly Key[])[] {
  const size = keys[0]?.some((part) => part instanceof Uint8Array) ? BINARY_KEYS_PER_QUERY : keys.length;
  return Array.from({ length: Math.ceil(keys.length / size) }, (_, index) =>
    keys.slice(index * size, (index + 1) * size),
  );
}
