// Invents what a request says about a row, from the fields that the OpenAPI document offers.
import type { EntityMetadata } from 'typeorm';
import type { Schema } from '../../support/document.js';
import type { Dice } from './dice.js';
import { type Kind, kindName } from './kinds.js';
import { type Column, hasChildren, ownsChild, type Relation, relationsOf, valueColumnsOf } from './metadata.js';
import type { Mode, Routes } from './routes.js';
import type { Row, Tables } from './tables.js';

/** Rows are named by their labels here, so that it can be sent to the app and played on the twin alike. */
export interface Draft {
  label: string;
  entity: EntityMetadata;
  mode: Mode;
  stored?: Row;
  values: Map<Column, unknown>;
  /** All that each relation is to hold: none or one, for a to-one. */
  links: Map<Relation, Draft[]>;
}

/** The rows so far do not allow the step. */
export class Impossible extends Error {}

/** How likely a field is sent that need not be, in percent. */
interface Zeal {
  values: number;
  links: number;
}

export const mention = (stored: Row): Draft => ({
  label: stored.label,
  entity: stored.entity,
  mode: 'patch',
  stored,
  values: new Map(),
  links: new Map(),
});

export class Drafter {
  private serial = 0;
  /** A request writes each row in one place only, since the manual promises no order among them. */
  private readonly written = new Set<string>();
  private readonly linked = new Set<string>();

  constructor(
    private readonly routes: Routes,
    private readonly tables: Tables,
    private readonly kinds: Record<string, Kind>,
    private readonly dice: Dice,
  ) {}

  startRequest(...rows: Row[]) {
    this.linked.clear();
    this.written.clear();
    for (const { label } of rows) this.written.add(label);
  }

  /** `back` is the relation to the parent that the row is nested in. */
  create(entity: EntityMetadata, zeal: Zeal = { values: 60, links: 50 }, back?: Relation | null) {
    const draft: Draft = { label: `r${++this.serial}`, entity, mode: 'create', values: new Map(), links: new Map() };
    return this.fill(draft, zeal, back);
  }

  change(row: Row, mode: Mode, zeal: Zeal = { values: 50, links: 35 }, back?: Relation | null) {
    return this.fill({ ...mention(row), mode }, zeal, back);
  }

  /** The document's example, with a label, key, unique values and links of its own. */
  example(entity: EntityMetadata) {
    const draft = this.create(entity, { values: 0, links: 0 });
    for (const column of valueColumnsOf(entity)) {
      const value = column.getEntityValue(this.routes.example(entity) as object);
      if (value !== undefined && !column.isPrimary && !isUnique(column)) draft.values.set(column, value);
    }
    return draft;
  }

  private fill(draft: Draft, zeal: Zeal, back?: Relation | null) {
    const { entity, mode, stored } = draft;
    for (const column of valueColumnsOf(entity)) {
      const field = this.routes.field(entity, mode, column.propertyPath);
      if (!field && column.isSelect && column.isInsert && !stored)
        throw new Error(`The document does not offer ${entity.name}.${column.propertyPath}.`);
      if (!field || (stored && (column.isPrimary || !column.isUpdate))) continue;
      if (column.propertyName === 'label') {
        if (field.isRequired) draft.values.set(column, draft.label);
      } else if (field.isRequired || this.dice.chance(zeal.values)) {
        draft.values.set(column, this.valueFor(column, field.schema));
      }
    }

    for (const relation of relationsOf(entity)) {
      const isFixed = stored && relation.isWithJoinColumn && relation.joinColumns.some((column) => column.isPrimary);
      const isRequired = relation.isWithJoinColumn && !relation.isNullable && mode !== 'patch';
      if (relation.propertyName === back?.propertyName || isFixed) continue;
      // Both sides of a relation to itself could contradict each other.
      if (draft.links.has(relation.inverseRelation!) || !(isRequired || this.dice.chance(zeal.links))) continue;
      const items = this.itemsFor(draft, relation, back === undefined);
      if (items) draft.links.set(relation, items);
      else if (isRequired) throw new Impossible();
    }

    // A nested set has one root, so most of its rows need a parent to be accepted.
    const parent = entity.treeParentRelation;
    const lacksParent = parent && mode !== 'patch' && !back?.isTreeParent && !draft.links.get(parent)?.length;
    if (entity.treeType === 'nested-set' && lacksParent && this.dice.chance(90))
      draft.links.set(parent, this.link(this.dice.pick(this.available(parent))));
    return draft;
  }

