// What a schema fills in was not sent, so it changes nothing that a body without it would leave alone.
import { Controller } from '@nestjs/common';
import { Exclude, Type } from 'class-transformer';
import { RestField, RestResource } from 'restzilla';
import { Column, Entity, JoinColumn, ManyToOne, OneToMany, OneToOne, PrimaryGeneratedColumn } from 'typeorm';
import type { Relation } from 'typeorm';
import { beforeEach, describe, expect, it } from 'vitest';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { as } from '../../support/app.js';
import { stored } from '../../support/assertions.js';
import { onDatabases } from '../../support/on-databases.js';

const ADMINS = "hasRole('ADMIN')";
const admin = as({ id: 1, roles: ['ADMIN'] });

class Wrapping {
  color?: string;
  @RestField({ write: ADMINS }) seal?: string;
}

class Terms {
  @Column({ default: 0 }) days!: number;
  @Column({ default: 0 }) @RestField({ write: ADMINS }) credit!: number;
}

@Entity()
class Label {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;
}

@Entity()
class Basket {
  @PrimaryGeneratedColumn() id!: number;
  @Column(() => Terms) terms!: Terms;
  @OneToMany(() => Line, (line) => line.basket, { cascade: true }) lines!: Line[];
  @OneToOne(() => Label, { cascade: true }) @JoinColumn() label!: Label | null;
}

@Entity()
class Line {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: '' }) sku!: string;
  @Column({ default: 0 }) amount!: number;
  @Column({ default: 0 }) @RestField({ write: ADMINS }) discount!: number;
  @Column({ default: '' }) @Exclude({ toPlainOnly: true }) code!: string;
  @Column('simple-json', { nullable: true }) @Type(() => Wrapping) wrapping!: Wrapping | null;
  @OneToOne(() => Label, { cascade: true }) @JoinColumn() label!: Label | null;
  @ManyToOne(() => Basket, (basket) => basket.lines) basket!: Relation<Basket>;
}

function schemaOf(zod, arrange = (lines) => lines) {
  const id = zod.number().optional();
  const label = zod.object({ id, text: zod.string().default('blank') }).optional();
  const line = zod.object({
    id,
    label,
    sku: zod.string().optional(),
    amount: zod.number().default(1),
    discount: zod.number().default(5),
    code: zod.string().default('none'),
    wrapping: zod.object({ color: zod.string().default('red'), seal: zod.string().default('wax') }).optional(),
  });
  return zod.object({
    lines: zod.array(line).transform(arrange).optional(),
    label,
  });
}

const terms = z.object({ days: z.number().default(30), credit: z.number().default(100) });
const controllers = Object.entries({
  zod: schemaOf(z),
  zod3: schemaOf(z3),
  arranged: schemaOf(z, (lines) => lines.filter(({ sku }) => sku !== 'void').reverse()),
  terms: z.object({ terms: terms.prefault({}) }),
}).map(([path, inputType]) => {
  @Controller(path)
  @RestResource({ entityType: Basket, inputType })
  class BasketController {}
  return Object.defineProperty(BasketController, 'name', { value: `${path}Controller` });
});

onDatabases("a schema's nested defaults", { entities: [Basket, Line, Label], controllers }, (app) => {
  const old = { sku: 'a', amount: 7, discount: 9, code: 'kept', wrapping: { color: 'blue', seal: 'tape' } };
  const [first, loose] = [1, 2].map((id) => ({ ...old, id }));
  const lines = () => stored(app, Line);
  beforeEach(async () => {
    const { manager } = app.dataSource;
    await manager.save(Basket, { terms: { days: 1, credit: 2 }, lines: [{ ...old }], label: { text: 'mine' } });
    await manager.save(Line, { ...old });
  });

  describe.each(['/zod', '/zod3'])('through %s', (path) => {
    it('fill a new child, as far as the caller may write it', async () => {
      const body = { lines: [{ sku: 'b', wrapping: {} }] };
      await app.http.post(path).send(body).expect(201);
      await app.http.patch(`${path}/1`).set(admin).send(body).expect(200);
      expect((await lines()).slice(2)).toEqual([
        { id: 3, sku: 'b', amount: 1, discount: 0, code: 'none', wrapping: { color: 'red' } },
        { id: 4, sku: 'b', amount: 1, discount: 5, code: 'none', wrapping: { color: 'red', seal: 'wax' } },
      ]);
      await app.http
        .post(path)
        .send({ lines: [{ discount: 5 }] })
        .expect(401);
    });

    it('leave a child alone that a new parent takes', async () => {
      await app.http
        .post(path)
        .set(admin)
        .send({ lines: [{ id: 2, sku: 'b', wrapping: {} }] })
        .expect(201);
      expect(await lines()).toEqual([first, { ...loose, sku: 'b' }]);
    });

    it.each(['put', 'patch'] as const)('leave a child alone that a %s only names', async (method) => {
      await app.http[method](`${path}/1`)
        .send({ lines: [{ id: 1 }], label: { id: 1 } })
        .expect(200);
      expect(await lines()).toEqual([first, loose]);
      expect(await stored(app, Label)).toEqual([{ id: 1, text: 'mine' }]);
    });

    it('leave a grandchild alone that is only named', async () => {
      await app.dataSource.manager.save(Line, { id: 1, label: { text: 'deep' } });
      await app.http
        .put(`${path}/1`)
        .send({ lines: [{ id: 1, label: { id: 2 } }] })
        .expect(200);
      expect((await stored(app, Label))[1]).toEqual({ id: 2, text: 'deep' });
    });

    it('replace only what the caller can read and write', async () => {
      await app.http
        .put(`${path}/1`)
        .send({ lines: [{ id: 1, sku: 'b', wrapping: {} }] })
        .expect(200);
      expect(await lines()).toEqual([
        { ...first, sku: 'b', amount: 1, wrapping: { color: 'red', seal: 'tape' } },
        loose,
      ]);
    });
  });

  it.each([[[]], [[{ sku: 'void' }]]])('stay out of a patch whose list the schema rearranges (%j)', async (more) => {
    await app.http
      .patch('/arranged/1')
      .set(admin)
      .send({ lines: [{ id: 1, sku: 'b' }, { id: 2, amount: 3 }, ...more] })
      .expect(200);
    expect(await lines()).toEqual([
      { ...first, sku: 'b' },
      { ...loose, amount: 3 },
    ]);
  });

  it('follow the rules of an embedded object', async () => {
    await app.http.put('/terms/1').send({ terms: {} }).expect(200);
    await app.http.post('/terms').send({}).expect(201);
    await app.http.post('/terms').set(admin).send({}).expect(201);
    expect((await stored(app, Basket)).map((basket) => basket.terms)).toEqual([
      { days: 30, credit: 2 },
      { days: 30, credit: 0 },
      { days: 30, credit: 100 },
    ]);
  });
});
