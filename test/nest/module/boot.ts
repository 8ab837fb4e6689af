import { type INestApplication, Module, type ModuleMetadata } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { TypeOrmModule, type TypeOrmModuleOptions } from '@nestjs/typeorm';
import supertest from 'supertest';
import { onTestFinished } from 'vitest';

export const sqlite = (options: Partial<TypeOrmModuleOptions>) =>
  TypeOrmModule.forRoot({
    type: 'better-sqlite3',
    database: ':memory:',
    synchronize: true,
    retryAttempts: 0,
    ...options,
  } as TypeOrmModuleOptions);

/** Starts an app as its `main.ts` would, with no testing module in between, for the length of one test. */
export async function boot(metadata: ModuleMetadata, configure?: (app: INestApplication) => unknown) {
  @Module(metadata)
  class AppModule {}

  const logs: string[] = [];
  const warnings: string[] = [];
  const nest = await NestFactory.create(AppModule, {
    abortOnError: false,
    logger: { log: (message) => logs.push(message), warn: (message) => warnings.push(message), error() {} },
  });
  onTestFinished(() => nest.close());
  configure?.(nest);
  await nest.listen(0, '127.0.0.1');
  return { nest, logs, warnings, http: supertest(await nest.getUrl()) };
}
