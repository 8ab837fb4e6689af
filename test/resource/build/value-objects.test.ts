import { Mapping, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp, type TestApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, stored } from '../../support/assertions.js';

class Money {
  constructor(readonly cents: number) {}
}

const transformer = { to: (money?: Money) => money?.cents, from: (cents: number) => new Money(cents) };

class FeeDto {
  @Mapping() price!: number;
}

@Entity()
@RestResource({ inputType: FeeDto })
class Fee {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ type: 'int', transformer }) price!: Money;
}

class FareDto {
  @Mapping() price!: string;
}

@Entity()
@RestResource({ inputType: FareDto, resultType: FareDto })
class Fare {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ type: 'int', transformer }) price!: Money;
}

const toText = { from: Money, to: String, convert: (money: Money) => (money.cents / 100).toFixed(2) };
const fromText = { from: String, to: Money, convert: (text: string) => new Money(Math.round(Number(text) * 100)) };
const fromNumber = { from: Number, to: Money, convert: (euros: number) => new Money(Math.round(euros * 100)) };

function takesTheStoredForm(app: TestApp) {
  beforeEach(() => app.reset());

  it('takes a number as the stored form', async () => {
    expectAnswer(await app.http.post('/fee').send({ price: 350 }), 201, { id: 1, price: 350 });
    expectAnswer(await app.http.patch('/fee/1').send({ price: 400 }), 200, { id: 1, price: 400 });
    expect(await stored(app, Fee)).toEqual([{ id: 1, price: new Money(400) }]);
  });

  it('refuses a number that the column cannot hold', async () => {
    expectInvalid(await app.http.post('/fee').send({ price: 3.5 }), { price: 'must be a whole number' });
  });
}

describeApp('a value object with no converter', { entities: [Fee] }, takesTheStoredForm);

describeApp(
  'a value object with a converter from it alone',
  { entities: [Fee], options: { mapper: { converters: [toText] } } },
  takesTheStoredForm,
);

describeApp(
  'a value object with converters to it',
  { entities: [Fee, Fare], options: { mapper: { converters: [toText, fromText, fromNumber] } } },
  (app) => {
    beforeEach(() => app.reset());

    it('is made from text and shown as text', async () => {
      expectAnswer(await app.http.post('/fare').send({ price: '3.50' }), 201, { price: '3.50' });
      expect(await stored(app, Fare)).toEqual([{ id: 1, price: new Money(350) }]);
    });

    it('is made from a number', async () => {
      expectAnswer(await app.http.post('/fee').send({ price: 3.5 }), 201, { id: 1, price: 350 });
    });
  },
);
