import { ClassSerializerInterceptor, type ClassSerializerInterceptorOptions } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { Transform } from 'class-transformer';
import { RestResource, RestzillaModule } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { adapters, bootWithSwagger, sqlite } from '../../support/boot.js';
import { ann, entities } from './entities.js';

@Entity()
@RestResource()
class Upload {
  @PrimaryGeneratedColumn() id!: number;
  @Column() @Transform(({ value }) => `${value}!`, { toPlainOnly: true }) title!: string;
  @Column() sentAt!: Date;
  @Column('blob') bytes!: Buffer;
  @Column('simple-json') details!: object;
}

describe.each(adapters)('a global ClassSerializerInterceptor ($name)', ({ Adapter }) => {
  const start = (options?: ClassSerializerInterceptorOptions) =>
    bootWithSwagger(
      { imports: [sqlite({ entities: [...entities, Upload] }), RestzillaModule.forRoot()] },
      {
        adapter: new Adapter(),
        configure: (app) =>
          options && app.useGlobalInterceptors(new ClassSerializerInterceptor(app.get(Reflector), options)),
      },
    );

  it('keeps rows, pages and relations whole, and an excluded column out', async () => {
    const { http } = await start({});
    const team = { id: 1, name: 'Core' };
    await http.post('/team').send({ name: 'Core' }).expect(201, team);
    await http
      .post('/user')
      .send({ name: 'Ann', team: 1 })
      .expect(201, { ...ann, team: { id: 1 } });
    const { body } = await http.get('/user?page=0&include=team').expect(200).expect('X-Total-Count', '1');
    expect(body.content).toEqual([{ ...ann, team }]);
    await http.delete('/user/1').expect(204, '');
  });

  it('gives the same dates, bytes, JSON and transformed values as an app without it', async () => {
    const upload = { title: 'Hi', sentAt: '2024-05-01T10:00:00.000Z', bytes: 'AAEC', details: { a: [1, { b: null }] } };
    const plain = await (await start()).http.post('/upload').send(upload).expect(201);
    await (await start({})).http.post('/upload').send(upload).expect(201, plain.body);
  });
});
