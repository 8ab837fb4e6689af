import { BadRequestException } from '@nestjs/common';
import { currentRequest, RestField, RestResource } from 'restzilla';
import {
  AfterInsert,
  AfterLoad,
  AfterRemove,
  AfterUpdate,
  BeforeInsert,
  BeforeRemove,
  BeforeUpdate,
  Column,
  Entity,
  type EntitySubscriberInterface,
  EventSubscriber,
  type InsertEvent,
  PrimaryGeneratedColumn,
  type RemoveEvent,
  type UpdateEvent,
} from 'typeorm';
import { beforeEach, expect, it, onTestFinished } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer, stored } from '../../support/assertions.js';

const events: string[] = [];

@Entity()
@RestResource({ bulk: true })
class Login {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column() @RestField({ read: false }) password!: string;
  @Column() @RestField({ write: false }) initial!: string;

  @BeforeInsert() beforeInsert() {
    this.note('beforeInsert');
    this.password = `hash(${this.password})`;
    this.initial = this.name.charAt(0);
  }
  @BeforeUpdate() beforeUpdate() {
    this.note('beforeUpdate');
    this.initial = this.name.charAt(0);
  }
  @AfterInsert() afterInsert() {
    this.note('afterInsert');
  }
  @AfterUpdate() afterUpdate() {
    this.note('afterUpdate');
  }
  @BeforeRemove() beforeRemove() {
    this.note('beforeRemove');
  }
  @AfterRemove() afterRemove() {
    this.note('afterRemove');
  }

  private note(event: string) {
    events.push(`${event} ${this.name} ${this.password}`);
  }
}

class BadgeResult {
  label!: string;
}

@Entity()
@RestResource({ resultType: BadgeResult })
class Badge {
  @PrimaryGeneratedColumn() id!: number;
  @Column() label!: string;
  @Column() level!: number;

  @AfterLoad() decorate() {
    this.label += '*'.repeat(this.level);
  }
}

@Entity()
@RestResource({ bulk: true })
class Price {
  @PrimaryGeneratedColumn() id!: number;
  @Column() amount!: number;
  @Column({ default: 'EUR' }) currency!: string;
}

@Entity()
class Change {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;
}

@EventSubscriber()
class PriceHistory implements EntitySubscriberInterface<Price> {
  listenTo() {
    return Price;
  }

  async afterInsert({ entity, manager }: InsertEvent<Price>) {
    await manager.insert(Change, { text: `${currentRequest()?.operation} ${entity.constructor.name} ${entity.id}` });
    if (entity.amount < 0) throw new BadRequestException('No negative prices.');
  }

  async afterUpdate({ entity, databaseEntity, updatedColumns, manager }: UpdateEvent<Price>) {
    const columns = updatedColumns.map(({ propertyName }) => propertyName);
    await manager.insert(Change, {
      text: `${columns} ${databaseEntity.amount} to ${entity!.amount} ${entity!.currency}`,
    });
  }

  async afterRemove({ entityId, databaseEntity, manager }: RemoveEvent<Price>) {
    await manager.insert(Change, { text: `removed ${entityId} at ${databaseEntity.amount}` });
  }
}

const setup = { entities: [Login, Badge, Price, Change], dataSource: { subscribers: [PriceHistory] } };

describeApp('listeners and subscribers', setup, (app) => {
  const changes = async () => (await stored(app, Change)).map(({ text }) => text);
  const createLogins = async () => {
    await app.http
      .post('/login')
      .send(['Ada', 'Bob'].map((name) => ({ name, password: 'p' })))
      .expect(201);
    return events.splice(0);
  };

  beforeEach(async () => {
    await app.reset();
    events.length = 0;
  });

  it('hashes a write-only password once, and never shows it', async () => {
    expectAnswer(await app.http.post('/login').send({ name: 'Ada', password: 'p' }), 201, {
      id: 1,
      name: 'Ada',
      initial: 'A',
    });
    expect(events).toEqual(['beforeInsert Ada p', 'afterInsert Ada hash(p)']);
    expect(await stored(app, Login)).toEqual([{ id: 1, name: 'Ada', password: 'hash(p)', initial: 'A' }]);
  });

  it('runs once for each row of an array', async () => {
    expect((await createLogins()).sort()).toEqual([
      'afterInsert Ada hash(p)',
      'afterInsert Bob hash(p)',
      'beforeInsert Ada p',
      'beforeInsert Bob p',
    ]);
  });

  it.each(['put', 'patch'] as const)(
    'runs once for a %s, on the whole row, and stores what it sets',
    async (method) => {
      await createLogins();
      expectAnswer(await app.http[method]('/login/1').send({ name: 'Ida' }), 200, { id: 1, name: 'Ida', initial: 'I' });
      expect(events).toEqual(['beforeUpdate Ida hash(p)', 'afterUpdate Ida hash(p)']);
    },
  );

  it('does not run for a row that stays as it is', async () => {
    await createLogins();
    await app.http
      .patch('/login')
      .send([
        { id: 1, name: 'Ada' },
        { id: 2, name: 'Cy' },
      ])
      .expect(200);
    expect(events).toEqual(['beforeUpdate Cy hash(p)', 'afterUpdate Cy hash(p)']);
  });

  it('runs once for each deleted row', async () => {
    await createLogins();
    await app.http.delete('/login?id=1&id=2').expect(204);
    expect(events.sort()).toEqual([
      'afterRemove Ada hash(p)',
      'afterRemove Bob hash(p)',
      'beforeRemove Ada hash(p)',
      'beforeRemove Bob hash(p)',
    ]);
  });

  it('runs a load listener once, with the columns that the result does not name', async () => {
    expectAnswer(await app.http.post('/badge').send({ label: 'Gold', level: 2 }), 201, { label: 'Gold**' });
    expectAnswer(await app.http.get('/badge'), 200, [{ label: 'Gold**' }]);
    expectAnswer(await app.http.get('/badge/1'), 200, { label: 'Gold**' });
  });

  it('tells a subscriber of every write once, with the old and the new row', async () => {
    await app.http.post('/price').send({ amount: 5 }).expect(201);
    await app.http.patch('/price/1').send({ amount: 6 }).expect(200);
    await app.http.patch('/price/1').send({ amount: 6 }).expect(200);
    await app.http.delete('/price/1').expect(204);
    expect(await changes()).toEqual(['create Price 1', 'amount 5 to 6 EUR', 'removed 1 at 6']);
  });

  it('rolls back what a subscriber has written when it throws', async () => {
    const response = await app.http.post('/price').send([{ amount: 5 }, { amount: -1 }]);
    expectAnswer(response, 400, { statusCode: 400, error: 'Bad Request', message: 'No negative prices.' });
    expect([await stored(app, Price), await changes()]).toEqual([[], []]);
  });

  it('hears a subscriber that is added after start-up', async () => {
    await app.http.post('/badge').send({ label: 'Early', level: 0 }).expect(201);
    app.dataSource.subscribers.push({
      listenTo: () => Badge,
      beforeInsert: ({ entity }) => void events.push(entity.label),
    });
    onTestFinished(() => void app.dataSource.subscribers.pop());
    await app.http.post('/badge').send({ label: 'Late', level: 0 }).expect(201);
    expect(events).toEqual(['Late']);
  });
});
