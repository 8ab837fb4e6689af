import { type INestApplication, Module, type ModuleMetadata, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { TypeOrmModule } from '@nestjs/typeorm';
import { randomBytes } from 'node:crypto';
import { DataSource } from 'typeorm';

export interface Served {
  readonly app: INestApplication;
  readonly url: string;
  /** The warnings and errors that the app has logged. */
  readonly complaints: readonly string[];
  stop(): Promise<void>;
}

async function administer(sql: string): Promise<void> {
  const admin = await new DataSource({ type: 'postgres', url: process.env.POSTGRES_URL }).initialize();
  await admin.query(sql).finally(() => admin.destroy());
}

/** Runs an app on a database of its own. */
export async function serve(entities: Type[], { imports = [], ...rest }: ModuleMetadata): Promise<Served> {
  const database = `restzilla_${randomBytes(6).toString('hex')}`;
  const url = new URL(process.env.POSTGRES_URL!);
  url.pathname = database;

  @Module({
    imports: [
      ...imports,
      TypeOrmModule.forRoot({ type: 'postgres', url: url.href, entities, synchronize: true, retryAttempts: 0 }),
    ],
    ...rest,
  })
  class AppModule {}

  const complaints: string[] = [];
  const complain = (message: unknown) => complaints.push(String((message as Error).stack ?? message));
  let app: INestApplication | undefined;
  const stop = async () => {
    await app?.close();
    await administer(`DROP DATABASE ${database} WITH (FORCE)`);
  };

  await administer(`CREATE DATABASE ${database}`);
  try {
    const logger = { log() {}, warn: complain, error: complain };
    const created = (app = await NestFactory.create(AppModule, { abortOnError: false, logger }));
    SwaggerModule.setup('docs', created, SwaggerModule.createDocument(created, new DocumentBuilder().build()));
    await created.listen(0, '127.0.0.1');
    return { app: created, url: await created.getUrl(), complaints, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
