import { HttpException, Logger } from '@nestjs/common';
import { failureOf } from '../../database/dialect/dialects.js';
import type { EntityModel } from '../../database/schema/entity-model.js';
import { type Join, Relation } from '../../database/schema/relation.js';
import { allOf, type Condition, EVERY_ROW, NO_ROW, rowsOf } from '../../database/sql/condition.js';
import { IncompleteConditions } from '../../database/sql/find-conditions.js';
import { isThenable } from '../../foundation/class.js';
import { remember } from '../../foundation/maps.js';
import { Problem } from '../../foundation/problem.js';
import type { HttpRequest, OperationName, RequestInfo, RestzillaUser, RowScope } from '../declare/request-info.js';
import type { Catalog } from '../model/catalog.js';
import type { Operation, Resource } from '../model/resource.js';
import { type Identity, type Side, withoutRolePrefix } from './expression.js';
import { guardedSubtypes, ifSubtype, type SubtypeAccess } from './inheritance.js';
import type { Check, Permission, Rule } from './rule.js';
import { intersect, type Narrowing, type Scope, scopeWhere, toScope, WHOLE_TABLE } from './scope.js';

type Question = Check | Operation | SubtypeAccess | Narrowing;

/** What has been logged about the scopes of each app. */
const logged = new WeakMap<Catalog, Set<string>>();

/** Thrown out of a synchronous step that needs an answer which is still on its way. */
class Undecided {
  constructor(readonly decision: Promise<unknown>) {}
}

export function userOf(request: HttpRequest): RestzillaUser | undefined {
  // Fastify gives middleware the raw request.
  return request.user || (request.raw as Partial<HttpRequest> | undefined)?.user || undefined;
}

/**
 * What the sender of one request may do. Each rule and scope is asked once, and only if the request needs it.
 * Since they may be asynchronous, parsing runs inside `decide`. Other code asks through `permissions.ts`.
 */
export class Caller implements Identity {
  readonly resource: Resource;
  readonly catalog: Catalog;
  readonly info: RequestInfo;
  /** Something has asked who calls. Until then, the answer is the same for everyone. */
  wasConsulted = false;
  /** What the parameters of the resource's own path add to its scope. */
  pathScope = WHOLE_TABLE;
  /** On a nested route, the rows that belong to the parent. */
  parentScope = WHOLE_TABLE;
  private shared?: RequestInfo;
  private answers?: Map<Question, unknown>;
  private roles?: ReadonlySet<string>;
  private groups?: readonly string[];

  constructor(
    readonly operation: Operation,
    request: HttpRequest,
  ) {
    this.resource = operation.resource;
    this.catalog = operation.resource.catalog;
    this.info = { user: userOf(request), request, operation: operation.name };
  }

  /** `info` for the app's own code. Reading who calls makes the answer depend on them. */
  get context(): RequestInfo {
    const consult = (): RequestInfo => {
      this.wasConsulted = true;
      return this.info;
    };
    return (this.shared ??= {
      get user() {
        return consult().user;
      },
      get request() {
        return consult().request;
      },
      operation: (this.operation.action?.declared.name ?? this.info.operation) as OperationName,
    });
  }

  get isAuthenticated(): boolean {
    return this.info.user !== undefined;
  }

  hasRole(role: string): boolean {
    const { user } = this.info;
    const given: unknown[] = this.roles || !user ? [] : [this.catalog.settings.roles(user)].flat();
    this.roles ??= new Set(given.filter((name) => typeof name === 'string').map(withoutRolePrefix));
    return this.roles.has(role);
  }

  groupsFor(side: Side): readonly string[] {
    this.groups ??= this.askGroups();
    return side === 'read' ? [...this.groups, ...this.operation.serializedGroups] : this.groups;
  }

  /** Runs a step that has no side effects, again after each asynchronous rule or scope that it meets. */
  decide<T>(step: () => T): T | Promise<T> {
    try {
      return step();
    } catch (error) {
      if (error instanceof Undecided) return error.decision.then(() => this.decide(step));
      throw error;
    }
  }

  allows(permission: Permission): boolean {
    return (
      permission !== false &&
      permission.every((check) =>
        this.ask(
          check,
          () => check.test(this, this.info),
          (answer) => answer === true,
        ),
      )
    );
  }

  require(rule: Rule, what = 'do this'): void {
    if (!this.allows(rule)) throw this.refusal(what);
  }

  /** Guards run per route, so only those of the route that was called have seen the request. */
  hasPassedGuardsOf({ guards }: Operation): boolean {
    return guards.every((guard) => this.operation.guards.includes(guard));
  }

  refusal(what: string): Problem {
    return this.isAuthenticated
      ? new Problem('forbidden', `You may not ${what}.`)
      : new Problem('unauthorized', `Log in to ${what}.`);
  }

  /** The operation's scope for this caller, or `undefined` if it refuses them. */
  scopeOf(operation: Operation): Scope | undefined {
    const { resource, name } = operation;
    const scope = this.askScope(operation, resource.scope, resource.entity, name);
    const inPath = resource === this.resource ? this.pathScope : WHOLE_TABLE;
    return scope && this.completed(intersect(scope, inPath), resource.entity, name, operation);
  }

