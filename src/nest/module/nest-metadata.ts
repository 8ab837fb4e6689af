// Everything that relies on Nest's metadata keys, or on the insides of its pipes and adapters. It holds for Nest 11 and 12.
import { type ClassSerializerInterceptor, HttpStatus, RequestMethod, ValidationPipe } from '@nestjs/common';
import { type AbstractHttpAdapter, type HttpAdapterHost, MetadataScanner } from '@nestjs/core';
import type { Class, Properties } from '../../foundation/class.js';

export const PATH = 'path';
const METHOD = 'method';
export const HOST = 'host';
export const VERSION = '__version__';
const STATUS = '__httpCode__';
const ENHANCERS = { guards: '__guards__', interceptors: '__interceptors__', pipes: '__pipes__' };
const SERIALIZER_OPTIONS = 'class_serializer:options';
const FASTIFY_CONFIG = '__fastify_route_config__';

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

export function listOf<T>(value: T | T[] | undefined): T[] | undefined {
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

/** What Nest and Swagger put on a route or a controller. Any other key is the app's own, such as the roles for a guard. */
const FRAMEWORK_KEYS =
  /^(path|method|host|scope:options|(design|self|optional|class_serializer|cache_module):.*|swagger\/.*|__(controller|version|guards|interceptors|pipes|exceptionFilters|httpCode|headers|redirect|fastify_route_\w+)__)$/;

/** What a guard can learn about a route from its decorators. */
export function ownMetadataOf(...targets: object[]): Map<unknown, unknown>[] {
  return targets.map((target) => {
    const keys = Reflect.getMetadataKeys(target).filter((key) => !FRAMEWORK_KEYS.test(String(key)));
    return new Map(keys.map((key) => [key, Reflect.getMetadata(key, target)]));
  });
}

const NOT_INHERITED = {
  behaviour:
    /^(path|method|__httpCode__|__redirect__|cache_module:cache_key|swagger\/(?!api(Security|ExcludeEndpoint|UseTags)).*)$/,
  access: /^(__interceptors__|__pipes__|__headers__|class_serializer:options|cache_module:.*)$/,
};

/** Of the decorators before it, which were written for another route, keeps how it behaves, or only who may call it. */
export function keepingOnly(part: keyof typeof NOT_INHERITED): MethodDecorator {
  return (_prototype, _name, { value }) => {
    for (const key of Reflect.getOwnMetadataKeys(value as object)) {
      const isDropped = [NOT_INHERITED.behaviour, NOT_INHERITED[part]].some((keys) => keys.test(String(key)));
      if (isDropped) Reflect.deleteMetadata(key, value as object);
    }
  };
}

/** Repeats on a handler what Nest's decorators have put on the method of a service. */
export function metadataOfMethod(method: object): MethodDecorator {
  return (_prototype, _name, { value }) => {
    for (const key of Reflect.getOwnMetadataKeys(method)) {
      const [own, earlier] = [method, value as object].map((target): unknown => Reflect.getOwnMetadata(key, target));
      const adds = Object.values<unknown>(ENHANCERS).includes(key) && Array.isArray(earlier);
      Reflect.defineMetadata(key, adds ? [...earlier, ...(own as unknown[])] : own, value as object);
    }
  };
}
