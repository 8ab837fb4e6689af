import { type CanActivate, type ExecutionContext, Inject, Injectable } from '@nestjs/common';
import { Endpoints } from './endpoints.js';

/** Gives a hand-written route of a resource controller the rule of the generated route that it replaces. */
@Injectable()
export class KeptRuleGuard implements CanActivate {
  constructor(@Inject(Endpoints) private readonly endpoints: Endpoints) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const operation = this.endpoints.keptRules.get(context.getClass())?.get(context.getHandler());
    const http = context.switchToHttp();
    if (operation) await this.endpoints.authorize(operation, http.getRequest(), http.getResponse());
    return true;
  }
}
