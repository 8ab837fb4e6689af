import { defineMapping, Mapper, Mapping, plainObject } from 'restzilla/mapper';
import { describe, expect, it } from 'vitest';
import { make, problemsOf, refusalOf } from './fixtures.js';
import { recordWarnings } from './warnings.js';

describe('registered definitions', () => {
  class Car {
    id!: number;
    seatCount!: number;
  }
  class Bus {
    capacity!: number;
  }
  class CarDto {
    id!: number;
    seats!: number;
  }
  class Garage {
    @Mapping() best!: CarDto;
    @Mapping({ type: () => [CarDto] }) cars!: CarDto[];
  }
  const carToDto = defineMapping(Car, CarDto, { fields: { id: { ignore: true }, seats: 'seatCount' } });
  const dto = make(CarDto, { seats: 4 });

  it('apply to the plain objects below a plain root', async () => {
    const warnings = recordWarnings();
    const mapper = new Mapper({ mappings: [carToDto] });
    const json = { best: { id: 9, seatCount: 4 }, cars: [{ seatCount: 4 }] };
    const garage = make(Garage, { best: dto, cars: [dto] });
    expect(mapper.map(json, Garage)).toStrictEqual(garage);
    expect(await mapper.mapIntoAsync(json, new Garage())).toStrictEqual(garage);
    expect(warnings).toEqual([]);
  });

  it("find the methods of their source's class on such an object", () => {
    class Van extends Car {
      passengers(): number {
        return this.seatCount - 1;
      }
    }
    const vanToDto = defineMapping(Van, CarDto, { fields: { seats: { compute: (van) => van.passengers() } } });
    expect(new Mapper({ mappings: [vanToDto] }).map({ best: { seatCount: 5 } }, Garage).best).toStrictEqual(dto);
  });

  it("warn when such an object has the target's names", () => {
    const warnings = recordWarnings();
    new Mapper({ mappings: [carToDto] }).map({ best: { seats: 4 } }, Garage);
    expect(warnings).toEqual([
      'Garage.best got a plain object, whose "seats" is lost, since the definition from Car to CarDto does not read it. Give the field the definition that is meant as its type.',
    ]);
  });

  it('leave it to the names, with a warning, if several could be meant', () => {
    const warnings = recordWarnings();
    const busToDto = defineMapping(Bus, CarDto, { fields: { id: { ignore: true }, seats: 'capacity' } });
    const mapper = new Mapper({ mappings: [carToDto, busToDto] });
    expect(mapper.map({ best: make(Bus, { capacity: 4 }) }, Garage).best).toStrictEqual(dto);
    expect(warnings).toEqual([]);
    expect(mapper.map({ best: { seats: 4 } }, Garage).best).toStrictEqual(dto);
    expect(warnings).toEqual([expect.stringContaining('the definitions from Car and Bus could all be for it')]);
  });

  it('warn of two for one pair, and use the first', () => {
    const warnings = recordWarnings();
    new Mapper({ mappings: [carToDto, carToDto] });
    expect(warnings).toEqual([]);
    const other = defineMapping(Car, CarDto, { fields: { seats: { constant: 0 } } });
    expect(new Mapper({ mappings: [carToDto, other] }).map(make(Car, { seatCount: 4 }), CarDto)).toStrictEqual(dto);
    expect(warnings).toEqual([
      'CarDto has two definitions from Car in "mappings", and only the first is used. Remove the other, and pass it to the calls that need it.',
    ]);
  });
});

describe('naming', () => {
  class Address {
    @Mapping() addressLine1!: string;
  }
  class User {
    @Mapping() firstName!: string;
    @Mapping() userID!: number;
    @Mapping({ type: () => [Address] }) homeAddresses!: Address[];
  }
  class UserRow {
    first_name!: string;
    user_id!: string;
    home_addresses!: object[];
  }
  const json = { first_name: 'Ada', user_id: '1', home_addresses: [{ address_line_1: 'A' }, { address_line1: 'B' }] };
  const homeAddresses = ['A', 'B'].map((addressLine1) => make(Address, { addressLine1 }));
  const user = make(User, { firstName: 'Ada', userID: 1, homeAddresses });
  const snake = new Mapper({ naming: 'snake_case' });

  it('of a mapper reads snake_case from plain objects and classes, at any depth', () => {
    expect(snake.mapAll([json, make(UserRow, json), { ...user }], User)).toStrictEqual([user, user, user]);
    expect(snake.map(json, User)).toStrictEqual(user);
    expect(new Mapper().map(json, User)).toStrictEqual(new User());
  });

  it('prefers the equal name, and fills snake_case too', () => {
    expect(snake.map({ first_name: 'other', firstName: null }, User).firstName).toBeNull();
    expect({ ...snake.map(user, UserRow) }).toEqual({ first_name: 'Ada', user_id: 1, home_addresses: homeAddresses });
  });

  it('of a definition holds for its nested classes, and for no other call', () => {
    const mapper = new Mapper();
    const toUser = defineMapping(plainObject<object>(), User, { naming: 'snake_case', unmapped: 'ignore' });
    expect(mapper.map(json, toUser)).toStrictEqual(user);
    expect(mapper.map({ address_line1: 'A' }, Address)).toStrictEqual(new Address());
  });

  it('is turned round', () => {
    class Name {
      firstName!: string;
      lastName!: string;
    }
    const row = { first_name: 'Ada', surname: 'King' };
    const toName = defineMapping(plainObject<typeof row>(), Name, {
      naming: 'snake_case',
      fields: { lastName: 'surname' },
    });
    expect(new Mapper().map(new Mapper().map(row, toName), toName.inverse())).toStrictEqual(row);
  });

  it("keeps a form's options and the target's ignore", () => {
    class AccountForm {
      @Mapping({ convert: (name: string) => name.trim() }) first_name = ' Ada ';
      @Mapping({ ignore: true }) is_admin = true;
      is_owner = true;
    }
    class Account {
      @Mapping() firstName!: string;
      isAdmin = false;
      @Mapping({ ignore: true }) isOwner = false;
    }
    expect(snake.map(new AccountForm(), Account)).toStrictEqual(make(Account, { firstName: 'Ada' }));
  });
});

