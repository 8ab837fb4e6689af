import { type INestApplication, Module, type ModuleMetadata } from '@nestjs/common';
import { type AbstractHttpAdapter, NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { NodeAdapter } from '@nestjs/platform-node';
import { DocumentBuilder, type OpenAPIObject, SwaggerModule } from '@nestjs/swagger';
import { TypeOrmModule, type TypeOrmModuleOptions } from '@nestjs/typeorm';
import supertest from 'supertest';
import { onTestFinished } from 'vitest';

interface Main {
  adapter?: AbstractHttpAdapter;
  configure?(app: INestApplication): unknown;
}

export const adapters = [
  { name: 'express', Adapter: ExpressAdapter },
  { name: 'fastify', Adapter: FastifyAdapter },
  { name: 'node', Adapter: NodeAdapter },
];

export const sqlite = (options: Partial<TypeOrmModuleOptions>) =>
  TypeOrmModule.forRoot({
    type: 'better-sqlite3',
    database: ':memory:',
    synchronize: true,
    retryAttempts: 0,
    ...options,
  } as TypeOrmModuleOptions);

/** Starts an app for one test the way a `main.ts` does: NestFactory sets things up in another order than a testing module. */
export async function boot(metadata: ModuleMetadata, { adapter = new ExpressAdapter(), configure }: Main = {}) {
  @Module(metadata)
  class AppModule {}

  const logs: string[] = [];
  const warnings: string[] = [];
  const nest = await NestFactory.create(AppModule, adapter, {
    abortOnError: false,
    logger: { log: (message) => logs.push(message), warn: (message) => warnings.push(message), error() {} },
  });
  onTestFinished(() => nest.close());
  await configure?.(nest);
  await nest.listen(0, '127.0.0.1');
  return { nest, logs, warnings, http: supertest(await nest.getUrl()) };
}

/** Also makes the OpenAPI document where a `main.ts` does, before the app is initialised. */
export async function bootWithSwagger(metadata: ModuleMetadata, { adapter, configure }: Main = {}) {
  let document!: OpenAPIObject;
  const app = await boot(metadata, {
    adapter,
    async configure(nest) {
      await configure?.(nest);
      document = SwaggerModule.createDocument(nest, new DocumentBuilder().build());
    },
  });
  return { ...app, document };
}
