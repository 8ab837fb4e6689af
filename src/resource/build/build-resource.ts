import type { Column } from '../../database/schema/column.js';
import type { EntityModel } from '../../database/schema/entity-model.js';
import { hiddenJoin } from '../../database/schema/relation.js';
import { type Class, type ClassRef, resolveClass } from '../../foundation/class.js';
import { optionsAbove } from '../access/inheritance.js';
import { compileRule } from '../access/rule.js';
import { type Declaration, declarations, isOnController } from '../declare/declarations.js';
import { compiledRuleFor, rulesFor } from '../declare/operation-rules.js';
import type { OperationOptions, RestResourceOptions } from '../declare/options.js';
import type { OperationName } from '../declare/request-info.js';
import { defaultOrder } from '../model/default-order.js';
import type { Finder, Operation, Presentation, Resource } from '../model/resource.js';
import { buildFinder, type Overrides } from './build-finder.js';
import type { Catalog } from './catalog.js';

export const OPERATIONS: readonly OperationName[] = ['findAll', 'findOne', 'create', 'update', 'delete', 'restore'];

/** What a resource's place in the app adds to its declaration. */
export interface Placement {
  readonly entity: EntityModel;
  readonly overrides: Overrides;
  /** It has routes in this app. One that has none still guards its rows. */
  readonly isServed: boolean;
  enhancersOf(operation: OperationName): Pick<Operation, 'guards' | 'serializedGroups'>;
}

export function buildResource(catalog: Catalog, declaration: Declaration, placement: Placement): Resource {
  const { entity } = placement;
  const { target, options } = declaration;
  const { problems } = catalog.context.findings;
  const reporter = (label: string) => (problem: string) => void problems.add(`${label} ${problem}`);
  const inherited = isOnController(declaration) ? declarations.get(entity.type)?.options : undefined;
  const layers = inherited ? [options, inherited] : [options];
  const above = optionsAbove(entity);
  const presentations = new Presentations(catalog, entity, reporter(target.name));

  const operations = {} as Record<OperationName, Operation>;
  const finders: Finder[] = [];
  const findOne = { ...options, ...defined(options.findOne) };
  const resource: Resource = {
    name: target.name,
    catalog,
    declaration,
    entity,
    operations,
    finders,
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
        ? catalog.inputs.formOf(entity, own.inputType ?? options.inputType)
        : undefined;
    const fallback = [[{ secured: catalog.settings.secured }], above].flatMap((outer) => rulesFor(name, outer, []));
    operations[name] = Object.freeze({
      name,
      resource,
      isEnabled: isEnabled(name, options, entity),
      rule: compiledRuleFor(name, layers, fallback),
      ...placement.enhancersOf(name),
      validationGroups: name === 'create' || name === 'update' ? options[name]?.validationGroups : undefined,
      presentation: presentations.of(shown),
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
      presentation: presentations.of({
        ...options,
        ...defined(options.findAll),
        ...defined({ resultType: query.resultType }),
      }),
    });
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

/** Gives operations with the same types the same presentation, and with it one schema and one set of plans. */
class Presentations {
  private readonly known: [result: Class | undefined, source: Class | undefined, Presentation][] = [];

  constructor(
    private readonly catalog: Catalog,
    private readonly entity: EntityModel,
    private readonly report: (problem: string) => void,
  ) {}

  private classOf(reference: ClassRef | undefined): Class | undefined {
    const type = reference && resolveClass(reference);
    return type === this.entity.type ? undefined : type;
  }

  of({ resultType, queryType }: Pick<OperationOptions, 'resultType' | 'queryType'>): Presentation {
    const [result, source] = [this.classOf(resultType), this.classOf(queryType)];
    const known = this.known.find(
      ([knownResult, knownSource]) => knownResult === result && knownSource === source,
    )?.[2];
    if (known) return known;
    const presentation = (source && this.throughView(source, result)) ?? {
      view: this.catalog.viewOf(this.entity, source ? undefined : result),
    };
    this.known.push([result, source, presentation]);
    return presentation;
  }

  private throughView(type: Class, result: Class | undefined): Presentation | undefined {
    const { entity, catalog } = this;
    const source = catalog.databases.find(type);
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
    return {
      view: catalog.viewOf(source, result, entity),
      source: hiddenJoin(source.table, source, entity.keys, keys as Column[]),
    };
  }
}
