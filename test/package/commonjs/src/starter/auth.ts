import {
  type CanActivate,
  createParamDecorator,
  type ExecutionContext,
  Injectable,
  SetMetadata,
  UnauthorizedException,
} from '@nestjs/common';
import { Reflector } from '@nestjs/core';

export const Roles = (...roles: string[]) => SetMetadata('roles', roles);

/** Takes the caller's word for their role, where a real app would check a token. */
@Injectable()
export class AuthGuard implements CanActivate {
  constructor(private readonly reflector: Reflector) {}

  canActivate(context: ExecutionContext): boolean {
    const request = context.switchToHttp().getRequest();
    const role = request.headers['x-role'];
    if (role) request.user = { role };
    const roles = this.reflector.getAllAndOverride<string[]>('roles', [context.getHandler(), context.getClass()]);
    if (roles && !role) throw new UnauthorizedException();
    return !roles || roles.includes(role);
  }
}

export function groupsOf(user?: { role?: unknown }): string[] {
  return user ? [String(user.role)] : [];
}

export const Groups = createParamDecorator((_, context) => groupsOf(context.switchToHttp().getRequest().user));
