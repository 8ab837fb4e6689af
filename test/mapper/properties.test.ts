import fc from 'fast-check';
import { defineMapping, Mapper, Mapping } from 'restzilla/mapper';
import { expect, it } from 'vitest';
import { classWith, make } from './fixtures.js';

const settings = { seed: 20_260_101, numRuns: 200 };
const mapper = new Mapper();

class Address {
  street!: string | null;
  city!: string;
}
class Line {
  quantity!: number;
}
class Order {
  id!: bigint;
  paid!: boolean;
  placed!: Date;
  @Mapping() address!: Address;
  lines!: Line[];
}
class LineDto {
  count!: number;
}
class OrderDto {
  number!: bigint;
  state!: 'paid' | 'open';
  placed!: string;
  street!: string | null;
  city!: string;
  items!: LineDto[];
}

it('gives back the original after a mapping and its inverse', () => {
  const lineToDto = defineMapping(Line, LineDto, { fields: { count: 'quantity' } });
  const orderToDto = defineMapping(Order, OrderDto, {
    fields: {
      number: 'id',
      state: { path: 'paid', values: { true: 'paid', false: 'open' } },
      placed: { dateFormat: 'dd-MM-yyyy HH:mm:ss.SSS XXX', timeZone: 'Europe/Amsterdam' },
      street: 'address.street',
      city: 'address.city',
      items: { path: 'lines', type: [lineToDto] },
    },
  });
  const orders = fc
    .record({
      id: fc.bigInt(),
      paid: fc.boolean(),
      placed: fc.date({ min: new Date('1970'), max: new Date('2100'), noInvalidDate: true }),
      address: fc.record({ street: fc.option(fc.string()), city: fc.string() }).map((values) => make(Address, values)),
      lines: fc.array(fc.double().map((quantity) => make(Line, { quantity }))),
    })
    .map((values) => make(Order, values));
  fc.assert(
    fc.property(orders, (order) => {
      expect(mapper.map(mapper.map(order, orderToDto), orderToDto.inverse())).toStrictEqual(order);
    }),
    settings,
  );
});

it('loses nothing when scalars become text and come back', () => {
  class Typed {
    @Mapping() number!: number;
    @Mapping() bigint!: bigint;
    @Mapping() boolean!: boolean;
    @Mapping() date!: Date;
  }
  class Texts {
    @Mapping() number!: string;
    @Mapping() bigint!: string;
    @Mapping() boolean!: string;
    @Mapping() date!: string;
  }
  const scalars = fc.record({
    number: fc.double({ noNaN: true, noDefaultInfinity: true }).filter((number) => !Object.is(number, -0)),
    bigint: fc.bigInt(),
    boolean: fc.boolean(),
    date: fc.date({ min: new Date('0000-01-01'), max: new Date('9999-12-31'), noInvalidDate: true }),
  });
  fc.assert(
    fc.property(scalars, (values) => {
      expect(mapper.map(mapper.map(values, Texts), Typed)).toStrictEqual(make(Typed, values));
    }),
    settings,
  );
});

it('lets no undeclared property reach a target, at any depth', () => {
  const names = fc.oneof(fc.string({ unit: 'binary', maxLength: 4 }), fc.constantFrom('a', 'a.b', 'b', 'valueOf'));
  const keys = fc.oneof(names, fc.constantFrom('__proto__', 'constructor', 'prototype'));
  fc.assert(
    fc.property(fc.uniqueArray(names, { minLength: 1 }), fc.dictionary(keys, fc.jsonValue()), (declared, source) => {
      const Inner = classWith(declared);
      class Outer {
        @Mapping({ type: Inner }) one!: object;
        @Mapping({ type: [Inner] }) many!: object[];
      }
      const outer = mapper.map({ ...source, one: source, many: [source] }, Outer);
      const expected = Object.fromEntries(
        declared.map((name) => [name, Object.hasOwn(source, name) ? source[name] : undefined]),
      );
      expect(Object.keys(outer)).toEqual(['one', 'many']);
      for (const target of [outer.one, ...outer.many, mapper.mapInto(source, new Inner())]) {
        expect(Object.getPrototypeOf(target)).toBe(Inner.prototype);
        expect(Object.entries(target)).toEqual(Object.entries(expected));
      }
    }),
    settings,
  );
});
