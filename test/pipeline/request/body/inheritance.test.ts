import { Max } from 'class-validator';
import { RestResource } from 'restzilla';
import { ChildEntity, Column, Entity, PrimaryGeneratedColumn, TableInheritance } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../../support/app.js';
import { expectAnswer, expectInvalid, pageOf } from '../../../support/assertions.js';

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'type' } })
@RestResource()
class Pet {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

@ChildEntity()
@RestResource()
class Cat extends Pet {
  @Column() @Max(9) lives!: number;
}

@ChildEntity('hound')
class Dog extends Pet {
  @Column() breed: string = 'mixed';
}

const cat = { id: 1, type: 'Cat', name: 'Tom', lives: 9 };
const dog = { id: 2, type: 'hound', name: 'Rex', breed: 'mixed' };

describeApp('single-table inheritance', { entities: [Pet, Cat, Dog] }, (app) => {
  const rows = () => app.dataSource.query('SELECT * FROM pet ORDER BY id');
  const stored = [
    { ...cat, breed: null },
    { ...dog, lives: null },
  ];

  beforeEach(async () => {
    await app.reset();
    expectAnswer(await app.http.post('/pet').send({ type: 'Cat', name: 'Tom', lives: 9 }), 201, cat);
    expectAnswer(await app.http.post('/pet').send([{ type: 'hound', name: 'Rex' }]), 201, [dog]);
  });

  it('stores and shows each row as its own subtype', async () => {
    expect(await rows()).toEqual(stored);
    expectAnswer(await app.http.get('/pet'), 200, [cat, dog]);
  });

  it('updates the fields of a subtype through the parent', async () => {
    expectAnswer(await app.http.patch('/pet/1').send({ lives: 8 }), 200, { ...cat, lives: 8 });
    expectAnswer(await app.http.put('/pet/2').send({ ...dog, breed: 'pug' }), 200, { ...dog, breed: 'pug' });
    expectAnswer(await app.http.put('/pet/2').send({ name: 'Rex' }), 200, dog);
    expect(await rows()).toEqual([{ ...stored[0], lives: 8 }, stored[1]]);
  });

  it('refuses a change of type, an unknown type, and the fields of another', async () => {
    expectInvalid(await app.http.patch('/pet/1').send({ type: 'hound' }), { type: /change/ });
    expectInvalid(await app.http.post('/pet').send({ type: 'Fish', name: 'x' }), { type: /Cat.*hound|hound.*Cat/ });
    expectInvalid(await app.http.patch('/pet/2').send({ lives: 1 }), { lives: /field/ });
    expectInvalid(await app.http.post('/pet').send({ type: 'hound', name: 'x', lives: 1 }), { lives: /field/ });
    expect(await rows()).toEqual(stored);
  });

  it('runs the validators of the subtype', async () => {
    expectInvalid(await app.http.patch('/pet/1').send({ lives: 10 }), { lives: 'must not be greater than 9' });
  });

  it('serves only its own rows under a subtype', async () => {
    expectAnswer(await app.http.get('/cat?page=0'), 200, pageOf([cat]));
    await app.http.get('/cat/2').expect(404);
    await app.http.patch('/cat/2').send({ name: 'x' }).expect(404);
    await app.http.delete('/cat/2').expect(404);
    expectInvalid(await app.http.post('/cat').send({ type: 'hound', name: 'x', lives: 1 }), { type: /Cat/ });
    expect(await rows()).toEqual(stored);
    expectAnswer(await app.http.post('/cat').send({ name: 'Tom', lives: 9 }), 201, { ...cat, id: 3 });
  });
});
