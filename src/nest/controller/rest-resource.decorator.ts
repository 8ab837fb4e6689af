import { UseGuards } from '@nestjs/common';
import type { Class } from '../../foundation/class.js';
import { declarations } from '../../resource/declare/declarations.js';
import type { RestResourceOptions } from '../../resource/declare/options.js';
import { handlersOf } from '../module/nest-metadata.js';
import { addHandlers } from './handlers.js';
import { RuleGuard } from './rule.guard.js';

/** Gives an entity a REST API. On a controller, with `entityType`, it adds that API's routes to the controller's own. */
export function RestResource<T = unknown>(typed: NoInfer<RestResourceOptions<T>> = {}): ClassDecorator {
  const options = typed as RestResourceOptions;
  return (target) => {
    const type = target as unknown as Class;
    const declaration = { target: type, options };
    declarations.set(type, declaration);
    if (!options.entityType) return;
    for (const { name, handler } of handlersOf(type)) {
      UseGuards(RuleGuard)(type.prototype as object, name, { value: handler });
      // Nest lists inherited routes last, which would put them behind the generated ones.
      Object.defineProperty(type.prototype, name, { value: handler, writable: true, configurable: true });
    }
    addHandlers(type, declaration);
  };
}
