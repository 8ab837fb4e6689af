import { defineMapping, Mapping, plainObject, RestField, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { expectAnswer } from '../../support/assertions.js';

class ToyResult {
  label!: string;
}
class BallResult extends ToyResult {
  size!: number;
}
interface Maker {
  city: string;
}

const toToy = defineMapping(plainObject<{ kind: string; label: string }>(), ToyResult, {
  discriminator: 'kind',
  subtypes: { ball: BallResult, other: ToyResult },
});
const toMaker = defineMapping(plainObject<{ town: string }>(), plainObject<Maker>(), { fields: { city: 'town' } });

class PetResult {
  name!: string;
  @Mapping({ type: [toToy] }) toys!: ToyResult[];
  @Mapping({ type: toMaker }) maker!: Maker;
}
class DogResult extends PetResult {
  breed!: string;
  chip!: string;
}

@Entity()
@RestResource({ resultType: PetResult })
class Pet {
  @PrimaryGeneratedColumn() id!: number;
  @Column() kind!: string;
  @Column() name!: string;
  @Column() breed!: string;
  @RestField({ read: "hasRole('HR')" }) @Column() chip!: string;
  @Column('simple-json') toys!: object[];
  @Column('simple-json') maker!: object;
}

const toPet = defineMapping(Pet, PetResult, {
  unmapped: 'warn',
  discriminator: 'kind',
  subtypes: { dog: DogResult, cat: PetResult },
});

describeApp(
  'a discriminator and an interface in a result',
  { entities: [Pet], options: { mapper: { mappings: [toPet] } } },
  (app) => {
    it('show each row and each JSON object as its subtype, by the rules of the columns', async () => {
      const toys = [
        { kind: 'ball', label: 'red', size: 3 },
        { kind: 'other', label: 'rope', size: 9 },
      ];
      const values = { breed: 'pug', chip: 'c', toys, maker: { town: 'Delft', pin: 1 } };
      await app.dataSource.manager.insert(Pet, [
        { kind: 'dog', name: 'Rex', ...values },
        { kind: 'cat', name: 'Tom', ...values },
      ]);
      const shown = { toys: [{ label: 'red', size: 3 }, { label: 'rope' }], maker: { city: 'Delft' } };
      expectAnswer(await app.http.get('/pet?sort=name').set(as({ roles: [] })), 200, [
        { name: 'Rex', breed: 'pug', ...shown },
        { name: 'Tom', ...shown },
      ]);
      expect(app.logs.warn.join()).not.toContain('cannot be constructed');
    });
  },
);
