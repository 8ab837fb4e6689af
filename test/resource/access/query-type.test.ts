import { DefaultCrudService, type ListQuery, Mapping, RestField, RestResource, RestService } from 'restzilla';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn, ViewColumn, ViewEntity } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { as, describeApp, type TestApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, expectProblem, pageOf, stored } from '../../support/assertions.js';

// It lacks the column that the scope is about.
@ViewEntity({ expression: 'SELECT id, name, budget, budget * 2 AS forecast, pin FROM shop' })
class ShopView {
  @ViewColumn() id!: number;
  @ViewColumn() name!: string;
  @ViewColumn() budget!: number;
  @ViewColumn() @RestField({ read: "hasRole('BOSS')" }) forecast!: number;
  @ViewColumn() pin!: string;
}

class ShopCard {
  id!: number;
  @Mapping('budget') money!: number;
}

@Entity()
@RestResource({
  queryType: ShopView,
  secured: { read: 'isAuthenticated()', modify: "hasAnyRole('CLERK', 'BOSS')" },
  scope: ({ user }) => ({ tenant: user.tenant }),
  bulk: true,
  queries: [{ parameters: ['name'], method: 'findAllByName', resultType: ShopCard }],
})
class Shop {
  @PrimaryGeneratedColumn() id!: number;
  @Column() tenant!: number;
  @Column() name!: string;
  @Column({ default: 0 }) @RestField({ read: "hasRole('BOSS')" }) budget!: number;
  @Column({ default: '', select: false }) pin!: string;
}

@Entity()
@RestResource({ include: ['shop'] })
class Sale {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Shop) shop!: Shop;
}

@RestService(Shop)
class ShopService extends DefaultCrudService<Shop> {
  override findAll(query: ListQuery<Shop>) {
    return super.findAll(query);
  }

  override findOne(id: number) {
    return this.repository.findOneBy({ id });
  }
}

const guest = as({ tenant: 1 });
const clerk = as({ tenant: 1, role: 'CLERK' });
const boss = as({ tenant: 1, role: 'BOSS' });
const [north, west] = [
  { id: 1, name: 'North' },
  { id: 3, name: 'West' },
];
const shops = [
  { ...north, tenant: 1, budget: 10 },
  { id: 2, name: 'South', tenant: 2, budget: 20 },
  { ...west, tenant: 1, budget: 30 },
];

function suite(app: TestApp) {
  beforeEach(async () => {
    await app.reset();
    await app.dataSource.manager.insert(
      Shop,
      shops.map((shop) => ({ ...shop, pin: '1234' })),
    );
    await app.dataSource.manager.insert(Sale, [{ shop: { id: 1 } }, { shop: { id: 2 } }]);
  });

  it('keeps the rules of the resource', async () => {
    expectProblem(await app.http.get('/shop'), 401, 'unauthorized');
    expectProblem(await app.http.get('/shop/1'), 401, 'unauthorized');
    expectProblem(await app.http.patch('/shop/1').set(guest).send({ name: 'x' }), 403, 'forbidden');
  });

  it('lists and counts the rows in scope', async () => {
    expectAnswer(await app.http.get('/shop').set(clerk), 200, [north, west]);
    expectAnswer(await app.http.get('/shop?size=1&sort=name,desc').set(clerk), 200, pageOf([west], 0, 1, 2));
    expectAnswer(await app.http.get('/shop?filter=name==South,id==1').set(clerk), 200, [north]);
    expectAnswer(await app.http.get('/shop?cursor=&size=2').set(clerk), 200, {
      content: [north, west],
      size: 2,
      nextCursor: null,
    });
  });

  it('has no row outside the scope, and lets none leave it', async () => {
    expectProblem(await app.http.get('/shop/2').set(boss), 404, 'not_found');
    expectProblem(await app.http.patch('/shop/2').set(boss).send({ name: 'x' }), 404, 'not_found');
    expectProblem(await app.http.delete('/shop/2').set(boss), 404, 'not_found');
    expectProblem(await app.http.patch('/shop/1').set(boss).send({ tenant: 2 }), 403, 'forbidden');
    expectProblem(await app.http.post('/shop').set(boss).send({ name: 'x', tenant: 2 }), 403, 'forbidden');
    expect(await stored(app, Shop)).toEqual(shops);
  });

  it('shows a field by the rule on the view, or else on the entity', async () => {
    expectAnswer(await app.http.get('/shop/1').set(clerk), 200, north);
    expectAnswer(await app.http.get('/shop/1').set(boss), 200, { ...north, budget: 10, forecast: 20 });
    expectAnswer(await app.http.get('/shop?budget[gt]=10&sort=forecast&fields=id').set(boss), 200, [{ id: 3 }]);
  });

  it('keeps rules and scope in a custom query with a result', async () => {
    expectAnswer(await app.http.get('/shop?name=North').set(clerk), 200, [{ id: 1 }]);
    expectAnswer(await app.http.get('/shop?name=North').set(boss), 200, [{ id: 1, money: 10 }]);
    expectAnswer(await app.http.get('/shop?name=South').set(boss), 200, []);
  });

  it('does not know a closed field in a query', async () => {
    for (const field of ['budget', 'forecast', 'pin']) {
      for (const query of [`sort=${field}`, `${field}=10`, `filter=${field}==10`, `fields=${field}`]) {
        expectProblem(await app.http.get(`/shop?${query}`).set(clerk), 400, 'invalid_query', [expect.any(String)]);
      }
    }
  });

  it('leaves closed fields out of the answer to a write, and as they are', async () => {
    const east = { id: 4, name: 'East' };
    expectAnswer(await app.http.post('/shop').set(clerk).send({ name: 'East' }), 201, east);
    expectAnswer(await app.http.put('/shop/1').set(clerk).send(north), 200, north);
    expectAnswer(await app.http.patch('/shop').set(clerk).send([west]), 200, [west]);
    expectProblem(await app.http.patch('/shop/1').set(clerk).send({ budget: 10 }), 403, 'forbidden');
    expect(await stored(app, Shop)).toEqual([...shops, { ...east, tenant: 1, budget: 0 }]);
    expectAnswer(await app.http.patch('/shop/1').set(boss).send({ budget: 4 }), 200, {
      ...north,
      budget: 4,
      forecast: 8,
    });
  });

  it('guards the entity where another resource includes or links it', async () => {
    expectAnswer(await app.http.get('/sale?include=shop').set(clerk), 200, [
      { id: 1, shop: { ...north, tenant: 1 } },
      { id: 2, shop: null },
    ]);
    expectProblem(await app.http.get('/sale?include=shop'), 401, 'unauthorized');
    expectAnswer(await app.http.get('/sale?shop.name=South').set(clerk), 200, []);
    await app.http.get('/sale?sort=shop.budget').set(clerk).expect(400);
    expectInvalid(await app.http.post('/sale').set(clerk).send({ shop: 2 }), { shop: expect.any(String) });
  });
}

const entities = [Shop, ShopView, Sale];
describeApp('a guarded resource with a queryType', { entities }, suite);
describeApp('a guarded resource with a queryType and a service', { entities, providers: [ShopService] }, suite);
