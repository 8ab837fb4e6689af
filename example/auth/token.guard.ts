import { type CanActivate, type ExecutionContext, Injectable, UnauthorizedException } from '@nestjs/common';
import { JwtService } from '@nestjs/jwt';
import type { RestzillaUser } from 'restzilla';

declare module 'restzilla' {
  interface RestzillaUser {
    id: number;
    role: string;
  }
}

/** Says who the caller is. What they may do is up to the rules on each resource. */
@Injectable()
export class TokenGuard implements CanActivate {
  constructor(private readonly jwt: JwtService) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const request = context.switchToHttp().getRequest<{ headers: { authorization?: string }; user?: RestzillaUser }>();
    const token = request.headers.authorization?.replace(/^Bearer /i, '');
    if (!token) return true;
    request.user = await this.jwt.verifyAsync<RestzillaUser>(token).catch(() => {
      throw new UnauthorizedException('The token is not valid. Log in again.');
    });
    return true;
  }
}
