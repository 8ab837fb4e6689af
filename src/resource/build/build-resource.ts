import type { Column } from '../../database/schema/column.js';
import type { EntityModel } from '../../database/schema/entity-model.js';
import { hiddenJoin } from '../../database/schema/relation.js';
import { type Class, type ClassRef, resolveClass } from '../../foundation/class.js';
import { optionsAbove } from '../access/inheritance.js';
import { compileRule } from '../access/rule.js';
import { type DeclaredAction, declaredActions } from '../declare/actions.js';
import { type Declaration, declarations, isOnController } from '../declare/declarations.js';
import { compiledRuleFor, narrowingFor, rulesFor } from '../declare/operation-rules.js';
import type { OperationOptions, RestResourceOptions } from '../declare/options.js';
import { type OperationName, OPERATIONS } from '../declare/request-info.js';
import { defaultOrder } from '../model/default-order.js';
import type { ActionOperation, Finder, Operation, Resource } from '../model/resource.js';
import type { View } from '../model/view.js';
import { buildAction } from './build-action.js';
import { buildFinder, type Overrides } from './build-finder.js';
import { boundParameters, buildAddress } from './build-path.js';
import type { CatalogBuilder } from './catalog-builder.js';

/** What a resource's place in the app adds to its declaration. */
export interface Placement {
  readonly entity: EntityModel;
  readonly overrides: Overrides;
  /** It has routes in this app. One that has none still guards its rows. */
  readonly isServed: boolean;
  /** Its path, with any prefix of its module. */
  readonly path: string;
  enhancersOf(route: OperationName | DeclaredAction): Pick<Operation, 'guards' | 'serializedGroups'>;
}

export function buildResource(builder: CatalogBuilder, declaration: Declaration, placement: Placement): Resource {
  const { entity } = placement;
  const { target, options } = declaration;
  const { catalog } = builder;
  const { problems } = builder.findings;
  const reporter = (label: string) => (problem: string) => void problems.add(`${label} ${problem}`);
  const inherited = isOnController(declaration) ? declarations.get(entity.type)?.options : undefined;
  const layers = inherited ? [options, inherited] : [options];
  const above = optionsAbove(entity);
  const views = new Views(builder, entity, reporter(target.name));

  const operations = {} as Record<OperationName, Operation>;
  const finders: Finder[] = [];
  const actions: ActionOperation[] = [];
  const params = boundParameters(entity, options, placement.path, reporter(target.name));
  const findOne = { ...options, ...defined(options.findOne) };
  const resource: Resource = {
    name: target.name,
    catalog,
    declaration,
    entity,
    operations,
    finders,
    actions,
    params,
    nestings: [],
    address: buildAddress(entity, options.lookup, params, reporter(target.name)),
    scope: [...layers, ...above].find(({ scope }) => scope)?.scope,
    order: defaultOrder(entity, target, (problem) => problems.add(problem)) ?? catalog.orderOf(entity),
    includes: options.include ?? [],
    searchable: options.searchable ?? [],
    isOpenToIncludes:
      placement.isServed &&
      isEnabled('findOne', options, entity) &&
      placement.enhancersOf('findOne').guards.length === 0 &&
      !findOne.queryType,
  };

  for (const name of OPERATIONS) {
    const own = defined(options[name]);
    // Without a result type of its own, the answer to a write equals a following GET.
    const shown = { ...(name === 'findAll' ? options : findOne), ...own };
    const form =
      name === 'create' || name === 'update'
        ? builder.inputs.formOf(entity, own.inputType ?? options.inputType)
        : undefined;
    const fallback = [[{ secured: catalog.settings.secured }], above].flatMap((outer) => rulesFor(name, outer, []));
    operations[name] = Object.freeze({
      name,
      resource,
      isEnabled: isEnabled(name, options, entity),
      rule: compiledRuleFor(name, layers, fallback),
      narrowing: narrowingFor(name, [...layers, ...above]),
      ...placement.enhancersOf(name),
      validationGroups: name === 'create' || name === 'update' ? options[name]?.validationGroups : undefined,
      view: views.of(shown),
      hasOwnResult: own.resultType !== undefined,
      form,
    });
  }

  for (const query of (options.queries ?? []).toSorted(
    (one, other) => other.parameters.length - one.parameters.length,
  )) {
    const report = reporter(`${target.name}'s query ${query.method}`);
    finders.push({
      ...buildFinder(entity, query, placement.overrides, report),
      isUnique: query.unique ?? false,
      rule: query.secured === undefined ? operations.findAll.rule : compileRule(query.secured, report, 'findAll'),
      view: views.of({
        ...options,
        ...defined(options.findAll),
        ...defined({ resultType: query.resultType }),
      }),
    });
  }
  const { service } = placement.overrides;
  for (const declared of service ? declaredActions(service) : []) {
    const shown = declared.isOnList ? { ...options, ...defined(options.findAll) } : findOne;
    const viewOf = (resultType = shown.resultType): View => views.of({ ...shown, resultType });
    const action = buildAction(builder, resource, declared, service!, viewOf);
    if (declared.method === 'GET' || !options.readOnly) actions.push({ ...action, ...placement.enhancersOf(declared) });
  }
  return Object.freeze(resource);
}

