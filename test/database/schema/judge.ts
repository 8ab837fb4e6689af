// Does with plain TypeORM what the manual says that a request does.
import { isDeepStrictEqual } from 'node:util';
import { type EntityManager, type EntityMetadata, IsNull, type ObjectLiteral } from 'typeorm';
import type { Draft } from './drafts.js';
import { fromJson, type Kind, kindName, toJson } from './kinds.js';
import { ownsChild, type Relation, relationsOf, rootOf, valueColumnsOf } from './metadata.js';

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

/** A new row in which every initializer has run, those of embedded classes too. */
function fresh(entity: EntityMetadata): ObjectLiteral {
  const embed = (holder: ObjectLiteral, embeddeds: EntityMetadata['embeddeds']) => {
    for (const { propertyName, type, embeddeds: inner } of embeddeds)
      holder[propertyName] = embed(new (type as new () => object)(), inner);
    return holder;
  };
  return embed(entity.create(), entity.embeddeds);
}

const heldBy = (row: ObjectLiteral, relation: Relation): ObjectLiteral[] => [relation.getEntityValue(row) ?? []].flat();
const isNestedSet = (row: ObjectLiteral) => (row.constructor as { treeType?: string }).treeType === 'nested-set';
const has = (rows: ObjectLiteral[], row: ObjectLiteral) => rows.some(({ label }) => label === row.label);

export class Judge {
  /** The rows in which something has changed. An update "that changes nothing writes nothing, and keeps the version". */
  private readonly written = new Set<ObjectLiteral>();
  /** By label. A node is saved after its children, whose moves have to reckon with its own. */
  private readonly newParents = new Map<string, ObjectLiteral[]>();

  constructor(
    private readonly manager: EntityManager,
    private readonly kinds: Record<string, Kind>,
  ) {}

  /** Each child is saved by itself, as its own resource would, so that its listeners hear of an adoption too. */
  async write(draft: Draft, parent?: Parent): Promise<ObjectLiteral> {
    const entity = this.manager.dataSource.getMetadata(draft.entity.name);
    const isStored = !!draft.stored;
    const row = isStored ? await this.find(draft) : fresh(entity);
    // `save()` would write back a foreign key that the database has cleared since, along with a dropped child.
    for (const column of isStored ? entity.columns : [])
      if (column.referencedColumn && !column.isPrimary && !column.isVirtual) delete row[column.propertyName];
    const links = new Map([...draft.links].map(([{ propertyName }, items]) => [propertyName, items]));
    this.assignValues(entity, row, draft, isStored ? await this.withHiddenValues(entity, draft) : undefined);

    let isRelinked = false;
    const families: [Relation, Draft[]][] = [];
    for (const relation of relationsOf(entity)) {
      const items = links.get(relation.propertyName) ?? (isResetBy(draft, relation) ? [] : undefined);
      if (relation.propertyName === parent?.[0].propertyName) await this.link(row, relation, parent[1], isStored);
      else if (items && !relation.isWithJoinColumn) families.push([relation, items]);
      else if (items) {
        const target = items[0] && (await this.write(items[0]));
        await this.link(row, relation, target, isStored);
        if (this.written.has(target!)) isRelinked = true;
      }
    }

    if (!isStored) await this.save(row);
    for (const [relation, items] of families) {
      const write = relation.isManyToMany ? this.writeJunction : this.writeChildren;
      if (await write.call(this, row, relation, items)) isRelinked = true;
    }
    if (!isStored) return row;
    // "A change to a row's links or children also raises its version."
    if (isRelinked && entity.versionColumn) row.version++;
    if (isRelinked) this.written.add(row);
    if (this.written.has(row)) await this.save(row);
    return row;
  }

