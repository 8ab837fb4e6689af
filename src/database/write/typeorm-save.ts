import type { EntityManager, SaveOptions } from 'typeorm';
import { type Column, identifyRow, isComplete, keyIn } from '../schema/column.js';
import type { EntityModel } from '../schema/entity-model.js';
import type { Property } from '../schema/property.js';
import { relatedRows, type Relation } from '../schema/relation.js';
import { changedColumns } from '../schema/snapshot.js';
import { compareForTypeOrm, type Comparison, hideFromTypeOrm } from '../schema/typeorm-internals.js';
import { Announcer } from './announcer.js';
import type { RelatedWrites, SavePlan } from './save-plan.js';

/** The part of saving a row that is left to TypeORM. */
export class TypeOrmSave {
  constructor(
    private readonly entity: EntityModel,
    private readonly row: object,
    private readonly options: SaveOptions | undefined,
    private readonly ownManager: EntityManager | undefined,
  ) {}

  private get manager(): EntityManager {
    return this.ownManager ?? this.entity.database.manager;
  }

  /** Saves the rows that the row's foreign keys are going to point at. */
  async saveOwners(cascades: readonly Relation[]): Promise<void> {
    // The row need not be stored yet, so a stand-in cannot bring them along.
    for (const relation of cascades.filter(({ isOwner }) => isOwner)) {
      await this.manager.save(relation.target.metadata.target, relatedRows(relation, this.row), this.options);
    }
  }

  /** Saves what depends on the stored row. A stand-in carries it, so that the row's own listeners have nothing to react to. */
  async saveDependents(cascades: readonly Relation[]): Promise<void> {
    const { entity, row } = this;
    const relations = cascades.filter(({ isOwner }) => !isOwner);
    if (relations.length === 0) return;
    const standIn = Object.create(entity.type.prototype as object) as object;
    const referenced = relations.flatMap(({ sourceColumns }) => sourceColumns);
    for (const property of [...entity.keys, ...referenced, ...relations]) property.set(standIn, property.get(row));
    await this.manager.save(entity.metadata.target, standIn, this.options);
  }

  /** Saves the row and all but the nested writes of its plan. */
  async saveWhole(plan: SavePlan, { links, cascades }: RelatedWrites): Promise<void> {
    const { entity, row, options } = this;
    const { previous, isTouched } = plan;
    const related = [...links, ...cascades];
    for (const relation of entity.relations) {
      // TypeORM does not write a `@RelationId`.
      const key = keyIn(row, relation.sourceColumns);
      if (!relation.isOwner || !relation.sourceColumns[0]!.isRelationId || relation.get(row) !== undefined) continue;
      if (key[0] !== undefined) relation.set(row, isComplete(key) ? relation.rowWithKey(key) : null);
    }
    const save = (own?: SaveOptions): Promise<unknown> =>
      this.holding(this.standIns(plan), () =>
        this.keeping(plan, related, () => this.manager.save(entity.metadata.target, row, { ...options, ...own })),
      );

    if (!previous && isComplete(keyIn(row, entity.keys)) && !leadsBack(row, cascades)) {
      // save() would update a row that a parallel request has just inserted with the same key.
      await this.saveOwners(related);
      await this.manager.insert(entity.metadata.target, row);
      await this.saveDependents(related);
    } else if (previous && isTouched && related.length + changedColumns(entity, row, previous).length === 0) {
      // TypeORM runs update listeners only where a column has changed.
      const announcer = new Announcer(options);
      await announcer.announce('Before', 'Update', entity, row, previous, [], []);
      await save({ listeners: false });
      await announcer.announce('After', 'Update', entity, row, previous, [], []);
    } else await save();
  }

