import { type INestApplication, type LoggerService, Module, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { Test } from '@nestjs/testing';
import { TypeOrmModule } from '@nestjs/typeorm';
import { randomBytes } from 'node:crypto';
import { RestzillaModule } from 'restzilla';
import { DataSource, type DataSourceOptions } from 'typeorm';
import { Author, Book } from './entities.js';

export const adapters = { Express: () => new ExpressAdapter(), Fastify: () => new FastifyAdapter() };

type Adapter = ExpressAdapter | FastifyAdapter;
type Factory = (module: Type, adapter: Adapter, logger: LoggerService) => Promise<INestApplication>;

/** A testing module gets its adapter only after its providers are made. */
export const factories: Record<string, Factory> = {
  NestFactory: (module, adapter, logger) => NestFactory.create(module, adapter, { abortOnError: false, logger }),
  async TestingModule(module, adapter, logger) {
    const builder = Test.createTestingModule({ imports: [module] }).setLogger(logger);
    return (await builder.compile()).createNestApplication(adapter);
  },
};

/** An empty database for TypeORM's driver `type`. */
export async function createDatabase(type: string) {
  if (type === 'sqlite') return { options: { type, database: ':memory:' }, drop: async () => {} };

  const server = process.env[`${type.toUpperCase()}_URL`]!;
  const administer = async (sql: string) => {
    const admin = await new DataSource({ type, url: server } as DataSourceOptions).initialize();
    await admin.query(sql).finally(() => admin.destroy());
  };
  const name = `restzilla_${randomBytes(6).toString('hex')}`;
  await administer(`CREATE DATABASE ${name}`);
  return {
    options: { type, url: Object.assign(new URL(server), { pathname: name }).href },
    drop: () => administer(`DROP DATABASE ${name}${type === 'postgres' ? ' WITH (FORCE)' : ''}`),
  };
}

export async function moduleFor(options: { type: string }): Promise<Type> {
  const entities = [Author, Book, ...(options.type === 'mariadb' ? [(await import('./place.js')).Place] : [])];

  @Module({
    imports: [
      TypeOrmModule.forRoot({ ...(options as DataSourceOptions), entities, synchronize: true, retryAttempts: 0 }),
      RestzillaModule.forRoot(),
    ],
  })
  class AppModule {}
  return AppModule;
}
