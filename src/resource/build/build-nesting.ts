import { Selection } from '../../database/read/selection.js';
import type { EntityModel } from '../../database/schema/entity-model.js';
import type { Relation } from '../../database/schema/relation.js';
import { capitalized, didYouMean, uniqueName } from '../../foundation/names.js';
import { both, CLOSED, type Permission, type Rule } from '../access/rule.js';
import type { OperationOptions, RestResourceOptions } from '../declare/options.js';
import { OPERATIONS } from '../declare/request-info.js';
import { warning } from '../declare/warning.js';
import { inputOf } from '../model/guarded-input.js';
import type { RelationInput } from '../model/input.js';
import type { Nesting, PathParameter, Resource } from '../model/resource.js';
import { fieldsShowing } from '../model/shown-properties.js';
import { parametersIn } from './build-path.js';
import { buildResource, type Placement } from './build-resource.js';
import type { CatalogBuilder } from './catalog-builder.js';

/** Fills in the nestings of a resource, once it is known which resources the app serves. */
export function buildNestings(
  builder: CatalogBuilder,
  parent: Resource,
  placement: Placement,
  served: readonly Resource[],
): void {
  const { entity, declaration, catalog } = parent;
  const names = entity.relations.filter(({ embeddeds }) => embeddeds.length === 0).map(({ name }) => name);
  for (const name of new Set([declaration.options.nested ?? []].flat())) {
    const report = (problem: string): void => builder.report(`${parent.name} has "${name}" in nested, ${problem}`);
    if (!names.includes(name)) {
      report(`which is not a relation of ${entity.name}.${didYouMean(String(name), names)} Name a relation.`);
      continue;
    }
    const relation = entity.property(name) as Relation;
    const { read } = catalog.rules.ofProperty(relation);
    if (!read) report('which is hidden from everyone. Remove it there, or give it a read rule with @RestField().');
    const own = resourceFor(relation.target, parent, served, report);
    const write = writeOf(parent, relation);
    const child = own ?? ownedChild(builder, parent, placement, relation, !!write);
    (parent.nestings as Nesting[]).push({
      relation,
      child,
      isOwned: !own,
      read: both(read, resultRuleOf(parent, relation)) || CLOSED,
      write,
      address: childAddress(parent, relation, child, parametersIn(placement.path)),
      selections: {
        link: new Selection(child.entity).add(
          ...child.entity.defaultColumns,
          ...relation.targetColumns.map(({ metadata }) => child.entity.columnFor(metadata)),
        ),
        find: new Selection(entity).add(...entity.defaultColumns, ...relation.sourceColumns),
        // Without the links, so that a change of one costs the same however many there are.
        update: new Selection(entity).addStandard(relation.junction ? [relation] : []).add(...relation.sourceColumns),
      },
    });
    if ((relation.junction || !own) && write) warnOfValidators(builder, parent, relation);
  }
}

/** The resource on the entity, or else the one controller that serves it. */
function resourceFor(
  target: EntityModel,
  { catalog }: Resource,
  served: readonly Resource[],
  report: (problem: string) => void,
): Resource | undefined {
  const own = catalog.resourceOf(target);
  if (own && served.includes(own)) return own;
  const controllers = served.filter(({ entity }) => entity === target);
  if (controllers.length > 1) {
    const names = controllers.map(({ name }) => name).join(' and ');
    report(
      `but ${names} both serve ${target.name}, so it is not clear whose rules hold. Serve the entity itself with @RestResource().`,
    );
  } else if (own && controllers.length === 0 && hasDecorators(own.declaration.options)) {
    report(`but ${own.name} is not served, so the guards in its decorators cannot run. Add it to "resources".`);
  }
  return controllers[0] ?? own;
}

function hasDecorators(options: RestResourceOptions): boolean {
  return [options, ...OPERATIONS.map((name) => options[name])].some((one) => one?.decorators?.length);
}

/** The rule of a result's field guards the relation that it shows. */
function resultRuleOf({ operations: { findOne } }: Resource, relation: Relation): Rule {
  const fields = findOne.view.isResult ? fieldsShowing(findOne.view, [relation]) : [];
  return fields.filter(({ kind }) => kind !== 'value').flatMap(({ read }) => read);
}

