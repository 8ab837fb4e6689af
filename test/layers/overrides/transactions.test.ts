import { Body, ConflictException, Controller, Injectable, Post } from '@nestjs/common';
import {
  afterCommit,
  type CrudRepository,
  type CrudService,
  currentRequest,
  DefaultCrudService,
  InjectCrudRepository,
  InjectCrudService,
  Mapping,
  RestResource,
  RestService,
  Transactional,
} from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it, vi } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { expectAnswer, stored } from '../../support/assertions.js';

class SaleResult {
  @Mapping({ convert: (item: string) => (item === 'unshowable' ? Promise.reject(new ConflictException()) : item) })
  item!: string;
}

@Entity()
@RestResource({ resultType: SaleResult })
class Sale {
  @PrimaryGeneratedColumn() id!: number;
  @Column() item!: string;
}

@Entity()
@RestResource()
class Stock {
  @PrimaryGeneratedColumn() id!: number;
  @Column() amount!: number;
}

@Entity()
class Entry {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;
}

/** What the running test does inside each write. */
let during: (sale: Sale) => unknown;

@RestService(Sale)
class SaleService extends DefaultCrudService<Sale> {
  constructor(
    @InjectCrudRepository(Stock) private readonly stock: CrudRepository<Stock>,
    @InjectCrudService(Entry) private readonly entries: CrudService<Entry>,
  ) {
    super();
  }

  override async create(sale: Sale) {
    return this.book(await super.create(sale));
  }

  override async update(sale: Sale, previous: Readonly<Sale>) {
    return this.book(await super.update(sale, previous));
  }

  override async delete(sale: Sale) {
    await super.delete(sale);
    await this.book(sale);
  }

  private async book(sale: Sale) {
    await Promise.all([
      this.stock.decrement({ id: 1 }, 'amount', 1),
      this.entries.create(Object.assign(new Entry(), { text: sale.item })),
    ]);
    await during(sale);
    if (sale.item.startsWith('bad')) throw new ConflictException();
    return sale;
  }
}

@Injectable()
class Till {
  constructor(
    @InjectCrudService(Sale) private readonly sales: CrudService<Sale>,
    @InjectCrudRepository(Entry) readonly entries: CrudRepository<Entry>,
  ) {}

  @Transactional()
  async sell(...items: string[]) {
    for (const item of items) await this.sales.create(Object.assign(new Sale(), { item }));
    return items.length;
  }
}

@Controller('till')
class TillController {
  constructor(private readonly till: Till) {}

  @Transactional()
  @Post('above')
  async above(@Body() items: string[]) {
    for (const item of items) await this.till.sell(item);
    return { sold: items.length };
  }

  @Post('below')
  @Transactional()
  below(@Body() items: string[]) {
    return this.above(items);
  }
}

const setup = { entities: [Sale, Stock, Entry], providers: [SaleService, Till], controllers: [TillController] };
const conflict = { statusCode: 409, message: 'Conflict' };
const untouched = { sales: ['first', 'bad one'], stock: 100, entries: [] };

