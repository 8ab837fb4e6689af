import { ConflictException } from '@nestjs/common';
import { setTimeout as pause } from 'node:timers/promises';
import { RestResource } from 'restzilla';
import { AfterInsert, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';

@Entity()
@RestResource()
class Product {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ unique: true }) sku!: string;
}

let onInserted = () => {};

@Entity()
@RestResource()
class Doomed {
  @PrimaryGeneratedColumn() id!: number;

  @AfterInsert() async fail() {
    onInserted();
    // Other requests arrive while this transaction is open.
    await pause(100);
    throw new ConflictException();
  }
}

const skus = (length: number) => Array.from({ length }, (_, index) => `sku ${String(index).padStart(2, '0')}`);

describeApp('parallel writes', { entities: [Product, Doomed] }, (app) => {
  const stored = async () => (await app.dataSource.manager.find(Product)).map(({ sku }) => sku).sort();

  beforeEach(() => app.reset());

  it('twenty POSTs with one duplicate give nineteen rows', async () => {
    const responses = await Promise.all([...skus(19), 'sku 07'].map((sku) => app.http.post('/product').send({ sku })));
    expect(responses.map(({ status }) => status).sort()).toEqual([...Array(19).fill(201), 409]);
    expect(await stored()).toEqual(skus(19));
    const created = responses.filter(({ status }) => status === 201).map(({ body }) => body);
    expect(await app.dataSource.manager.find(Product)).toEqual(expect.arrayContaining(created));
  });

  it('arrays that fail take nothing of the others with them', async () => {
    const fails = (index: number) => index % 2 === 1;
    const responses = await Promise.all(
      skus(12).map((sku, index) => app.http.post('/product').send([{ sku }, { sku: fails(index) ? sku : `${sku}b` }])),
    );
    expect(responses.map(({ status }) => status)).toEqual(skus(12).map((_, index) => (fails(index) ? 409 : 201)));
    expect(await stored()).toEqual(skus(12).flatMap((sku, index) => (fails(index) ? [] : [sku, `${sku}b`])));
  });

  it('a transaction that is rolled back is never seen, and undoes no other request', async () => {
    await app.dataSource.manager.insert(Product, [{ sku: 'old' }, { sku: 'gone' }]);
    const inserted = new Promise<void>((resolve) => (onInserted = resolve));
    await Promise.all([
      app.http.post('/doomed').send({}).expect(409),
      inserted.then(() =>
        Promise.all([
          app.http.get('/doomed').expect(200, []),
          app.http.get('/doomed/1').expect(404),
          app.http.post('/product').send({ sku: 'new' }).expect(201),
          app.http.patch('/product/1').send({ sku: 'changed' }).expect(200),
          app.http.delete('/product/2').expect(204),
        ]),
      ),
    ]);
    expect(await stored()).toEqual(['changed', 'new']);
    expect(await app.dataSource.manager.count(Doomed)).toBe(0);
  });
});
