// Everything that relies on Nest's container or on its metadata keys. It holds for Nest 11 and 12.
import {
  type ClassSerializerInterceptor,
  HttpStatus,
  type InjectionToken,
  type Provider,
  RequestMethod,
  ValidationPipe,
  type VersioningOptions,
} from '@nestjs/common';
import {
  type AbstractHttpAdapter,
  type ApplicationConfig,
  type HttpAdapterHost,
  MetadataScanner,
  type ModulesContainer,
} from '@nestjs/core';
import type { Class, Properties } from '../../foundation/class.js';

type Module = NonNullable<ReturnType<ModulesContainer['get']>>;

const PATH = 'path';
const METHOD = 'method';
const HOST = 'host';
const VERSION = '__version__';
const STATUS = '__httpCode__';
const ENHANCERS = { guards: '__guards__', interceptors: '__interceptors__', pipes: '__pipes__' };
const SERIALIZER_OPTIONS = 'class_serializer:options';
const MODULE_PATH = '__module_path__';
const FASTIFY_CONFIG = '__fastify_route_config__';

export interface AppController {
  readonly type: Class;
  readonly module: Module;
  /** From `RouterModule`. */
  readonly prefix: string;
  readonly paths: readonly string[];
  readonly versions?: readonly unknown[];
  readonly host: string;
}

export interface DeclaredRoute {
  readonly method: string;
  readonly paths: readonly string[];
  readonly versions?: readonly unknown[];
}

export interface RouteSettings {
  readonly method: keyof typeof RequestMethod;
  readonly path: string;
  readonly status: number;
  readonly versions?: readonly unknown[];
  readonly fastifyConfig: object;
}

const originals = new WeakMap<object, Map<string, unknown>>();

/** What the user's own decorators have put under a key, whatever an earlier app in this process has added. */
export function originalMetadata<T>(key: string, target: object): T | undefined {
  const known = originals.get(target);
  return (known?.has(key) ? known.get(key) : Reflect.getMetadata(key, target)) as T | undefined;
}

export function amendMetadata<T>(key: string, target: object, amend: (original: T | undefined) => T | undefined): void {
  const original = originalMetadata<T>(key, target);
  originals.set(target, (originals.get(target) ?? new Map<string, unknown>()).set(key, original));
  Reflect.defineMetadata(key, amend(original), target);
}

function listOf<T>(value: T | T[] | undefined): T[] | undefined {
  return value === undefined ? undefined : ([value].flat() as T[]);
}

/** The methods of a controller that are routes. */
export function handlersOf(type: Class): { name: string; handler: object }[] {
  const methods = new MetadataScanner()
    .getAllMethodNames(type.prototype as object)
    .map((name) => ({ name, handler: type.prototype[name] as object }));
  return methods.filter(({ handler }) => originalMetadata(PATH, handler) !== undefined);
}

export function declaredRoute(handler: object): DeclaredRoute {
  const method = RequestMethod[originalMetadata<RequestMethod>(METHOD, handler) ?? RequestMethod.GET];
  return {
    method,
    paths: listOf(originalMetadata<string>(PATH, handler)) ?? [],
    versions: listOf(originalMetadata(VERSION, handler)),
  };
}

export function successStatusOf(handler: object): number {
  return originalMetadata<number>(STATUS, handler) ?? (declaredRoute(handler).method === 'POST' ? 201 : 200);
}

/** Makes a method a route. Without settings, the router and Swagger pass it over. */
export function setRoute(handler: object, settings: RouteSettings | undefined): void {
  amendMetadata(PATH, handler, () => settings?.path);
  if (!settings) return;
  amendMetadata(METHOD, handler, () => RequestMethod[settings.method]);
  amendMetadata(STATUS, handler, (stated) => stated ?? settings.status);
  amendMetadata(VERSION, handler, (stated) => settings.versions ?? stated);
  amendMetadata<object>(FASTIFY_CONFIG, handler, (stated) => ({ ...stated, ...settings.fastifyConfig }));
}

