import { defineMapping, RestField, RestResource } from 'restzilla';
import { ChildEntity, Column, Entity, PrimaryGeneratedColumn, TableInheritance } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { expectAnswer } from '../../support/assertions.js';

const oneTable = { column: { type: 'varchar', name: 'type' } } as const;

class PetResult {
  id!: number;
}

class CatResult extends PetResult {
  code!: number;
  mark!: string;
  note!: string;
}

class DogResult extends PetResult {
  code!: string;
  mark!: string;
  note!: string;
}

@Entity()
@TableInheritance(oneTable)
@RestResource({ resultType: PetResult })
class Pet {
  @PrimaryGeneratedColumn() id!: number;
}

@ChildEntity()
class Cat extends Pet {
  @Column() tag!: number;
  @Column() collar!: string;
  @Column() habit!: string;
}

@ChildEntity()
class Dog extends Pet {
  @Column() licence!: string;
  @RestField({ read: "hasRole('VET')" }) @Column() chip!: string;
  @RestField({ read: false }) @Column() diagnosis!: string;
}

const pets = defineMapping(Pet, PetResult, {
  subtypes: [
    defineMapping(Cat, CatResult, { fields: { code: 'tag', mark: 'collar', note: 'habit' } }),
    defineMapping(Dog, DogResult, { fields: { code: 'licence', mark: 'chip', note: 'diagnosis' } }),
  ],
});

describeApp(
  'a name that several subtypes fill',
  { entities: [Pet, Cat, Dog], options: { mapper: { mappings: [pets] } } },
  (app) => {
    const vet = as({ roles: ['VET'] });

    beforeEach(async () => {
      await app.reset();
      await app.dataSource.manager.insert(Cat, { tag: 7, collar: 'red', habit: 'naps' });
      await app.dataSource.manager.insert(Dog, { licence: 'L1', chip: 'A1', diagnosis: 'fleas' });
    });

    it('is shown only to a caller who may read all of its columns', async () => {
      const [cat, dog] = [
        { id: 1, code: 7 },
        { id: 2, code: 'L1' },
      ];
      expectAnswer(await app.http.get('/pet'), 200, [cat, dog]);
      expectAnswer(await app.http.get('/pet').set(vet), 200, [
        { ...cat, mark: 'red' },
        { ...dog, mark: 'A1' },
      ]);
    });

    it.each(['code=7', 'sort=code', 'mark=A1', 'note=fleas'])('refuses %s', async (query) => {
      await app.http.get(`/pet?${query}`).set(vet).expect(400);
    });

    it('has a type in OpenAPI only if its columns agree on one', () => {
      const { properties } = app.openApi().components!.schemas!.PetResult as { properties: object };
      expect(Object.entries(properties).map(([name, { type }]) => [name, type])).toEqual([
        ['id', 'integer'],
        ['code', undefined],
        ['mark', 'string'],
      ]);
    });
  },
);

class VehicleForm {
  label!: string;
}

class VehicleResult {
  id!: number;
  label!: string;
}

class LoadResult {
  id!: number;
  payload!: number;
}

@Entity()
@TableInheritance(oneTable)
@RestResource({ inputType: VehicleForm, resultType: VehicleResult, findAll: { resultType: LoadResult } })
class Vehicle {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

@ChildEntity()
class Truck extends Vehicle {
  @Column() payload!: number;
}

@ChildEntity()
class Taxi extends Vehicle {
  @Column() callSign!: string;
}

const mappings = [
  defineMapping(VehicleForm, Vehicle, { fields: { name: 'label' }, unmapped: 'ignore' }),
  defineMapping(Vehicle, VehicleResult, { fields: { label: 'name' } }),
  defineMapping(Taxi, VehicleResult, { fields: { label: 'callSign' } }),
];

describeApp(
  'rows of subclasses, without subtypes',
  { entities: [Vehicle, Truck, Taxi], options: { mapper: { mappings } } },
  (app) => {
    beforeEach(async () => {
      await app.reset();
      await app.dataSource.manager.insert(Truck, { name: 'Hauler', payload: 12 });
      await app.dataSource.manager.insert(Taxi, { name: 'Cab', callSign: 'T7' });
    });

    it('are updated by the definition for their parent class', async () => {
      expectAnswer(await app.http.patch('/vehicle/1').send({ label: 'Tipper' }), 200, { id: 1, label: 'Tipper' });
    });

    it('are loaded with the columns that a definition for their own class reads', async () => {
      expectAnswer(await app.http.get('/vehicle/2'), 200, { id: 2, label: 'T7' });
    });

    it('leave out a field that comes from a column of their sibling', async () => {
      expectAnswer(await app.http.get('/vehicle'), 200, [{ id: 1, payload: 12 }, { id: 2 }]);
    });
  },
);
