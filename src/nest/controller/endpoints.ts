import { type ExecutionContext, Logger, Scope, StreamableFile } from '@nestjs/common';
import { ContextIdFactory, type HttpAdapterHost, type ModuleRef } from '@nestjs/core';
import type { Class } from '../../foundation/class.js';
import { remember } from '../../foundation/maps.js';
import { type FieldError, Problem } from '../../foundation/problem.js';
import type { CrudService } from '../../layers/crud.service.js';
import { type Layer, tokenOf } from '../../layers/layer.decorators.js';
import { databaseProblem } from '../../pipeline/edit/database-problem.js';
import { authorize, authorizeParent } from '../../pipeline/operation/authorize.js';
import type { Call } from '../../pipeline/operation/call.js';
import { runFinder } from '../../pipeline/operation/custom-query.js';
import { belowParent } from '../../pipeline/operation/nested.js';
import { takeAppsOwn, translate } from '../../pipeline/protocol/protocol.js';
import { scopeOfPath } from '../../pipeline/request/path-scope.js';
import { Parameters, type ReadParameters } from '../../pipeline/request/query/parameters.js';
import type { Answer } from '../../pipeline/response/answer.js';
import { Caller, userOf } from '../../resource/access/caller.js';
import { runAs } from '../../resource/access/current-caller.js';
import { requireRule } from '../../resource/access/permissions.js';
import type { Declaration } from '../../resource/declare/declarations.js';
import type { HttpRequest } from '../../resource/declare/request-info.js';
import type { Finder, Operation, Resource } from '../../resource/model/resource.js';
import type { NestContainer } from '../module/nest-container.js';
import { childParameters, passBorrowedGuards } from './borrowed-guards.js';
import { noteDownload } from './downloads.js';
import { sentBodyOf } from './media-types.js';
import { privateRequests } from './private-answers.js';
import { challenge, exposeHeaders, labelAsProblem, markPrivate, varyBy } from './response-headers.js';
import type { GeneratedRoute } from './route-table.js';
import { isLink, type Route, shapeOf } from './routes.js';

/** The operation whose rule a hand-written handler keeps, by controller and handler. */
export type KeptRules = Map<Class, Map<object, Operation>>;

/** The sender of a request, and on a nested route the same one as the parent's resource sees them. */
interface Callers {
  readonly caller: Caller;
  readonly parent?: Caller;
}

/** Serves the generated routes of one app: authorize, run the operation, respond. */
export class Endpoints {
  readonly keptRules: KeptRules = new Map();
  private readonly byHandler = new Map<object, GeneratedRoute>();
  private readonly byRoute = new Map<Declaration, Map<Route, GeneratedRoute>>();
  /** Those that the guard has let in, so that no rule is asked twice. */
  private readonly admitted = new WeakMap<HttpRequest, Callers>();

  constructor(
    private readonly container: NestContainer,
    private readonly adapterHost: HttpAdapterHost,
    private readonly moduleRef: ModuleRef,
  ) {}

  add(generated: GeneratedRoute): void {
    this.byHandler.set(generated.handler, generated);
    remember(this.byRoute, generated.resource.declaration, () => new Map()).set(generated.route, generated);
  }

