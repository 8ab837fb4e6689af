import { RestResource } from 'restzilla';
import {
  AfterInsert,
  AfterLoad,
  AfterRecover,
  AfterSoftRemove,
  AfterUpdate,
  BeforeInsert,
  BeforeRecover,
  BeforeSoftRemove,
  BeforeUpdate,
  Column,
  CreateDateColumn,
  DeleteDateColumn,
  Entity,
  type EntitySubscriberInterface,
  ManyToOne,
  PrimaryGeneratedColumn,
  UpdateDateColumn,
} from 'typeorm';
import { beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer } from '../../support/assertions.js';

const events: string[] = [];

@Entity()
@RestResource({ bulk: true, restore: { enabled: true } })
class Page {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @Column() slug!: string;
  @DeleteDateColumn() deletedAt!: Date | null;

  @BeforeInsert() beforeInsert() {
    this.derive('beforeInsert');
  }
  @AfterInsert() afterInsert() {
    events.push(`afterInsert ${this.id}`);
  }
  @BeforeUpdate() beforeUpdate() {
    this.derive('beforeUpdate');
  }
  @AfterUpdate() afterUpdate() {
    events.push(`afterUpdate ${this.id}`);
  }
  @BeforeSoftRemove() @AfterSoftRemove() onSoftRemove() {
    events.push(`softRemove ${this.id}`);
  }
  @BeforeRecover() @AfterRecover() onRecover() {
    events.push(`recover ${this.id}`);
  }

  private derive(event: string) {
    events.push(`${event} ${this.title}`);
    this.slug = this.title.toLowerCase();
  }
}

@Entity()
@RestResource()
class Banner {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;

  @AfterLoad() async shout() {
    await new Promise(setImmediate);
    this.text = `${this.text}!`;
  }
}

@Entity()
@RestResource()
class Slot {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @ManyToOne(() => Banner) banner!: Banner | null;
}

@Entity()
@RestResource()
class Stamped {
  @PrimaryGeneratedColumn('uuid') id!: string;
  @Column() name!: string;
  @CreateDateColumn() createdAt!: Date;
  @UpdateDateColumn() updatedAt!: Date;
}

