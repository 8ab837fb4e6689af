// Asks what each route would say to the sender of one request, without calling it.
import { type ExecutionContext, HttpException } from '@nestjs/common';
import { ExecutionContextHost } from '@nestjs/core/helpers/execution-context-host.js';
import { passGuards } from '../nest/controller/borrowed-guards.js';
import type { GeneratedRoute } from '../nest/controller/route-table.js';
import { RuleGuard } from '../nest/controller/rule.guard.js';
import type { AppController, NestContainer } from '../nest/module/nest-container.js';
import { enhancersOn } from '../nest/module/nest-metadata.js';
import { pathOfResource } from '../nest/module/placement.js';
import { authorizeParent } from '../pipeline/operation/authorize.js';
import { Caller, userOf } from '../resource/access/caller.js';
import { requireRule } from '../resource/access/permissions.js';
import { parametersIn } from '../resource/build/build-path.js';
import type { HttpRequest } from '../resource/declare/request-info.js';

export class Admission {
  /** A route has been refused. */
  isRestricted = false;
  isAuthenticated = false;

  constructor(
    private readonly container: NestContainer,
    private readonly request: HttpRequest,
    private readonly response: object,
  ) {}

  /** The caller as the route would see them, or `undefined` if its guards, rules or scopes refuse them. */
  async callerOf(generated: GeneratedRoute): Promise<Caller | undefined> {
    const caller = await this.admit(generated).catch((error: unknown) => {
      if (error instanceof HttpException) return undefined;
      throw error;
    });
    this.isRestricted ||= !caller;
    return caller;
  }

  private async admit(generated: GeneratedRoute): Promise<Caller | undefined> {
    const { home, handler, replacedBy, lenders, route, operation, parentOperation, nesting } = generated;
    let request = this.request;
    const isReplacedAtHome = replacedBy.some((one) => one.home.type === home.type);
    for (const one of [...(isReplacedAtHome ? [] : [{ home, handler }]), ...replacedBy, ...lenders]) {
      const passed = await this.tryGuards(one.home, one.handler, route.method);
      if (!passed) return undefined;
      if (userOf(passed)) request = passed;
    }
    this.isAuthenticated ||= !!userOf(request);
    const [caller, parent] = [operation, parentOperation].map((one) => one && new Caller(one, request));
    if (parent) await authorizeParent(parent, nesting!);
    for (const one of parent ? [parent, caller!] : [caller!]) {
      const { entity, scope } = one.resource;
      // Such a scope may need the parameters of the path, which this request lacks.
      const needsPath = !!scope && parametersIn(pathOfResource(home, generated.resource.declaration)).length > 0;
      await requireRule(one, one.operation.rule);
      const hasRows = (): unknown =>
        (needsPath || one.scopeOf(one.operation)) && one.narrowingOf(entity, one.operation.name, one.operation);
      if (!(await one.decide(hasRows))) return undefined;
    }
    return caller;
  }

  /**
   * Gives the request as the guards have left it. Each trial has a copy, since a guard may put a user on it.
   * No verdict is reused, since a guard may tell routes apart by nothing but their class or handler.
   */
  private async tryGuards(home: AppController, handler: object, method: string): Promise<HttpRequest | undefined> {
    const guards = enhancersOn('guards', home.type, handler).filter((guard) => guard !== RuleGuard);
    const request = Object.create(this.request, { method: { value: method } }) as HttpRequest;
    const context: ExecutionContext = new ExecutionContextHost(
      [request, this.response, () => undefined],
      home.type as never,
      handler as never,
    );
    // A guard that needs more of a real request than this one has may fail in any way.
    const passes = await passGuards(await this.container.guardsFor(home, guards, true, request), context).catch(
      () => false,
    );
    return passes ? request : undefined;
  }
}
