import type { Provider } from '@nestjs/common';
import { type Class, construct, resolveClass } from '../../foundation/class.js';
import { BINDING, CrudRepository } from '../../layers/crud.repository.js';
import { DefaultCrudService } from '../../layers/default-crud.service.js';
import { bindingTo, type Layer, layerOverrides, tokenOf } from '../../layers/layer.decorators.js';
import { Catalog } from '../../resource/model/catalog.js';
import { type Late, lateProvider, overrideToken } from './discovery.js';

/** An instance of a subclass with the entity's name, so that stack traces and logs read as for a hand-written one. */
function generate(base: new () => object, name: string, properties: object): object {
  return Object.assign(
    construct<object>(Object.defineProperty(class extends base {}, 'name', { value: name })),
    properties,
  );
}

/** Nest injects no properties into what a factory makes, so such an override takes those of the generated layer. */
function complete(override: object, generated: object): object {
  const isBare = override instanceof Object.getPrototypeOf(generated.constructor) && !Reflect.get(override, BINDING);
  for (const key of isBare ? [BINDING, 'repository'] : []) {
    if (key in generated) {
      Object.defineProperty(override, key, { value: Reflect.get(generated, key), configurable: true });
    }
  }
  return override;
}

/** The repository and service of each entity: the app's override if it has one, else a generated one. */
export function layerProviders(entities: readonly Class[]): Provider[] {
  const overridden = new Set(layerOverrides.map(({ layer, entity }) => tokenOf(layer, resolveClass(entity))));
  const provide = (
    layer: Layer,
    entity: Class,
    inject: readonly symbol[],
    make: (catalog: Catalog, ...dependencies: object[]) => object,
  ): Provider[] => {
    const token = tokenOf(layer, entity);
    if (!overridden.has(token)) return [{ provide: token, useFactory: make, inject: [Catalog, ...inject] }];
    const override = lateProvider(overrideToken(layer, entity));
    const useFactory = ({ value }: Late<object>, catalog: Catalog, ...dependencies: object[]): object => {
      const generated = make(catalog, ...dependencies);
      return value ? complete(value, generated) : generated;
    };
    return [override, { provide: token, useFactory, inject: [override, Catalog, ...inject] }];
  };
  return entities.flatMap((entity) => [
    ...provide('repository', entity, [], (catalog) =>
      generate(CrudRepository, `${entity.name}Repository`, { [BINDING]: bindingTo(catalog, entity) }),
    ),
    ...provide('service', entity, [tokenOf('repository', entity)], (catalog, repository) =>
      generate(DefaultCrudService, `${entity.name}Service`, { [BINDING]: bindingTo(catalog, entity), repository }),
    ),
  ]);
}