describeApp('observers', { entities: [Page, Banner, Slot, Stamped] }, (app) => {
  const page = (id: number, title: string) => ({ id, title, slug: title.toLowerCase(), deletedAt: null });
  const slot = (name: string) => ({ id: 1, name, banner: null });

  function subscribe(subscriber: EntitySubscriberInterface) {
    app.dataSource.subscribers.push(subscriber);
    onTestFinished(() => void app.dataSource.subscribers.pop());
  }

  beforeEach(async () => {
    await app.reset();
    events.length = 0;
  });

  describe('listeners', () => {
    it('run once for each new row, and what they set is stored', async () => {
      expectAnswer(await app.http.post('/page').send({ title: 'A' }), 201, page(1, 'A'));
      expect(events.splice(0)).toEqual(['beforeInsert A', 'afterInsert 1']);
      await app.http
        .post('/page')
        .send([{ title: 'B' }, { title: 'C' }])
        .expect(201);
      expect(events.sort()).toEqual(['afterInsert 2', 'afterInsert 3', 'beforeInsert B', 'beforeInsert C']);
      expect(await app.dataSource.manager.find(Page, { order: { id: 'ASC' } })).toEqual([
        page(1, 'A'),
        page(2, 'B'),
        page(3, 'C'),
      ]);
    });

    it('run once for each changed row, and not for the others', async () => {
      await app.http.post('/page').send([{ title: 'A' }, { title: 'B' }]);
      events.length = 0;
      expectAnswer(await app.http.patch('/page/1').send({ title: 'C' }), 200, page(1, 'C'));
      expectAnswer(await app.http.put('/page/1').send(page(1, 'C')), 200, page(1, 'C'));
      expectAnswer(
        await app.http.patch('/page').send([
          { id: 1, title: 'C' },
          { id: 2, title: 'D' },
        ]),
        200,
        [page(1, 'C'), page(2, 'D')],
      );
      expect(events).toEqual(['beforeUpdate C', 'afterUpdate 1', 'beforeUpdate D', 'afterUpdate 2']);
    });

    it('run before and after a soft delete and a restore', async () => {
      await app.http.post('/page').send({ title: 'A' });
      events.length = 0;
      await app.http.delete('/page?id=1').expect(204);
      await app.http.post('/page/1/restore').expect(200);
      await app.http.post('/page/1/restore').expect(200);
      expect(events).toEqual(['softRemove 1', 'softRemove 1', 'recover 1', 'recover 1']);
    });

    it('run once for each loaded row, on every way of reading it', async () => {
      const banner = { id: 1, text: 'hi!' };
      expectAnswer(await app.http.post('/banner').send({ text: 'hi' }), 201, banner);
      await app.dataSource.manager.insert(
        Slot,
        ['a', 'b'].map((name) => ({ name, banner: { id: 1 } })),
      );
      expectAnswer(await app.http.get('/banner/1'), 200, banner);
      expectAnswer(await app.http.get('/banner'), 200, [banner]);
      expectAnswer(await app.http.get('/banner?fields=id'), 200, [{ id: 1 }]);
      expectAnswer(await app.http.get('/banner?cursor='), 200, { content: [banner], size: 10, nextCursor: null });
      expectAnswer(await app.http.get('/slot?include=banner&fields=banner'), 200, [{ banner }, { banner }]);
    });
  });

  describe('subscribers', () => {
    it('see each write of their entity, with the old and the new row, inside the transaction', async () => {
      const seen: unknown[] = [];
      subscribe({
        listenTo: () => Slot,
        afterInsert: ({ entity, queryRunner }) =>
          void seen.push([entity instanceof Slot, entity.id, queryRunner.isTransactionActive]),
        afterUpdate: ({ entity, databaseEntity, updatedColumns }) =>
          void seen.push([databaseEntity.name, entity!.name, updatedColumns.map((column) => column.propertyName)]),
        afterRemove: ({ entityId }) => void seen.push(entityId),
      });
      await app.http.post('/slot').send({ name: 'a' }).expect(201);
      await app.http.patch('/slot/1').send({ name: 'b' }).expect(200);
      await app.http.post('/stamped').send({ name: 'other' }).expect(201);
      await app.http.delete('/slot/1').expect(204);
      expect(seen).toEqual([[true, 1, true], ['a', 'b', ['name']], 1]);
    });

    it('undo the write by throwing after it', async () => {
      await app.http.post('/slot').send({ name: 'a' });
      subscribe({ afterUpdate: () => Promise.reject(new Error('The audit log is full.')) });
      await app.http.patch('/slot/1').send({ name: 'b' }).expect(500);
      expectAnswer(await app.http.get('/slot'), 200, [slot('a')]);
    });

    it('see loaded rows', async () => {
      await app.http.post('/slot').send({ name: 'a' });
      subscribe({ afterLoad: (row) => void (row.name = row.name.toUpperCase()) });
      expectAnswer(await app.http.get('/slot'), 200, [slot('A')]);
      expectAnswer(await app.http.patch('/slot/1').send({ name: 'b' }), 200, slot('B'));
    });

    it('see the commit of each write', async () => {
      subscribe({ afterTransactionCommit: () => void events.push('commit') });
      await app.http.post('/slot').send({ name: 'a' }).expect(201);
      await app.http.patch('/slot/1').send({ name: 'b' }).expect(200);
      expect(events).toEqual(['commit', 'commit']);
    });

    it("see the same statements as TypeORM's logger", async () => {
      subscribe({ afterQuery: ({ query }) => void events.push(query) });
      const logged = await app.queriesOf(async () => {
        await app.http.post('/slot').send({ name: 'a' }).expect(201);
        await app.http.patch('/slot/1').send({ name: 'b' }).expect(200);
        await app.http.get('/slot').expect(200);
        await app.http.delete('/slot/1').expect(204);
      });
      expect(events).toEqual(logged);
      expect(logged.map((sql) => sql.split(' ')[0]).join(' ')).toMatch(/INSERT.*UPDATE.*SELECT.*DELETE/);
    });
  });

  it.each([false, true])('generates keys and timestamps, with a subscriber: %s', async (isObserved) => {
    if (isObserved) subscribe({ beforeInsert() {}, beforeUpdate() {} });
    const { id, ...created } = (await app.http.post('/stamped').send({ name: 'a' })).body;
    expect(id).toMatch(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/);
    expect(created).toEqual({ name: 'a', createdAt: expect.stringMatching(/Z$/), updatedAt: created.createdAt });

    const past = '2020-01-01T00:00:00.000Z';
    await app.dataSource.manager.update(Stamped, id, { createdAt: new Date(past), updatedAt: new Date(past) });
    const patch = (name: string) => app.http.patch(`/stamped/${id}`).send({ name });
    expectAnswer(await patch('a'), 200, { id, name: 'a', createdAt: past, updatedAt: past });
    // On MariaDB, TypeORM's own update sets whole seconds.
    expectAnswer(await patch('b'), 200, {
      id,
      name: 'b',
      createdAt: past,
      updatedAt: expect.toSatisfy((at) => at >= created.createdAt.slice(0, 'YYYY-MM-DDThh:mm:ss'.length)),
    });
  });
});
