import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import { createZodDto } from 'nestjs-zod';
import { Mapping, RestField, RestResource } from 'restzilla';
import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import * as v from 'valibot';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { as } from '../../support/app.js';
import { expectAnswer, expectInvalid, expectProblem, stored } from '../../support/assertions.js';
import { databases } from '../../support/databases.js';
import { start } from '../../support/start.js';

const hash = (text: string) => `hash(${text})`;
const inOrder = ({ first, last }) => first <= last;
const zodOf = (zod) =>
  zod
    .object({
      name: zod.string().trim().min(2),
      code: zod.string().regex(/\d/).min(8).transform(hash),
      seats: zod.number().default(3),
      first: zod.number(),
      last: zod.number(),
    })
    .refine(inOrder, { path: ['last'], message: 'is before first' });
const valibot = v.pipe(
  v.object({
    name: v.pipe(v.string(), v.trim(), v.minLength(2)),
    code: v.pipe(v.string(), v.regex(/\d/), v.minLength(8), v.transform(hash)),
    seats: v.optional(v.number(), 3),
    first: v.number(),
    last: v.number(),
  }),
  v.forward(v.check(inOrder, 'is before first'), ['last']),
);
const arktype = type({
  name: type('string.trim').to('string >= 2'),
  code: type(/\d/).atLeastLength(8).pipe(hash),
  seats: 'number = 3',
  first: 'number',
  last: 'number',
}).narrow((value, context) => inOrder(value) || context.reject({ path: ['last'], message: 'is before first' }));
class CreateEventDto extends createZodDto(zodOf(z)) {}

const schemas = {
  Zod: zodOf(z),
  'Zod 3': zodOf(z3),
  'nestjs-zod': CreateEventDto,
  Valibot: toStandardJsonSchema(valibot),
  'bare Valibot': () => valibot,
  ArkType: arktype,
};

function eventWith(inputType) {
  @Entity()
  @RestResource({ inputType, bulk: true })
  class Event {
    @PrimaryGeneratedColumn() id!: number;
    @Column() name!: string;
    @Column() @RestField({ read: false }) code!: string;
    @Column() seats!: number;
    @Column() first!: number;
    @Column() last!: number;
    @Column({ default: false }) featured!: boolean;
    @Column({ default: '', select: false }) internal!: string;
  }
  return Event;
}

