import { type Provider, type Type, ValidationPipe } from '@nestjs/common';
import { APP_PIPE } from '@nestjs/core';
import { TypeOrmModule } from '@nestjs/typeorm';
import { ENTITIES, Product } from '../entities.js';
import { VALIDATION } from '../product.dto.js';
import { connectionTo, serve } from '../serve.js';

export function serveProducts(controller: Type, providers: Provider[]): Promise<void> {
  return serve({
    imports: [TypeOrmModule.forRoot(connectionTo(ENTITIES)), TypeOrmModule.forFeature([Product])],
    controllers: [controller],
    providers: [{ provide: APP_PIPE, useValue: new ValidationPipe(VALIDATION) }, ...providers],
  });
}
