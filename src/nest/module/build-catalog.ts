import type { DataSource } from 'typeorm';
import { Databases } from '../../database/connection/databases.js';
import { DIALECTS } from '../../database/dialect/dialects.js';
import type { EntityModel } from '../../database/schema/entity-model.js';
import { decoratedEntities, metadataOf } from '../../database/schema/typeorm-internals.js';
import { resolveClass } from '../../foundation/class.js';
import { codeGenerationProblems } from '../../foundation/code.js';
import { replacesCreate } from '../../layers/shortcuts.js';
import { type Host, markedPairs, noFindings, sourceOf } from '../../mapper/internals.js';
import { buildNestings } from '../../resource/build/build-nesting.js';
import { buildResource, type Placement } from '../../resource/build/build-resource.js';
import { CatalogBuilder } from '../../resource/build/catalog-builder.js';
import { checkClasses } from '../../resource/build/check/check-classes.js';
import { checkResource } from '../../resource/build/check/check-resource.js';
import { ClassDescriptions } from '../../resource/build/classes/class-descriptions.js';
import type { DeclaredAction } from '../../resource/declare/actions.js';
import { checkOptions } from '../../resource/declare/check-options.js';
import { type Declaration, declarations, entityTypeOf, isOnController } from '../../resource/declare/declarations.js';
import type { RestzillaOptions } from '../../resource/declare/options.js';
import type { OperationName } from '../../resource/declare/request-info.js';
import { resolveSettings } from '../../resource/declare/settings.js';
import { type Findings, warning, type WarningKind } from '../../resource/declare/warning.js';
import type { Catalog } from '../../resource/model/catalog.js';
import type { Resource } from '../../resource/model/resource.js';
import { resourceControllers } from '../controller/handlers.js';
import type { ServedResource } from '../controller/route-table.js';
import type { Discovery } from './discovery.js';
import { enhancersOf, homesOf, pathOfResource, unservedActions, withoutCollisions } from './placement.js';

export interface BuiltCatalog {
  readonly catalog: Catalog;
  readonly served: readonly ServedResource[];
  /** What is wrong with them. */
  readonly findings: Findings;
}

/** Builds and checks the resources of one app. */
export function buildCatalog(
  options: RestzillaOptions,
  discovery: Discovery,
  dataSources: ReadonlyMap<string, DataSource>,
  host: Host,
): BuiltCatalog {
  const build = (readsOtherLibraries: boolean): Attempt =>
    attempt(options, discovery, dataSources, host, readsOtherLibraries);
  const full = build(true);
  if (full.findings.problems.size === 0 || !full.descriptions.hasAdded) return full;
  // An app that starts without what @Type() and mapped types tell about its classes has to start with them too.
  const plain = build(false);
  if (plain.findings.problems.size > 0) return full;
  for (const problem of full.findings.problems) {
    const message = `${problem} Until then, no form or result gets fields from @Type(), @Expose() or a mapped type.`;
    plain.findings.warnings.add({ kind: 'class-mismatch', subject: problem.split(' ')[0]!, message });
  }
  return plain;
}

interface Attempt extends BuiltCatalog {
  readonly descriptions: ClassDescriptions;
}