describeApp('transactions', setup, (app, { database }) => {
  const sell = (item: string) => app.http.post('/sale').send({ item });
  const state = async () => ({
    sales: (await stored(app, Sale)).map(({ item }) => item),
    stock: (await stored(app, Stock))[0]!.amount,
    entries: (await stored(app, Entry)).map(({ text }) => text),
  });

  beforeEach(async () => {
    await app.reset();
    await app.dataSource.manager.insert(Stock, { amount: 100 });
    await app.dataSource.manager.insert(
      Sale,
      untouched.sales.map((item) => ({ item })),
    );
    app.logs.error.length = 0;
    during = () => {};
  });

  it('commits everything that an override calls in one transaction', async () => {
    const queries = await app.queriesOf(() => sell('pen').expect(201, { item: 'pen' }));
    expect(queries.filter((sql) => /^(BEGIN|START|COMMIT|ROLLBACK)/.test(sql))).toEqual([
      expect.stringMatching(/^(BEGIN|START)/),
      'COMMIT',
    ]);
    expect(await state()).toEqual({ sales: [...untouched.sales, 'pen'], stock: 99, entries: ['pen'] });
  });

  it.each([
    ['a create', () => sell('bad')],
    ['the last row of an array', () => app.http.post('/sale').send([{ item: 'pen' }, { item: 'bad' }])],
    ['an update', () => app.http.patch('/sale/1').send({ item: 'bad' })],
    ['a delete', () => app.http.delete('/sale/2')],
    ['a @Transactional() route', () => app.http.post('/till/above').send(['pen', 'bad'])],
    ['a route with its decorators the other way round', () => app.http.post('/till/below').send(['pen', 'bad'])],
  ])('rolls everything back, and runs no effect, when %s fails', async (_, send) => {
    const effect = vi.fn();
    during = () => afterCommit(effect);
    expectAnswer(await send(), 409, conflict);
    expect(await state()).toEqual(untouched);
    expect(effect).not.toHaveBeenCalled();
  });

  it('rolls back when the response cannot be built', async () => {
    expectAnswer(await sell('unshowable'), 409, conflict);
    expect(await state()).toEqual(untouched);
  });

  it('answers an unexpected exception with a plain 500', async () => {
    during = () => Promise.reject(new Error('The printer is on fire.'));
    expectAnswer(await sell('pen'), 500, { statusCode: 500, message: 'Internal server error' });
    expect(await state()).toEqual(untouched);
  });

  it("includes a repository's raw SQL, query builder and own transaction", async () => {
    const { entries } = app.nest.get(Till);
    during = async () => {
      await entries.query("INSERT INTO entry (text) VALUES ('raw')");
      await entries.createQueryBuilder().insert().values({ text: 'built' }).execute();
      await entries.manager.transaction((manager) => manager.insert(Entry, { text: 'nested' }));
    };
    expectAnswer(await sell('bad'), 409, conflict);
    await sell('pen').expect(201);
    expect((await state()).entries).toEqual(['pen', 'raw', 'built', 'nested']);
  });

  it('commits nothing, and says so, when an override swallows a failed statement', async (context) => {
    context.skip(database !== 'postgres', 'Only PostgreSQL gives up a transaction in which a statement has failed.');
    const effect = vi.fn();
    during = async () => {
      afterCommit(effect);
      await app.nest
        .get(Till)
        .entries.query('SELECT * FROM nothing')
        .catch(() => {});
    };
    expect((await app.http.delete('/sale/1')).status).toBe(500);
    expect(await state()).toEqual(untouched);
    expect(effect).not.toHaveBeenCalled();
  });

  it('runs an effect once, after the commit, where it can read and write', async () => {
    const { entries } = app.nest.get(Till);
    const seen: unknown[] = [];
    during = () =>
      afterCommit(async () => {
        const visible = await app.dataSource.manager.count(Sale);
        await entries.save({ text: 'mailed' });
        seen.push([visible, currentRequest()?.operation]);
      });
    await sell('pen').expect(201);
    await vi.waitFor(() => expect(seen).toEqual([[3, 'create']]), 20_000);
    expect((await state()).entries).toEqual(['pen', 'mailed']);
  });

  it('logs a failing effect, runs the others, and waits for none', async () => {
    const last = vi.fn();
    during = () => {
      afterCommit(() => Promise.reject(new Error('No mail today.')));
      afterCommit(() => new Promise(() => {}));
      afterCommit(last);
    };
    expectAnswer(await sell('pen'), 201, { item: 'pen' });
    await vi.waitFor(() => expect(app.logs.error).toEqual([expect.stringContaining('No mail today.')]), 20_000);
    expect(last).toHaveBeenCalledOnce();
  });

  it('keeps work that outlives a rolled-back request out of its transaction', async () => {
    let release!: () => void;
    let later!: Promise<unknown>;
    during = () =>
      void (later = new Promise<void>((resolve) => (release = resolve)).then(() =>
        app.nest.get(Till).entries.save({ text: 'late' }),
      ));
    await sell('bad').expect(409);
    release();
    await later;
    expect(await state()).toEqual({ ...untouched, entries: ['late'] });
  });

  it('gives a @Transactional() method its own transaction outside a request', async () => {
    const till = app.nest.get(Till);
    const effect = vi.fn();
    during = ({ item }) => afterCommit(() => effect(item, currentRequest()));
    await expect(till.sell('pen', 'bad')).rejects.toThrow(ConflictException);
    expect(await till.sell('ink')).toBe(1);
    expect(await state()).toEqual({ sales: [...untouched.sales, 'ink'], stock: 99, entries: ['ink'] });
    expect(effect.mock.calls).toEqual([['ink', undefined]]);
  });

  it('tells each of many parallel requests its own user, request and operation', async () => {
    const seen: Record<string, unknown> = {};
    during = ({ item }) => {
      const { user, request, operation } = currentRequest()!;
      seen[item] = [user, request.method, operation];
    };
    const names = Array.from({ length: 10 }, (_, index) => `n${index}`);
    await Promise.all(names.map((name) => sell(name).set(as({ name })).expect(201)));
    await app.http.put('/sale/1').send({ item: 'put' }).expect(200);
    await app.http.delete('/sale/2').expect(409);
    expect(seen).toEqual({
      ...Object.fromEntries(names.map((name) => [name, [{ name }, 'POST', 'create']])),
      put: [undefined, 'PUT', 'update'],
      'bad one': [undefined, 'DELETE', 'delete'],
    });
  });

  it('serves eight times as many writers as connections, and undoes only those that fail', async () => {
    const items = Array.from({ length: 40 }, (_, index) => `${index % 4 ? 'item' : 'bad'} ${index}`);
    const send = (item: string, index: number) => (index % 3 ? sell(item) : app.http.post('/till/below').send([item]));
    const responses = await Promise.all(items.map(send));
    expect(responses.map(({ status }) => status)).toEqual(items.map((item) => (item.startsWith('bad') ? 409 : 201)));
    const sold = items.filter((item) => !item.startsWith('bad')).sort();
    const { sales, stock, entries } = await state();
    expect([sales.slice(2).sort(), stock, entries.sort()]).toEqual([sold, 70, sold]);
  });

  it('never shows a reader what a failing writer has written', async () => {
    const writers = Array.from({ length: 10 }, () => sell('bad').expect(409));
    const readers = Array.from({ length: 10 }, () => app.http.get('/stock/1').expect(200));
    const responses = await Promise.all(writers.flatMap((writer, index) => [writer, readers[index]!]));
    expect(responses.filter(({ ok }) => ok).map(({ body }) => body.amount)).toEqual(Array(10).fill(100));
  });
});