function defined(options: OperationOptions | undefined): OperationOptions {
  return Object.fromEntries(Object.entries(options ?? {}).filter(([, value]) => value !== undefined));
}

function isEnabled(name: OperationName, options: RestResourceOptions, entity: EntityModel): boolean {
  // Without a key there is nothing to put in the path of one row.
  if (name === 'findOne' && options.readOnly && entity.keys.length === 0) return options.findOne?.enabled ?? false;
  const isWritable = !options.readOnly && entity.metadata.tableType !== 'view';
  return options[name]?.enabled ?? (name === 'findAll' || name === 'findOne' || (isWritable && name !== 'restore'));
}

/** Gives operations with the same types the same view, and with it one schema and one set of projections. */
class Views {
  private readonly known: [result: Class | undefined, source: Class | undefined, View][] = [];

  constructor(
    private readonly builder: CatalogBuilder,
    private readonly entity: EntityModel,
    private readonly report: (problem: string) => void,
  ) {}

  of({ resultType, queryType }: Pick<OperationOptions, 'resultType' | 'queryType'>): View {
    const { builder, entity } = this;
    const [result, source] = [this.classOf(resultType), this.classOf(queryType)];
    const known = this.known.find(([knownResult, knownSource]) => knownResult === result && knownSource === source);
    if (known) return known[2];
    const own = source ? this.ofQueryType(source, result) : result && builder.viewOf(entity, result);
    const view = own ?? builder.catalog.viewOf(entity);
    this.known.push([result, source, view]);
    return view;
  }

  private classOf(reference: ClassRef | undefined): Class | undefined {
    const type = reference && resolveClass(reference);
    return type === this.entity.type ? undefined : type;
  }

  private ofQueryType(type: Class, result: Class | undefined): View | undefined {
    const { entity, builder } = this;
    const source = builder.catalog.databases.find(type);
    if (source?.database !== entity.database) {
      return void this.report(
        `has the queryType ${type.name}, which is not an entity of its data source. Add it to "entities".`,
      );
    }
    const keys = entity.keys.map(
      (key, index) => source.columns.find(({ name }) => name === key.name) ?? source.keys[index],
    );
    if (keys.includes(undefined)) {
      return void this.report(
        `has the queryType ${type.name}, which lacks its key. Give it the column ${entity.keys.map(({ name }) => name).join(' and ')}.`,
      );
    }
    const view = builder.viewOf(source, result, entity);
    return Object.assign(view, {
      source: view.source ?? hiddenJoin(source.table, source, entity.keys, keys as Column[]),
    });
  }
}
