import { type CanActivate, type ExecutionContext, UnauthorizedException } from '@nestjs/common';
import type { UserRequest } from '../authentication.js';

export class SellerGuard implements CanActivate {
  canActivate(context: ExecutionContext): boolean {
    const { user } = context.switchToHttp().getRequest<UserRequest>();
    if (!user) throw new UnauthorizedException();
    return user.roles.includes('SELLER');
  }
}
