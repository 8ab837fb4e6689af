import { Controller, Inject, Req, Res, UseGuards } from '@nestjs/common';
import { type Class, resolveClass } from '../../foundation/class.js';
import { capitalized, kebabCase, uniqueName } from '../../foundation/names.js';
import type { CrudService } from '../../layers/crud.service.js';
import { injectLayer, layerOverrides } from '../../layers/layer.decorators.js';
import { declaredActions } from '../../resource/declare/actions.js';
import { type Declaration, entityTypeOf } from '../../resource/declare/declarations.js';
import type { NestDecorator } from '../../resource/declare/options.js';
import type { HttpRequest } from '../../resource/declare/request-info.js';
import { keepingOnly, metadataOfMethod } from '../module/nest-metadata.js';
import { Endpoints } from './endpoints.js';
import { actionRoute, nameOfRoute, nestedRoutes, type Route, ROUTES } from './routes.js';
import { RuleGuard } from './rule.guard.js';

const ENDPOINTS = Symbol('endpoints');
const SERVICE = Symbol('service');

interface Host {
  readonly [ENDPOINTS]: Endpoints;
  readonly [SERVICE]: CrudService<object>;
}

/** A controller with a handler for every route. Those that the app turns out to offer get their paths at start-up. */
export interface ResourceController {
  readonly type: Class;
  readonly declaration: Declaration;
  readonly methodNames: Map<Route, string>;
  /** The resource's decorators that cannot stand on a class. */
  readonly forEachMethod: readonly NestDecorator[];
}

export const resourceControllers = new WeakMap<object, ResourceController>();

export function basePathOf({ options }: Declaration, entity: Class): string {
  return options.basePath ?? kebabCase(entity.name);
}

export function generateController(declaration: Declaration): Class {
  const type = Object.defineProperty(class {}, 'name', { value: `${declaration.target.name}Controller` });
  Controller(basePathOf(declaration, declaration.target))(type);
  addActions(addHandlers(type, declaration));
  return type;
}

/** Nest collects guards and interceptors before the data source is there, so every handler is added now. */
export function addHandlers(type: Class, declaration: Declaration): ResourceController {
  const { options, target } = declaration;
  Inject(Endpoints)(type.prototype as object, ENDPOINTS);
  injectLayer('service', options.entityType ?? target)(type.prototype as object, SERVICE);
  const forEachMethod = (options.decorators ?? []).filter((one) => !decorateClass(type, one as ClassDecorator));
  const controller = { type, declaration, methodNames: new Map<Route, string>(), forEachMethod };
  resourceControllers.set(type, controller);

  for (const route of ROUTES) {
    addHandler(controller, route, [
      ...forEachMethod,
      ...(options[route.operation]?.decorators ?? []),
      ...(route.kind === 'aggregate' ? [keepingOnly('behaviour')] : []),
    ]);
  }
  for (const route of [...new Set([options.nested ?? []].flat())].flatMap(nestedRoutes)) {
    addHandler(controller, route, [...(options.findOne?.decorators ?? []), keepingOnly('access'), ...forEachMethod]);
  }
  return controller;
}

/** Adds a handler for each action of each service of the entity. Run it when Nest scans the app: all are loaded by then. */
export function addActions(controller: ResourceController): void {
  const { type, declaration, methodNames, forEachMethod } = controller;
  for (const { layer, entity, type: service } of layerOverrides) {
    if (layer !== 'service' || resolveClass(entity) !== entityTypeOf(declaration)) continue;
    for (const action of declaredActions(service)) {
      if ([...methodNames.keys()].some((route) => route.action === action)) continue;
      const inherited = [...(declaration.options[action.operation]?.decorators ?? []), keepingOnly('behaviour')];
      const own = metadataOfMethod(service.prototype[action.name] as object);
      addHandler(controller, actionRoute(action), [...(action.options.decorators ?? inherited), ...forEachMethod, own]);
    }
  }
  // Express takes the first route that matches, so `/issue/:id` has to come after `/issue/stats`.
  const first = [...methodNames].flatMap(([route, name]) =>
    route.action?.isOnList || (route.kind === 'aggregate' && !route.relation && declaration.options.aggregate)
      ? name
      : [],
  );
  for (const name of first.length > 0 ? Object.getOwnPropertyNames(type.prototype) : []) {
    if (first.includes(name)) continue;
    const descriptor = Object.getOwnPropertyDescriptor(type.prototype, name)!;
    Reflect.deleteProperty(type.prototype as object, name);
    Object.defineProperty(type.prototype, name, descriptor);
  }
}

function addHandler(
  { type, declaration, methodNames }: ResourceController,
  route: Route,
  decorators: readonly NestDecorator[],
): void {
  const prototype = type.prototype as object;
  const own = nameOfRoute(route);
  const isPlain = type !== declaration.target && !(own in Object.prototype) && !/^(on|before)[A-Z]|^then$/.test(own);
  const name = uniqueName(isPlain ? own : `generated${capitalized(own)}`, new Set(methodNames.values()));
  function handler(this: Host, request: HttpRequest, response: unknown): Promise<unknown> {
    return this[ENDPOINTS].serve(declaration, route, this[SERVICE], request, response);
  }
  const value = Object.defineProperty(handler, 'name', { value: name });
  let descriptor: PropertyDescriptor = { value, writable: true, configurable: true };
  Object.defineProperty(prototype, name, descriptor);
  Req()(prototype, name, 0);
  Res({ passthrough: true })(prototype, name, 1);
  for (const decorator of [...decorators, UseGuards(RuleGuard)]) {
    descriptor = (decorator as MethodDecorator)(prototype, name, descriptor) ?? descriptor;
  }
  Object.defineProperty(prototype, name, descriptor);
  methodNames.set(route, name);
}

export function handlerOf(
  { type, methodNames }: ResourceController,
  isWanted: (route: Route) => boolean,
): object | undefined {
  const [, name] = [...methodNames].find(([route]) => isWanted(route)) ?? [];
  return name === undefined ? undefined : (type.prototype[name] as object);
}

/** A decorator for methods only, such as `Version` or `Header`, fails on a class for want of a descriptor. */
function decorateClass(type: Class, decorator: ClassDecorator): boolean {
  try {
    decorator(type);
    return true;
  } catch (error) {
    if (error instanceof TypeError && decorator.length === 3) return false;
    throw error;
  }
}
