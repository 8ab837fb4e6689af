import type { Databases } from '../../database/connection/databases.js';
import type { EntityModel } from '../../database/schema/entity-model.js';
import type { Relation } from '../../database/schema/relation.js';
import type { SortKey } from '../../database/sql/order.js';
import { type Class, lineage } from '../../foundation/class.js';
import { isWithin } from '../../foundation/dotted-path.js';
import type { Host } from '../../mapper/compile/compiler.js';
import type { MapperOptions } from '../../mapper/definition/options.js';
import { Mapper } from '../../mapper/mapper.js';
import { FieldRules } from '../access/field-rules.js';
import { isOnController } from '../declare/declarations.js';
import type { Settings } from '../declare/settings.js';
import type { Findings } from '../declare/warning.js';
import { defaultOrder } from '../model/default-order.js';
import { rootOf } from '../model/entity-path.js';
import type { Resource } from '../model/resource.js';
import type { View } from '../model/view.js';
import { Serializer } from '../transform/serializer.js';
import type { BuildContext } from './build-context.js';
import { entityFields } from './classes/entity-fields.js';
import { Inputs } from './input/inputs.js';
import { entityView } from './view/entity-view.js';
import { ResultViews } from './view/result-view.js';

/** How the rows behind a relation are shown when it is expanded. */
export interface Expansion {
  readonly view: View;
  /** The target's own resource, whose `findOne` rule applies. */
  readonly resource?: Resource;
  /** The relation paths that an `include` option allows from there on. */
  readonly grants: readonly string[];
}

/** The resources of one app, and what they share. */
export class Catalog {
  readonly resources: Resource[] = [];
  readonly mapper: Mapper;
  readonly context: BuildContext;
  readonly inputs: Inputs;
  /** A global pipe has `enableImplicitConversion`, which shows only once the app initializes. */
  convertsImplicitly = false;
  private readonly results: ResultViews;
  private readonly ownResources = new Map<Class, Resource>();
  private readonly entityViews = new Map<EntityModel, View>();
  private readonly orders = new Map<EntityModel, readonly SortKey[]>();

  constructor(
    readonly settings: Settings,
    readonly databases: Databases,
    findings: Findings,
    mapperOptions: MapperOptions | undefined,
    mapperHost: Host,
  ) {
    this.mapper = new Mapper(mapperOptions, {
      ...mapperHost,
      knownFields: entityFields(databases, mapperOptions?.converters),
    });
    const rules = new FieldRules((problem) => findings.problems.add(problem), !!settings.groups);
    this.context = {
      databases,
      findings,
      rules,
      planner: this.mapper.compiler.planner,
      serializer: new Serializer(rules, databases),
    };
    this.inputs = new Inputs(this.context);
    this.results = new ResultViews(this.context);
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

  viewOf(entity: EntityModel, result?: Class, guard?: EntityModel): View {
    if (result && result !== entity.type) return this.results.of(entity, result, guard);
    if (guard) return entityView(this.context, rootOf(entity), guard);
    if (!this.entityViews.has(entity)) this.entityViews.set(entity, entityView(this.context, rootOf(entity)));
    return this.entityViews.get(entity)!;
  }

  readonly orderOf = (entity: EntityModel): readonly SortKey[] => {
    if (!this.orders.has(entity)) {
      this.orders.set(
        entity,
        defaultOrder(entity, entity.type, (problem) => this.context.findings.problems.add(problem)) ?? [],
      );
    }
    return this.orders.get(entity)!;
  };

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
    const presentation = resource?.entity === target ? resource.operations.findOne.presentation : undefined;
    const further = grants.filter((path) => path.startsWith(`${name}.`)).map((path) => path.slice(name.length + 1));
    return {
      resource,
      view: presentation && !presentation.source ? presentation.view : this.viewOf(target),
      grants: [...further, ...(resource?.includes ?? [])],
    };
  }
}
