import type { ApplicationConfig } from '@nestjs/core';
import type { Column } from '../database/schema/column.js';
import { groupBy } from '../foundation/maps.js';
import { kebabCase, uniqueName } from '../foundation/names.js';
import type { GeneratedRoute } from '../nest/controller/route-table.js';
import { isLink, type RouteKind } from '../nest/controller/routes.js';
import { pathOfResource } from '../nest/module/placement.js';
import { Components } from '../nest/openapi/components.js';
import { ReadSchemas } from '../nest/openapi/read-schemas.js';
import { type BodySchema, WriteSchemas } from '../nest/openapi/write-schemas.js';
import { keyNames } from '../pipeline/request/keys.js';
import type { Caller } from '../resource/access/caller.js';
import { parametersIn } from '../resource/build/build-path.js';
import { isOnController } from '../resource/declare/declarations.js';
import type { Catalog } from '../resource/model/catalog.js';
import { inputOf } from '../resource/model/guarded-input.js';
import { type Action, type Operation, type Resource, stampedBy } from '../resource/model/resource.js';
import type { View } from '../resource/model/view.js';
import type { Admission } from './admission.js';
import { FieldDescriber, nameFieldOf, type ResourceNameOf } from './describe-fields.js';
import { endpointOf } from './endpoint.js';
import type { ActionModel, FieldModel, InputModel, Model, ResourceModel } from './model.js';

/** A route that the caller may call. */
interface Open {
  readonly generated: GeneratedRoute;
  readonly caller: Caller;
}

/** Works out the model for each caller, from the routes of one app. */
export class ModelDescriber {
  private readonly writes: WriteSchemas;
  private readonly names: ReadonlyMap<Resource, string>;

  constructor(
    private readonly routes: readonly GeneratedRoute[],
    catalog: Catalog,
    private readonly config: ApplicationConfig,
  ) {
    const components = new Components(new Set());
    this.writes = new WriteSchemas(catalog, components, new ReadSchemas(catalog, components));
    const taken = new Set<string>();
    const nameOf = ({ resource: { declaration, entity }, home }: GeneratedRoute): string => {
      const segments = pathOfResource(home, declaration)
        .split('/')
        .filter((one) => one && !one.startsWith(':'));
      return uniqueName(segments.join('-') || kebabCase(entity.name), taken);
    };
    this.names = new Map(
      [...groupBy(routes, ({ resource }) => resource)].map(([resource, [first]]) => [resource, nameOf(first!)]),
    );
  }

  async describe(admission: Admission): Promise<Model> {
    const open: Open[] = [];
    for (const generated of this.routes) {
      // A list that only has custom queries has nothing to show.
      const caller =
        generated.operation.isEnabled || isLink(generated.route) ? await admission.callerOf(generated) : undefined;
      if (caller) open.push({ generated, caller });
    }
    const offered = [...groupBy(open, ({ generated }) => generated.resource)].filter(([, own]) =>
      own.some(({ generated }) => !generated.nesting),
    );
    const listed = open.flatMap(({ generated: { route, nesting, resource } }) =>
      route.kind === 'findAll' && !nesting ? resource : [],
    );
    const resourceNameOf: ResourceNameOf = (entity) => {
      const candidates = listed.filter((one) => one.entity === entity);
      return this.names.get(candidates.find(({ declaration }) => !isOnController(declaration)) ?? candidates[0]!);
    };
    const resources: ResourceModel[] = [];
    for (const [resource, own] of offered) {
      const byNesting = groupBy(own, ({ generated }) => generated.nesting);
      const nested: ResourceModel[] = [];
      for (const [nesting, below] of byNesting) {
        if (nesting) nested.push(await this.resourceModel(nesting.relation.shownName, below, resourceNameOf));
      }
      resources.push({
        ...(await this.resourceModel(this.names.get(resource)!, byNesting.get(undefined)!, resourceNameOf)),
        nested,
      });
    }
    return { isAuthenticated: admission.isAuthenticated, isRestricted: admission.isRestricted, resources };
  }

