import { defineMapping, Mapping, RestField, RestResource } from 'restzilla';
import {
  ChildEntity,
  Column,
  Entity,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
  TableInheritance,
} from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { expectAnswer } from '../../support/assertions.js';

class PetResult {
  id!: number;
  label!: string;
}

class CatResult extends PetResult {
  lives!: number;
}

class DogResult extends PetResult {
  toyName!: string;
  chip!: string;
}

class HomeResult {
  id!: number;
  @Mapping({ type: () => [PetResult] }) pets!: PetResult[];
}

@Entity()
class Toy {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
}

@Entity()
@RestResource({ resultType: HomeResult })
class Home {
  @PrimaryGeneratedColumn() id!: number;
  @Column() street!: string;
  @OneToMany(() => Pet, (pet) => pet.home) pets!: Relation<Pet>[];
}

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'type' } })
@RestResource({ resultType: PetResult })
class Pet {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @ManyToOne(() => Home, (home) => home.pets) home!: Home;
}

@ChildEntity()
@RestResource({ resultType: PetResult })
class Cat extends Pet {
  @Column() lifeCount!: number;
}

@ChildEntity()
class Dog extends Pet {
  @RestField({ read: "hasRole('VET')" }) @Column() chipCode!: string;
  @ManyToOne(() => Toy) toy!: Toy;
}

const base = defineMapping(Pet, PetResult, { fields: { label: 'name' } });
const pets = defineMapping(Pet, PetResult, {
  extends: base,
  subtypes: [
    defineMapping(Cat, CatResult, { extends: base, fields: { lives: 'lifeCount' } }),
    defineMapping(Dog, DogResult, { extends: base, fields: { toyName: 'toy.title', chip: 'chipCode' } }),
  ],
});

const setup = { entities: [Toy, Home, Pet, Cat, Dog], options: { mapper: { mappings: [pets] } } };
const cat = { id: 1, label: 'Tabby', lives: 9 };
const dog = { id: 2, label: 'Pug', toyName: 'ball' };
const other = { id: 3, label: 'Snail' };

describeApp('subtypes with single-table inheritance', setup, (app) => {
  const home = { id: 1 };
  const addDog = () =>
    app.dataSource.manager.insert(Dog, { name: 'Pug', chipCode: 'A1', toy: { id: 1 }, home: { id: 1 } });

  beforeEach(async () => {
    const { manager } = app.dataSource;
    await app.reset();
    await manager.insert(Toy, { title: 'ball' });
    await manager.insert(Home, { street: 'Main' });
    await manager.insert(Cat, { name: 'Tabby', lifeCount: 9, home });
    await addDog();
    await manager.insert(Pet, { name: 'Snail', home });
  });

  it.each([
    ['/pet', [cat, dog, other]],
    ['/pet/2', dog],
    ['/cat', [cat]],
    ['/home/1', { id: 1, pets: [cat, dog, other] }],
    ['/pet?lives=9', [cat]],
    ['/pet?toyName=ball', [dog]],
  ])('shows each row of %s as the result of its class', async (url, body) => {
    expectAnswer(await app.http.get(url), 200, body);
  });

  it('answers a write with the result of the class', async () => {
    const created = await app.http.post('/pet').send({ type: 'Cat', name: 'Manx', lifeCount: 7 });
    expectAnswer(created, 201, { id: 4, label: 'Manx', lives: 7 });
    expectAnswer(await app.http.patch('/pet/1').send({ lifeCount: 8 }), 200, { ...cat, lives: 8 });
  });

  it('keeps the read rule of a column of a subclass', async () => {
    expectAnswer(await app.http.get('/pet/2').set(as({ roles: ['VET'] })), 200, { ...dog, chip: 'A1' });
    await app.http.get('/pet?chip=A1').expect(400);
  });

  it('takes as many queries for 23 rows as for 3', async () => {
    const list = () => app.queriesOf(() => app.http.get('/pet').expect(200));
    const few = await list();
    for (let count = 0; count < 20; count++) await addDog();
    expect(await list()).toHaveLength(few.length);
  });

  it('requires only the fields of the base result in OpenAPI', () => {
    expect(app.openApi().components!.schemas!.PetResult).toMatchObject({
      properties: { lives: { type: 'integer' }, toyName: { type: 'string' } },
      required: ['id', 'label'],
    });
  });
});
