import { DefaultCrudService, type EntityId, type ListQuery, Mapping, RestResource, RestService } from 'restzilla';
import { Column, Entity, JoinColumn, ManyToOne, PrimaryGeneratedColumn, ViewColumn, ViewEntity } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp, type TestApp } from '../../support/app.js';
import { expectAnswer, expectProblem, pageOf, stored } from '../../support/assertions.js';

@ViewEntity({
  expression:
    'SELECT s.id, s.name, COALESCE((SELECT MAX(o.amount) FROM sale o WHERE o.shop_id = s.id), 0) AS best FROM shop s',
})
class ShopView {
  @ViewColumn() id!: number;
  @ViewColumn() name!: string;
  @ViewColumn() best!: number;
}

@Entity()
@RestResource({ queryType: ShopView })
class Shop {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column({ default: 'Oslo' }) city!: string;
}

@ViewEntity({ expression: 'SELECT id, amount * 2 AS doubled FROM sale' })
class SaleView {
  @ViewColumn() id!: number;
  @ViewColumn() doubled!: number;
}

@ViewEntity({
  expression:
    'SELECT s.id, COUNT(o.id) AS sales, COUNT(o.id) > 0 AS busy FROM shop s LEFT JOIN sale o ON o.shop_id = s.id GROUP BY s.id',
})
@RestResource({ readOnly: true })
class Turnover {
  @ViewColumn() id!: number;
  @ViewColumn() sales!: number;
  @ViewColumn({ name: 'busy' }) isBusy!: boolean;
}

class SaleRow {
  id!: number;
  @Mapping('doubled') twice!: number;
}

@Entity()
@RestResource({ findAll: { queryType: () => SaleView, resultType: SaleRow } })
class Sale {
  @PrimaryGeneratedColumn() id!: number;
  @Column() amount!: number;
  @ManyToOne(() => Shop, { onDelete: 'CASCADE' }) @JoinColumn({ name: 'shop_id' }) shop!: Shop;
}

@RestService(Shop)
class OsloShops extends DefaultCrudService<Shop> {
  override findAll(query: ListQuery<Shop>) {
    return super.findAll(query.where({ city: 'Oslo' }));
  }

  override async findOne(id: EntityId) {
    const shop = await super.findOne(id);
    return shop?.city === 'Oslo' ? shop : null;
  }
}

const entities = [Shop, ShopView, Sale, SaleView, Turnover];
const [north, south, west] = [
  { id: 1, name: 'North', best: 7 },
  { id: 2, name: 'South', best: 30 },
  { id: 3, name: 'West', best: 0 },
];

async function seed(app: TestApp) {
  await app.reset();
  await app.dataSource.manager.insert(Shop, [
    { name: 'North', city: 'Oslo' },
    { name: 'South', city: 'Rome' },
    { name: 'West', city: 'Oslo' },
  ]);
  await app.dataSource.manager.insert(Sale, [
    { amount: 7, shop: { id: 1 } },
    { amount: 30, shop: { id: 2 } },
  ]);
}

describeApp('a queryType', { entities }, (app) => {
  beforeEach(() => seed(app));

  it('is what lists and single rows are read from', async () => {
    expectAnswer(await app.http.get('/shop'), 200, [north, south, west]);
    expectAnswer(await app.http.get('/shop/2'), 200, south);
    expectProblem(await app.http.get('/shop/9'), 404, 'not_found');
  });

  it('is sorted, filtered and paged by its own columns only', async () => {
    expectAnswer(await app.http.get('/shop?sort=best,desc&best[gt]=0&size=1'), 200, pageOf([south], 0, 1, 2));
    expectProblem(await app.http.get('/shop?city=Oslo'), 400, 'invalid_query', { city: expect.any(String) });
  });

  it('is walked with a cursor', async () => {
    const first = await app.http.get('/shop?cursor=&size=2&sort=best');
    expectAnswer(first, 200, { content: [west, north], size: 2, nextCursor: expect.any(String) });
    const second = await app.http.get('/shop').query({ cursor: first.body.nextCursor, size: 2, sort: 'best' });
    expectAnswer(second, 200, { content: [south], size: 2, nextCursor: null });
  });

  it('answers writes, which go to the entity', async () => {
    expectAnswer(await app.http.post('/shop').send({ name: 'East', city: 'Riga' }), 201, {
      id: 4,
      name: 'East',
      best: 0,
    });
    expectAnswer(await app.http.patch('/shop/1').send({ name: 'Top' }), 200, { ...north, name: 'Top' });
    await app.http.delete('/shop/3').expect(204);
    expect(await stored(app, Shop)).toEqual([
      { id: 1, name: 'Top', city: 'Oslo' },
      { id: 2, name: 'South', city: 'Rome' },
      { id: 4, name: 'East', city: 'Riga' },
    ]);
  });

  it('takes a response back, and keeps the columns that it does not show', async () => {
    expectAnswer(await app.http.put('/shop/2').send({ ...south, name: 'Low', best: 1 }), 200, {
      ...south,
      name: 'Low',
    });
    expect((await stored(app, Shop))[1]).toEqual({ id: 2, name: 'Low', city: 'Rome' });
  });

  it('applies to one operation, through a result', async () => {
    expectAnswer(await app.http.get('/sale?sort=twice,desc'), 200, [
      { id: 2, twice: 60 },
      { id: 1, twice: 14 },
    ]);
    expectAnswer(await app.http.get('/sale/1'), 200, { id: 1, amount: 7, shop: { id: 1 } });
  });

  it('gives a column the type of its property', async () => {
    expectAnswer(await app.http.get('/turnover/1'), 200, { id: 1, sales: 1, isBusy: true });
    expectAnswer(await app.http.get('/turnover?isBusy=false&sales[lt]=1'), 200, [{ id: 3, sales: 0, isBusy: false }]);
  });

  it('takes as many queries for 200 rows as for 3', async () => {
    const few = await app.queriesOf(() => app.http.get('/shop').expect(200));
    await app.dataSource.manager.insert(
      Shop,
      Array.from({ length: 197 }, () => ({ name: 'More' })),
    );
    expect(await app.queriesOf(() => app.http.get('/shop').expect(200))).toHaveLength(few.length);
  });
});

describeApp('a queryType with a service override', { entities, providers: [OsloShops] }, (app) => {
  beforeEach(() => seed(app));

  it('shows the rows that the service gives', async () => {
    expectAnswer(await app.http.get('/shop?sort=best&size=5'), 200, pageOf([west, north], 0, 5, 2));
    expectAnswer(await app.http.get('/shop/1'), 200, north);
    expectProblem(await app.http.get('/shop/2'), 404, 'not_found');
  });
});