  private async resourceModel(
    name: string,
    open: readonly Open[],
    resourceNameOf: ResourceNameOf,
  ): Promise<ResourceModel> {
    const { resource: host, home, nesting, operation } = open[0]!.generated;
    const { entity, operations, includes, declaration, searchable, address } = operation.resource;
    const on = (...kinds: RouteKind[]): Open | undefined =>
      kinds.map((kind) => open.find(({ generated }) => generated.route.kind === kind)).find(Boolean);
    const describe = async <T>(
      one: Open | undefined,
      step: (fields: FieldDescriber, one: Open) => T[],
    ): Promise<T[]> =>
      one ? one.caller.decide(() => step(new FieldDescriber(one.caller, this.writes, resourceNameOf), one)) : [];
    const shown = (one: Open | undefined): Promise<FieldModel[]> =>
      describe(one, (fields, { caller }) => fields.shown(caller.operation.view, includes));
    const taken = (one: Open | undefined): Promise<InputModel[]> =>
      describe(one, (fields, { generated }) => fields.taken(bodyOf(generated)));

    const [list, restore] = [on('findAll'), on('restore')];
    const [listFields, fields] = [await shown(list), await shown(on('findOne', 'findRelated', 'findAll', 'create'))];
    const view = (list?.caller.operation ?? operations.findOne).view;
    const paths = (columns: readonly Column[]): string[] => {
      const found = columns.map((column) => pathTo(view, column, list ? listFields : fields));
      return found.includes(undefined) ? [] : (found as string[]);
    };
    const actions: ActionModel[] = [];
    for (const one of open) {
      const { action } = one.caller.operation;
      if (!action) continue;
      const form = await describe(one, (describer) => formModel(describer, one.caller.operation, action));
      actions.push({
        ...endpointOf(this.config, one.generated),
        name: action.declared.name,
        on: action.declared.isOnList ? 'list' : 'row',
        form,
      });
    }
    const plain = open.filter(({ generated }) => !generated.route.action);
    const [discriminator] = entity.discriminator ? paths([entity.discriminator]) : [];
    return {
      name,
      label: nesting ? name : host.name.replace(/Controller$/, ''),
      home: nesting && resourceNameOf(entity),
      protocol: host.declaration.options.protocol ?? host.catalog.settings.protocol ?? 'restzilla',
      routes: Object.fromEntries(
        plain.map(({ generated }) => [generated.route.kind, endpointOf(this.config, generated)]),
      ),
      parameters: parametersIn(pathOfResource(home, host.declaration)),
      address: paths(address.map(({ column }) => column)).map((field, index) => ({
        field,
        parameter: (nesting?.address ?? address)[index]!.name,
      })),
      keys: paths(entity.keys),
      keyParameters: on('deleteAll') ? keyNames(entity.keys, operations.findOne.view) : [],
      nameField: nameFieldOf(list ? listFields : fields),
      listFields,
      fields,
      create: await taken(on('create')),
      update: await taken(on('patch', 'replace')),
      maxPageSize: host.catalog.settings.maxPageSize,
      isVersioned: !!entity.version,
      isSearchable: !!list && searchable.length > 0,
      hasCsv: !!list && !!declaration.options.csv,
      showsDeleted: !!list && !!restore && list.caller.hasPassedGuardsOf(operations.restore),
      discriminator: discriminator
        ? { name: discriminator, values: entity.subtypes.map(({ metadata }) => metadata.discriminatorValue) }
        : undefined,
      actions,
      nested: [],
    };
  }
}

/** Where a response has a column, if the caller is shown it. */
function pathTo(view: View, column: Column, visible: readonly FieldModel[]): string | undefined {
  for (const { name, fields = [] } of visible) {
    const field = view.fields.get(name);
    if (!field || field.isMasked || field.joins.length > 0) continue;
    if (field.kind === 'value' && field.isVerbatim && field.column?.name === column.name) return name;
    const part =
      field.kind === 'relation' && field.relation.isOwner
        ? field.relation.keys[field.relation.sourceColumns.indexOf(column)]?.shownName
        : undefined;
    const inside = field.kind === 'object' ? pathTo(field.view, column, fields) : part;
    if (inside) return `${name}.${inside}`;
  }
  return undefined;
}

/** An update is described as a PUT, which tells what must not be empty. */
function bodyOf({ operation, nesting }: GeneratedRoute): BodySchema {
  const { name, resource, validationGroups } = operation;
  const write = name === 'create' ? name : 'update';
  const filled = [
    ...resource.params.flatMap((bound) => stampedBy(bound) ?? []),
    ...(nesting?.relation.targetColumns ?? []),
  ];
  const { view } = resource.operations.findOne;
  return {
    input: inputOf(operation),
    mode: write === 'create' ? write : 'replace',
    view,
    grouping: { write, stated: validationGroups },
    isScoped: false,
    filled,
  };
}

function formModel(describer: FieldDescriber, { view }: Operation, { form }: Action): InputModel[] {
  if (!form) return [];
  if (!('standard' in form)) {
    return describer.taken(
      { input: { ...form, leaves: [] }, mode: 'create', view, grouping: { write: 'update' }, isScoped: false },
      form,
    );
  }
  const types: Partial<Record<string, string>> = {
    string: 'text',
    integer: 'integer',
    number: 'float',
    boolean: 'boolean',
  };
  return [...form.properties].map(([name, schema]) => ({
    name,
    type: schema.enum ? 'enum' : (types[String(schema.type)] ?? 'json'),
    schema,
    isRequired: form.required.includes(name),
    isNullable: !!schema.nullable,
    isWriteOnly: false,
  }));
}
