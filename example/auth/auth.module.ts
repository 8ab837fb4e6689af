import { Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { JwtModule } from '@nestjs/jwt';
import { randomBytes } from 'node:crypto';
import { AuthController } from './auth.controller.js';
import { TokenGuard } from './token.guard.js';

@Module({
  imports: [
    JwtModule.register({ secret: process.env.JWT_SECRET ?? randomBytes(32), signOptions: { expiresIn: '1h' } }),
  ],
  controllers: [AuthController],
  providers: [{ provide: APP_GUARD, useClass: TokenGuard }],
})
export class AuthModule {}
