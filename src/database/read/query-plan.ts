import { Code, literal, member } from '../../foundation/code.js';
import { remember } from '../../foundation/maps.js';
import type { Column } from '../schema/column.js';
import type { EntityModel } from '../schema/entity-model.js';
import { HiddenValues } from '../schema/hidden-values.js';
import { type Join, Relation } from '../schema/relation.js';
import { createInstance } from '../schema/typeorm-internals.js';
import { columnSql, type RawRow } from '../sql/statement.js';
import { referenceRows, type Selection } from './selection.js';

/** `joined` joins to-one relations; `alone` leaves them to further queries; `returned` reads a write's own row. */
export type ReadStyle = 'joined' | 'alone' | 'returned';

interface PlannedJoin {
  readonly join: Join;
  readonly from: string;
  readonly alias: string;
}

/** The select list for a selection, and the function that makes entities of its rows. */
export interface QueryPlan {
  readonly selectList: string;
  readonly joins: readonly PlannedJoin[];
  readonly hydrate: (raw: RawRow) => object;
}

const plans = new WeakMap<Selection, Partial<Record<ReadStyle, QueryPlan>>>();

export function queryPlan(selection: Selection, style: ReadStyle): QueryPlan {
  return (remember(plans, selection, () => ({}))[style] ??= new PlanBuilder(style).build(selection));
}

class PlanBuilder {
  private readonly code = new Code();
  private readonly expressions: string[] = [];
  private readonly joins: PlannedJoin[] = [];

  constructor(private readonly style: ReadStyle) {}

  build(selection: Selection): QueryPlan {
    const { statements } = this.entityCode(selection, 't0');
    return {
      selectList: this.expressions.map((sql, index) => `${sql} AS c${index}`).join(', '),
      joins: this.joins,
      hydrate: this.code.compile(`function hydrate(raw) { ${statements} return t0; }`),
    };
  }

  /** Statements that leave the entity in a variable named like its alias. */
  private entityCode(selection: Selection, alias: string): { statements: string; cells: Map<Column, string> } {
    const { entity } = selection;
    const columns = entity.columns.filter((column) => selection.columns.has(column));
    const cells = new Map(columns.map((column) => [column, this.cell(column, alias)]));
    const fill = (subtype: EntityModel): string => this.fillCode(subtype, cells, alias);
    const cases = entity.subtypes
      .slice(1)
      .map((subtype) => `case ${literal(String(subtype.metadata.discriminatorValue))}: { ${fill(subtype)} break; }`);
    const create =
      cases.length === 0
        ? fill(entity)
        : `switch (String(${cells.get(entity.discriminator!)})) { ${cases.join('\n')} default: { ${fill(entity)} } }`;
    const joined = [...selection.joins].filter(([join]) => this.style === 'joined' && !join.isMany);
    const related = joined.map(([join, nested]) => this.joinCode(join, nested, alias));
    const mark = selection.isReference ? `${this.code.refer(referenceRows)}.add(${alias});` : '';
    return { statements: `let ${alias}; ${create} ${mark} ${related.join('\n')}`, cells };
  }

  private cell(column: Column, alias: string): string {
    const sql = this.style === 'returned' ? column.sql : columnSql(column, alias);
    return `raw.c${this.expressions.push(column.entity.database.dialect.select(sql, column)) - 1}`;
  }

  private fillCode(subtype: EntityModel, cells: ReadonlyMap<Column, string>, row: string): string {
    const { code } = this;
    const { metadata } = subtype;
    const isPlainClass = metadata.isAlwaysUsingConstructor && metadata.lazyRelations.length === 0;
    const lines = [
      `${row} = ${isPlainClass ? `new ${code.refer(subtype.type)}()` : `${code.refer(createInstance)}(${code.refer(metadata)})`};`,
    ];
    const hidden: string[] = [];
    const made = new Set<string>();
    for (const [column, cell] of cells) {
      if (!subtype.hasOwn(column)) continue;
      const value = this.valueCode(column, cell);
      for (const { name, relation, isInRow } of subtype.relationIds) {
        if (isInRow && relation.sourceColumns[0]!.sql === column.sql) lines.push(`${member(row, name)} = ${value};`);
      }
      if (column.isVirtual) {
        hidden.push(`${literal(column.sql)}: ${value}`);
        continue;
      }
      let holder = row;
      for (const embedded of column.embeddeds) {
        holder = member(holder, embedded.propertyName);
        if (!made.has(holder)) lines.push(`${holder} = ${code.refer(embedded)}.create({ fromDeserializer: true });`);
        made.add(holder);
      }
      lines.push(`${member(holder, column.propertyName)} = ${value};`);
    }
    if (hidden.length > 0) lines.push(`new ${code.refer(HiddenValues)}(${row}, { ${hidden.join(', ')} });`);
    return lines.join('\n');
  }

  private valueCode(column: Column, cell: string): string {
    const convert = `${this.code.refer(column)}.fromDatabase(${cell})`;
    if (column.isTransformed || !column.metadata.type) return convert;
    const { kind } = column.stored;
    if (kind === 'text' || kind === 'uuid' || kind === 'decimal') return cell;
    if (kind === 'integer') return `(Number.isInteger(${cell}) ? ${cell} : ${convert})`;
    if (kind === 'timestamp') return `(${cell} instanceof Date ? ${cell} : ${convert})`;
    return kind === 'boolean' ? `(typeof ${cell} === 'boolean' ? ${cell} : ${convert})` : convert;
  }

  private joinCode(join: Join, selection: Selection, from: string): string {
    const alias = `t${this.joins.length + 1}`;
    this.joins.push({ join, from, alias });
    const { statements, cells } = this.entityCode(selection, alias);
    const isDirect = join instanceof Relation && join.embeddeds.length === 0 && !join.metadata.isLazy;
    const set = (value: string): string =>
      isDirect ? `${member(from, join.heldIn)} = ${value};` : `${this.code.refer(join)}.set(${from}, ${value});`;
    return `if (${cells.get(join.targetColumns[0]!)} === null) { ${set('null')} } else { ${statements} ${set(alias)} }`;
  }
}
