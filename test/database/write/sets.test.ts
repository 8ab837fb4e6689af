import { DefaultCrudService, RestResource, RestService } from 'restzilla';
import {
  AfterInsert,
  AfterRemove,
  BeforeInsert,
  BeforeRemove,
  BeforeUpdate,
  Column,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
} from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { expectProblem, stored } from '../../support/assertions.js';
import { onDatabases } from '../../support/on-databases.js';

const heard: string[] = [];
const range = (count: number) => Array.from({ length: count }, (_, index) => index + 1);

@Entity()
class Tag {
  @PrimaryGeneratedColumn() id!: number;
}

@Entity()
@RestResource({ bulk: true })
class Item {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar', { unique: true }) code!: string;
  @Column('int', { default: 7 }) rank!: number;
  @ManyToMany(() => Tag)
  @JoinTable({ name: 'item_tag', joinColumn: { name: 'item' }, inverseJoinColumn: { name: 'tag' } })
  tags!: Tag[];
}

@Entity()
@RestResource()
class Basket {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar', { default: '' }) note!: string;
  @OneToMany(() => Egg, (egg) => egg.basket, { eager: true, cascade: true }) eggs!: Egg[];
  @BeforeInsert() before() {
    heard.push(`before basket of ${this.eggs?.length}`);
  }
  @AfterInsert() after() {
    heard.push(`after basket with ${this.eggs?.map(({ id }) => id)}`);
  }
  @BeforeUpdate() updating() {
    heard.push(`update basket of ${this.eggs.length}`);
  }
}

@Entity()
class Egg {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar', { unique: true }) code!: string;
  @ManyToOne(() => Basket, (basket) => basket.eggs, { nullable: false }) basket!: Basket;
}

@Entity()
@RestResource({ bulk: true })
class Heard {
  @PrimaryGeneratedColumn() id!: number;
  @BeforeInsert() before() {
    heard.push('before');
  }
  @AfterInsert() after() {
    heard.push(`after ${this.id}`);
  }
  @BeforeRemove() removing() {
    heard.push(`removing ${this.id}`);
  }
  @AfterRemove() removed() {
    heard.push(`removed ${this.id}`);
  }
}

@Entity()
@RestResource({ bulk: true })
class Served {
  @PrimaryGeneratedColumn() id!: number;
}

@RestService(Served)
class ServedService extends DefaultCrudService<Served> {
  override create(row: Served) {
    heard.push('create');
    return super.create(row);
  }
  override delete(row: Served) {
    heard.push(`delete ${row.id}`);
    return super.delete(row);
  }
}

const setup = { entities: [Tag, Item, Basket, Egg, Heard, Served], providers: [ServedService] };