function attempt(
  options: RestzillaOptions,
  discovery: Discovery,
  dataSources: ReadonlyMap<string, DataSource>,
  host: Host,
  readsOtherLibraries: boolean,
): Attempt {
  const findings = noFindings<WarningKind>();
  const { problems, warnings } = findings;
  const settings = resolveSettings(options, (problem) => problems.add(`RestzillaModule ${problem}`));
  const homes = homesOf(discovery, problems);
  const named = [...homes.keys(), ...declarations.values()].filter(({ options }) => options.dataSource !== undefined);
  const databases = new Databases(
    dataSources,
    (type) => named.find((declaration) => entityTypeOf(declaration) === type)?.options.dataSource,
  );
  const descriptions = new ClassDescriptions(databases, findings);
  const builder = new CatalogBuilder(settings, databases, findings, options.mapper, {
    ...host,
    describe: readsOtherLibraries ? descriptions.of : undefined,
  });
  const { catalog } = builder;
  const listed = options.resources?.map(resolveClass);
  for (const type of listed ?? []) {
    if (!declarations.has(type)) {
      problems.add(`${type?.name} is listed in "resources", but has no @RestResource(). Add one.`);
    }
  }

  const served: ServedResource[] = [];
  const placements = new Map<Resource, Placement>();
  for (const declaration of declarations.values()) {
    const { target } = declaration;
    const home = homes.get(declaration);
    if (isOnController(declaration) && !home) continue;
    const isWanted = (!!home && home.module !== discovery.home) || (listed?.includes(target) ?? true);
    const entity = locate(declaration, databases, isWanted ? findings : undefined);
    if (!entity) continue;
    if (isWanted && !home) {
      problems.add(
        `${target.name} was loaded too late to get a controller, as happens through a glob in "entities". Import it in a module, or list the class in "entities".`,
      );
    }
    checkOptions(declaration, problems);
    const controller = home && resourceControllers.get(home.type)!;
    const placement = {
      entity,
      overrides: discovery.overridesOf(entity.type),
      isServed: isWanted,
      path: home ? pathOfResource(home, declaration) : (declaration.options.basePath ?? ''),
      enhancersOf: (route: OperationName | DeclaredAction) => enhancersOf(controller, route),
    };
    const resource = buildResource(builder, declaration, placement);
    catalog.add(resource);
    placements.set(resource, placement);
    if (isWanted && home) served.push({ resource, home, controller: controller! });
  }

  const kept = withoutCollisions(served, problems, warnings);
  const resources = kept.map(({ resource }) => resource);
  for (const resource of resources) buildNestings(builder, resource, placements.get(resource)!, resources);
  for (const { resource } of served) {
    const overrides = discovery.overridesOf(resource.entity.type);
    checkResource(resource, findings, overrides, replacesCreate(overrides));
  }
  for (const problem of [...discovery.problems, ...unservedActions(discovery, resources)]) problems.add(problem);
  for (const [type, { service, repository }] of discovery.overrides) {
    if (!databases.find(type)) {
      problems.add(
        `${(service ?? repository)!.name} overrides a layer of ${type.name}, which is not an entity of any data source. Name an entity, or add it to "entities".`,
      );
    }
  }
  checkMappings(catalog, options, findings);
  const owned = resources.flatMap(({ nestings }) => nestings.flatMap(({ child, isOwned }) => (isOwned ? child : [])));
  for (const found of problems.size === 0 ? checkClasses(catalog, [...resources, ...owned]) : []) warnings.add(found);
  return { catalog, served: kept, findings, descriptions };
}

function locate(
  declaration: Declaration,
  databases: Databases,
  findings: Findings | undefined,
): EntityModel | undefined {
  const { target, options } = declaration;
  const type = entityTypeOf(declaration);
  const holders = [...databases.dataSources].filter(([, dataSource]) => metadataOf(dataSource, type));
  const entity = databases.find(type);
  if (holders.length === 0) {
    const finding = `has ${target === type ? '@RestResource()' : `the controller ${target.name}`}, but is an entity of no data source, so it has no routes. Add it to "entities" or to TypeOrmModule.forFeature().`;
    if (target === type) findings?.warnings.add(warning('no-data-source', type.name, finding));
    else findings?.problems.add(`${type.name} ${finding}`);
  } else if (options.dataSource !== undefined && !holders.some(([name]) => name === options.dataSource)) {
    findings?.problems.add(
      `${target.name} names the data source "${options.dataSource}", but ${type.name} is an entity of "${holders[0]![0]}". Correct the name.`,
    );
  } else if (!entity) {
    findings?.problems.add(
      `${type.name} is in a "${holders[0]![1].options.type}" database. Restzilla supports ${Object.keys(DIALECTS).join(', ')}.`,
    );
  }
  return entity;
}

function checkMappings({ planner, databases }: Catalog, { mapper }: RestzillaOptions, findings: Findings): void {
  for (const problem of codeGenerationProblems()) findings.problems.add(problem);
  for (const mapping of mapper?.mappings ?? []) planner.check(sourceOf(mapping), mapping, findings);
  for (const { role, marked, other } of markedPairs) {
    const type = resolveClass(other);
    // A pair with an entity of another app in this process is that app's to check.
    if (decoratedEntities().includes(type) && !databases.find(type)) continue;
    if (role === 'form') planner.check(marked, type, findings, role);
    else planner.check(type, marked, findings, role);
  }
}