describe('a discriminator', () => {
  interface PetJson {
    kind?: string;
    label?: string;
    breed?: string;
    lifeCount?: number;
  }
  abstract class Pet {
    name!: string;
  }
  class Dog extends Pet {
    breed!: string;
  }
  class Cat extends Pet {
    lives!: number;
  }
  const petJson = plainObject<PetJson>();
  const toCat = defineMapping(petJson, Cat, { fields: { name: 'label', lives: 'lifeCount' } });
  const toPet = defineMapping(petJson, Pet, {
    fields: { name: 'label' },
    discriminator: 'kind',
    subtypes: { dog: Dog, cat: toCat },
  });
  class Home {
    @Mapping({ type: [toPet] }) pets!: Pet[];
    @Mapping({ type: toPet }) favourite!: Pet;
  }
  const json = [
    { kind: 'dog', label: 'Rex', breed: 'pug' },
    { kind: 'cat', label: 'Tom', lifeCount: 9 },
  ] as const;
  const rex = (): Dog => make(Dog, { name: 'Rex', breed: 'pug' });
  const tom = make(Cat, { name: 'Tom', lives: 9 });
  const mapper = new Mapper();

  it('chooses a class or a definition for each object', async () => {
    expect(json.map((pet) => mapper.map(pet, toPet))).toStrictEqual([rex(), tom]);
    expect((await mapper.mapAsync({ pets: json }, Home)).pets).toStrictEqual([rex(), tom]);
    expect(new Mapper({ mappings: [toPet] }).mapAll(json, Pet)).toStrictEqual([rex(), tom]);
  });

  it.each(['bird', 'toString', undefined, null, ['dog']])('refuses %o', (kind) => {
    expect(refusalOf(() => mapper.map({ pets: [{ kind }] }, Home))).toBe('pets[0].kind must be one of dog, cat');
  });

  it('updates a target of the same subtype in place, and replaces a nested one of another', () => {
    const favourite = rex();
    const home = make(Home, { favourite });
    expect(mapper.mapInto({ favourite: { breed: 'collie' } }, home).favourite).toBe(favourite);
    expect(favourite).toStrictEqual(make(Dog, { name: 'Rex', breed: 'collie' }));
    expect(mapper.mapInto({ favourite: json[1] }, home).favourite).toStrictEqual(tom);
    expect(refusalOf(() => mapper.mapInto(json[1], rex(), toPet))).toBe('kind cannot be changed');
  });

  it('is written by the inverse', () => {
    expect(mapper.mapAll([rex(), tom], toPet.inverse({ unmapped: 'ignore' }))).toStrictEqual(json);
  });

  it('can be a number, on a class, for a base class with no field', () => {
    class Row {
      code!: number;
      breed!: string;
      name!: string;
    }
    abstract class Animal {}
    const toAnimal = defineMapping(Row, Animal, { discriminator: 'code', subtypes: { 1: Dog } });
    expect(mapper.map(make(Row, { code: 1, ...rex() }), toAnimal)).toStrictEqual(rex());
  });

  it('is checked before any value', () => {
    expect(problemsOf(() => defineMapping(Dog, Dog, { discriminator: 'name' }))).toEqual([
      'The mapping to Dog needs both a discriminator and subtypes by its values, such as { dog: Dog }, or neither.',
    ]);
    // @ts-expect-error A dog has no bread.
    const mappings = [defineMapping(Dog, Dog, { discriminator: 'bread', subtypes: { pug: Dog } })];
    expect(problemsOf(() => new Mapper({ mappings }))).toEqual([
      'The mapping to Dog has its discriminator on Dog, which has no "bread". Did you mean "breed"? Name one that it has.',
    ]);
    const twice = defineMapping(Dog, Dog, { discriminator: 'breed', subtypes: { pug: Dog, collie: Dog } });
    expect(problemsOf(() => twice.inverse())).toEqual([expect.stringContaining('so "breed" cannot be mapped back')]);
  });
});