  /** What `save` sees in the place of some properties. A cascade would write a nested row a second time. */
  private standIns(plan: SavePlan): Map<Property, unknown> {
    const standIns = new Map<Property, unknown>();
    for (const { relation } of plan.nested ?? []) {
      const [written] = relatedRows(relation, this.row);
      if (!relation.isOwner) standIns.set(relation, undefined);
      else if (written) standIns.set(relation, relation.keysOnly(written));
    }
    // It takes a null for a change even where the foreign key was null before.
    for (const relation of this.entity.relations) {
      const wasNull = relation.isOwner && plan.previous && !isComplete(keyIn(plan.previous, relation.sourceColumns));
      if (wasNull && relation.get(this.row) === null) standIns.set(relation, undefined);
    }
    return standIns;
  }

  /** Keeps `save` from what the request has not changed, and has it write all that it has. */
  private async keeping(
    { previous }: SavePlan,
    related: readonly Relation[],
    work: () => Promise<unknown>,
  ): Promise<void> {
    const { entity, row } = this;
    if (!previous) return void (await work());
    // It would unlink the rows that a collection was loaded without, such as deleted ones, and take quadratic time.
    const unchanged = entity.metadata.relations.filter(
      ({ isWithJoinColumn, propertyPath }) => !isWithJoinColumn && !related.some(({ name }) => name === propertyPath),
    );
    const ends = [
      ...unchanged.map((relation) => hideFromTypeOrm(relation, row)),
      compareForTypeOrm(row, this.comparisonWith(previous)),
      ...entity.relations.flatMap((relation) => keepOwner(relation, row, previous)),
    ];
    await work().finally(() => ends.forEach((end) => end()));
  }

  private comparisonWith(previous: object): Comparison {
    const { entity, row } = this;
    const linking = entity.relations.flatMap(({ isOwner, sourceColumns }) => (isOwner ? sourceColumns : []));
    return (metadata) => {
      const column = entity.columnFor(metadata) as Column | undefined;
      if (!column || column.isVirtual || metadata.isPrimary || column.isServerOwned) return undefined;
      if (linking.includes(column)) return undefined;
      // `save` would take an unchanged interval, NaN or zero date for a change, and not always write it back as it was.
      if (column.isSame(column.get(row), column.get(previous))) return false;
      // It takes the initializer of a column that it does not read for the stored value.
      return metadata.isSelect ? undefined : true;
    };
  }

  private async holding(standIns: ReadonlyMap<Property, unknown>, work: () => Promise<unknown>): Promise<void> {
    const held = [...standIns.keys()]
      .map((property) => [property, property.get(this.row)] as const)
      .filter(([, value]) => value !== undefined);
    for (const [property] of held) property.set(this.row, standIns.get(property));
    try {
      await work();
    } finally {
      for (const [property, value] of held) property.set(this.row, value);
    }
  }
}

/** A cascade would write a related row back as it was read, though the request may have deleted it since. */
function keepOwner(relation: Relation, row: object, previous: object): (() => void)[] {
  const { target, isOwner, metadata } = relation;
  const [[now], [before]] = [relatedRows(relation, row), relatedRows(relation, previous)];
  if (!isOwner || !metadata.isCascadeUpdate || typeof now !== 'object' || !before) return [];
  if (identifyRow(now, target.keys) !== identifyRow(before, target.keys)) return [];
  return [
    compareForTypeOrm(now, (own) => {
      const column = target.columnFor(own) as Column | undefined;
      return column && !own.isPrimary && column.isSame(column.get(now), column.get(before)) ? false : undefined;
    }),
  ];
}

/** Whether a row that has to be saved before this one refers back to it, so that only one `save` can order them. */
export function leadsBack(row: object, cascades: readonly Relation[]): boolean {
  const seen = new Set<object>();
  const leads = (relation: Relation, from: object): boolean =>
    relatedRows(relation, from).some((related) => {
      if (related === row) return true;
      if (!relation.cascadesSaves || seen.has(related)) return false;
      seen.add(related);
      return relation.target.relations.some((next) => leads(next, related));
    });
  return cascades.some((relation) => relation.isOwner && leads(relation, row));
}
