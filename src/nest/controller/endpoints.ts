import { Logger, Scope } from '@nestjs/common';
import { ContextIdFactory, type HttpAdapterHost, type ModuleRef } from '@nestjs/core';
import type { Class } from '../../foundation/class.js';
import { Problem } from '../../foundation/problem.js';
import type { CrudService } from '../../layers/crud.service.js';
import { type Layer, tokenOf } from '../../layers/layer.decorators.js';
import { databaseProblem } from '../../pipeline/edit/database-problem.js';
import { authorize } from '../../pipeline/operation/authorize.js';
import type { Call } from '../../pipeline/operation/call.js';
import { runFinder } from '../../pipeline/operation/custom-query.js';
import type { Answer } from '../../pipeline/response/answer.js';
import { Caller, userOf } from '../../resource/access/caller.js';
import { runAs } from '../../resource/access/current-caller.js';
import { requireRule } from '../../resource/access/permissions.js';
import type { Declaration } from '../../resource/declare/declarations.js';
import type { HttpRequest } from '../../resource/declare/request-info.js';
import type { Finder, Operation, Resource } from '../../resource/model/resource.js';
import { sentBodyOf } from './media-types.js';
import { privateRequests } from './private-answers.js';
import { challenge, exposeHeaders, labelAsProblem, markPrivate } from './response-headers.js';
import type { Route } from './routes.js';

/** The operation whose rule a hand-written handler keeps, by controller and handler. */
export type KeptRules = Map<Class, Map<object, Operation>>;

/** Serves the generated routes of one app: authorize, run the operation, respond. */
export class Endpoints {
  readonly keptRules: KeptRules = new Map();
  /** The operation of each generated handler that has a rule to check. */
  readonly guarded = new Map<object, Operation>();
  private readonly resources: ReadonlyMap<Declaration, Resource>;
  /** Those that the guard has let in, so that no rule is asked twice. */
  private readonly callers = new WeakMap<HttpRequest, Caller>();

  constructor(
    resources: readonly Resource[],
    private readonly adapterHost: HttpAdapterHost,
    private readonly moduleRef: ModuleRef,
  ) {
    this.resources = new Map(resources.map((resource) => [resource.declaration, resource]));
  }

  /** Checks the rule of a generated route, or of the one that a hand-written route has replaced. */
  async guard(controller: Class, handler: object, request: HttpRequest, response: unknown): Promise<void> {
    const kept = this.keptRules.get(controller)?.get(handler);
    const operation = kept ?? this.guarded.get(handler);
    if (!operation) return;
    const caller = new Caller(operation, request);
    try {
      await runAs(caller, () =>
        kept ? requireRule(caller, kept.rule) : authorize(caller, this.urlOf(request).queryString),
      );
      this.callers.set(request, caller);
    } catch (error) {
      throw this.refusal(error, operation.resource, response);
    }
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
      const { status, headers, body } = await runAs(call.caller, () => authorizeAndRun(call, route));
      if (status) adapter.status(response, status);
      for (const name in headers) adapter.setHeader(response, name, headers[name]!);
      if (request.headers.origin) exposeHeaders(adapter, response);
      return body;
    } catch (error) {
      throw this.refusal(error, resource, response);
    } finally {
      if (call.caller.wasConsulted) {
        privateRequests.add(request);
        markPrivate(adapter, response);
      }
    }
  }

  private refusal(error: unknown, { entity }: Resource, response: unknown): unknown {
    const adapter = this.adapterHost.httpAdapter;
    const problem = error instanceof Problem ? error : databaseProblem(error, entity);
    if (!problem) return error;
    // Nest logs no HttpException, and an outage should leave a trace.
    if (problem.code === 'database_unavailable') new Logger('Restzilla').error(String(problem.cause));
    if (problem.code === 'unauthorized') challenge(adapter, response);
    labelAsProblem(adapter, response, problem);
    return problem;
  }

  private callFor(operation: Operation, service: CrudService<object>, request: HttpRequest): Call {
    const { resource } = operation;
    const admitted = this.callers.get(request);
    // An interceptor may have put another user on the request since.
    const caller = admitted && admitted.info.user === userOf(request) ? admitted : new Caller(operation, request);
    const { path, queryString } = this.urlOf(request);
    return {
      resource,
      caller,
      service,
      path,
      queryString,
      sentBody: () => sentBodyOf(request),
      serviceOf: (entity) => this.layer('service', entity.type, request),
      repository: () => this.layer('repository', resource.entity.type, request),
    };
  }

  private urlOf(request: HttpRequest): Pick<Call, 'path' | 'queryString'> {
    const url = this.adapterHost.httpAdapter.getRequestUrl(request) as string;
    const mark = url.includes('?') ? url.indexOf('?') : url.length;
    return { path: url.slice(0, mark), queryString: url.slice(mark + 1) };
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
  const run = (finder: Finder | undefined): Promise<Answer> => (finder ? runFinder(call, finder) : route.run(call));
  const authorized = authorize(call.caller, call.queryString);
  return authorized instanceof Promise ? authorized.then(run) : run(authorized);
}
