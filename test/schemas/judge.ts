// Does with plain TypeORM what the manual says that a request does.
import { isDeepStrictEqual } from 'node:util';
import type { EntityManager, EntityMetadata, ObjectLiteral } from 'typeorm';
import type { Draft } from './drafts.js';
import { fromJson, type Kind, kindName, toJson } from './kinds.js';
import { hasChildren, ownsChild, type Relation, relationsOf, valueColumnsOf } from './metadata.js';

/** The manual says that the request is a 400. */
export class Refusal extends Error {}

type Named = { label: string; entity: EntityMetadata };
type Parent = [back: Relation, row: ObjectLiteral];

const isObject = (json: unknown): json is ObjectLiteral => !!json && typeof json === 'object' && !Array.isArray(json);

/** RFC 7396 */
function merged(stored: unknown, patch: unknown): unknown {
  if (!isObject(patch)) return patch;
  const result = { ...(isObject(stored) && stored) };
  for (const [name, value] of Object.entries(patch)) {
    if (value === null) delete result[name];
    else result[name] = merged(result[name], value);
  }
  return result;
}

const heldBy = (row: ObjectLiteral, relation: Relation): ObjectLiteral[] => [relation.getEntityValue(row) ?? []].flat();
const labelsOf = (rows: ObjectLiteral[]) => String(rows.map((row) => row.label).sort());

export class Judge {
  constructor(
    private readonly manager: EntityManager,
    private readonly kinds: Record<string, Kind>,
  ) {}

  /** Each child is saved by itself, as its own resource would, so that its listeners hear of an adoption too. */
  async write(draft: Draft, parent?: Parent): Promise<ObjectLiteral> {
    const entity = this.manager.dataSource.getMetadata(draft.entity.name);
    const row = draft.stored ? await this.find(draft) : entity.create();
    const links = new Map([...draft.links].map(([{ propertyName }, items]) => [propertyName, items]));
    this.assignValues(entity, row, draft);

    let isRelinked = false;
    const families: [Relation, Draft[]][] = [];
    for (const relation of relationsOf(entity)) {
      const items = links.get(relation.propertyName) ?? (isResetBy(draft, relation) ? [] : undefined);
      if (relation.propertyName === parent?.[0].propertyName) await this.link(row, relation, [parent[1]], draft);
      else if (items && hasChildren(relation)) families.push([relation, items]);
      else if (items) {
        const targets = [];
        for (const item of items) targets.push(await this.write(item));
        if ((await this.link(row, relation, targets, draft)) || targets.some(this.wasWritten)) isRelinked = true;
      }
    }

    if (!draft.stored) await this.save(row);
    for (const [relation, items] of families) if (await this.writeChildren(row, relation, items)) isRelinked = true;
    if (!draft.stored) return row;
    // "A change to a row's links or children also raises its version."
    if (isRelinked && entity.versionColumn) row.version++;
    if (isRelinked) this.written.add(row);
    if (this.written.has(row)) await this.save(row);
    return row;
  }

  /** Follows `cascade` along eager relations. */
  async delete(named: Named) {
    const row = await this.find(named, true);
    if (!this.entityOf(row).deleteDateColumn) return void (await this.manager.remove(row));
    const rows = this.cascade(row, (relation, child) => relation.isCascadeSoftRemove && !child.deletedAt);
    for (const one of rows) await this.manager.softRemove(await this.find(one));
  }

  /** Brings back what was deleted along with the row, and not what was deleted before. */
  async restore(named: Named) {
    const row = await this.find(named, true);
    if (!row.deletedAt) return;
    const rows = this.cascade(
      row,
      (relation, child) => relation.isCascadeRecover && +child.deletedAt === +row.deletedAt,
    );
    for (const one of rows) await this.manager.recover(await this.find(one));
  }

  /** The rows in which something has changed. "One that changes nothing writes nothing, and keeps the version." */
  private readonly written = new Set<ObjectLiteral>();
  private readonly wasWritten = (row: ObjectLiteral) => this.written.has(row);

  private assignValues(entity: EntityMetadata, row: ObjectLiteral, { values, mode, stored }: Draft) {
    const sent = new Map([...values].map(([column, json]) => [column.propertyPath, json]));
    for (const column of valueColumnsOf(entity)) {
      const before = toJson(column, column.getEntityValue(row));
      let json = sent.get(column.propertyPath);
      if (mode === 'patch' && json !== undefined) json = merged(before, json);
      if (mode === 'replace' && json === undefined && column.isSelect && column.isUpdate && !column.isPrimary) {
        const fallback = column.default === undefined ? null : this.kinds[kindName(column)]!.default![1]();
        json = toJson(column, column.getEntityValue(entity.create())) ?? fallback;
      }
      if (json === undefined || (stored && column.isSelect && isDeepStrictEqual(json, before))) continue;
      column.setEntityValue(row, fromJson(column, json));
      this.written.add(row);
    }
  }