/** The classes or instances that decorators have put on controllers or handlers. */
export function enhancersOn(kind: keyof typeof ENHANCERS, ...targets: object[]): object[] {
  return targets.flatMap((target) => originalMetadata<object[]>(ENHANCERS[kind], target) ?? []);
}

/** A guard costs each request some time, so one that has nothing to check is left out. */
export function keepGuard(handler: object, guard: object, isNeeded: boolean): void {
  amendMetadata<object[]>(ENHANCERS.guards, handler, (guards) => guards?.filter((one) => isNeeded || one !== guard));
}

/** Calls `use` as soon as the app has its adapter. In a test the adapter comes late, and an app without HTTP has none. */
export function onHttpAdapter(host: HttpAdapterHost, use: (adapter: AbstractHttpAdapter) => void): void {
  const notify = (): void => void (host.httpAdapter && use(host.httpAdapter));
  if (host.init$) return void host.init$.subscribe(notify);
  if (host.httpAdapter) return notify();

  // Before 11.1.4, Nest does not announce the adapter. This shadows the accessor of the class until it is set.
  Object.defineProperty(host, 'httpAdapter', {
    configurable: true,
    set(adapter: AbstractHttpAdapter) {
      Reflect.deleteProperty(host, 'httpAdapter');
      host.httpAdapter = adapter;
      notify();
    },
  });
}

/** What `@SerializeOptions()` says for a route. Those of a handler replace those of its controller. */
export function serializeOptionsOn(controller: object, handler: object): Properties | undefined {
  return originalMetadata(SERIALIZER_OPTIONS, handler) ?? originalMetadata(SERIALIZER_OPTIONS, controller);
}

/** The options that a `ValidationPipe` was given, as far as they differ from its defaults. Any other pipe has none. */
export function pipeOptionsOf(pipe: object): Properties {
  if (!(pipe instanceof ValidationPipe)) return {};
  const { validatorOptions, transformOptions, errorHttpStatusCode, exceptionFactory, isDetailedOutputDisabled } =
    pipe as unknown as Record<string, object>;
  return {
    ...transformOptions,
    ...validatorOptions,
    errorHttpStatusCode: Number(errorHttpStatusCode) !== HttpStatus.BAD_REQUEST,
    exceptionFactory: String(exceptionFactory) !== String(ValidationPipe.prototype.createExceptionFactory.call(pipe)),
    disableErrorMessages: isDetailedOutputDisabled,
  };
}

export function serializerOptionsOf(serializer: ClassSerializerInterceptor): Properties {
  return (serializer as unknown as { defaultOptions: Properties }).defaultOptions;
}

function dependenciesOf(type: object): InjectionToken[] {
  const read = <T>(key: string): T[] => (Reflect.getMetadata(key, type) as T[] | undefined) ?? [];
  const stated = [
    ...read<{ param: unknown }>('self:paramtypes').map(({ param }) => param),
    ...read<{ type: unknown }>('self:properties_metadata').map((property) => property.type),
  ];
  return [...read('design:paramtypes'), ...stated].map(
    (token) => (token as { forwardRef?(): unknown } | undefined)?.forwardRef?.() ?? token,
  ) as InjectionToken[];
}

/** The modules of one app, while Nest is still building their providers. */
export class NestContainer {
  constructor(
    private readonly modules: ModulesContainer,
    private readonly config: ApplicationConfig,
  ) {}

  get versioning(): VersioningOptions | undefined {
    return this.config.getVersioning();
  }

  /** Instances, or the classes of request-scoped ones. They are complete only when the app initializes. */
  globalEnhancers(kind: 'interceptors' | 'pipes'): object[] {
    const { config } = this;
    const [instances, scoped] =
      kind === 'pipes'
        ? [config.getGlobalPipes(), config.getGlobalRequestPipes()]
        : [config.getGlobalInterceptors(), config.getGlobalRequestInterceptors()];
    return [...instances, ...scoped.flatMap(({ metatype }) => metatype ?? [])];
  }

