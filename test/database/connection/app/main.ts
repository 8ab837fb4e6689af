// The app that tests run in a process of its own. It sends its URL to the test once it listens.
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import { TypeOrmModule } from '@nestjs/typeorm';
import { RestzillaModule } from 'restzilla';
import { entities } from './entities.js';

@Module({
  imports: [
    TypeOrmModule.forRoot({ ...JSON.parse(process.env.DATA_SOURCE!), entities, retryAttempts: 0 }),
    RestzillaModule.forRoot(),
  ],
})
class AppModule {}

process.on('disconnect', () => process.exit());

const app = await NestFactory.create<NestExpressApplication>(AppModule, { logger: ['error'] });
// Well above the default, so that large bodies reach Restzilla's own limits.
app.useBodyParser('json', { limit: '5mb' });
await app.listen(0, '127.0.0.1');
process.send!(await app.getUrl());
