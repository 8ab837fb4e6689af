import { VERSION_NEUTRAL } from '@nestjs/common';
import { groupBy, remember } from '../../foundation/maps.js';
import { type Warning, warning } from '../../resource/declare/warning.js';
import type { Resource } from '../../resource/model/resource.js';
import type { AppController, NestContainer } from '../module/nest-container.js';
import { type DeclaredRoute, declaredRoute, handlersOf, setRoute } from '../module/nest-metadata.js';
import type { Lender } from './borrowed-guards.js';
import type { KeptRules } from './endpoints.js';
import { basePathOf, handlerOf, type ResourceController, resourceControllers } from './handlers.js';
import { FASTIFY_MARK } from './media-types.js';
import { type Offer, offerOf } from './offers.js';
import { collides, covers, type Entry, groupByRoot, segmentsOf } from './route-patterns.js';
import { nameOfRoute, type Route, type RouteKind } from './routes.js';

export interface ServedResource {
  readonly resource: Resource;
  readonly controller: ResourceController;
  readonly home: AppController;
}

export interface GeneratedRoute extends ServedResource, Offer {
  readonly route: Route;
  readonly handler: object;
  /** Below the controller's path. */
  readonly path: string;
  lenders: readonly Lender[];
  /** The hand-written routes that stand in its place. */
  replacedBy: readonly Entry[];
}

/** Where a resource is served, in a form that is equal for two that would collide. */
export function addressOf({ resource, home }: ServedResource): string {
  const { versions = [], host } = home;
  return [
    `/${segmentsOf(home.prefix, home.paths[0]!, ownPrefix(resource, home)).join('/')}`,
    ...versions.map(String),
    host,
  ]
    .filter(Boolean)
    .join(' ');
}

function ownPrefix({ declaration, entity }: Resource, { paths }: AppController): string {
  return segmentsOf(...paths).length === 0 ? basePathOf(declaration, entity.type) : '';
}

/** Decides which generated routes the app gets, and in which order the router meets them. */
export class RouteTable {
  readonly routes: readonly GeneratedRoute[];
  private entries: Entry[] = [];
  private withBodies: Entry[] = [];
  /** The hand-written handlers that stand in the place of a generated one, in the same controller. */
  private readonly replacements = new Map<object, object[]>();
  /** The generated handlers that any hand-written route stands in for. */
  private readonly replaced = new Set<object>();

  constructor(
    private readonly container: NestContainer,
    private readonly served: readonly ServedResource[],
    private readonly keptRules: KeptRules,
    private readonly warn: (warning: Warning) => void,
  ) {
    this.routes = served.flatMap((one) =>
      [...one.controller.methodNames].flatMap(([route, name]) => {
        const offer = offerOf(route, one.resource);
        const path = [ownPrefix(one.resource, one.home), offer?.path].filter(Boolean).join('/') || '/';
        const handler = one.controller.type.prototype[name] as object;
        return offer ? { ...one, ...offer, route, path, handler, lenders: [], replacedBy: [] } : [];
      }),
    );
  }

  /** The actions and nested routes that another generated route is in the way of. */
  collisions(): string[] {
    if (!this.routes.some(({ nesting, route }) => nesting ?? route.action)) return [];
    const all = this.routes.map((generated) => ({ generated, entry: this.entriesOfRoute(generated)[0]! }));
    const byPath = groupBy(all, ({ entry }) => `${entry.method} /${entry.segments.join('/').replaceAll(':', ':id')}`);
    const nameOf = ({ resource, route }: GeneratedRoute): string => `${resource.name}.${nameOfRoute(route)}`;
    return [...byPath].flatMap(([path, rivals]) => {
      const added = rivals.findLast(({ generated }) => generated.nesting ?? generated.route.action);
      const other = added && rivals.find((one) => one !== added && collides(added.entry, one.entry));
      return other
        ? `${nameOf(other.generated)} and ${nameOf(added.generated)} are both at ${path}. Give one of them another path.`
        : [];
    });
  }