  /** Checks the rules of a generated route, or of the one that a hand-written route has replaced. */
  async guard(context: ExecutionContext): Promise<void> {
    const http = context.switchToHttp();
    const request = http.getRequest<HttpRequest>();
    const kept = this.keptRules.get(context.getClass())?.get(context.getHandler());
    const generated = this.byHandler.get(context.getHandler());
    if (!kept && !generated) return;
    if (generated?.nesting) await passBorrowedGuards(this.container, generated, context);
    const { caller, parent } = kept
      ? { caller: new Caller(kept, request), parent: undefined }
      : callersOf(generated!, request);
    try {
      if (parent) await runAs(parent, () => authorizeParent(parent, generated!.nesting!));
      await runAs(caller, () =>
        kept
          ? requireRule(caller, kept.rule)
          : authorize(caller, finderParameters(generated!.route, this.parametersOf(generated!, caller, request))),
      );
      this.admitted.set(request, { caller, parent });
    } catch (error) {
      throw this.refusal(error, caller.resource, generated, http.getResponse());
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
    const generated = this.byRoute.get(declaration)!.get(route)!;
    const admitted = this.admitted.get(request);
    // An interceptor may have put another user on the request since.
    const { caller, parent } =
      admitted && admitted.caller.info.user === userOf(request) ? admitted : callersOf(generated, request);

    try {
      const call = parent
        ? {
            ...this.callFor(
              generated,
              caller,
              await this.layer('service', caller.resource.entity.type, request),
              request,
            ),
            parent: this.callFor(generated, parent, service, request),
            nesting: generated.nesting,
          }
        : this.callFor(generated, caller, service, request);
      const { status, headers, body, list } = await runAs(caller, () => perform(call, generated));
      const { protocol } = generated;
      const shown =
        list && protocol ? protocol.list(list, this.askedOfProtocol(caller, request), caller.resource) : body;
      if (status) adapter.status(response, status);
      for (const name in headers) adapter.setHeader(response, name, headers[name]!);
      if (request.headers.origin) exposeHeaders(adapter, response);
      if (route.kind === 'findAll' && caller.resource.declaration.options.csv) {
        // Nest's cache knows a request by its URL alone.
        privateRequests.add(request);
        varyBy(adapter, response, 'Accept');
      }
      if (shown instanceof StreamableFile) noteDownload(response, shown);
      return shown;
    } catch (error) {
      throw this.refusal(error, caller.resource, generated, response);
    } finally {
      if (caller.wasConsulted || parent?.wasConsulted) {
        privateRequests.add(request);
        markPrivate(adapter, response);
      }
    }
  }

  private refusal(
    error: unknown,
    { entity }: Resource,
    generated: GeneratedRoute | undefined,
    response: unknown,
  ): unknown {
    const adapter = this.adapterHost.httpAdapter;
    const problem = error instanceof Problem ? error : databaseProblem(error, entity);
    if (!problem) return error;
    // Nest logs no HttpException, and an outage should leave a trace.
    if (problem.code === 'database_unavailable') new Logger('Restzilla').error(String(problem.cause));
    if (problem.code === 'unauthorized') challenge(adapter, response);
    const body = problem.getResponse() as { errors?: FieldError[] };
    if (generated?.protocol) {
      const errors = Array.isArray(body.errors) ? body.errors : [];
      Object.assign(body, generated.protocol.problem(errors, problem, shapeOf(generated.route)));
    }
    labelAsProblem(adapter, response, problem);
    return problem;
  }

  private callFor(generated: GeneratedRoute, caller: Caller, service: CrudService<object>, request: HttpRequest): Call {
    const { resource } = caller;
    return {
      resource,
      caller,
      service,
      path: this.urlOf(request).path,
      parameters: this.parametersOf(generated, caller, request),
      sentBody: () => sentBodyOf(request),
      serviceOf: (entity) => this.layer('service', entity.type, request),
      repository: () => this.layer('repository', resource.entity.type, request),
    };
  }

  /** Without `generated`, they are as they were sent. */
  private parametersOf(generated: GeneratedRoute | undefined, caller: Caller, request: HttpRequest): ReadParameters {
    const { queryString } = this.urlOf(request);
    return () => {
      const parameters = new Parameters(queryString, caller.catalog.settings.ignoreParameters);
      if (generated?.protocol) translate(generated.protocol, parameters, shapeOf(generated.route), caller);
      return parameters;
    };
  }

  private askedOfProtocol(caller: Caller, request: HttpRequest): Parameters {
    const parameters = this.parametersOf(undefined, caller, request)();
    takeAppsOwn(parameters, caller);
    return parameters;
  }

  private urlOf(request: HttpRequest): { path: string; queryString: string } {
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

function callersOf(generated: GeneratedRoute, request: HttpRequest): Callers {
  const { operation, parentOperation } = generated;
  if (!parentOperation) return { caller: new Caller(operation, request) };
  const params = { value: childParameters(generated, request.params), enumerable: true };
  return {
    caller: new Caller(operation, Object.create(request, { params }) as HttpRequest),
    parent: new Caller(parentOperation, request),
  };
}

/** Only the list has custom queries. */
function finderParameters({ kind }: Route, read: ReadParameters): ReadParameters | undefined {
  return kind === 'findAll' ? read : undefined;
}

function perform(call: Call, { route, protocol }: GeneratedRoute): Promise<Answer> {
  const { caller, parent, nesting } = call;
  const run = (finder: Finder | undefined): Promise<Answer> => {
    for (const one of parent ? [parent.caller, caller] : [caller]) one.pathScope = scopeOfPath(one);
    const operation = (own: Call): Promise<Answer> => (finder ? runFinder(own, finder) : route.run(own, protocol));
    return parent && !isLink(route) && route.kind !== 'findRelated' ? belowParent(call, operation) : operation(call);
  };
  const authorized = parent
    ? runAs(parent.caller, () => authorizeParent(parent.caller, nesting!)).then(() =>
        authorize(caller, finderParameters(route, call.parameters)),
      )
    : authorize(caller, finderParameters(route, call.parameters));
  return authorized instanceof Promise ? authorized.then(run) : run(authorized);
}
