import { Logger, Scope } from '@nestjs/common';
import { ContextIdFactory, type HttpAdapterHost, type ModuleRef } from '@nestjs/core';
import { databaseProblem } from '../edit/database-problem.js';
import { Problem } from '../errors/problem.js';
import type { Class } from '../mapper/class.js';
import type { Call } from '../operation/call.js';
import { matchFinder, runFinder } from '../operation/custom-query.js';
import { allOf, rowsOf } from '../repository/condition.js';
import { context, type RouteContext } from '../repository/context.js';
import { Parameters } from '../request/parameters.js';
import type { Declaration } from '../resource/declarations.js';
import type { Operation, Resource } from '../resource/resource.js';
import type { Answer } from '../response/answer.js';
import { Caller } from '../security/caller.js';
import type { HttpRequest } from '../security/request-info.js';
import type { CrudService } from '../service/crud.service.js';
import { type Layer, tokenOf } from '../service/layers.js';
import { sentBodyOf } from './media-types.js';
import { labelAsProblem } from './problem-label.js';
import type { Route } from './routes.js';

/** The operation whose rule a hand-written handler keeps, by controller and handler. */
export type KeptRules = Map<Class, Map<object, Operation>>;

/** Serves the generated routes of one app: authorize, run the operation, respond. */
export class Endpoints {
  readonly keptRules: KeptRules = new Map();
  private readonly resources: ReadonlyMap<Declaration, Resource>;

  constructor(
    resources: readonly Resource[],
    private readonly adapterHost: HttpAdapterHost,
    private readonly moduleRef: ModuleRef,
  ) {
    this.resources = new Map(resources.map((resource) => [resource.declaration, resource]));
  }

  async serve(
    declaration: Declaration,
    route: Route,
    service: CrudService<object>,
    request: HttpRequest,
    response: unknown,
  ): Promise<unknown> {
    const adapter = this.adapterHost.httpAdapter;
    const resource = this.resources.get(declaration)!;
    const call = this.callFor(resource.operations[route.operation], service, request);
    try {
      const { status, headers, body } = await context.run(
        { route: call.route, transaction: context.getStore()?.transaction },
        authorizeAndRun,
        call,
        route,
      );
      if (status) adapter.status(response, status);
      for (const name in headers) adapter.setHeader(response, name, headers[name]!);
      return body;
    } catch (error) {
      throw this.refusal(error, resource, response);
    }
  }

  /** Checks the rule of the generated route that a hand-written one has replaced. */
  async authorize(operation: Operation, request: HttpRequest, response: unknown): Promise<void> {
    const caller = new Caller(operation, request);
    try {
      await caller.decide(() => caller.require(operation.rule));
    } catch (error) {
      throw this.refusal(error, operation.resource, response);
    }
  }

  private refusal(error: unknown, { entity }: Resource, response: unknown): unknown {
    const problem = error instanceof Problem ? error : databaseProblem(error, entity);
    if (!problem) return error;
    // Nest logs no HttpException, and an outage should leave a trace.
    if (problem.code === 'database_unavailable') new Logger('Restzilla').error(String(problem.cause));
    labelAsProblem(this.adapterHost.httpAdapter, response);
    return problem;
  }

  private callFor(operation: Operation, service: CrudService<object>, request: HttpRequest): Call {
    const { resource } = operation;
    const caller = new Caller(operation, request);
    const url = this.adapterHost.httpAdapter.getRequestUrl(request) as string;
    const mark = url.includes('?') ? url.indexOf('?') : url.length;
    const route: RouteContext = {
      info: caller.info,
      linkable: async (entity) =>
        allOf(rowsOf(entity), (await caller.decide(() => caller.admitTo(entity, `link a ${entity.name}`))).condition),
    };
    return {
      resource,
      caller,
      route,
      service,
      path: url.slice(0, mark),
      queryString: url.slice(mark + 1),
      sentBody: () => sentBodyOf(request),
      serviceOf: (entity) => this.layer('service', entity.type, request),
      repository: () => this.layer('repository', resource.entity.type, request),
    };
  }

  private async layer<T>(layer: Layer, entity: Class, request: HttpRequest): Promise<T> {
    const token = tokenOf(layer, entity);
    if (this.moduleRef.introspect(token).scope === Scope.DEFAULT) {
      return this.moduleRef.get<T>(token, { strict: false });
    }
    const contextId = ContextIdFactory.getByRequest(request);
    this.moduleRef.registerRequestByContextId(request, contextId);
    return this.moduleRef.resolve<T>(token, contextId, { strict: false });
  }
}

function authorizeAndRun(call: Call, route: Route): Promise<Answer> {
  const { caller, resource } = call;
  const { operation } = caller;
  const hasFinders = operation.name === 'findAll' && resource.finders.length > 0;
  const finder = hasFinders
    ? matchFinder(resource, new Parameters(call.queryString, resource.catalog.settings.ignoreParameters))
    : undefined;
  if (!finder && !operation.isEnabled) {
    throw new Problem('not_found', `${resource.entity.name} has no list, and no query takes these parameters.`);
  }
  const run = (): Promise<Answer> => (finder ? runFinder(call, finder) : route.run(call));
  const undecided = caller.decide(() => caller.require((finder ?? operation).rule));
  return undecided ? undecided.then(run) : run();
}
