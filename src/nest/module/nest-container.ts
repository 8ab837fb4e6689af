// Everything that relies on Nest's container. It holds for Nest 11 and 12.
import type { CanActivate } from '@nestjs/common';
import { type InjectionToken, type Provider, type VersioningOptions } from '@nestjs/common';
import { ContextIdFactory, ModuleRef } from '@nestjs/core';
import { type ApplicationConfig, type ModulesContainer } from '@nestjs/core';
import { type Class, isClass } from '../../foundation/class.js';
import { HOST, listOf, PATH, VERSION } from './nest-metadata.js';

type Module = NonNullable<ReturnType<ModulesContainer['get']>>;

const MODULE_PATH = '__module_path__';

export interface AppController {
  readonly type: Class;
  readonly module: Module;
  /** From `RouterModule`. */
  readonly prefix: string;
  readonly paths: readonly string[];
  readonly versions?: readonly unknown[];
  readonly host: string;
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

  get globalPrefix(): string {
    return this.config.getGlobalPrefix();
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

  /** The instances of the global guards and of some others, as a controller's module has them for one request. */
  async guardsFor(
    { module }: AppController,
    own: readonly object[],
    withGlobal: boolean,
    request: object,
  ): Promise<CanActivate[]> {
    const moduleRef = module.getProviderByKey<ModuleRef>(ModuleRef).instance;
    const contextId = ContextIdFactory.getByRequest(request);
    moduleRef.registerRequestByContextId(request, contextId);
    const scoped = withGlobal ? this.config.getGlobalRequestGuards() : [];
    return Promise.all([
      ...(withGlobal ? this.config.getGlobalGuards() : []),
      ...scoped.map(({ token }) => moduleRef.resolve<CanActivate>(token, contextId, { strict: false })),
      ...own.map((guard) =>
        isClass(guard) ? moduleRef.resolve<CanActivate>(guard, contextId) : (guard as CanActivate),
      ),
    ]);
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
