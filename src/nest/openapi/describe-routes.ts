import type { Schema } from '../../database/value/value-type.js';
import { construct } from '../../foundation/class.js';
import { once } from '../../foundation/deferred.js';
import { capitalized, kebabCase, uniqueName } from '../../foundation/names.js';
import { initialValue } from '../../pipeline/edit/form-values.js';
import { JSON_TYPE, MERGE_PATCH_TYPE } from '../../pipeline/request/body/body.js';
import type { Rule } from '../../resource/access/rule.js';
import { isOnController } from '../../resource/declare/declarations.js';
import { inputOf } from '../../resource/model/guarded-input.js';
import { type Finder, stampedBy } from '../../resource/model/resource.js';
import type { KeptRules } from '../controller/endpoints.js';
import type { GeneratedRoute } from '../controller/route-table.js';
import { nameOfRoute, type RouteKind } from '../controller/routes.js';
import type { AppController } from '../module/nest-container.js';
import { successStatusOf } from '../module/nest-metadata.js';
import { ActionSchemas } from './action-schemas.js';
import { Components } from './components.js';
import { ReadSchemas } from './read-schemas.js';
import { errorResponses, type ErrorStatus } from './responses.js';
import { filterNote, parametersOf } from './route-parameters.js';
import { arrayOf, objectSchema } from './schema-parts.js';
import { successesOf } from './successes.js';
import {
  beforeExploring,
  describeHandler,
  type OperationDescription,
  schemaNamesUsedBy,
  statesSuccess,
  tagUnlessTagged,
} from './swagger-metadata.js';
import { type BodySchema, WriteSchemas } from './write-schemas.js';

const SUMMARIES: Readonly<Record<RouteKind, string>> = {
  findAll: 'List # rows',
  findOne: 'Get one #',
  create: 'Create one #, or several',
  replace: 'Replace one #',
  patch: 'Change some fields of one #',
  delete: 'Delete one #',
  patchAll: 'Change several # rows, all or none',
  deleteAll: 'Delete several # rows, all or none',
  restore: 'Restore one deleted #',
  findRelated: 'Get the #',
  link: 'Link one #',
  unlink: 'Unlink one #',
  action: 'Run an action on #',
  aggregate: 'Count and total # rows',
  createAll: 'Create several # rows, all or none',
  recover: 'Restore one deleted #',
};

/** Puts on each generated handler the metadata that `SwaggerModule.createDocument` reads. It is made on first read. */
export function describeRoutes(
  routes: readonly GeneratedRoute[],
  controllers: readonly AppController[],
  keptRules: KeptRules,
): void {
  if (routes.length === 0) return;
  const describer = new Describer(routes[0]!, schemaNamesUsedBy(controllers.map(({ type }) => type)));
  const jobs: (() => OperationDescription)[] = [];
  // All in one go, so that the names of schemas do not depend on which route is read first.
  const describeAll = once(() => jobs.map((job) => describer.components.collect(job)));
  const add = (handler: object, job: () => OperationDescription): void => {
    const index = jobs.push(job) - 1;
    describeHandler(handler, () => describeAll()[index]!);
  };

  const prefixes = new Map<object, string>();
  const taken = new Set<string>();
  for (const generated of routes) {
    const { resource, home, route, handler } = generated;
    if (!prefixes.has(resource)) {
      prefixes.set(resource, uniqueName(resource.name.replace(/Controller$/, ''), taken));
      if (!isOnController(resource.declaration)) tagUnlessTagged(home.type, resource.name);
    }
    tryForm(generated);
    add(handler, () => describer.describe(generated, `${prefixes.get(resource)}_${nameOfRoute(route)}`));
  }
  for (const [handler, { rule }] of [...keptRules.values()].flatMap((byHandler) => [...byHandler])) {
    if (rule.length > 0) add(handler, () => describer.describeRule(handler, rule));
  }
  // What Swagger's plugin knows of a class becomes `@ApiProperty` once a route leads there, and must not reach our schemas.
  for (const { type } of controllers) beforeExploring(type, describeAll);
}

/** A form whose constructor throws has to stop the start-up, rather than the first document. */
function tryForm(generated: GeneratedRoute): void {
  const { route, operation } = generated;
  if (!route.takesBody || operation.action || modeOf(generated) === 'patch') return;
  const input = inputOf(operation.resource.operations[route.operation]);
  if (!input.isForm || input.leaves.length === 0) return;
  const form = construct(input.type);
  for (const { path } of input.leaves) initialValue(input, path, form);
}

function modeOf({ route, protocol }: GeneratedRoute): BodySchema['mode'] {
  return route.method === 'POST' ? 'create' : route.method === 'PUT' && !protocol?.mergesPut ? 'replace' : 'patch';
}

class Describer {
  readonly components: Components;
  readonly reads: ReadSchemas;
  private readonly writes: WriteSchemas;
  readonly actions: ActionSchemas;