  /** What the scope of one operation leaves of the resource's, or `undefined` if it refuses the caller. */
  narrowingOf(entity: EntityModel, name: OperationName, operation = this.operationOn(entity, name)): Scope | undefined {
    const ask = (narrowing: Narrowing | undefined, on: EntityModel): Scope | undefined =>
      narrowing ? this.askScope(narrowing, narrowing.scope, on, name) : WHOLE_TABLE;
    const own = ask(operation?.narrowing, operation?.resource.entity ?? entity);
    if (!own || !entity.discriminator) return own;
    const conditions = guardedSubtypes(entity, name).map(({ subtype, narrowing }) =>
      ifSubtype(entity, subtype, ask(narrowing, subtype)?.condition ?? NO_ROW),
    );
    return intersect(own, scopeWhere(allOf(...conditions)));
  }

  /** The same for a related entity, which need not be a resource. */
  relatedScope(entity: EntityModel, name: OperationName = 'findOne'): Scope | undefined {
    const operation = this.operationOn(entity, name);
    return operation ? this.scopeOf(operation) : this.completed(WHOLE_TABLE, entity, name);
  }

  /** Requires the operation's rule, and gives its scope. */
  admit(operation: Operation, what: string): Scope {
    this.require(operation.rule, what);
    const scope = this.scopeOf(operation);
    if (!scope) throw this.refusal(what);
    return scope;
  }

  /** The operation that says what this caller may do with the rows of a related entity. */
  operationOn(entity: EntityModel, name: OperationName = 'findOne'): Operation | undefined {
    const { resource } = this.operation;
    return (entity === resource.entity ? resource : resource.catalog.resourceOf(entity))?.operations[name];
  }

  /** The related rows that exist for this caller: none, if their scope refuses them. */
  visible(join: Join): Condition {
    const { target } = join;
    // Any other join shows nothing but the row's own data.
    if (!(join instanceof Relation)) return rowsOf(target);
    return allOf(rowsOf(target), this.relatedScope(target)?.condition ?? NO_ROW);
  }

  /** Leaves out the rows that their own subclass keeps from this caller. */
  subtypeCondition(entity: EntityModel, name: OperationName): Condition {
    if (!entity.discriminator) return EVERY_ROW;
    const conditions = guardedSubtypes(entity, name).map((access) => {
      const { subtype, rule } = access;
      const own = (this.allows(rule) && this.askScope(access, access.scope, subtype, name)?.condition) || NO_ROW;
      return ifSubtype(entity, subtype, own);
    });
    return allOf(...conditions);
  }

  /** A function that throws, as `user.roles` does with no user, gives no group. */
  private askGroups(): readonly string[] {
    const { groups } = this.catalog.settings;
    if (!groups) return [];
    this.wasConsulted = true;
    try {
      const given = groups(this.info);
      if (isThenable(given)) throw new TypeError('The "groups" option has to give its groups at once, not a promise.');
      return [given ?? []].flat();
    } catch (error) {
      return this.noteFailure(error) ?? [];
    }
  }

  /** A new row has no state before the change, so the scope of `create` holds for it like the resource's. */
  private completed(scope: Scope, entity: EntityModel, name: OperationName, operation?: Operation): Scope | undefined {
    const narrowing = name === 'create' ? this.narrowingOf(entity, name, operation) : WHOLE_TABLE;
    return narrowing && intersect(intersect(scope, narrowing), scopeWhere(this.subtypeCondition(entity, name)));
  }

  private askScope(
    question: Question,
    scope: RowScope | undefined,
    entity: EntityModel,
    operation: OperationName,
  ): Scope | undefined {
    if (!scope) return WHOLE_TABLE;
    return this.ask(
      question,
      () => scope({ ...this.info, user: this.info.user as RestzillaUser, operation }),
      (where) => {
        try {
          return toScope(entity, where);
        } catch (error) {
          if (!(error instanceof IncompleteConditions)) throw error;
          // A scope that gives nothing at all means to refuse.
          if (where) this.logOnce(`The scope of ${entity.name} has refused a request. ${error.message}`);
          return undefined;
        }
      },
    );
  }

  private ask<T>(question: Question, consult: () => unknown, interpret: (answer: unknown) => T): T {
    const answers = (this.answers ??= new Map());
    this.wasConsulted = true;
    if (answers.has(question)) return answers.get(question) as T;
    const record = (answer: unknown): T => answers.set(question, interpret(answer)).get(question) as T;
    let answer: unknown;
    try {
      answer = consult();
    } catch (error) {
      this.noteFailure(error);
    }
    if (!isThenable(answer)) return record(answer);
    throw new Undecided(
      Promise.resolve(answer)
        .then(undefined, (error: unknown) => this.noteFailure(error))
        .then(record),
    );
  }

  private logOnce(message: string): void {
    const seen = remember(logged, this.catalog, () => new Set());
    if (!seen.has(message)) new Logger('Restzilla').warn(message);
    seen.add(message);
  }

  /** A rule or scope that throws refuses the request, unless it says itself what the answer is. */
  private noteFailure(error: unknown): undefined {
    const { resource } = this.operation;
    if (error instanceof HttpException || failureOf(error, resource.entity.database.dialect)?.kind === 'unavailable') {
      throw error;
    }
    if (this.isAuthenticated) {
      new Logger('Restzilla').warn(
        `A rule or scope on ${resource.name} threw, which refuses the request: ${String(error)}`,
      );
    }
    return undefined;
  }
}
