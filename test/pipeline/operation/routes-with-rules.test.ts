import { ArrayMaxSize } from 'class-validator';
import { Mapping, RestField, RestResource } from 'restzilla';
import {
  ChildEntity,
  Column,
  Entity,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
  TableInheritance,
} from 'typeorm';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { describeApp } from '../../support/app.js';
import { expectProblem } from '../../support/assertions.js';
import { created, ids, noContent, ok, seeded } from '../../support/exchange.js';

class ShelfResult {
  id!: number;
  @Mapping() label!: string;
}

class StoreResult {
  id!: number;
  @Mapping({ path: 'shelves', type: () => ShelfResult }) @RestField({ read: "hasRole('STAFF')" }) stock!: ShelfResult[];
}

@Entity()
@RestResource({ nested: ['shelves', 'coupons'], resultType: StoreResult, scope: ({ user }) => ({ org: user.org }) })
class Store {
  @PrimaryGeneratedColumn() id!: number;
  @Column() org!: number;
  @Column({ unique: true }) slug!: string;
  @OneToMany(() => Shelf, (shelf) => shelf.store, { cascade: true }) @ArrayMaxSize(2) shelves!: Shelf[];
  @OneToMany(() => Coupon, (coupon) => coupon.store) coupons!: Coupon[];
}

@Entity()
class Shelf {
  @PrimaryGeneratedColumn() id!: number;
  @Column() label!: string;
  @ManyToOne(() => Store, (store) => store.shelves) store!: Relation<Store>;
}

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'type' } })
@RestResource()
class Offer {
  @PrimaryGeneratedColumn() id!: number;
}

@ChildEntity()
class Coupon extends Offer {
  @Column() code!: string;
  @ManyToOne(() => Store, (store) => store.coupons) store!: Relation<Store>;
}

@Entity()
@RestResource({ basePath: 'at/:slug/till', params: { slug: 'store.slug' } })
class Till {
  @PrimaryGeneratedColumn() id!: number;
  @Column() label!: string;
  @ManyToOne(() => Store, { nullable: false }) store!: Store;
}

@Entity()
@RestResource({ nested: ['lines'], inputType: z.object({ lines: z.array(z.object({ count: z.number().max(5) })) }) })
class Basket {
  @PrimaryGeneratedColumn() id!: number;
  @OneToMany(() => Line, (line) => line.basket, { cascade: true }) lines!: Line[];
}

@Entity()
class Line {
  @PrimaryGeneratedColumn() id!: number;
  @Column() count!: number;
  @ManyToOne(() => Basket, (basket) => basket.lines) basket!: Relation<Basket>;
}

const user = { org: 1 };
const entities = [Store, Shelf, Offer, Coupon, Till, Basket, Line];

describeApp('nested routes and parameters together with other features', { entities }, (app) => {
  const call = seeded(app, {
    store: [
      { org: 1, slug: 'north' },
      { org: 1, slug: 'south' },
      { org: 2, slug: 'rival' },
    ],
    shelf: [{ label: 'Top', store: { id: 1 } }],
    till: [{ label: 'Left', store: { id: 1 } }],
    basket: [{}],
    line: [{ count: 1, basket: { id: 1 } }],
  });
  const warningOf = (id: string) => app.logs.warn.find((text) => text.endsWith(`[${id}]`));

  it("the rule of a result's field guards the routes of the relation that it shows", async () => {
    expectProblem(await call(user, 'GET /store/1/shelves'), 403, 'forbidden');
    expectProblem(await call(user, 'GET /store/1/shelves/1'), 403, 'forbidden');
    expect(await call({ ...user, roles: ['STAFF'] }, 'GET /store/1/shelves')).toEqual(ok([{ id: 1, label: 'Top' }]));
  });

  it("a child that is no resource cannot be written past its parent's schema", async () => {
    for (const request of ['POST /basket/1/lines', 'PUT /basket/1/lines/1', 'PATCH /basket/1/lines/1'])
      expect(await call(user, request, { count: 9 }), request).toMatchObject({ status: 404, changes: {} });
    expect(warningOf('schema-undescribed:Basket.lines')).toContain('no POST, PUT or PATCH');
    expect(await call(user, 'GET /basket/1/lines?fields=id')).toEqual(ok(ids(1)));
    expect(await call(user, 'DELETE /basket/1/lines/1')).toEqual(noContent({ 'line 1': 'gone' }));
  });

  it('start-up warns that they do not count such children', () => {
    expect(warningOf('metadata-ignored:Store.shelves')).toContain('validator of its size');
  });

  it('a new child is of the subclass that the relation holds', async () => {
    expect(await call(user, 'POST /store/1/coupons', { code: 'HALF' })).toEqual(
      created(
        { id: 1, type: 'Coupon', code: 'HALF', store: { id: 1 } },
        { 'offer 1': { type: 'Coupon', code: 'HALF', storeId: 1 } },
      ),
    );
  });

  it('a parameter that names a related row by its slug links new rows to it, and a PUT keeps that', async () => {
    expect(await call(user, 'POST /at/south/till', { label: 'New' })).toEqual(
      created({ id: 2, label: 'New', store: { id: 2 } }, { 'till 2': { label: 'New', storeId: 2 } }),
    );
    expect(await call(user, 'PUT /at/north/till/1', { label: 'Right' })).toEqual(
      ok({ id: 1, label: 'Right', store: { id: 1 } }, { 'till 1': { label: 'Right' } }),
    );
    expectProblem(await call(user, 'POST /at/south/till', { label: 'New', store: 1 }), 403, 'forbidden');
    for (const slug of ['rival', 'missing'])
      expectProblem(await call(user, `POST /at/${slug}/till`, { label: 'New' }), 404, 'not_found');
  });
});
