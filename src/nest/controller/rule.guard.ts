import { type CanActivate, type ExecutionContext, Inject, Injectable } from '@nestjs/common';
import { Endpoints } from './endpoints.js';

/** Checks a route's rule after the app's guards, so that no interceptor, such as a cache, can answer in its place. */
@Injectable()
export class RuleGuard implements CanActivate {
  constructor(@Inject(Endpoints) private readonly endpoints: Endpoints) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    await this.endpoints.guard(context);
    return true;
  }
}
