import { defineMapping, Mapper, Mapping, plainObject } from 'restzilla/mapper';
import { describe, expect, it } from 'vitest';
import { make, problemsOf } from './fixtures.js';
import { recordWarnings } from './warnings.js';

class Person {
  fullName!: string;
}
const ada = make(Person, { fullName: 'Ada' });

describe('a field behind accessors', () => {
  class PersonResult {
    private _fullName = '';
    get fullName(): string {
      return this._fullName;
    }
    set fullName(name: string) {
      this._fullName = name.toUpperCase();
    }
  }
  const mapper = new Mapper();

  it('needs no source', () => {
    expect(mapper.map(ada, PersonResult).fullName).toBe('ADA');
  });

  it('cannot be set past its setter', () => {
    class Raw extends Person {
      _fullName = 'raw';
    }
    expect(mapper.mapInto({ _fullName: 'raw' }, new PersonResult()).fullName).toBe('');
    expect(mapper.map(make(Raw, ada), PersonResult).fullName).toBe('ADA');
  });

  it('can still be named by a path', () => {
    class Peek {
      @Mapping('_fullName') name!: string;
    }
    expect(mapper.map(mapper.map(ada, PersonResult), Peek).name).toBe('ADA');
  });

  it('is kept by a copy, also of its JSON, if it has no setter', () => {
    class Ticket {
      constructor(private _code = '') {}
      get code(): string {
        return this._code;
      }
    }
    expect(mapper.map(new Ticket('A1'), Ticket).code).toBe('A1');
    expect(mapper.map({ _code: 'A1' }, Ticket).code).toBe('A1');
    expect(mapper.mapInto({ _code: 'B2' }, new Ticket('A1')).code).toBe('A1');
  });
});

describe('a source field that goes nowhere', () => {
  const miss = 'has no place on Person, which has no "fulName". Did you mean "fullName"?';

  it('is a warning for a misspelt path on a class that is no form', () => {
    class Contact {
      @Mapping('fulName') name = 'Ada';
    }
    const warnings = recordWarnings();
    new Mapper().map(new Contact(), defineMapping(Contact, Person, { unmapped: 'ignore' }));
    expect(warnings).toEqual([]);
    expect(new Mapper().map(new Contact(), Person)).toStrictEqual(new Person());
    expect(warnings).toEqual([expect.stringContaining(`Contact.name ${miss} Correct the path`)]);
  });

  it('is a warning for the getter of a form, unless it is ignored', () => {
    class PersonForm {
      get fulName(): string {
        return 'Ada';
      }
      @Mapping({ ignore: true }) get isValid(): boolean {
        return true;
      }
    }
    const warnings = recordWarnings();
    expect(new Mapper().map(new PersonForm(), Person)).toStrictEqual(new Person());
    expect(warnings).toEqual([`PersonForm.fulName ${miss} Rename it, or add @Mapping() with a path or ignore.`]);
  });
});

describe('classes without define semantics', () => {
  class Car {
    declare make: string;
    declare seatCount: number;
  }
  class CarDto {
    declare make: string;
    declare seats: number;
  }
  const car = make(Car, { make: 'Fiat', seatCount: 4 });
  const dto = make(CarDto, { make: 'Fiat', seats: 4 });

  it('are mapped by a definition that states every field, and back', () => {
    const warnings = recordWarnings();
    const toDto = defineMapping(Car, CarDto, { fields: { make: {}, seats: 'seatCount' } });
    const mapper = new Mapper({ mappings: [toDto] });
    expect(mapper.map(car, CarDto)).toStrictEqual(dto);
    expect(mapper.map(dto, toDto.inverse())).toStrictEqual(car);
    expect(warnings).toEqual([]);
  });

  it('may have an initializer', () => {
    class Listed extends CarDto {
      declare isNew: boolean;
      constructor() {
        super();
        this.isNew = true;
      }
    }
    const toListed = defineMapping(Car, Listed, {
      fields: { make: 'make', seats: 'seatCount', isNew: { ignore: true } },
    });
    expect(new Mapper().map(car, toListed)).toStrictEqual(make(Listed, dto));
  });

  it('get a warning for what a definition leaves to the name', () => {
    const warnings = recordWarnings();
    new Mapper().mapAll([car, car], defineMapping(Car, CarDto, { fields: { seats: 'seatCount' } }));
    expect(warnings).toEqual([
      expect.stringContaining(
        'CarDto does not show its fields, so it gets only those that its definition states, and not ["make"].',
      ),
    ]);
  });
});

it('does not take a misspelt field on trust where a class shows its own', () => {
  class Named {
    name = '';
  }
  // @ts-expect-error Named has no nme.
  const misspelt = defineMapping(Person, Named, { unmapped: 'ignore', fields: { nme: 'fullName' } });
  expect(problemsOf(() => new Mapper().map(ada, misspelt))).toEqual([
    'Named.nme cannot be written. Did you mean "name"?',
  ]);
});

describe('an interface', () => {
  interface UserJson {
    id: number;
    profile: { name: string };
  }
  class User {
    id!: number;
    name!: string;
    password?: string;
    profile?: object;
  }
  const json: UserJson = { id: 1, profile: { name: 'Ada' } };
  const mapper = new Mapper();

  it('as the target gets the stated properties and no others', () => {
    const fields = { id: 'id', 'profile.name': 'name' } as const;
    const user = make(User, { id: 1, name: 'Ada', password: 'secret', profile: { phone: '1' } });
    const toJson = defineMapping(User, plainObject<UserJson>(), { unmapped: 'warn', fields });
    const toFrozen = defineMapping(User, plainObject<UserJson>(), {
      extends: toJson,
      factory: (values) => Object.freeze(values),
    });
    expect(mapper.mapAll([user], toJson)).toStrictEqual([json]);
    expect(mapper.map(user, toFrozen)).toStrictEqual(json);
    expect(mapper.mapInto(user, { id: 0, profile: { name: '' } }, toJson)).toStrictEqual(json);
  });

  it('as the source is read by name, and filled by the inverse', () => {
    class Author {
      id!: number;
      name!: string;
    }
    const toAuthor = defineMapping(plainObject<UserJson>(), Author, { fields: { name: 'profile.name' } });
    const author = make(Author, { id: 1, name: 'Ada' });
    expect(new Mapper({ mappings: [toAuthor] }).map(json, Author)).toStrictEqual(author);
    expect(mapper.map(author, toAuthor.inverse())).toStrictEqual(json);
  });

  it('can be one of several sources', () => {
    class Badge {
      id!: number;
      fullName!: string;
    }
    const toBadge = defineMapping({ user: plainObject<UserJson>(), person: Person }, Badge);
    expect(mapper.map({ user: json, person: ada }, toBadge)).toStrictEqual(make(Badge, { id: 1, ...ada }));
  });

  it('feeds the factory of a class that needs arguments', () => {
    class Handle {
      readonly text: string;
      constructor(id: number, name: string) {
        this.text = `${name.toLowerCase()}${id}`;
      }
      declare id: number;
      declare name: string;
    }
    const toHandle = defineMapping(plainObject<UserJson>(), Handle, {
      fields: { name: 'profile.name' },
      factory: ({ id, name }) => new Handle(id, name),
    });
    expect(mapper.map(json, toHandle).text).toBe('ada1');
  });
});
