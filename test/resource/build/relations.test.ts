import { Min, ValidateNested } from 'class-validator';
import { Mapper, Mapping, RestResource } from 'restzilla';
import {
  Column,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, stored } from '../../support/assertions.js';

@Entity()
class Product {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

@Entity()
class Label {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

@Entity()
class Delivery {
  @PrimaryGeneratedColumn() id!: number;
  @Column() city!: string;
  @Column({ default: 'post' }) carrier!: string;
}

class LineForm {
  @Mapping('product') productId!: number;
  @Mapping('quantity') @Min(1) count: number = 1;
}

class BasketForm {
  name!: string;
  @Mapping('labels') labelIds?: number[];
  @Mapping({ path: 'lines', type: () => [LineForm] }) @ValidateNested() items?: LineForm[];
  @Mapping('delivery.city') city?: string;
}

class LineResult {
  id!: number;
  @Mapping('product') productId!: number;
  @Mapping('quantity') count!: number;
}

class BasketResult {
  id!: number;
  name!: string;
  @Mapping({ path: 'labels', type: [Number] }) labelIds!: number[];
  @Mapping({ path: 'lines', type: () => [LineResult] }) items!: LineResult[];
  @Mapping('delivery.city') city!: string;
}

@Entity()
@RestResource({ inputType: BasketForm, resultType: BasketResult })
class Basket {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @ManyToMany(() => Label) @JoinTable() labels!: Label[];
  @OneToMany(() => Line, (line) => line.basket, { cascade: true }) lines!: Relation<Line>[];
  @OneToOne(() => Delivery, { cascade: true }) @JoinColumn() delivery!: Delivery | null;
}

@Entity()
class Line {
  @PrimaryGeneratedColumn() id!: number;
  @Column() quantity!: number;
  @ManyToOne(() => Product, { nullable: false }) product!: Product;
  @ManyToOne(() => Basket, (basket) => basket.lines, { orphanedRowAction: 'delete' }) basket!: Basket;
}

class LabelsForm {
  @Mapping('labels') labelIds!: number[];
}

const items = [
  { id: 1, productId: 1, count: 5 },
  { id: 2, productId: 2, count: 1 },
];
const basket = { id: 1, name: 'First', labelIds: [1, 2], items, city: 'Oslo' };
const oneTo = (count: number) => Array.from({ length: count }, (_, index) => index + 1);

describeApp('relations in a form', { entities: [Product, Label, Delivery, Basket, Line] }, (app) => {
  const patch = (body: object) => app.http.patch('/basket/1').send(body);
  const readsOf = (queries: string[], table: string) =>
    queries.filter((sql) => new RegExp(`^SELECT .* FROM .${table}. `).test(sql));

  beforeEach(async () => {
    await app.reset();
    const { manager } = app.dataSource;
    for (const entity of [Product, Label])
      await manager.insert(
        entity,
        oneTo(40).map((id) => ({ name: `n${id}` })),
      );
    await manager.save(Basket, {
      name: 'First',
      labels: [{ id: 1 }, { id: 2 }],
      lines: [
        { product: { id: 1 }, quantity: 5 },
        { product: { id: 2 }, quantity: 1 },
      ],
      delivery: { city: 'Oslo', carrier: 'bike' },
    });
  });

  it('creates links, children and a missing parent', async () => {
    const body = { name: 'Second', labelIds: [3], items: [{ productId: 4 }], city: 'Rome' };
    expectAnswer(await app.http.post('/basket').send(body), 201, {
      ...body,
      id: 2,
      items: [{ id: 3, productId: 4, count: 1 }],
    });
    expect((await stored(app, Basket, 'labels', 'lines', 'delivery'))[1]).toEqual({
      id: 2,
      name: 'Second',
      labels: [{ id: 3, name: 'n3' }],
      lines: [{ id: 3, quantity: 1 }],
      delivery: { id: 2, city: 'Rome', carrier: 'post' },
    });
  });

  it.each([{}, { city: null }])('creates no parent for %j', async (body) => {
    const response = await app.http.post('/basket').send({ name: 'Bare', ...body });
    expectAnswer(response, 201, { id: 2, name: 'Bare', labelIds: [], items: [], city: null });
    expect(await stored(app, Delivery)).toHaveLength(1);
  });

  it('takes back the null that it shows for a path through an absent row', async () => {
    await app.dataSource.manager.update(Basket, 1, { delivery: null });
    expectAnswer(await app.http.put('/basket/1').send({ ...basket, city: null }), 200, { ...basket, city: null });
    expect(await stored(app, Delivery)).toHaveLength(1);
  });

  it('writes a path into the related row that is there', async () => {
    expectAnswer(await patch({ city: 'Rome' }), 200, { ...basket, city: 'Rome' });
    expect(await stored(app, Delivery)).toEqual([{ id: 1, city: 'Rome', carrier: 'bike' }]);
  });

  it('sets, keeps and clears a list of ids', async () => {
    expectAnswer(await patch({ labelIds: [2, 3] }), 200, { ...basket, labelIds: [2, 3] });
    expectAnswer(await app.http.put('/basket/1').send({ name: 'First', city: 'Oslo' }), 200, {
      ...basket,
      labelIds: [2, 3],
    });
    expectAnswer(await patch({ labelIds: [] }), 200, { ...basket, labelIds: [] });
    expect(await stored(app, Label)).toHaveLength(40);
  });

  it('matches nested forms by key, and applies their initializers to new children only', async () => {
    const response = await patch({ items: [{ productId: 9 }, { id: 1, productId: 3 }] });
    expectAnswer(response, 200, {
      ...basket,
      items: [
        { id: 1, productId: 3, count: 5 },
        { id: 3, productId: 9, count: 1 },
      ],
    });
    expect(await stored(app, Line)).toEqual([
      { id: 1, quantity: 5 },
      { id: 3, quantity: 1 },
    ]);
  });

  it('writes nothing for a PUT of what a GET gave', async () => {
    const queries = await app.queriesOf(() => app.http.put('/basket/1').send(basket).expect(200, basket));
    expect(queries.filter((sql) => /^(INSERT|UPDATE|DELETE)/.test(sql))).toEqual([]);
  });

  it.each([
    [{ labelIds: [1, 99] }, { 'labelIds.1': expect.any(String) }],
    [{ labelIds: 1 }, { labelIds: 'must be an array' }],
    [{ items: [{ productId: 1 }, { productId: 99 }] }, { 'items.1.productId': expect.any(String) }],
    [{ items: [{ productId: 1, count: 0 }] }, { 'items.0.count': 'must not be less than 1' }],
    [{ items: [{ productId: 1, count: 'two' }] }, { 'items.0.count': 'must be a whole number' }],
    [{ items: [{ count: 2 }] }, { 'items.0.productId': 'is required' }],
    [{ items: [{ productId: 1, quantity: 2 }] }, { 'items.0.quantity': 'is not a known field' }],
    [{ city: null }, { city: 'must not be null' }],
  ])('refuses %j', async (body, errors) => {
    expectInvalid(await patch(body), errors);
    expectAnswer(await app.http.get('/basket/1'), 200, basket);
  });

  it('loads the rows for any number of ids in one query per relation', async () => {
    const bodyWith = (count: number) => ({
      name: 'x',
      labelIds: oneTo(count),
      items: oneTo(count).map((productId) => ({ productId })),
    });
    const post = (body: object) => app.queriesOf(() => app.http.post('/basket').send(body).expect(201));
    const [few, many, several] = [
      await post(bodyWith(2)),
      await post(bodyWith(40)),
      await post([2, 4, 6].map(bodyWith)),
    ];
    for (const queries of [few, many, several]) expect(readsOf(queries, 'product')).toHaveLength(1);
    expect(readsOf(many, 'label')).toHaveLength(readsOf(few, 'label').length);
  });

  it('turns ids into entities in the injected Mapper too', async () => {
    const form = Object.assign(new LabelsForm(), { labelIds: [3, 1] });
    let mapped!: Basket;
    const queries = await app.queriesOf(async () => (mapped = await app.nest.get(Mapper).mapAsync(form, Basket)));
    expect(mapped.labels).toStrictEqual([3, 1].map((id) => Object.assign(new Label(), { id, name: `n${id}` })));
    expect(queries).toHaveLength(1);
  });

  it('batches the ids of many forms, and names one that has no row', async () => {
    const mapper = app.nest.get(Mapper);
    const forms = (ids: number[]) => ids.map((productId) => Object.assign(new LineForm(), { productId }));
    expect(await app.queriesOf(() => mapper.mapAllAsync(forms(oneTo(40)), Line))).toHaveLength(1);
    await expect(mapper.mapAllAsync(forms([1, 99]), Line)).rejects.toMatchObject({
      name: 'MappingError',
      path: '[1].productId',
    });
    expect(() => mapper.map(forms([1])[0]!, Line)).toThrow(/mapAsync/);
  });
});