  /** It can run again, since an app enables versioning only after its providers are built. */
  arrange(): void {
    const written = this.container.controllers().flatMap((home) => this.writtenEntries(home));
    const byRoot = groupByRoot(written);
    this.keptRules.clear();
    this.replacements.clear();
    this.replaced.clear();
    this.entries = [...written];
    this.withBodies = [];
    for (const { controller } of this.served) {
      for (const name of controller.methodNames.values()) {
        setRoute(controller.type.prototype[name] as object, undefined);
      }
    }

    for (const generated of this.routes) {
      const { route, status, handler, path, protocol } = generated;
      const entries = this.entriesOfRoute(generated);
      const rivals = entries.flatMap((entry) =>
        (byRoot.get(entry.segments[0]) ?? []).filter(
          (other) => collides(entry, other) && other.segments.join() === entry.segments.join(),
        ),
      );
      generated.replacedBy = rivals;
      for (const rival of rivals) this.noteReplacement(generated, rival);
      const versions = entries[0]!.versions.filter(
        (version) => !rivals.some((rival) => rival.versions.includes(version)),
      );
      if (versions.length === 0) continue;
      const ignoresBody = !!protocol && route.method === 'DELETE';
      const fastifyConfig = { [FASTIFY_MARK]: ignoresBody ? 'ignored' : !!route.takesBody };
      setRoute(handler, {
        method: route.method,
        path,
        status,
        versions: rivals.length > 0 ? versions : undefined,
        fastifyConfig,
      });
      this.entries.push(...entries);
      if (route.takesBody || ignoresBody) this.withBodies.push(...entries);
      this.checkParameterNames(entries[0]!, byRoot.get(entries[0]!.segments[0]) ?? []);
    }
    this.putLiteralsFirst();
    for (const generated of this.routes) {
      if (generated.nesting) generated.lenders = this.lendersOf(generated);
    }
  }

  /** Whether a path, behind any prefix or version, is that of a generated route that takes a body, or ignores one. */
  isGenerated(method: string, path: string): boolean {
    const given = segmentsOf(path);
    return this.withBodies.some(
      (entry) => entry.method === method && covers(entry.segments, given.slice(-entry.segments.length)),
    );
  }

  /** The aggregates that would get round a hand-written list. */
  bypasses(): string[] {
    return this.routes.flatMap(({ route, resource, controller, handler, nesting }) => {
      if (route.kind !== 'aggregate' || !this.entries.some((entry) => entry.handler === handler)) return [];
      const list = handlerOf(controller, ({ kind, relation }) => kind === 'findAll' && relation === route.relation);
      const name = nesting ? `${nesting.child.name} below ${resource.name}` : resource.name;
      return list && this.replaced.has(list)
        ? `${name} has aggregate, but its list is a hand-written route, whose conditions the totals would not follow. Move those to the findAll of its service.`
        : [];
    });
  }

  private lendersOf({ resource, route, nesting, parentOperation }: GeneratedRoute): Lender[] {
    const of = (lender: Resource, kinds: readonly RouteKind[], isChild: boolean): Lender[] => {
      const one = this.served.find((served) => served.resource === lender);
      const handlers = kinds.flatMap(
        (kind) => (one && handlerOf(one.controller, (own) => own.kind === kind && !own.relation)) ?? [],
      );
      const written = handlers.flatMap((handler) => this.replacements.get(handler) ?? []);
      return (written.length > 0 ? written : handlers.slice(0, 1)).map((handler) => ({
        home: one!.home,
        handler,
        isChild,
      }));
    };
    return [
      ...of(resource, ['findOne'], false),
      ...(parentOperation!.name === 'update' ? of(resource, ['patch', 'replace'], false) : []),
      ...of(nesting!.child, [route.operation === 'findOne' ? 'findOne' : route.kind], true),
    ];
  }

