// Which controller serves each resource of an app, and where.
import { isClass } from '../../foundation/class.js';
import type { Placement } from '../../resource/build/build-resource.js';
import { type DeclaredAction, declaredActions } from '../../resource/declare/actions.js';
import { type Declaration, declarations, isOnController } from '../../resource/declare/declarations.js';
import type { OperationName } from '../../resource/declare/request-info.js';
import { type Findings, warning } from '../../resource/declare/warning.js';
import type { Resource } from '../../resource/model/resource.js';
import { handlerOf, type ResourceController, resourceControllers } from '../controller/handlers.js';
import { addressOf, type ServedResource } from '../controller/route-table.js';
import { RuleGuard } from '../controller/rule.guard.js';
import type { Discovery } from './discovery.js';
import type { AppController } from './nest-container.js';
import { enhancersOn, serializeOptionsOn } from './nest-metadata.js';

/** The controller of each declaration in this app. That of `forFeature` wins over that of `forRoot`. */
export function homesOf({ container, home: root }: Discovery, problems: Set<string>): Map<Declaration, AppController> {
  const homes = new Map<Declaration, AppController>();
  for (const home of container.controllers()) {
    const declaration = resourceControllers.get(home.type)?.declaration;
    if (!declaration && declarations.has(home.type)) {
      problems.add(
        `${home.type.name} is a controller, so its @RestResource needs an entityType. If the import is circular, write entityType: () => TheEntity.`,
      );
    }
    const earlier = declaration && homes.get(declaration);
    if (earlier && earlier.module !== root && home.module !== root && !isOnController(declaration)) {
      problems.add(
        `${declaration.target.name} is in forFeature() twice. Keep one, or use a controller with entityType.`,
      );
    }
    if (declaration && (!earlier || earlier.module === root)) homes.set(declaration, home);
  }
  return homes;
}

export function enhancersOf(
  controller: ResourceController | undefined,
  route: OperationName | DeclaredAction,
): ReturnType<Placement['enhancersOf']> {
  const handler = controller && handlerOf(controller, ({ action, operation }) => (action ?? operation) === route);
  if (!handler) return { guards: [], serializedGroups: [] };
  return {
    guards: enhancersOn('guards', controller.type, handler).filter((guard) => guard !== RuleGuard),
    serializedGroups: (serializeOptionsOn(controller.type, handler)?.groups ?? []) as string[],
  };
}

/** A controller for an entity takes the place of that entity's own routes on the same path. */
export function withoutCollisions(
  served: readonly ServedResource[],
  problems: Set<string>,
  warnings: Findings['warnings'],
): ServedResource[] {
  const byAddress = new Map<string, ServedResource>();
  const onController = ({ resource }: ServedResource): number => Number(isOnController(resource.declaration));
  for (const one of served.toSorted((a, b) => onController(b) - onController(a))) {
    const address = addressOf(one);
    const [earlier, { name, entity, declaration }] = [byAddress.get(address)?.resource, one.resource];
    if (!earlier) byAddress.set(address, one);
    else if (earlier.entity !== entity || onController(one)) {
      problems.add(`${earlier.name} and ${name} are both served at ${address}. Give one of them another basePath.`);
    } else if (Object.keys(declaration.options).some((option) => option !== 'secured' && option !== 'scope')) {
      warnings.add(
        warning(
          'options-replaced',
          earlier.name,
          `takes the place of ${name} at ${address}, and inherits only its rules and scope. Move its other options to the controller.`,
        ),
      );
    }
  }
  const kept = new Set(byAddress.values());
  return served.filter((one) => kept.has(one));
}

export function unservedActions({ container, overrides }: Discovery, resources: readonly Resource[]): string[] {
  const served = new Set(resources.flatMap(({ actions }) => actions.map(({ action }) => action.declared)));
  const services = new Set([...overrides.values()].map(({ service }) => service));
  const classes = [...container.providers(), ...container.controllers()].map(({ type }) => type).filter(isClass);
  return [...new Set(classes)].flatMap((type) =>
    declaredActions(type).flatMap((action) => {
      if (served.has(action)) return [];
      const remedy = services.has(type)
        ? 'its entity has no resource that can serve it. Give the entity a @RestResource() that is not readOnly.'
        : 'is in no @RestService(). Move it to the service of its entity.';
      return `${type.name}.${action.name} has @RestAction(), but ${remedy}`;
    }),
  );
}

export function pathOfResource({ prefix, paths }: AppController, { options }: Declaration): string {
  return [prefix, ...paths, paths.join('').replaceAll('/', '') === '' ? options.basePath : ''].join('/');
}
