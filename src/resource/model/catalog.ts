import type { Databases } from '../../database/connection/databases.js';
import type { EntityModel } from '../../database/schema/entity-model.js';
import type { Relation } from '../../database/schema/relation.js';
import type { SortKey } from '../../database/sql/order.js';
import { type Class, lineage } from '../../foundation/class.js';
import { isWithin } from '../../foundation/dotted-path.js';
import { remember } from '../../foundation/maps.js';
import type { Mapper, Planner } from '../../mapper/internals.js';
import type { FieldRules } from '../access/field-rules.js';
import { isOnController } from '../declare/declarations.js';
import type { Settings } from '../declare/settings.js';
import { Serializer } from '../transform/serializer.js';
import { defaultOrder } from './default-order.js';
import type { Input } from './input.js';
import type { Resource } from './resource.js';
import type { View } from './view.js';

/** How the rows behind a relation are shown when it is expanded. */
export interface Expansion {
  readonly view: View;
  /** The target's own resource, whose `findOne` rule applies. */
  readonly resource?: Resource;
  /** The relation paths that an `include` option allows from there on. */
  readonly grants: readonly string[];
}

/** Works out the parts of a catalog on first use. */
export interface CatalogSource {
  viewOf(entity: EntityModel): View;
  inputOf(entity: EntityModel, form: Class | undefined): Input;
  report(problem: string): void;
}

/** The resources of one app, and what they share. Requests see it only once it is frozen. */
export class Catalog {
  readonly resources: Resource[] = [];
  readonly serializer: Serializer;
  /** A global pipe has `enableImplicitConversion`, which shows only once the app initializes. */
  convertsImplicitly = false;
  private readonly ownResources = new Map<Class, Resource>();
  private readonly views = new Map<EntityModel, View>();
  private readonly inputs = new Map<EntityModel, Map<Class | undefined, Input>>();
  private readonly orders = new Map<EntityModel, readonly SortKey[]>();

  constructor(
    readonly settings: Settings,
    readonly databases: Databases,
    readonly mapper: Mapper,
    readonly rules: FieldRules,
    private source: CatalogSource | undefined,
  ) {
    this.serializer = new Serializer(rules, databases);
  }

  get planner(): Planner {
    return this.mapper.compiler.planner;
  }

  /** Builds what is left of all that a request can reach, and lets go of the builders. */
  freeze(): void {
    const reached = new Set<EntityModel>();
    const children = this.resources.flatMap(({ nestings }) => nestings.map(({ child }) => child));
    for (const { entity, operations, finders, actions } of [...this.resources, ...children]) {
      for (const { view } of [...Object.values(operations), ...finders, ...actions]) {
        reached.add(entity).add(view.entity!);
      }
      for (const { form } of [operations.create, operations.update]) this.inputOf(entity, form);
    }
    for (const entity of reached) {
      this.viewOf(entity);
      this.inputOf(entity);
      for (const { relations } of entity.subtypes) for (const { target } of relations) reached.add(target);
    }
    Object.freeze(this.resources);
    this.source = undefined;
  }

  add(resource: Resource): void {
    this.resources.push(resource);
    if (!isOnController(resource.declaration)) this.ownResources.set(resource.entity.type, resource);
  }

  /** The resource that is declared on the entity itself or, in single-table inheritance, on a class above it. */
  resourceOf(entity: EntityModel): Resource | undefined {
    const own = this.ownResources.get(entity.type);
    if (own || !entity.discriminator) return own;
    return lineage(entity.type)
      .map((type) => this.ownResources.get(type))
      .find((resource) => resource?.entity.table === entity.table);
  }

  /** How an entity is shown without a result type. */
  viewOf(entity: EntityModel): View {
    return remember(this.views, entity, () => this.source!.viewOf(entity));
  }

  inputOf(entity: EntityModel, form?: Class): Input {
    const byForm = remember(this.inputs, entity, () => new Map<Class | undefined, Input>());
    return remember(byForm, form, () => this.source!.inputOf(entity, form));
  }

  readonly orderOf = (entity: EntityModel): readonly SortKey[] =>
    remember(
      this.orders,
      entity,
      () => defaultOrder(entity, entity.type, (problem) => this.source?.report(problem)) ?? [],
    );

  /**
   * Whether a relation may be expanded. `grants` are the paths that `include` options allow at this point.
   * A relation that is shown unasked needs no grant to reach an entity that is no resource.
   */
  expansionOf(
    relation: Relation,
    grants: readonly string[],
    mode: 'asked' | 'unasked' | 'grantedOnly',
  ): Expansion | undefined {
    const { name, target } = relation;
    const resource = this.resourceOf(target);
    const isGranted = grants.some((path) => isWithin(path, name));
    const isPlainEntity = !resource && !this.resources.some(({ entity }) => entity === target);
    const isOpen = (mode !== 'grantedOnly' && resource?.isOpenToIncludes) || (mode === 'unasked' && isPlainEntity);
    if (!isGranted && !isOpen) return undefined;
    const own = resource?.entity === target ? resource.operations.findOne.view : undefined;
    const further = grants.filter((path) => path.startsWith(`${name}.`)).map((path) => path.slice(name.length + 1));
    return {
      resource,
      view: own && !own.source ? own : this.viewOf(target),
      grants: [...further, ...(resource?.includes ?? [])],
    };
  }
}