function leafFor({ operations: { update } }: Resource, relation: Relation): RelationInput | undefined {
  return (update.isEnabled ? inputOf(update).leaves : []).find(
    (leaf): leaf is RelationInput => leaf.kind === 'relation' && leaf.relation === relation,
  );
}

function writeOf(parent: Resource, relation: Relation): Permission {
  if (!parent.operations.update.isEnabled || !relation.isPersisted) return false;
  return leafFor(parent, relation)?.write ?? parent.catalog.rules.ofProperty(relation).write;
}

/** A child that is no resource is read and written as the parent's own result and form have it. The parent has the rules. */
function ownedChild(
  builder: CatalogBuilder,
  parent: Resource,
  placement: Placement,
  relation: Relation,
  isWritable: boolean,
): Resource {
  const { name, target, metadata } = relation;
  const { findOne, create, update } = parent.operations;
  const shown = [...findOne.view.fields.values()].find(
    ({ kind, joins }) => kind === 'object' && joins.length === 1 && joins[0] === relation,
  );
  const when = (cascades: boolean): OperationOptions => ({ enabled: isWritable && metadata.isOneToMany && cascades });
  const isChecked = !isWritable || !relation.isMany || canCheckChild(builder, parent, relation);
  const { pagedOnly, put, patch, csv, aggregate } = parent.declaration.options;
  const options: RestResourceOptions = {
    pagedOnly,
    put,
    patch,
    csv,
    aggregate,
    secured: 'permitAll',
    resultType: shown?.kind === 'object' && shown.view.isResult ? shown.view.type : undefined,
    inputType: leafFor(parent, relation)?.childInput?.().type,
    include: parent.includes.flatMap((path) => (path.startsWith(`${name}.`) ? path.slice(name.length + 1) : [])),
    create: { ...when(isChecked && metadata.isCascadeInsert), validationGroups: create.validationGroups },
    update: { ...when(isChecked && metadata.isCascadeUpdate), validationGroups: update.validationGroups },
    delete: when(relation.cascadesSaves || metadata.isCascadeRemove || metadata.isCascadeSoftRemove),
  };
  const enhancersOf: Placement['enhancersOf'] = (route) =>
    placement.enhancersOf(route === 'findAll' || route === 'findOne' ? 'findOne' : 'update');
  return buildResource(
    builder,
    { target: target.type, options },
    { entity: target, overrides: {}, isServed: false, path: '', enhancersOf },
  );
}

/** A schema checks whole bodies only, so a child that came by itself would get past it. */
function canCheckChild({ findings }: CatalogBuilder, parent: Resource, relation: Relation): boolean {
  const leaf = leafFor(parent, relation);
  if (!leaf || !relation.cascadesSaves || !inputOf(parent.operations.update).schema) return true;
  const finding = `is checked by a schema, which cannot check one ${relation.target.name} by itself, so its nested routes have no POST, PUT or PATCH. Make ${relation.target.name} a resource with an inputType of its own.`;
  findings.warnings.add(warning('schema-undescribed', `${parent.entity.name}.${relation.name}`, finding));
  return false;
}

/** A part of the child's key that the parent's path has already is not repeated. */
function childAddress(parent: Resource, relation: Relation, child: Resource, taken: string[]): PathParameter[] {
  const { junction, sourceColumns, targetColumns } = relation;
  const shared = child.address.map(({ column }) =>
    junction ? undefined : parent.address.find((one) => one.column === sourceColumns[targetColumns.indexOf(column)]),
  );
  const names = new Set([...taken, ...parent.address.map(({ name }) => name)]);
  const entity = child.entity.name.replace(/\W/g, '_').replace(/^./, (first) => first.toLowerCase());
  return child.address.map(({ name, column }, index) => ({
    name: (shared.includes(undefined) && shared[index]?.name) || uniqueName(entity + capitalized(name), names),
    column,
  }));
}

function warnOfValidators({ findings }: CatalogBuilder, parent: Resource, relation: Relation): void {
  const leaf = leafFor(parent, relation);
  const { type, validators } = inputOf(parent.operations.update);
  if (!leaf || !validators.of(leaf.property).some(({ name }) => /^array(M..Size|NotEmpty)$/.test(name ?? ''))) return;
  const finding =
    'has a validator of its size, but the nested routes that add or remove a row do not count the others. Check that in the update of its service, and remove the validator.';
  findings.warnings.add(warning('metadata-ignored', `${type.name}.${leaf.property}`, finding));
}
