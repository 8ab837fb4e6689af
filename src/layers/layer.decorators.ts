import { forwardRef, Inject, Optional } from '@nestjs/common';
import { type Class, type ClassRef, isClass, resolveClass } from '../foundation/class.js';
import { remember } from '../foundation/maps.js';
import { Catalog } from '../resource/model/catalog.js';
import { BINDING, type Binding } from './crud.repository.js';
import { DefaultCrudService } from './default-crud.service.js';
import { ENTITY } from './stand-alone.js';

export type Layer = 'repository' | 'service';

export interface LayerOverride {
  readonly layer: Layer;
  readonly type: Class;
  readonly entity: ClassRef;
}

/** Every override in the process. Each app picks those that are among its providers. */
export const layerOverrides: LayerOverride[] = [];

const tokens = { repository: new WeakMap<Class, symbol>(), service: new WeakMap<Class, symbol>() };
const CATALOG = Symbol('catalog');

export function tokenOf(layer: Layer, entity: Class): symbol {
  const name = layer === 'service' ? 'CrudService' : 'CrudRepository';
  return remember(tokens[layer], entity, () => Symbol(`${name}<${entity.name}>`));
}

export function injectLayer(layer: Layer, entity: ClassRef): PropertyDecorator & ParameterDecorator {
  if (entity === undefined) {
    throw new TypeError(`The entity of a ${layer} is undefined, as a circular import gives. Pass () => TheEntity.`);
  }
  return Inject(isClass(entity) ? tokenOf(layer, entity) : forwardRef(() => tokenOf(layer, resolveClass(entity))));
}

export function bindingTo(catalog: Catalog, type: Class): Binding {
  return {
    entity: () => catalog.databases.get(type),
    defaultOrder: () => catalog.orderOf(catalog.databases.get(type)),
  };
}

function override(layer: Layer, entity: ClassRef, type: Class): void {
  if (entity === undefined) {
    throw new TypeError(`The entity of ${type.name} is undefined, as a circular import gives. Pass () => TheEntity.`);
  }
  layerOverrides.push({ layer, type, entity });
  // Properties rather than constructor parameters, so that an override calls super() with nothing.
  Inject(Catalog)(type.prototype as object, CATALOG);
  Object.defineProperty(type.prototype, ENTITY, { value: entity, configurable: true });
  Object.defineProperty(type.prototype, BINDING, {
    configurable: true,
    get(this: { [CATALOG]?: Catalog }) {
      return this[CATALOG] && bindingTo(this[CATALOG], resolveClass(entity));
    },
  });
}

/** Makes a subclass of `CrudRepository` the entity's repository. List it among the providers of any module. */
export function RestRepository(entity: ClassRef): ClassDecorator {
  return (target) => override('repository', entity, target as unknown as Class);
}

/** Makes a class the entity's service. List it among the providers of any module. */
export function RestService(entity: ClassRef): ClassDecorator {
  return (target) => {
    override('service', entity, target as unknown as Class);
    if (target.prototype instanceof DefaultCrudService) {
      injectLayer('repository', entity)(target.prototype as object, 'repository');
      // A unit test has only a stand-in for the repository. An app that lacks the module still misses that.
      Optional()(target.prototype as object, CATALOG);
    }
  };
}

/** The token of an entity's repository, for `app.get` and `overrideProvider`. */
export function getCrudRepositoryToken(entity: ClassRef): symbol {
  return tokenOf('repository', resolveClass(entity));
}

/** The token of an entity's service, for `app.get` and `overrideProvider`. */
export function getCrudServiceToken(entity: ClassRef): symbol {
  return tokenOf('service', resolveClass(entity));
}

/** Injects the entity's `@RestRepository`, or else its generated one. */
export function InjectCrudRepository(entity: ClassRef): PropertyDecorator & ParameterDecorator {
  return injectLayer('repository', entity);
}

/** Injects the entity's `@RestService`, or else its generated one. */
export function InjectCrudService(entity: ClassRef): PropertyDecorator & ParameterDecorator {
  return injectLayer('service', entity);
}