describe.each(databases)('a Standard Schema as the form (%s)', (database) => {
  it.each(Object.keys(schemas))('of %s checks, transforms and patches', async (library) => {
    const Event = eventWith(schemas[library]);
    const app = await start(database, [Event]);
    const body = { name: ' Gala ', code: 'letmein1', first: 1, last: 5 };
    const shown = { id: 1, name: 'Gala', seats: 3, first: 1, last: 5, featured: false };

    const invalid = await app.http
      .post('/event')
      .send([body, { ...body, name: 'G', code: 'hunter-two', first: undefined }]);
    expectInvalid(invalid, { '1.code': /./, '1.first': /./, '1.name': /./ });
    expect(invalid.text).not.toContain('hunter-two');
    expectInvalid(await app.http.post('/event').send({ ...body, internal: 'x', internl: 'x' }), {
      internal: 'is not a known field',
      internl: 'is not a known field',
    });
    expectAnswer(await app.http.post('/event').send({ ...body, featured: true }), 201, shown);

    await app.http.patch('/event/1').send({ seats: 9 }).expect(200);
    expectAnswer(await app.http.patch('/event').send([{ id: 1, name: ' Ball ' }]), 200, [
      { ...shown, name: 'Ball', seats: 9 },
    ]);
    expectInvalid(await app.http.patch('/event/1').send({ first: 6 }), { last: 'is before first' });
    await app.dataSource.manager.update(Event, 1, { name: 'x', featured: true });
    await app.http.patch('/event/1').send({ last: 7 }).expect(200);
    await app.http
      .put('/event/1')
      .send({ ...shown, seats: undefined })
      .expect(200);
    expect(await stored(app, Event)).toEqual([{ ...shown, featured: true, code: 'hash(letmein1)' }]);
  });

  it('gives the OpenAPI schema', async () => {
    const { CreateEventDto: create, PatchEventDto: patch } = (
      await start(database, [eventWith(CreateEventDto)])
    ).openApi().components!.schemas!;
    const [name, code, number] = [
      { type: 'string', minLength: 2 },
      { type: 'string', minLength: 8, pattern: '\\d' },
      { type: 'number' },
    ];
    const properties = { name, code, seats: number, first: number, last: number };
    expect(create).toEqual({
      type: 'object',
      required: ['name', 'code', 'first', 'last'],
      properties: { ...properties, seats: { ...number, default: 3 } },
    });
    expect(patch).toEqual({ type: 'object', properties });
  });

  it('maps what a transform of the whole object gives, and never a value that was not sent', async () => {
    const inputType = z
      .object({ title: z.string(), password: z.string().min(4), confirm: z.string() })
      .refine(({ password, confirm }) => password === confirm, { path: ['confirm'], message: 'differs' })
      .transform(({ title, password }) => ({ title, slug: title.toLowerCase(), secret: hash(password) }));
    @Entity()
    @RestResource({ inputType })
    class Room {
      @PrimaryGeneratedColumn() id!: number;
      @Column() title!: string;
      @Column() slug!: string;
      @Column() @RestField({ read: false }) secret!: string;
    }
    const app = await start(database, [Room]);
    await app.http.post('/room').send({ title: 'A', password: 'open', confirm: 'open' }).expect(201);
    await app.http.patch('/room/1').send({ title: 'B' }).expect(200);
    expectInvalid(await app.http.patch('/room/1').send({ password: 'shut' }), { confirm: 'differs' });
    expectInvalid(await app.http.patch('/room/1').send({ secret: 'mine' }), { secret: 'is not a known field' });
    expect(await stored(app, Room)).toEqual([{ id: 1, title: 'B', slug: 'b', secret: 'hash(open)' }]);
  });

  it('works with mappings, embedded objects, JSON, children and field rules', async () => {
    class Size {
      @Column() width!: number;
      @Column({ default: 1 }) depth!: number;
    }
    const schema = z.object({
      title: z.string(),
      rank: z.number().default(5),
      size: z.object({ width: z.number().min(1) }),
      options: z.object({ color: z.string().default('red'), finish: z.string().optional() }),
      parts: z.array(z.object({ id: z.number().optional(), sku: z.string().toUpperCase() })),
    });
    class DeskDto extends createZodDto(schema) {
      @Mapping('name') declare title: string;
    }
    @Entity()
    @RestResource({ inputType: DeskDto })
    class Desk {
      @PrimaryGeneratedColumn() id!: number;
      @Column() name!: string;
      @Column({ default: 0 }) @RestField({ write: "hasRole('ADMIN')" }) rank!: number;
      @Column(() => Size) size!: Size;
      @Column('simple-json') options!: object;
      @OneToMany(() => Part, (part) => part.desk, { cascade: true, eager: true }) parts!: Part[];
    }
    @Entity()
    class Part {
      @PrimaryGeneratedColumn() id!: number;
      @Column() sku!: string;
      @ManyToOne(() => Desk, (desk) => desk.parts) desk!: Relation<Desk>;
    }
    const app = await start(database, [Desk, Part]);
    const body = {
      title: 'Oak',
      size: { width: 2 },
      options: { color: 'blue', finish: 'wax' },
      parts: [{ sku: 'leg' }],
    };
    expectProblem(
      await app.http
        .post('/desk')
        .set(as({}))
        .send({ ...body, rank: 1 }),
      403,
      'forbidden',
    );
    await app.http.post('/desk').send(body).expect(201);
    await app.dataSource.manager.update(Desk, 1, { size: { depth: 4 } });
    expectInvalid(await app.http.patch('/desk/1').send({ size: { width: 0 } }), {
      'size.width': expect.stringContaining('>=1'),
    });
    await app.http
      .patch('/desk/1')
      .send({ options: { finish: null } })
      .expect(200);
    expect(await stored(app, Desk)).toEqual([
      {
        id: 1,
        name: 'Oak',
        rank: 0,
        size: { width: 2, depth: 4 },
        options: { color: 'blue' },
        parts: [{ id: 1, sku: 'LEG' }],
      },
    ]);
    await app.http.put('/desk/1').send(body).expect(200);
    expect(await stored(app, Desk)).toMatchObject([{ size: { width: 2, depth: 4 } }]);
  });
});
