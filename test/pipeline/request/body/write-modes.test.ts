import { RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, describe, expect, it } from 'vitest';
import { describeApp } from '../../../support/app.js';
import { expectAnswer, expectInvalid } from '../../../support/assertions.js';

class Position {
  @Column({ nullable: true, type: 'int' }) floor!: number | null;
}

class Address {
  @Column() street!: string;
  @Column({ default: 'Bergen' }) city!: string;
  @Column(() => Position) position!: Position;
}

@Entity()
@RestResource()
class Post {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @Column({ nullable: true, type: 'varchar' }) nickname!: string | null;
  @Column() status: string = 'draft';
  @Column({ nullable: true, type: 'int', default: 3 }) stars!: number | null;
  @Column({ default: true }) open!: boolean;
  @Column({ default: 'a: b?' }) quote!: string;
  @Column('decimal', { precision: 5, scale: 2, default: 1.5 }) price!: string;
  @Column({ default: () => '(1 + 1)' }) sum!: number;
  @Column('simple-json', { nullable: true }) settings!: object | null;
  @Column(() => Address) address!: Address;
}

@Entity()
@RestResource()
class Order {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ update: false }) reference!: string;
  @Column({ default: () => 'CURRENT_TIMESTAMP' }) placedAt!: Date;
  @Column() amount!: number;
  @Column({ asExpression: 'amount * 2', generatedType: 'STORED' }) doubled!: number;
}

const least = { title: 'new', address: { street: 'Kai' } };
const defaults = {
  title: 'new',
  nickname: null,
  status: 'draft',
  stars: 3,
  open: true,
  quote: 'a: b?',
  price: '1.50',
  sum: 2,
  settings: null,
  address: { street: 'Kai', city: 'Bergen', position: { floor: null } },
};
const post = {
  id: 1,
  title: 'old',
  nickname: 'nick',
  status: 'published',
  stars: 5,
  open: false,
  quote: 'q',
  price: '9.99',
  sum: 7,
  settings: { theme: { dark: true, font: 'serif' }, tags: ['a', 'b'], kept: null },
  address: { street: 'Storgata', city: 'Tromsø', position: { floor: 4 } },
};

describeApp('what a body changes', { entities: [Post, Order] }, (app) => {
  const expectStored = (...rows: object[]) => app.http.get('/post').expect(200, rows);

  beforeEach(async () => {
    await app.reset();
    await app.dataSource.manager.insert(Post, structuredClone(post));
  });

  describe('POST', () => {
    it('gives what is left out its initializer or default', async () => {
      expectAnswer(await app.http.post('/post').send(least), 201, { id: 2, ...defaults });
      await expectStored(post, { id: 2, ...defaults });
    });

    it('keeps null and falsy values, row by row', async () => {
      const falsy = { stars: null, status: '', open: false, sum: 0 };
      const rows = [
        { id: 2, ...defaults, ...falsy },
        { id: 3, ...defaults },
      ];
      expectAnswer(await app.http.post('/post').send([{ ...least, ...falsy }, least]), 201, rows);
      await expectStored(post, ...rows);
    });

    it('reports every failure at once', async () => {
      const body = { nickname: 1, open: null, titel: 'x', address: { city: { a: 1 }, zip: 1, position: 4 } };
      expectInvalid(await app.http.post('/post').send(body), {
        title: 'is required',
        titel: /not a known field.*Did you mean "title"/,
        nickname: 'must be text',
        open: /null/,
        'address.street': 'is required',
        'address.city': 'must be text',
        'address.zip': /not a known field/,
        'address.position': /object/,
      });
      await expectStored(post);
    });
  });

  describe('PUT', () => {
    it('puts what is left out back to its default, or to null', async () => {
      expectAnswer(await app.http.put('/post/1').send(least), 200, { id: 1, ...defaults });
      await expectStored({ id: 1, ...defaults });
    });

    it('needs the fields that have neither', async () => {
      expectInvalid(await app.http.put('/post/1').send({}), { title: 'is required', 'address.street': 'is required' });
      await expectStored(post);
    });

    it('takes back what a GET gave, and replaces JSON whole', async () => {
      const edited = { ...post, settings: { other: null } };
      expectAnswer(await app.http.put('/post/1').send(edited), 200, edited);
      await expectStored(edited);
    });
  });

  describe('PATCH', () => {
    const { address, settings } = post;

    it.each<[object, object?]>([
      [{}],
      [{ title: 'x' }],
      [{ nickname: null, stars: null, settings: null }],
      [{ address: {} }, {}],
      [{ address: { city: 'Oslo' } }, { address: { ...address, city: 'Oslo' } }],
      [{ address: { position: null } }, { address: { ...address, position: { floor: null } } }],
      [{ settings: {} }, {}],
      [{ settings: { tags: ['c'] } }, { settings: { ...settings, tags: ['c'] } }],
      [
        { settings: { theme: { font: null, size: { px: 2, none: null } } } },
        { settings: { ...settings, theme: { dark: true, size: { px: 2 } } } },
      ],
      [{ settings: [{ a: null }] }],
    ])('%j changes only that', async (body, changes = body) => {
      expectAnswer(await app.http.patch('/post/1').send(body), 200, { ...post, ...changes });
      await expectStored({ ...post, ...changes });
    });

    it.each<[object, Record<string, RegExp>]>([
      [{ title: null }, { title: /null/ }],
      [{ status: null }, { status: /null/ }],
      [{ address: null }, { 'address.street': /null/, 'address.city': /null/ }],
      [{ address: [] }, { address: /object/ }],
      [{ 'address.city': 'Oslo' }, { 'address.city': /not a known field/ }],
      [{ toString: 1 }, { toString: /not a known field/ }],
    ])('%j is refused, with the valid changes beside it', async (body, errors) => {
      expectInvalid(await app.http.patch('/post/1').send({ nickname: 'other', ...body }), errors);
      await expectStored(post);
    });
  });

  it('PUT writes only the columns that changed', async () => {
    const updatesOf = async (body: object) =>
      (await app.queriesOf(() => app.http.put('/post/1').send(body).expect(200)))
        .filter((sql) => /^UPDATE/i.test(sql))
        .map((sql) => /SET (.*) WHERE/.exec(sql)![1]!.match(/[a-z]+/gi));
    expect(await updatesOf(post)).toEqual([]);
    expect(await updatesOf({ ...post, title: 'x' })).toEqual([['title']]);
  });

  it('columns that the database computes or fixes are answered as they are stored', async () => {
    const created = await app.http.post('/order').send({ reference: 'a', amount: 2, doubled: 1 });
    const placedAt = expect.stringMatching(/^\d{4}-.*Z$/);
    expectAnswer(created, 201, { id: 1, reference: 'a', placedAt, amount: 2, doubled: 4 });
    const changed = { ...created.body, amount: 5, doubled: 10 };
    expectAnswer(await app.http.put('/order/1').send({ ...created.body, amount: 5 }), 200, changed);
    expectAnswer(await app.http.patch('/order/1').send({ amount: 6 }), 200, { ...changed, amount: 6, doubled: 12 });
    expectAnswer(await app.http.put('/order/1').send({ amount: 5 }), 200, { ...changed, placedAt });
  });
});