  onVersioningEnabled(listener: () => void): void {
    const enable = this.config.enableVersioning.bind(this.config);
    this.config.enableVersioning = (options) => {
      enable(options);
      listener();
    };
  }

  /** The modules that provide a token themselves. */
  modulesWith(token: InjectionToken): Module[] {
    return [...this.modules.values()].filter((module) => module.providers.has(token));
  }

  /** Every provider's token, and its class if it has one. */
  providers(): { token: InjectionToken; type: unknown }[] {
    return [...this.modules.values()].flatMap((module) =>
      [...module.providers].map(([token, { metatype }]) => ({ token, type: metatype })),
    );
  }

  /** In the order in which their routes are registered. */
  controllers(): AppController[] {
    return [...this.modules.values()].flatMap((module) =>
      [...module.controllers.keys()].map((token) => ({
        type: token as Class,
        module,
        prefix: this.prefixOf(module),
        paths: listOf(Reflect.getMetadata(PATH, token) as string | undefined) ?? [''],
        versions: listOf(Reflect.getMetadata(VERSION, token)),
        host: String(Reflect.getMetadata(HOST, token) ?? ''),
      })),
    );
  }

  /** Lets `module` inject a provider of any other module, exported or not. */
  expose(token: InjectionToken, module: Module): void {
    const hosts = module.providers.has(token) ? [] : this.modulesWith(token);
    const host = hosts.find(({ exports }) => exports.has(token)) ?? hosts[0];
    if (!host || (host.isGlobal && host.exports.has(token))) return;
    host.exports.add(token);
    module.addImport(host);
  }

  exposeDependenciesOf(type: object, module: Module): void {
    for (const token of dependenciesOf(type)) this.expose(token, module);
  }

  /** Adds a provider that is built only if something injects it as a property, which Nest looks up last. */
  addLate(module: Module, provider: Provider, dependencies: readonly InjectionToken[]): void {
    for (const token of dependencies) this.expose(token, module);
    module.addProvider(provider);
  }

  /** Removes the other controllers of one of our modules, with the guards that only they use, before any is built. */
  keepControllers(module: Module, kept: ReadonlySet<unknown>): void {
    for (const token of module.controllers.keys()) if (!kept.has(token)) module.controllers.delete(token);
    // By token, since early versions of Nest 11 replace a module's wrappers with copies.
    const enhancers = [...module.controllers.values()].flatMap((wrapper) => wrapper.getEnhancersMetadata() ?? []);
    const used = new Set(enhancers.map(({ token }) => token));
    for (const [token, wrapper] of module.injectables) {
      if (!used.has(token)) module.injectables.delete(token);
      else if (wrapper.metatype) this.exposeDependenciesOf(wrapper.metatype, module);
    }
  }

  /** Gives a module the `RouterModule` prefix of the one that imports it. */
  inheritPrefix(module: Module): void {
    const importer = [...this.modules.values()].find(({ imports }) => imports.has(module));
    if (importer) {
      Reflect.defineMetadata(
        MODULE_PATH + this.modules.applicationId,
        this.prefixOf(importer) || undefined,
        module.metatype,
      );
    }
  }

  moveLast({ type, module }: AppController): void {
    const moveToEnd = <K, V>(map: Map<K, V>, key: K): void => {
      const value = map.get(key)!;
      map.delete(key);
      map.set(key, value);
    };
    moveToEnd(module.controllers, type as InjectionToken);
    moveToEnd(this.modules, [...this.modules].find(([, candidate]) => candidate === module)![0]);
  }

  private prefixOf({ metatype }: Module): string {
    return (Reflect.getMetadata(MODULE_PATH + this.modules.applicationId, metatype) ??
      Reflect.getMetadata(MODULE_PATH, metatype) ??
      '') as string;
  }
}
