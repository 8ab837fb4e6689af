import { type Provider, UseGuards } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { SkipThrottle, Throttle, ThrottlerGuard, ThrottlerModule } from '@nestjs/throttler';
import { RestResource, RestzillaModule } from 'restzilla';
import { Entity, PrimaryGeneratedColumn } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { adapters, bootWithSwagger, sqlite } from '../../support/boot.js';
import { entities } from './entities.js';

@Entity()
@RestResource({
  create: { decorators: [Throttle({ default: { limit: 1 } })] },
  findAll: { decorators: [SkipThrottle()] },
})
class Vote {
  @PrimaryGeneratedColumn() id!: number;
}

@Entity()
@RestResource({ decorators: [UseGuards(ThrottlerGuard), Throttle({ default: { limit: 1 } })] })
class Report {
  @PrimaryGeneratedColumn() id!: number;
}

async function statusesOfThree(send: () => PromiseLike<{ status: number }>) {
  return [(await send()).status, (await send()).status, (await send()).status];
}

describe.each(adapters)('@nestjs/throttler ($name)', ({ Adapter }) => {
  const everywhere = { provide: APP_GUARD, useClass: ThrottlerGuard };
  const start = (...providers: Provider[]) =>
    bootWithSwagger(
      {
        imports: [
          sqlite({ entities: [...entities, Vote, Report] }),
          RestzillaModule.forRoot(),
          ThrottlerModule.forRoot([{ ttl: 600_000, limit: 2 }]),
        ],
        providers,
      },
      { adapter: new Adapter() },
    );

  it('counts each route of each resource by itself', async () => {
    const { http } = await start(everywhere);
    expect(await statusesOfThree(() => http.get('/user'))).toEqual([200, 200, 429]);
    expect(await statusesOfThree(() => http.get('/user/1'))).toEqual([404, 404, 429]);
    expect(await statusesOfThree(() => http.get('/team'))).toEqual([200, 200, 429]);
  });

  it('honours Throttle and SkipThrottle on an operation, and a refused write changes nothing', async () => {
    const { http } = await start(everywhere);
    expect(await statusesOfThree(() => http.post('/vote').send({}))).toEqual([201, 429, 429]);
    expect(await statusesOfThree(() => http.get('/vote').expect([{ id: 1 }]))).toEqual([200, 200, 200]);
  });

  it('guards one resource through its decorators', async () => {
    const { http } = await start();
    expect(await statusesOfThree(() => http.get('/report'))).toEqual([200, 429, 429]);
    expect(await statusesOfThree(() => http.get('/user'))).toEqual([200, 200, 200]);
  });
});
