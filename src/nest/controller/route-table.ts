import { VERSION_NEUTRAL } from '@nestjs/common';
import { groupBy } from '../../foundation/maps.js';
import { keyParameters } from '../../pipeline/request/keys.js';
import { type Warning, warning } from '../../resource/declare/warning.js';
import type { Resource } from '../../resource/model/resource.js';
import {
  type AppController,
  type DeclaredRoute,
  declaredRoute,
  handlersOf,
  type NestContainer,
  setRoute,
} from '../module/nest-internals.js';
import type { KeptRules } from './endpoints.js';
import { basePathOf, type ResourceController, resourceControllers } from './handlers.js';
import { FASTIFY_MARK } from './media-types.js';
import { isOffered, type Route, statusOf } from './routes.js';

export interface ServedResource {
  readonly resource: Resource;
  readonly controller: ResourceController;
  readonly home: AppController;
}

/** One method and path that a handler answers. In `segments`, every parameter is `:`. */
interface Entry {
  readonly home: AppController;
  readonly label: string;
  readonly handler: object;
  readonly method: string;
  readonly segments: readonly string[];
  readonly parameters: string;
  readonly versions: readonly unknown[];
  readonly host: string;
}

export interface GeneratedRoute extends ServedResource {
  readonly route: Route;
  readonly handler: object;
  /** Below the controller's path. */
  readonly path: string;
}

function segmentsOf(...parts: string[]): string[] {
  return parts
    .join('/')
    .split('/')
    .filter(Boolean)
    .map((segment) => (segment.startsWith(':') ? ':' : segment.toLowerCase()));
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

  constructor(
    private readonly container: NestContainer,
    private readonly served: readonly ServedResource[],
    private readonly keptRules: KeptRules,
    private readonly warn: (warning: Warning) => void,
  ) {
    this.routes = served.flatMap((one) => {
      const key = keyParameters(one.resource.entity)
        .map((name) => `:${name}`)
        .join('/');
      return [...one.controller.methodNames].flatMap(([route, name]) => {
        const path =
          [ownPrefix(one.resource, one.home), route.path.replace('{key}', key)].filter(Boolean).join('/') || '/';
        return isOffered(route, one.resource)
          ? [{ ...one, route, path, handler: one.controller.type.prototype[name] as object }]
          : [];
      });
    });
  }

  /** It can run again, since an app enables versioning only after its providers are built. */
  arrange(): void {
    const written = this.container.controllers().flatMap((home) => this.writtenEntries(home));
    const byRoot = groupByRoot(written);
    this.keptRules.clear();
    this.entries = [...written];
    this.withBodies = [];
    for (const { controller } of this.served) {
      for (const name of controller.methodNames.values()) {
        setRoute(controller.type.prototype[name] as object, undefined);
      }
    }

    for (const generated of this.routes) {
      const { route, resource, handler, path, home } = generated;
      const entries = this.entriesOf(home, route.name, handler, {
        ...declaredRoute(handler),
        method: route.method,
        paths: [path],
      });
      const rivals = entries.flatMap((entry) =>
        (byRoot.get(entry.segments[0]) ?? []).filter(
          (other) => collides(entry, other) && other.segments.join() === entry.segments.join(),
        ),
      );
      for (const rival of rivals) this.noteReplacement(generated, rival);
      const versions = entries[0]!.versions.filter(
        (version) => !rivals.some((rival) => rival.versions.includes(version)),
      );
      if (versions.length === 0) continue;
      const fastifyConfig = { [FASTIFY_MARK]: !!route.takesBody };
      setRoute(handler, {
        method: route.method,
        path,
        status: statusOf(route, resource),
        versions: rivals.length > 0 ? versions : undefined,
        fastifyConfig,
      });
      this.entries.push(...entries);
      if (route.takesBody) this.withBodies.push(...entries);
      this.checkParameterNames(entries[0]!, byRoot.get(entries[0]!.segments[0]) ?? []);
    }
    this.putLiteralsFirst();
  }

  /** Whether a path, behind any prefix or version, is that of a generated route that takes a body. */
  isGenerated(method: string, path: string): boolean {
    const given = segmentsOf(path);
    return this.withBodies.some(
      (entry) => entry.method === method && covers(entry.segments, given.slice(-entry.segments.length)),
    );
  }

  private noteReplacement({ resource, route, home }: GeneratedRoute, rival: Entry): void {
    const operation = resource.operations[route.operation];
    if (rival.home.type === home.type) {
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
    const shadows = this.entries.flatMap((entry) => {
      const isGenerated = resourceTypes.has(entry.home.type) && entry.segments.includes(':');
      const shadowed = isGenerated
        ? (byRoot.get(entry.segments[0]) ?? []).filter(
            (other) => collides(entry, other) && !covers(other.segments, entry.segments),
          )
        : [];
      return shadowed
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

function groupByRoot(entries: readonly Entry[]): Map<string | undefined, Entry[]> {
  return groupBy(entries, ({ segments }) => segments[0]);
}

function covers(pattern: readonly string[], path: readonly string[]): boolean {
  return (
    pattern.length === path.length && pattern.every((segment, index) => segment === ':' || segment === path[index])
  );
}

/** Whether `entry` would answer requests that are meant for `other`. */
function collides(entry: Entry, other: Entry): boolean {
  const sharesVersion = entry.versions.some((version) => other.versions.includes(version));
  return (
    (other.method === entry.method || other.method === 'ALL') &&
    other.host === entry.host &&
    sharesVersion &&
    covers(entry.segments, other.segments)
  );
}
