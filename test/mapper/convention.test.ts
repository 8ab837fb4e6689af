import { ApiProperty } from '@nestjs/swagger';
import { IsString } from 'class-validator';
import { Mapper, Mapping } from 'restzilla/mapper';
import { describe, expect, it } from 'vitest';
import { make, problemsOf, refusalOf } from './fixtures.js';

class User {
  id!: number;
  name!: string | null;
  password!: string;
}
class UserResult {
  id!: number;
  name: string | null = 'nobody';
}

const mapper = new Mapper();
const ada = make(User, { id: 1, name: 'Ada', password: 'secret' });
const adaResult = make(UserResult, { id: 1, name: 'Ada' });

describe('map', () => {
  it('makes an instance with only what the target declares', () => {
    expect(mapper.map(ada, UserResult)).toStrictEqual(adaResult);
  });

  it('gives null for null and undefined for undefined', () => {
    expect([mapper.map(null, UserResult), mapper.map(undefined, UserResult)]).toStrictEqual([null, undefined]);
  });

  it('takes plain objects and instances in any order', () => {
    const sources = [ada, { ...ada }, Object.assign(Object.create(null) as object, ada), ada];
    expect(sources.map((source) => mapper.map(source, UserResult))).toStrictEqual(sources.map(() => adaResult));
  });

  it('keeps an initializer for undefined, and for null only when nulls are skipped', () => {
    expect(mapper.map({}, UserResult).name).toBe('nobody');
    expect(mapper.map({ name: null }, UserResult).name).toBeNull();
    expect(mapper.map({ name: null }, UserResult, { nulls: 'skip' }).name).toBe('nobody');
  });

  it.each([
    ['text', 'must be an object'],
    [[ada], 'must be an object, not a list'],
    [Promise.resolve(ada), 'must be an object, not a promise'],
  ])('refuses %o as a source', (source, message) => {
    expect(refusalOf(() => mapper.map(source as object, UserResult))).toBe(message);
  });

  it('refuses a target that is no class', () => {
    expect(() => new Mapper().map(ada, undefined as never)).toThrow('The target must be a class or a mapping.');
    expect(problemsOf(() => mapper.mapInto(ada, {}))).toEqual([
      'A plain object declares no field, so it cannot be a target. Use a class.',
    ]);
  });
});

describe('mapAll', () => {
  it('maps any iterable to an array', () => {
    expect(mapper.mapAll(new Set([ada, null]), UserResult)).toStrictEqual([adaResult, null]);
    expect(mapper.mapAll([ada].values(), UserResult)).toStrictEqual([adaResult]);
  });
});

describe('mapInto', () => {
  class Address {
    street!: string;
    city!: string;
  }
  class Customer {
    @Mapping() address!: Address;
  }

  it('updates in place and leaves alone what is undefined', () => {
    const user = make(User, ada);
    expect(mapper.mapInto({ id: undefined, name: null }, user)).toBe(user);
    expect(user).toStrictEqual(make(User, { ...ada, name: null }));
  });

  it('leaves alone null when told to, and everything for a null source', () => {
    expect(mapper.mapInto({ name: null }, make(User, ada), { nulls: 'skip' })).toStrictEqual(ada);
    expect(mapper.mapInto(null, make(User, ada))).toStrictEqual(ada);
  });

  it('updates a nested object in place, and creates a missing one', () => {
    const address = make(Address, { street: 'Canal', city: 'Delft' });
    expect(mapper.mapInto({ address: { city: 'Gouda' } }, make(Customer, { address })).address).toBe(address);
    expect(address).toStrictEqual(make(Address, { street: 'Canal', city: 'Gouda' }));
    expect(mapper.mapInto({ address }, new Customer()).address).not.toBe(address);
    expect(mapper.mapInto({ address }, new Customer()).address).toStrictEqual(address);
  });
});

describe('known fields', () => {
  it('include inherited ones, getters and setters', () => {
    class Admin extends User {
      get title(): string {
        return `Admin ${this.name}`;
      }
    }
    class AdminResult extends UserResult {
      #title = '';
      set title(title: string) {
        this.#title = title.toUpperCase();
      }
      get shown(): string {
        return this.#title;
      }
    }
    const result = mapper.map(make(Admin, { id: 1, name: 'Ada' }), AdminResult);
    expect([result.id, result.shown]).toEqual([1, 'ADMIN ADA']);
  });

  it('include those that only a decorator shows', () => {
    class Declared {}
    Mapping()(Declared.prototype, 'mapped');
    IsString()(Declared.prototype, 'validated');
    ApiProperty()(Declared.prototype, 'documented');
    const values = { mapped: 1, validated: 2, documented: 3 };
    expect({ ...mapper.map({ ...values, other: 4 }, Declared) }).toStrictEqual(values);
  });

  it('must exist', () => {
    class Empty {}
    expect(problemsOf(() => mapper.map(ada, Empty))).toEqual([
      'Empty has no known field. Put @Mapping() on its fields, or compile with "useDefineForClassFields": true (for SWC, under jsc.transform in .swcrc).',
    ]);
  });
});
