import { RestResource } from 'restzilla';
import { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn, type ValueTransformer } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../../support/app.js';
import { expectAnswer, expectInvalid } from '../../../support/assertions.js';

const transformer = <Own, Stored>(to: (own: Own) => Stored, from: (stored: Stored) => Own): ValueTransformer => ({
  to: (own) => (own === null || own === undefined ? own : to(own)),
  from: (stored) => (stored === null || stored === undefined ? stored : from(stored)),
});

const cents = transformer(
  (euros: number) => Math.round(euros * 100),
  (stored) => stored / 100,
);
const prefixed = (prefix: string) =>
  transformer(
    (text: string) => prefix + text,
    (stored) => stored.slice(prefix.length),
  );
const yesNo = transformer(
  (flag: boolean) => (flag ? 'Y' : 'N'),
  (stored) => stored === 'Y',
);
const epoch = transformer(
  (date: Date) => date.getTime() / 1000,
  (stored) => new Date(stored * 1000),
);
const lowerCase = transformer((text: string) => text.toLowerCase(), String);

@Entity()
@RestResource()
class Payment {
  @PrimaryGeneratedColumn() id!: number;
  @Column('int', { transformer: cents, default: 250 }) amount!: number;
  @Column('int', { transformer: cents, nullable: true }) tip!: number | null;
  @Column('decimal', { precision: 8, scale: 2, transformer: transformer(String, Number), nullable: true })
  rate!: number;
  @Column({ length: 8, transformer: [prefixed('a'), prefixed('b')], nullable: true }) note!: string;
  @Column('varchar', { length: 1, transformer: yesNo, nullable: true }) paid!: boolean;
  @Column('int', { transformer: epoch, nullable: true }) due!: Date;
  @Column('text', { transformer: transformer(JSON.stringify, JSON.parse), nullable: true }) extra!: object;
  @Column('bigint', { transformer: transformer(String, BigInt), nullable: true }) serial!: bigint;
}

@Entity()
@RestResource()
class Subscriber {
  @PrimaryColumn({ transformer: prefixed('key:') }) code!: string;
  @Column({ transformer: lowerCase }) email!: string;
}

const payment = {
  amount: 12.34,
  tip: 0.5,
  rate: 1.25,
  note: 'note',
  paid: false,
  due: '1970-01-02T00:00:00.000Z',
  extra: { a: [1] },
  serial: '9007199254740993',
};

describeApp('value transformers', { entities: [Payment, Subscriber] }, (app) => {
  const stored = () => app.dataSource.query('SELECT amount, tip, note, paid, due, extra FROM payment');
  const raw = { amount: 1234, tip: 50, note: 'banote', paid: 'N', due: 86_400, extra: '{"a":[1]}' };

  beforeEach(() => app.reset());

  it('run once in each direction', async () => {
    expectAnswer(await app.http.post('/payment').send(payment), 201, { id: 1, ...payment });
    expectAnswer(await app.http.post('/payment').send([payment]), 201, [{ id: 2, ...payment }]);
    expectAnswer(await app.http.get('/payment/1'), 200, { id: 1, ...payment });
    expect(await stored()).toEqual([raw, raw]);
  });

  it('run once on an update, and leave the other columns alone', async () => {
    await app.http.post('/payment').send(payment);
    const changed = { id: 1, ...payment, amount: 1, paid: true, extra: { a: [1], b: 2 } };
    const patch = { amount: 1, paid: true, extra: { b: 2 } };
    expectAnswer(await app.http.patch('/payment/1').send(patch), 200, changed);
    expectAnswer(await app.http.put('/payment/1').send({ ...changed, note: 'x' }), 200, { ...changed, note: 'x' });
    expect(await stored()).toEqual([{ ...raw, amount: 100, paid: 'Y', note: 'bax', extra: '{"a":[1],"b":2}' }]);
  });

  it('apply to a column default on its way out only', async () => {
    const empty = { id: 1, ...Object.fromEntries(Object.keys(payment).map((name) => [name, null])), amount: 2.5 };
    expectAnswer(await app.http.post('/payment').send({}), 201, empty);
    await app.http.put('/payment/1').send(payment).expect(200);
    expectAnswer(await app.http.put('/payment/1').send({}), 200, empty);
    expect(await stored()).toEqual([{ amount: 250, tip: null, note: null, paid: null, due: null, extra: null }]);
  });

  it('let values be checked before and after them', async () => {
    const body = { amount: 30_000_000, tip: 'a', rate: 0.001, note: '7 chars', paid: 'Y', due: 1, serial: '1.5' };
    expectInvalid(await app.http.post('/payment').send(body), {
      amount: /between/,
      tip: /number/,
      rate: /decimal places/,
      note: /characters/,
      paid: /true or false/,
      due: /ISO 8601/,
      serial: /whole number/,
    });
    expect(await stored()).toEqual([]);
  });

  it('work on a key, and a write answers what a GET would', async () => {
    const row = (email: string) => ({ code: 'a', email });
    await app.http
      .post('/subscriber')
      .send(row('Ada@Example.com'))
      .expect(201, row('ada@example.com'))
      .expect('Location', '/subscriber/a');
    await app.http.patch('/subscriber/a').send({ email: 'BO@example.com' }).expect(200, row('bo@example.com'));
    await app.http.put('/subscriber/a').send(row('Bo@Example.com')).expect(200, row('bo@example.com'));
    expect(await app.dataSource.query('SELECT * FROM subscriber')).toEqual([
      { code: 'key:a', email: 'bo@example.com' },
    ]);
    await app.http.delete('/subscriber/a').expect(204);
    await app.http.get('/subscriber').expect(200, []);
  });
});
