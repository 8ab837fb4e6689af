import 'reflect-metadata';
import { writeFileSync } from 'node:fs';
import { Session } from 'node:inspector/promises';
import { Module, type ModuleMetadata, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';

export type Command =
  | { readonly kind: 'startProfile' }
  | { readonly kind: 'writeProfile'; readonly file: string }
  | { readonly kind: 'heapUsed' };

export const DATABASE_URL = process.env.BENCH_DATABASE_URL!;

export const connectionTo = (entities: Type[]) => ({ type: 'postgres' as const, url: DATABASE_URL, entities });

/** Runs an app on Express, tells the parent process its URL, and ends with that process. */
export async function serve(metadata: ModuleMetadata): Promise<void> {
  process.on('disconnect', () => process.exit());

  @Module(metadata)
  class AppModule {}

  const app = await NestFactory.create<NestExpressApplication>(AppModule, { logger: ['error', 'warn'] });
  // A bulk create of 1,000 rows is past the default limit.
  app.useBodyParser('json', { limit: '1mb' });
  await app.listen(0, '127.0.0.1');
  process.on('message', async (command: Command) => process.send!((await obey(command)) ?? null));
  process.send!(await app.getUrl());
}

const inspector = new Session();

async function obey(command: Command): Promise<number | void> {
  switch (command.kind) {
    case 'startProfile':
      inspector.connect();
      await inspector.post('Profiler.enable');
      return inspector.post('Profiler.start');
    case 'writeProfile':
      writeFileSync(command.file, JSON.stringify((await inspector.post('Profiler.stop')).profile));
      return inspector.disconnect();
    case 'heapUsed':
      // The second collection frees what the first one's finalizers let go.
      gc!();
      await new Promise(setImmediate);
      gc!();
      return process.memoryUsage().heapUsed;
  }
}
