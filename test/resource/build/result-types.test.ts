import { Mapping, RestResource } from 'restzilla';
import { ChildEntity, Column, Entity, PrimaryGeneratedColumn, TableInheritance } from 'typeorm';
import { expect, it } from 'vitest';
import { expectAnswer } from '../../support/assertions.js';
import { databases } from '../../support/databases.js';
import { start } from '../../support/start.js';

it.each(databases)('a number in a result shows the stored form of a value object (%s)', async (database) => {
  class Money {
    constructor(readonly cents: number) {}
  }
  class RowResult {
    @Mapping() price!: number;
  }
  @Entity()
  @RestResource({ resultType: RowResult })
  class Row {
    @PrimaryGeneratedColumn() id!: number;
    @Column({ type: 'int', transformer: { to: (money) => money?.cents, from: (cents) => new Money(cents) } })
    price!: Money;
  }
  const app = await start(database, [Row]);
  await app.add(Row, { price: new Money(350) });
  expectAnswer(await app.http.get('/row/1'), 200, { price: 350 });
});

it.each(databases)('OpenAPI does not require a field that rows of a sibling subclass lack (%s)', async (database) => {
  class PetResult {
    id!: number;
    lives!: number;
  }
  @Entity()
  @TableInheritance({ column: { type: 'varchar', name: 'type' } })
  @RestResource({ resultType: PetResult })
  class Pet {
    @PrimaryGeneratedColumn() id!: number;
  }
  @ChildEntity()
  class Cat extends Pet {
    @Column() lives!: number;
  }
  @ChildEntity()
  class Dog extends Pet {}
  const app = await start(database, [Pet, Cat, Dog]);
  await app.add(Dog, {});
  expectAnswer(await app.http.get('/pet/1'), 200, { id: 1 });
  expect(app.openApi().components.schemas.PetResult.required).toEqual(['id']);
});

it.each(databases)('OpenAPI describes a list whose elements go through values as a list (%s)', async (database) => {
  enum Level {
    Low,
    High,
  }
  class RowResult {
    @Mapping({ values: Level, type: [String] }) levels!: string[];
    @Mapping({ values: { l: 'Low', h: 'High' } }) codes!: string[];
  }
  @Entity()
  @RestResource({ resultType: RowResult })
  class Row {
    @PrimaryGeneratedColumn() id!: number;
    @Column('simple-json') levels!: Level[];
    @Column('simple-array') codes!: string[];
  }
  const app = await start(database, [Row]);
  await app.add(Row, { levels: [Level.High], codes: ['l'] });
  expectAnswer(await app.http.get('/row/1'), 200, { levels: ['High'], codes: ['Low'] });
  const list = { type: 'array', items: { type: 'string', enum: ['Low', 'High', null] } };
  expect(app.openApi().components.schemas.RowResult.properties).toMatchObject({ levels: list, codes: list });
});