  private valueFor(column: Column, schema: Schema) {
    const { dice } = this;
    if (column.isPrimary) return this.keyFor(column, schema);
    if (schema.nullable && dice.chance(20)) return null;
    if (isUnique(column) && dice.chance(85)) return schema.type === 'string' ? `u${++this.serial}` : ++this.serial;
    const documented = [schema.example, ...(schema.enum ?? [])].filter((json) => json !== undefined && json !== null);
    return dice.pick([...documented, ...this.kinds[kindName(column)]!.samples]);
  }

  private keyFor({ propertyName }: Column, { type, format }: Schema) {
    // Composite keys have first parts in common, so that a match on one part alone shows.
    const number = ['zone', 'shelf'].includes(propertyName) ? this.dice.pick([1, 2])! : ++this.serial;
    if (format === 'date') return new Date(Date.UTC(2000, 0, number)).toISOString().slice(0, 10);
    if (propertyName === 'id' && type === 'string')
      return `00000000-0000-4000-8000-${String(number).padStart(12, '0')}`;
    return type === 'string' ? `k ${number}/é` : number;
  }

  private itemsFor(draft: Draft, relation: Relation, mayNest: boolean): Draft[] | undefined {
    const { dice } = this;
    if (relation.isManyToMany) return dice.some(this.available(relation), 40).flatMap((row) => this.link(row));
    if (hasChildren(relation) || ownsChild(relation)) return this.childrenFor(draft, relation, mayNest);
    if (relation.isNullable && dice.chance(20)) return [];
    const free = this.available(relation).filter((row) => !relation.isOneToOne || !this.isTaken(row, relation));
    const current = draft.stored ? this.tables.related(draft.stored, relation).filter((row) => !row.isDeleted) : [];
    const target = dice.pick([...free, ...current.filter(({ label }) => !this.written.has(label))]);
    return target && this.link(target);
  }

  /** Keeps, changes, drops, adopts and creates. */
  private childrenFor({ entity, stored, mode }: Draft, relation: Relation, mayNest: boolean) {
    const { dice } = this;
    const all = stored ? this.tables.related(stored, relation) : [];
    const current = all.filter((row) => !row.isDeleted);
    if (all.some(({ label }) => this.written.has(label) || this.linked.has(label))) return undefined;
    // The manual does not say whether a deleted child can be replaced.
    if (relation.isOneToOne && all.length > current.length) return undefined;
    const orphans = this.available(relation).filter(
      (row) => !this.linked.has(row.label) && !this.isTaken(row, relation),
    );

    const isNeeded = relation.isOwning && !relation.isNullable;
    const kept = dice.some(current, isNeeded ? 100 : 70);
    const hasRoom = () => relation.isOneToMany || kept.length + adopted.length === 0;
    const adopted: Row[] = [];
    if (hasRoom() && orphans.length > 0 && dice.chance(isNeeded ? 70 : 40)) adopted.push(dice.pick(orphans)!);
    for (const { label } of [...current, ...adopted]) this.written.add(label);

    const back = relation.inverseRelation ?? null;
    const mayChange = mayNest && relation.isCascadeUpdate && mode === 'patch';
    const items = [
      ...kept.map((row) =>
        mayChange && dice.chance(50) ? this.change(row, 'patch', { values: 60, links: 0 }, back) : mention(row),
      ),
      ...adopted.map(mention),
    ];
    // In a one-to-one, an object without a key would mean the current child.
    const mayCreate = mayNest && relation.isCascadeInsert && hasRoom() && (relation.isOneToMany || all.length === 0);
    // A row that is yet to be made has no key to put there.
    const needsKey = relation.joinColumns.some(
      (column) => !column.isVirtual && this.routes.field(entity, mode, column.propertyName)?.isRequired,
    );
    const count = relation.isOneToMany && dice.chance(15) ? 4 : Number(isNeeded || dice.chance(70));
    for (let made = 0; mayCreate && !needsKey && made < count; made++)
      items.push(this.create(relation.inverseEntityMetadata, { values: 60, links: 15 }, back));
    return isNeeded && items.length === 0 ? undefined : items;
  }

  private available(relation: Relation) {
    return this.tables
      .rows(relation.inverseEntityMetadata)
      .filter((row) => !row.isDeleted && !this.written.has(row.label));
  }

  private isTaken(row: Row, relation: Relation) {
    if (!relation.isOwning) return this.tables.related(row, relation.inverseRelation!).length > 0;
    const owners = this.tables.rows(relation.entityMetadata);
    return (
      owners.some((owner) => this.tables.related(owner, relation)[0]?.label === row.label) || this.linked.has(row.label)
    );
  }

  private link(row?: Row) {
    if (row) this.linked.add(row.label);
    return row ? [mention(row)] : [];
  }
}

/** MariaDB has unique indices in place of constraints. */
function isUnique(column: Column) {
  const { uniques, indices } = column.entityMetadata;
  return [...uniques, ...indices].some(({ columns }) => columns.includes(column));
}
