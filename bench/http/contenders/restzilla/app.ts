import type { ModuleMetadata } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { RestResource, type RestResourceOptions, RestzillaModule } from 'restzilla';
import { Category, ENTITIES, Product, Review } from '../entities.js';
import { connectionTo, serve } from '../serve.js';

/** The entities are shared with the other contenders, so the decorator is applied here. */
export function serveProducts(options?: RestResourceOptions, metadata?: ModuleMetadata): Promise<void> {
  RestResource(options)(Product);
  RestResource()(Category);
  RestResource()(Review);
  return serve({ imports: [TypeOrmModule.forRoot(connectionTo(ENTITIES)), RestzillaModule.forRoot()], ...metadata });
}