  constructor({ resource: { catalog } }: GeneratedRoute, takenNames: Set<string>) {
    this.components = new Components(takenNames);
    this.reads = new ReadSchemas(catalog, this.components);
    this.writes = new WriteSchemas(catalog, this.components, this.reads);
    this.actions = new ActionSchemas(this.components, this.reads, this.writes);
  }

  describe(generated: GeneratedRoute, operationId: string): OperationDescription {
    const { route, operation, nesting, parentOperation } = generated;
    const { resource } = operation;
    const ofParent = [generated.resource.operations.findOne, parentOperation].flatMap((one) => one?.rule ?? []);
    const rule = [...new Set([...(nesting ? [...ofParent, ...nesting.read] : []), ...operation.rule])];
    const notes = [
      requirement(rule),
      ...(route.kind === 'findAll' ? [filterNote(generated.protocol), ...resource.finders.map(finderNote)] : []),
    ];
    const description = notes.filter(Boolean).join('\n\n') || undefined;
    return {
      operation: {
        operationId,
        summary: summaryOf(generated),
        description,
        requestBody: this.requestBody(generated),
      },
      parameters: parametersOf(generated),
      responses: {
        ...successesOf(generated, this),
        ...errorResponses(this.components, errorsOf(generated), generated.protocol),
      },
    };
  }

  /** For a hand-written route that keeps a rule. Swagger drops its default response once any other is stated. */
  describeRule(handler: object, rule: Rule): OperationDescription {
    const success = statesSuccess(handler) ? {} : { [successStatusOf(handler)]: { description: '' } };
    return {
      operation: { description: requirement(rule) },
      parameters: [],
      responses: { ...success, ...errorResponses(this.components, [401, 403]) },
    };
  }

  private requestBody(generated: GeneratedRoute): Schema | undefined {
    const { route, operation, nesting } = generated;
    if (!route.takesBody) return undefined;
    const { resource, action, narrowing } = operation;
    if (action) return this.actions.requestBody(operation, action.form!);
    const { catalog, operations, scope, params } = resource;
    const mode = modeOf(generated);
    const body: BodySchema = {
      input: inputOf(operations[route.operation]),
      grouping: { write: mode === 'create' ? mode : 'update', stated: operations[route.operation].validationGroups },
      mode,
      view: operations.findOne.view,
      isScoped: !!scope || (mode === 'create' && !!narrowing),
      filled: [...params.flatMap((bound) => stampedBy(bound) ?? []), ...(nesting?.relation.targetColumns ?? [])],
    };
    const maxItems = catalog.settings.limits.bulk;
    const one = this.writes.of(body);
    if (route.kind === 'createAll') {
      const schema = objectSchema([['bulk', { ...arrayOf(one), minItems: 1, maxItems }]], ['bulk']);
      return { required: true, content: { [JSON_TYPE]: { schema, example: { bulk: [this.writes.example(body)] } } } };
    }
    const media =
      route.kind === 'patchAll'
        ? { schema: { ...arrayOf(this.writes.withKey(body)), maxItems } }
        : {
            schema: mode === 'create' ? { oneOf: [one, { ...arrayOf(one), maxItems }] } : one,
            example: this.writes.example(body),
          };
    return {
      required: true,
      content: { [JSON_TYPE]: media, ...(route.method === 'PATCH' && { [MERGE_PATCH_TYPE]: media }) },
    };
  }
}

function requirement(rule: Rule): string {
  return rule.length === 0 ? '' : `Requires: ${rule.map(({ description }) => description).join(' and ')}.`;
}

function finderNote({ method, parameters, isUnique, rule }: Finder): string {
  const names = parameters
    .map(({ name, fixed }) => `\`${name}${fixed === undefined ? '' : `=${fixed}`}\``)
    .join(' and ');
  return `With ${names}, the query ${method} answers${isUnique ? ' with one row' : ''}. ${requirement(rule)}`.trim();
}

function summaryOf({ resource, route, operation, nesting }: GeneratedRoute): string {
  const { name } = operation.resource.entity;
  if (route.action) return `${capitalized(kebabCase(route.action.name).replaceAll('-', ' '))} (${name})`;
  return SUMMARIES[route.kind].replace('#', name) + (nesting ? ` of one ${resource.entity.name}` : '');
}

function errorsOf({ resource, route, path }: GeneratedRoute): ErrorStatus[] {
  const hasParameter = path.includes(':') || resource.params.length > 0;
  const isWrite = route.method !== 'GET';
  const mayMiss = route.kind === 'findAll' ? resource.finders.length > 0 : !route.kind.startsWith('create');
  // Field rules and other resources' rules can refuse a request to an open route too.
  const statuses: (ErrorStatus | false | undefined)[] = [
    400,
    401,
    403,
    (mayMiss || hasParameter) && 404,
    isWrite && 409,
    isWrite && !route.kind.startsWith('create') && 412,
    route.takesBody && 413,
    hasParameter && 414,
    route.takesBody && 415,
    503,
  ];
  return statuses.filter((status) => typeof status === 'number');
}