  /** Follows `cascade` along eager relations, but not `back` to a parent that drops the row. */
  async delete(named: Named, back?: Relation) {
    const row = await this.find(named, true);
    if (back) delete row[back.propertyName];
    if (!this.entityOf(row).deleteDateColumn) return void (await this.manager.remove(row));
    const rows = this.cascade(row, (relation, child) => relation.isCascadeSoftRemove && child.deletedAt === null);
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

  private assignValues(entity: EntityMetadata, row: ObjectLiteral, { values, mode }: Draft, stored?: ObjectLiteral) {
    const sent = new Map([...values].map(([column, json]) => [column.propertyPath, json]));
    for (const column of valueColumnsOf(entity)) {
      // As in TypeORM, a hidden value is not compared. It is read only to merge into, or to tell it from an initializer.
      // An embedded object is loaded without its constructor.
      const hasInitializer = !column.embeddedMetadata && column.getEntityValue(fresh(entity)) !== undefined;
      const isKnown = column.isSelect || hasInitializer || ['json', 'notes'].includes(kindName(column));
      const before = stored && isKnown ? toJson(column, column.getEntityValue(stored)) : undefined;
      let json = sent.get(column.propertyPath);
      if (mode === 'patch' && json !== undefined) json = merged(before, json);
      if (mode === 'replace' && json === undefined && column.isSelect && column.isUpdate && !column.isPrimary) {
        const fallback = column.default === undefined ? null : this.kinds[kindName(column)]!.default![1]();
        json = toJson(column, column.getEntityValue(fresh(entity))) ?? fallback;
      }
      if (json === undefined || isDeepStrictEqual(json, before)) continue;
      column.setEntityValue(row, fromJson(column, json));
      this.written.add(row);
    }
  }

  /** Sets a foreign key. "Rows that the caller cannot see are never unlinked." */
  private async link(row: ObjectLiteral, relation: Relation, target: ObjectLiteral | undefined, isStored: boolean) {
    const [current] = isStored ? await this.related(row, relation) : [];
    if (target?.label === current?.label || (!target && current?.deletedAt)) return;
    if (isStored && relation.isTreeParent) await this.refuseCircle(row, target);
    if (isStored && relation.isTreeParent && !target && isNestedSet(row)) throw new Refusal('A root stays the root.');
    // A fresh copy, so that a cascade finds nothing to save in it.
    const copy = target ? await this.find(this.nameOf(target)) : null;
    relation.setEntityValue(row, copy);
    for (const column of relation.joinColumns.filter(({ isVirtual }) => !isVirtual))
      column.setEntityValue(row, copy && column.referencedColumn!.getEntityValue(copy));
    this.written.add(row);
  }

  /** Not through `save()`, which cannot tell old links from new ones where a junction is not on the keys. */
  private async writeJunction(row: ObjectLiteral, relation: Relation, items: Draft[]) {
    const current = await this.related(row, relation);
    const removed = current.filter((one) => !one.deletedAt && !has(items, one));
    const links = this.manager.createQueryBuilder().relation(row.constructor, relation.propertyName).of(row);
    for (const one of removed) await links.remove(one);
    const added = items.filter((item) => !has(current, item));
    for (const item of added) await links.add(await this.find(item));
    return removed.length + added.length > 0;
  }

  /** Tells whether anything has changed. */
  private async writeChildren(parent: ObjectLiteral, relation: Relation, items: Draft[]) {
    const back = relation.inverseRelation!;
    const isDropped = (child: ObjectLiteral) => !child.deletedAt && !has(items, child);
    const dropped =
      back.orphanedRowAction === 'disable' ? [] : (await this.related(parent, relation)).filter(isDropped);
    for (const child of dropped) await this.drop(this.nameOf(child), relation);
    const children = [];
    for (const item of items) children.push(await this.write(item, [back, parent]));
    return dropped.length > 0 || children.some((child) => this.written.has(child));
  }

  private async drop(child: Named, relation: Relation) {
    const back = relation.inverseRelation!;
    if (back.orphanedRowAction !== 'nullify') return this.delete(child, back);
    if (back.isNullable) {
      const row = await this.find(child);
      await this.link(row, back, undefined, true);
      return this.save(row);
    }
    const { isCascadeInsert, isCascadeUpdate, isCascadeRemove, isCascadeSoftRemove } = relation;
    if (isCascadeInsert || isCascadeUpdate || isCascadeRemove || isCascadeSoftRemove) return this.delete(child, back);
    throw new Refusal('A child needs its parent.');
  }

  private async refuseCircle(row: ObjectLiteral, parent?: ObjectLiteral) {
    const relation = this.entityOf(row).treeParentRelation!;
    this.newParents.set(row.label, parent ? [parent] : []);
    const parentOf = async (node: ObjectLiteral) => this.newParents.get(node.label) ?? this.related(node, relation);
    for (let above = parent; above; [above] = await parentOf(above))
      if (above.label === row.label) throw new Refusal('A node cannot be below itself.');
  }

  private async save(row: ObjectLiteral) {
    this.written.add(row);
    await this.manager.save(row);
    if (!isNestedSet(row)) return;
    const root = rootOf(this.entityOf(row));
    const roots = await this.manager.count(root.target, { where: { parent: IsNull() }, withDeleted: true });
    if (roots > 1) throw new Refusal('A nested set has one root.');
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

  private withHiddenValues(entity: EntityMetadata, { label }: Named) {
    const query = this.manager.createQueryBuilder<ObjectLiteral>(entity.target, 'row').withDeleted().where({ label });
    for (const column of valueColumnsOf(entity)) if (!column.isSelect) query.addSelect(`row.${column.propertyPath}`);
    return query.getOneOrFail();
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
function isResetBy({ mode }: Draft, relation: Relation) {
  const hasField =
    relation.joinColumns.some(({ isVirtual }) => !isVirtual) ||
    relation.entityMetadata.relationIds.some((one) => one.relation.propertyName === relation.propertyName);
  return mode === 'replace' && relation.isWithJoinColumn && relation.isNullable && (hasField || !ownsChild(relation));
}
