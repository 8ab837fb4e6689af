import { type INestApplication, Module, type ModuleMetadata } from '@nestjs/common';
import { type AbstractHttpAdapter, NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { NodeAdapter } from '@nestjs/platform-node';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { TypeOrmModule } from '@nestjs/typeorm';
import supertest from 'supertest';
import type { DataSourceOptions } from 'typeorm';
import { onTestFinished } from 'vitest';

interface Main {
  adapter?: AbstractHttpAdapter;
  configure?(app: INestApplication): unknown;
}

export const inMemory = (entities: DataSourceOptions['entities']) =>
  TypeOrmModule.forRoot({ type: 'better-sqlite3', database: ':memory:', entities, synchronize: true });

/** Starts an app for one test the way a `main.ts` does: NestFactory sets things up in another order than a testing module. */
export async function bootstrap(metadata: ModuleMetadata, { adapter = new ExpressAdapter(), configure }: Main = {}) {
  @Module(metadata)
  class AppModule {}

  const nest = await NestFactory.create(AppModule, adapter, { logger: false, abortOnError: false });
  onTestFinished(() => nest.close());
  await configure?.(nest);
  const document = SwaggerModule.createDocument(nest, new DocumentBuilder().build());
  await nest.listen(0, '127.0.0.1');
  return { nest, document, http: supertest(await nest.getUrl()) };
}

export const adapters = [
  { name: 'express', Adapter: ExpressAdapter },
  { name: 'fastify', Adapter: FastifyAdapter },
  { name: 'node', Adapter: NodeAdapter },
];
