// The raw rows of one schema on one twin, in a form that is equal on both.
import type { DataSource, EntityMetadata } from 'typeorm';
import { kindName, toJson } from './kinds.js';
import { type Column, isTreeIndex, type Relation, rootOf } from './metadata.js';

type Raw = Record<string, unknown>;

export interface Row {
  label: string;
  /** Its own class. */
  entity: EntityMetadata;
  isDeleted: boolean;
  raw: Raw;
}

export const RANDOM = /^[\da-f-]{32,36}$/;

const isClock = (column: Column) =>
  column.isCreateDate || column.isUpdateDate || column.isDeleteDate || kindName(column) === 'moment';

const originOf = (column: Column): Column => (column.referencedColumn ? originOf(column.referencedColumn) : column);

export class Tables {
  readonly entities: EntityMetadata[];
  private readonly tables: EntityMetadata[];
  private readonly contents = new Map<EntityMetadata, Raw[]>();
  private readonly aliases = new Map<string, string>();
  private readings = 0;

  constructor(
    readonly dataSource: DataSource,
    classes: unknown[],
  ) {
    this.entities = dataSource.entityMetadatas.filter(({ target }) => classes.includes(target));
    const junctions = this.entities.flatMap(({ relations }) => relations.map((one) => one.junctionEntityMetadata));
    const all = [...this.entities.map(rootOf), ...junctions.filter((table) => !!table)];
    this.tables = [...new Map(all.map((table) => [table.tableName, table])).values()];
  }

  /** Every table by name, with its rows by label. */
  async read() {
    this.readings++;
    for (const table of this.tables) {
      await this.backdate(table);
      this.contents.set(table, await this.dataSource.query(`SELECT * FROM ${this.escape(table.tableName)}`));
    }
    for (const [table, rows] of this.contents) for (const raw of rows) this.nameGeneratedValues(table, raw);
    return Object.fromEntries(
      [...this.contents].map(([table, rows]) => {
        const plain = rows.map((raw) => this.withAliases(table, raw));
        const entries = plain.map((row) => (row.label ? [row.label, row] : [Object.values(row).join(' to '), 'a row']));
        return [table.tableName, Object.fromEntries(entries)];
      }),
    );
  }

  /** The rows of a class and its subclasses at the last reading, deleted ones too. */
  rows(entity: EntityMetadata): Row[] {
    const root = rootOf(entity);
    const rows = (this.contents.get(root) ?? []).map((raw) => ({
      label: raw.label as string,
      entity: root.childEntityMetadatas.find(({ name }) => name === raw.type) ?? root,
      isDeleted: !!raw.deletedAt,
      raw,
    }));
    // Databases give them in any order.
    rows.sort((one, other) => one.label.localeCompare(other.label));
    return rows.filter((row) => entity === root || row.entity === entity);
  }

  /** The rows at the other end of a relation that has a foreign key. */
  related(row: Row, relation: Relation) {
    const { joinColumns } = relation.isOwning ? relation : relation.inverseRelation!;
    const pointsTo = (from: Row, to: Row) =>
      joinColumns.every((column) => this.json(from, column) === this.json(to, column.referencedColumn!));
    const others = this.rows(relation.inverseEntityMetadata);
    return others.filter((other) => (relation.isOwning ? pointsTo(row, other) : pointsTo(other, row)));
  }

  json({ raw }: Row, column: Column) {
    const origin = originOf(column);
    return toJson(origin, this.dataSource.driver.prepareHydratedValue(raw[column.databaseName], origin));
  }

  private escape(name: string) {
    return this.dataSource.driver.escape(name);
  }

  /** Moves what the clock has just written to a time that stands for this step, so that it can still be compared. */
  private async backdate(table: EntityMetadata) {
    const names = table.columns.filter(isClock).map((column) => this.escape(column.databaseName));
    if (names.length === 0) return;
    const time = new Date(Date.UTC(2020, 0, 1, 0, this.readings)).toISOString().slice(0, 19).replace('T', ' ');
    const changes = names.map((name) => `${name} = CASE WHEN ${name} > '2025-01-01' THEN '${time}' ELSE ${name} END`);
    await this.dataSource.query(`UPDATE ${this.escape(table.tableName)} SET ${changes.join(', ')}`);
  }

  /** A random or counted value is named after the row and the step in which it first appears. */
  private nameGeneratedValues(table: EntityMetadata, raw: Raw) {
    for (const column of table.columns.filter(({ referencedColumn }) => !referencedColumn)) {
      const value = raw[column.databaseName];
      const id = aliasId(column, value);
      if ((column.isGenerated || RANDOM.test(String(value))) && value !== null && !this.aliases.has(id))
        this.aliases.set(id, `<${column.propertyName} of ${raw.label}, step ${this.readings}>`);
    }
  }

  private withAliases(table: EntityMetadata, raw: Raw): Raw {
    const aliasOf = (column: Column, value: unknown) => this.aliases.get(aliasId(originOf(column), value)) ?? value;
    const columns = table.columns.filter((column) => !isTreeIndex(column));
    return Object.fromEntries(
      columns.map((column) => [column.databaseName, aliasOf(column, raw[column.databaseName])]),
    );
  }
}

const aliasId = (column: Column, value: unknown) =>
  `${column.entityMetadata.tableName} ${column.databaseName} ${value}`;
