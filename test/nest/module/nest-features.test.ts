import {
  type CallHandler,
  type ExecutionContext,
  type MiddlewareConsumer,
  Module,
  type NestModule,
  VersioningType,
} from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import type { ServerResponse } from 'node:http';
import { getCrudServiceToken, RestResource } from 'restzilla';
import { map } from 'rxjs';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';

@Entity()
@RestResource()
class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

@Entity()
@RestResource()
class Team {
  @PrimaryGeneratedColumn() id!: number;
}

@Module({})
class TracingModule implements NestModule {
  configure(consumer: MiddlewareConsumer) {
    const trace = (_request: unknown, response: ServerResponse, next: () => void) => {
      response.setHeader('X-Trace', 'on');
      next();
    };
    consumer.apply(trace).forRoutes('{*path}');
  }
}

const envelope = {
  intercept: (_: ExecutionContext, next: CallHandler) => next.handle().pipe(map((data) => ({ data }))),
};
const fakeTeams = { findOne: async (id: number) => Object.assign(new Team(), { id }) };

describeApp(
  'generated routes in a configured app',
  {
    entities: [User, Team],
    imports: [TracingModule],
    providers: [{ provide: APP_INTERCEPTOR, useValue: envelope }],
    override: (builder) => builder.overrideProvider(getCrudServiceToken(Team)).useValue(fakeTeams),
    configure: (app) => app.setGlobalPrefix('api').enableVersioning({ type: VersioningType.URI, defaultVersion: '2' }),
  },
  (app) => {
    it('take the prefix, version, middleware and interceptors', async () => {
      await app.http
        .post('/api/v2/user?_=1')
        .send({ name: 'Ada' })
        .expect('Location', '/api/v2/user/1')
        .expect('X-Trace', 'on')
        .expect(201, { data: { id: 1, name: 'Ada' } });
      await app.http
        .patch('/api/v2/user/1')
        .type('application/merge-patch+json')
        .send('{"name":"Bo"}')
        .expect(200, { data: { id: 1, name: 'Bo' } });
      for (const path of ['/user', '/api/user', '/api/v1/user']) await app.http.get(path).expect(404);
    });

    it('use a service that a test overrides', () => app.http.get('/api/v2/team/7').expect(200, { data: { id: 7 } }));

    it('are in the route log', () => {
      expect(app.logs.log).toContain('Mapped {/api/user/:id, PATCH} (version: 2) route');
    });
  },
);
