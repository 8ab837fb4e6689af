import { Mapper, Mapping } from 'restzilla/mapper';
import { expect, it } from 'vitest';
import { make, problemsOf, refusalOf } from './fixtures.js';

class Scalars {
  @Mapping() text!: string;
  @Mapping() number!: number;
  @Mapping() bigint!: bigint;
  @Mapping() boolean!: boolean;
  @Mapping() date!: Date;
}

const mapper = new Mapper();

it.each<[keyof Scalars, unknown, unknown]>([
  ['text', 1.5, '1.5'],
  ['text', 10n ** 20n, '100000000000000000000'],
  ['text', false, 'false'],
  ['text', new Date(0), '1970-01-01T00:00:00.000Z'],
  ['number', '12.50', 12.5],
  ['number', 7n, 7],
  ['number', true, 1],
  ['number', new Date(5), 5],
  ['bigint', '9007199254740993', 9007199254740993n],
  ['bigint', 7, 7n],
  ['boolean', 'false', false],
  ['boolean', 1, true],
  ['date', '2024-02-29', new Date('2024-02-29T00:00Z')],
  ['date', '2024-02-29T01:00+01:00', new Date('2024-02-29T00:00Z')],
  ['date', 5, new Date(5)],
  ['date', new Date(5), new Date(5)],
])('makes a %s of %o', (field, value, expected) => {
  expect(mapper.map({ [field]: value }, Scalars)[field]).toStrictEqual(expected);
});

it.each<[keyof Scalars, unknown[], string]>([
  ['text', [{}, ['a'], new Date(NaN)], 'text'],
  [
    'number',
    ['', ' 1', '0x10', '1e999', '9007199254740993', 9007199254740993n, []],
    'a number that can be held exactly',
  ],
  ['bigint', [1.5, '1.5', 2 ** 53, ''], 'a whole number'],
  ['boolean', [2, 'yes', ''], 'true or false'],
  ['date', ['2023-02-29', '1/2/2024', '2024-01-01T00:00:00.0001Z', 1.5, true], 'an ISO 8601 date'],
])('makes no %s where something would be lost', (field, values, expected) => {
  const refusals = values.map((value) => refusalOf(() => mapper.map({ [field]: value }, Scalars)));
  expect(refusals).toEqual(values.map(() => `${field} must be ${expected}`));
});

it('names the whole path of a value that cannot be converted', async () => {
  class Line {
    @Mapping() quantity!: number;
  }
  class Order {
    @Mapping({ type: () => [Line] }) lines!: Line[];
  }
  const order = { lines: [{ quantity: 1 }, { quantity: '2' }, { quantity: 'three' }] };
  const reason = 'must be a number that can be held exactly';
  expect(refusalOf(() => mapper.map(order, Order))).toBe(`lines[2].quantity ${reason}`);
  expect(refusalOf(() => mapper.mapAll([{}, order], Order))).toBe(`[1].lines[2].quantity ${reason}`);
  await expect(mapper.mapAllAsync([{}, order], Order)).rejects.toMatchObject({ path: '[1].lines[2].quantity', reason });
});

class Money {
  constructor(readonly cents: number) {}
}
class Invoice {
  @Mapping() total!: Money;
}
class InvoiceDto {
  @Mapping() total!: string;
}

it('refuses a pair of types that has no conversion', () => {
  expect(problemsOf(() => mapper.map(new Invoice(), InvoiceDto))).toEqual([
    'InvoiceDto.total cannot be converted from Money to String. Add a converter.',
  ]);
});

it("applies the mapper's converters to their pair of types everywhere", () => {
  const withMoney = new Mapper({
    converters: [
      { from: Money, to: String, convert: (money: Money) => (money.cents / 100).toFixed(2) },
      { from: String, to: Money, convert: (text: string) => new Money(Number(text) * 100) },
    ],
  });
  const [invoice, dto] = [make(Invoice, { total: new Money(250) }), make(InvoiceDto, { total: '2.50' })];
  expect(withMoney.map(invoice, InvoiceDto)).toStrictEqual(dto);
  expect(withMoney.map(dto, Invoice)).toStrictEqual(invoice);
  expect(withMoney.map({ text: new Money(1) }, Scalars).text).toBe('0.01');
  expect(withMoney.map({ text: 1 }, Scalars).text).toBe('1');
});
