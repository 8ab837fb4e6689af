import { Controller, Inject, Req, Res, UseGuards } from '@nestjs/common';
import type { Class } from '../../foundation/class.js';
import type { CrudService } from '../../layers/crud.service.js';
import { injectLayer } from '../../layers/layer.decorators.js';
import type { Declaration } from '../../resource/declare/declarations.js';
import type { HttpRequest } from '../../resource/declare/request-info.js';
import { Endpoints } from './endpoints.js';
import { type Route, ROUTES } from './routes.js';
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
  readonly methodNames: ReadonlyMap<Route, string>;
}

export const resourceControllers = new WeakMap<object, ResourceController>();

export function basePathOf({ options }: Declaration, entity: Class): string {
  const kebab = entity.name
    .replace(/([a-z\d])([A-Z])/g, '$1-$2')
    .replace(/([A-Z])([A-Z][a-z])/g, '$1-$2')
    .replaceAll('_', '-');
  return options.basePath ?? kebab.toLowerCase();
}

export function generateController(declaration: Declaration): Class {
  const type = Object.defineProperty(class {}, 'name', { value: `${declaration.target.name}Controller` });
  Controller(basePathOf(declaration, declaration.target))(type);
  addHandlers(type, declaration, (route) => route.name);
  return type;
}

/** Nest collects guards and interceptors before the data source is there, so every handler is added now. */
export function addHandlers(type: Class, declaration: Declaration, nameOf: (route: Route) => string): void {
  const { options, target } = declaration;
  const prototype = type.prototype as object;
  Inject(Endpoints)(prototype, ENDPOINTS);
  injectLayer('service', options.entityType ?? target)(prototype, SERVICE);
  const methodNames = new Map(ROUTES.map((route) => [route, nameOf(route)]));
  const forEachMethod = (options.decorators ?? []).filter(
    (decorator) => !decorateClass(type, decorator as ClassDecorator),
  );

  for (const [route, name] of methodNames) {
    function handler(this: Host, request: HttpRequest, response: unknown): Promise<unknown> {
      return this[ENDPOINTS].serve(declaration, route, this[SERVICE], request, response);
    }
    const value = Object.defineProperty(handler, 'name', { value: name });
    let descriptor: PropertyDescriptor = { value, writable: true, configurable: true };
    Object.defineProperty(prototype, name, descriptor);
    Req()(prototype, name, 0);
    Res({ passthrough: true })(prototype, name, 1);
    for (const decorator of [...forEachMethod, ...(options[route.operation]?.decorators ?? []), UseGuards(RuleGuard)]) {
      descriptor = (decorator as MethodDecorator)(prototype, name, descriptor) ?? descriptor;
    }
    Object.defineProperty(prototype, name, descriptor);
  }
  resourceControllers.set(type, { type, declaration, methodNames });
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
