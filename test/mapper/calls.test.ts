import { defineMapping, Mapper, Mapping } from 'restzilla/mapper';
import { describe, expect, it } from 'vitest';
import { make, refusalOf } from './fixtures.js';

const mapper = new Mapper();

class Money {
  constructor(readonly cents: number = 0) {}
}
class Price {
  cents!: number;
  label?: string;
}

describe('mapAll', () => {
  it('gives null for null and undefined for undefined', async () => {
    expect([mapper.mapAll(null, Price), mapper.mapAll(undefined, Price)]).toStrictEqual([null, undefined]);
    expect(await mapper.mapAllAsync(null, Price)).toBeNull();
  });

  it('does not take text for a list of characters', async () => {
    expect(refusalOf(() => mapper.mapAll('12', Number))).toBe('must be a list');
    await expect(mapper.mapAllAsync('12', Number)).rejects.toThrow('must be a list');
  });

  it('converts scalars of mixed types', async () => {
    expect(mapper.mapAll(['1', 2, null, 3n, '4'], Number)).toStrictEqual([1, 2, null, 3, 4]);
    expect(mapper.mapAll([1, new Date(0)], String)).toStrictEqual(['1', '1970-01-01T00:00:00.000Z']);
    expect(await mapper.mapAllAsync(new Set(['7']), BigInt)).toStrictEqual([7n]);
    expect([mapper.map('2024-01-01', Date), mapper.map(0, Boolean)]).toStrictEqual([new Date('2024-01-01'), false]);
    expect(refusalOf(() => mapper.mapAll(['1', 'x'], Number))).toBe('[1] must be a number that can be held exactly');
  });
});

describe('mapInto with a definition', () => {
  class UserPatch {
    id!: number;
    fullName!: string | null;
  }
  class User {
    id!: number;
    name!: string | null;
  }
  const toUser = defineMapping(UserPatch, User, { fields: { id: { ignore: true }, name: 'fullName' } });
  const ada = (): User => make(User, { id: 1, name: 'Ada' });
  const json = JSON.parse('{ "id": 9, "fullName": "Bo" }') as UserPatch;

  it('keeps what it ignores from parsed JSON', async () => {
    expect(mapper.mapInto(json, ada(), toUser)).toStrictEqual(make(User, { id: 1, name: 'Bo' }));
    expect(await mapper.mapIntoAsync(json, ada(), toUser)).toStrictEqual(make(User, { id: 1, name: 'Bo' }));
  });

  it('takes options after it', () => {
    expect(mapper.mapInto({ fullName: null }, ada(), toUser, { nulls: 'skip' })).toStrictEqual(ada());
  });
});

describe('a registered converter', () => {
  const toText = { from: Money, to: String, convert: ({ cents }: Money) => `${cents}c` };

  it('converts the source of a call', () => {
    const fromText = { from: String, to: Money, convert: (text: string) => new Money(parseInt(text)) };
    const converting = new Mapper({ converters: [toText, fromText] });
    expect(converting.mapAll([new Money(5), 6], String)).toStrictEqual(['5c', '6']);
    expect(converting.map('5c', Money)).toStrictEqual(new Money(5));
  });

  it('is awaited there, and its failure has a path', async () => {
    const convert = async ({ cents }: Money) => (cents < 0 ? Promise.reject(new Error('owed')) : String(cents));
    const slow = new Mapper({ converters: [{ ...toText, convert }] });
    expect(await slow.mapAsync(new Money(5), String)).toBe('5');
    await expect(slow.mapAllAsync([new Money(-1)], String)).rejects.toThrow('[0] cannot be converted (owed)');
    expect(() => slow.map(new Money(5), String)).toThrow('Use mapAsync().');
  });

  it('runs once if it has the mapper map its own value', () => {
    class Offer {
      @Mapping() price!: Price;
    }
    const convert = (money: Money): Price => {
      const price = labelling.map(money, Price);
      return Object.assign(price, { label: `${price.label ?? ''}!` });
    };
    const labelling: Mapper = new Mapper({ converters: [{ from: Money, to: Price, convert }] });
    const price = make(Price, { cents: 5, label: '!' });
    expect(labelling.map(new Money(5), Price)).toStrictEqual(price);
    expect(labelling.map({ price: new Money(5) }, Offer).price).toStrictEqual(price);
  });

  it('does so after an await too, and once for each of two concurrent calls', async () => {
    class Offer {
      @Mapping() price!: Price;
    }
    let calls = 0;
    class Labeller {
      async convert(money: Money): Promise<Price> {
        if (++calls > 2) throw new Error('endless');
        await Promise.resolve();
        return Object.assign(labelling.map(money, Price), { label: '!' });
      }
    }
    const labelling: Mapper = new Mapper({ converters: [{ from: Money, to: Price, convert: Labeller }] });
    const [money, price] = [new Money(5), make(Price, { cents: 5, label: '!' })];
    expect(
      await Promise.all([labelling.mapAsync({ price: money }, Offer), labelling.mapAsync(money, Price)]),
    ).toStrictEqual([make(Offer, { price }), price]);
  });

  it('for a subclass wins over one for its parent, in either order', () => {
    class Debt extends Money {}
    class Row {
      @Mapping() sum!: string;
    }
    const converters = [toText, { from: Debt, to: String, convert: ({ cents }: Debt) => `-${cents}c` }];
    for (const ordered of [converters, converters.toReversed()]) {
      const rows = new Mapper({ converters: ordered }).mapAll([{ sum: new Debt(1) }, { sum: new Money(2) }], Row);
      expect(rows.map(({ sum }) => sum)).toEqual(['-1c', '2c']);
    }
  });
});