  private noteReplacement({ resource, route, home, handler, ...offer }: GeneratedRoute, rival: Entry): void {
    const operation = offer.parentOperation ?? offer.operation;
    this.replaced.add(handler);
    if (rival.home.type === home.type) {
      remember(this.replacements, handler, () => []).push(rival.handler);
      this.keptRules.set(home.type, new Map(this.keptRules.get(home.type)).set(rival.handler, operation));
    } else if (operation.rule.length > 0 || operation.guards.length > 0 || resource.scope) {
      this.warn(
        warning(
          'route-replaced',
          rival.label,
          `replaces the secured route ${route.method} /${rival.segments.join('/')} of ${resource.name}, whose rule, guards and scope do not apply to it. Guard it yourself, or move it to a controller with @RestResource({ entityType }).`.replaceAll(
            '/:',
            '/:id',
          ),
        ),
      );
    }
  }

  private checkParameterNames({ segments, parameters }: Entry, written: readonly Entry[]): void {
    const other = written.find((entry) => entry.segments.join() === segments.join() && entry.parameters !== parameters);
    if (other) {
      this.warn(
        warning(
          'parameter-name',
          other.label,
          `has ${other.parameters} where the generated routes have ${parameters}. It works, but OpenAPI forbids two paths that differ only in that. Rename it.`,
        ),
      );
    }
  }

  /** Express takes the first route that matches, so `/user/:id` has to come after `/user/me`. */
  private putLiteralsFirst(): void {
    const byRoot = groupByRoot(this.entries);
    const resourceTypes = new Set(this.served.map(({ home }) => home.type));
    const actions = new Set(
      this.routes.flatMap(({ route, handler }) => (route.action || route.kind === 'aggregate' ? handler : [])),
    );
    const shadows = this.entries.flatMap((entry) => {
      const shadowed = entry.segments.includes(':') ? (byRoot.get(entry.segments[0]) ?? []) : [];
      return shadowed
        .filter((other) => resourceTypes.has(entry.home.type) || actions.has(other.handler))
        .filter((other) => collides(entry, other) && !covers(other.segments, entry.segments))
        .filter((other) => other.home.type !== entry.home.type)
        .map((other) => [entry.home, other.home] as const);
    });
    for (let round = 0; round < shadows.length * 2; round++) {
      const order = this.container.controllers().map(({ type }) => type);
      const early = shadows.find(([general, specific]) => order.indexOf(general.type) < order.indexOf(specific.type));
      if (!early) return;
      this.container.moveLast(early[0]);
    }
  }

  private writtenEntries(home: AppController): Entry[] {
    const generated = [...(resourceControllers.get(home.type)?.methodNames.values() ?? [])];
    return handlersOf(home.type).flatMap(({ name, handler }) =>
      generated.includes(name) ? [] : this.entriesOf(home, name, handler, declaredRoute(handler)),
    );
  }

  private entriesOfRoute({ home, route, handler, path }: GeneratedRoute): Entry[] {
    return this.entriesOf(home, nameOfRoute(route), handler, {
      ...declaredRoute(handler),
      method: route.method,
      paths: [path],
    });
  }

  private entriesOf(
    home: AppController,
    name: string,
    handler: object,
    { method, paths, versions }: DeclaredRoute,
  ): Entry[] {
    const { versioning } = this.container;
    const effective = versioning
      ? (versions ?? home.versions ?? [versioning.defaultVersion ?? VERSION_NEUTRAL].flat())
      : [VERSION_NEUTRAL];
    const entry = { home, label: `${home.type.name}.${name}`, handler, method, versions: effective, host: home.host };
    return home.paths.flatMap((base) =>
      paths.map((path) => ({
        ...entry,
        segments: segmentsOf(home.prefix, base, path),
        parameters: (path.match(/:\w+/g) ?? []).join('/'),
      })),
    );
  }
}