  /** Tells whether anything has changed. "Rows that the caller cannot see are never unlinked." */
  private async link(
    row: ObjectLiteral,
    relation: Relation,
    targets: ObjectLiteral[],
    { stored }: Pick<Draft, 'stored'>,
  ) {
    const current = stored ? await this.related(row, relation) : [];
    const deleted = current.filter((one) => one.deletedAt);
    const wanted = relation.isManyToMany || targets.length === 0 ? [...targets, ...deleted] : targets;
    if (labelsOf(wanted) === labelsOf(current)) return false;
    if (stored && relation.isTreeParent) await this.refuseCircle(row, wanted[0]);
    // Fresh copies, so that a cascade finds nothing to save in them.
    const copies = [];
    for (const one of wanted) copies.push(await this.find(this.nameOf(one)));
    relation.setEntityValue(row, relation.isManyToMany ? copies : (copies[0] ?? null));
    for (const column of relation.isWithJoinColumn ? relation.joinColumns : [])
      if (!column.isVirtual)
        column.setEntityValue(row, copies[0] ? column.referencedColumn!.getEntityValue(copies[0]) : null);
    this.written.add(row);
    return true;
  }

  /** Tells whether anything has changed. */
  private async writeChildren(parent: ObjectLiteral, relation: Relation, items: Draft[]) {
    const back = relation.inverseRelation!;
    const isDropped = (child: ObjectLiteral) => !child.deletedAt && !items.some(({ label }) => label === child.label);
    const dropped =
      back.orphanedRowAction === 'disable' ? [] : (await this.related(parent, relation)).filter(isDropped);
    for (const child of dropped) await this.drop(this.nameOf(child), relation);
    const children = [];
    for (const item of items) children.push(await this.write(item, [back, parent]));
    return dropped.length > 0 || children.some(this.wasWritten);
  }

  private async drop(child: Named, relation: Relation) {
    const back = relation.inverseRelation!;
    if (back.orphanedRowAction !== 'nullify') return this.delete(child);
    if (back.isNullable) {
      const row = await this.find(child);
      await this.link(row, back, [], { stored: child as Draft['stored'] });
      return this.save(row);
    }
    const { isCascadeInsert, isCascadeUpdate, isCascadeRemove, isCascadeSoftRemove } = relation;
    if (isCascadeInsert || isCascadeUpdate || isCascadeRemove || isCascadeSoftRemove) return this.delete(child);
    throw new Refusal('A child needs its parent.');
  }

  private async refuseCircle(row: ObjectLiteral, parent?: ObjectLiteral) {
    for (let above = parent; above; [above] = await this.related(above, this.entityOf(above).treeParentRelation!))
      if (above.label === row.label) throw new Refusal('A node cannot be below itself.');
  }

  private async save(row: ObjectLiteral) {
    this.written.add(row);
    await this.manager.save(row).catch((error) => {
      throw error.name === 'NestedSetMultipleRootError' ? new Refusal('A nested set has one root.') : error;
    });
  }

  /** A row and all that a cascade reaches from it. */
  private cascade(row: ObjectLiteral, follows: (relation: Relation, child: ObjectLiteral) => boolean): Named[] {
    const children = relationsOf(this.entityOf(row))
      .filter(({ isEager }) => isEager)
      .flatMap((relation) => heldBy(row, relation).filter((child) => follows(relation, child)));
    const rows = [this.nameOf(row), ...children.flatMap((child) => this.cascade(child, follows))];
    return [...new Map(rows.map((one) => [one.label, one])).values()];
  }

  private async find({ label, entity }: Named, loadEagerRelations = false, relations = {}): Promise<ObjectLiteral> {
    const options = { where: { label }, withDeleted: true, loadEagerRelations, relations };
    const [row] = await this.manager.find<ObjectLiteral>(entity.name, options);
    if (!row) throw new Error(`${label} is gone.`);
    return row;
  }

  private async related(row: ObjectLiteral, relation: Relation) {
    return heldBy(await this.find(this.nameOf(row), false, { [relation.propertyName]: true }), relation);
  }

  private entityOf(row: ObjectLiteral) {
    return this.manager.dataSource.getMetadata(row.constructor);
  }

  private nameOf(row: ObjectLiteral): Named {
    return { label: row.label, entity: this.entityOf(row) };
  }
}

/** A PUT clears the links that it leaves out, but keeps collections, children and keys. */
const isResetBy = ({ mode }: Draft, relation: Relation) =>
  mode === 'replace' && relation.isWithJoinColumn && relation.isNullable && !ownsChild(relation);