onDatabases('writes on sets', setup, (app) => {
  beforeEach(() => void (heard.length = 0));
  const insert = async (table: string, rows: (string | number)[]) => {
    for (let start = 0; start < rows.length; start += 5000) {
      await app.dataSource.query(
        `INSERT INTO ${table} VALUES ${rows.slice(start, start + 5000).map((row) => `(${row})`)}`,
      );
    }
  };
  const writesOf = async (action) => (await app.queriesOf(action)).filter((sql) => /^(INSERT|UPDATE|DELETE)/.test(sql));

  it('inserts a thousand rows and their links in a few statements, and answers in their order', async () => {
    await insert('tag (id)', range(3));
    const rows = range(1000).map((n) => ({ code: `c${n}`, ...(n % 2 && { rank: n }), tags: [1 + (n % 3)] }));
    let response;
    const queries = await app.queriesOf(async () => (response = await app.http.post('/item').send(rows).expect(201)));
    expect(response.body).toEqual(range(1000).map((n) => ({ id: n, code: `c${n}`, rank: n % 2 ? n : 7 })));
    expect(queries.length).toBeLessThan(10);
    expect(await app.dataSource.query('SELECT item, tag FROM item_tag ORDER BY item')).toEqual(
      range(1000).map((n) => ({ item: n, tag: 1 + (n % 3) })),
    );
  });

  it('names the row that the database refuses, and keeps none', async () => {
    const rows = [...'abcdbe'].map((code) => ({ code }));
    expectProblem(await app.http.post('/item').send(rows), 409, 'unique_violation', { '4.code': 'is already taken' });
    expectProblem(await app.http.post('/basket').send({ eggs: rows }), 409, 'unique_violation', {
      'eggs.4.code': 'is already taken',
    });
    expect([await stored(app, Item), await stored(app, Egg), await stored(app, Basket)]).toEqual([[], [], []]);
  });

  it('inserts children together, between the listeners of their parent', async () => {
    const eggs = [...'abcde'].map((code) => ({ code }));
    expect(await writesOf(() => app.http.post('/basket').send({ eggs }).expect(201))).toHaveLength(2);
    expect(heard).toEqual(['before basket of 5', 'after basket with 1,2,3,4,5']);
  });

  it('runs listeners and overrides once for each row', async () => {
    await app.http.post('/heard').send([{}, {}, {}, {}]).expect(201);
    await app.http.delete('/heard?id=1&id=2').expect(204);
    await app.http.post('/served').send([{}, {}, {}, {}]).expect(201);
    await app.http.delete('/served?id=1&id=2').expect(204);
    expect(heard).toEqual([
      ...range(4).flatMap((id) => ['before', `after ${id}`]),
      ...range(2).flatMap((id) => [`removing ${id}`, 'removed undefined']),
      ...['create', 'create', 'create', 'create', 'delete 1', 'delete 2'],
    ]);
  });

  it('deletes a row with 33,000 links by its own key', async () => {
    await app.http
      .post('/item')
      .send([{ code: 'a' }, { code: 'b' }])
      .expect(201);
    await insert('tag (id)', range(33_000));
    await app.dataSource.query('INSERT INTO item_tag (item, tag) SELECT 1, id FROM tag UNION ALL SELECT 2, 1');
    expect(await writesOf(() => app.http.delete('/item/1').expect(204))).toHaveLength(2);
    expect(await app.dataSource.query('SELECT item, tag FROM item_tag')).toEqual([{ item: 2, tag: 1 }]);
  });

  it('changes and deletes a parent of many eager children without a statement for each', async () => {
    await app.http.post('/basket').send({}).expect(201);
    await insert(
      `egg (code, ${app.dataSource.driver.escape('basketId')})`,
      range(1500).map((n) => `'c${n}', 1`),
    );
    expect(await writesOf(() => app.http.patch('/basket/1').send({ note: 'x' }).expect(200))).toHaveLength(1);
    expect(heard.at(-1)).toBe('update basket of 1500');
    expect(
      await writesOf(() =>
        app.http
          .patch('/basket/1')
          .send({ eggs: range(700) })
          .expect(200),
      ),
    ).toHaveLength(1);
    expect(await stored(app, Egg)).toHaveLength(700);
    expect(await writesOf(() => app.http.delete('/basket/1').expect(204))).toHaveLength(2);
    expect(await stored(app, Egg)).toEqual([]);
  });

  it('tells a subscriber to everything of each link, as save() and remove() do', async () => {
    await insert('tag (id)', range(3));
    const hear = (name) => (event) =>
      void (event.metadata.tableName === 'item_tag' && heard.push(`${name} ${JSON.stringify(event.entityId)}`));
    const subscriber = { afterInsert: hear('insert'), beforeRemove: hear('remove') };
    app.dataSource.subscribers.push(subscriber);
    try {
      await app.http
        .post('/item')
        .send({ code: 'a', tags: [1, 2] })
        .expect(201);
      await app.http
        .patch('/item/1')
        .send({ tags: [2, 3] })
        .expect(200);
      await app.http.delete('/item/1').expect(204);
      const ours = heard.splice(0).sort();
      await app.reset();
      await insert('tag (id)', range(3));
      const items = app.dataSource.getRepository(Item);
      const item = await items.save({ code: 'a', tags: [{ id: 1 }, { id: 2 }] });
      await items.remove(await items.save({ ...item, tags: [{ id: 2 }, { id: 3 }] }));
      expect(ours).toEqual(heard.sort());
      expect(ours).toHaveLength(6);
    } finally {
      app.dataSource.subscribers.pop();
    }
  });
});
