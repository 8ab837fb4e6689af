import type { CanActivate, ExecutionContext } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';

export interface User {
  readonly id: number;
  readonly roles: string[];
}

export interface UserRequest {
  readonly headers: Record<string, string | undefined>;
  user?: User;
}

const USERS = new Map<string | undefined, User>([
  ['Bearer seller', { id: 1, roles: ['SELLER'] }],
  ['Bearer visitor', { id: 2, roles: [] }],
]);

/** A look-up stands in for a real login, whose cost would be the same for all and hide their differences. */
class TokenGuard implements CanActivate {
  canActivate(context: ExecutionContext): boolean {
    const request = context.switchToHttp().getRequest<UserRequest>();
    request.user = USERS.get(request.headers.authorization);
    return true;
  }
}

export const AUTHENTICATION = { provide: APP_GUARD, useClass: TokenGuard };
