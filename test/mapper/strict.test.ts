import { defineMapping, Mapper, Mapping, MapsFrom, MapsTo } from 'restzilla/mapper';
import { afterEach, expect, it, vi } from 'vitest';
import { make, problemsOf } from './fixtures.js';

class Line {
  quantity!: number;
}
class Invoice {
  total!: number;
  @Mapping({ type: () => [Line] }) lines!: Line[];
}
class InvoiceResult {
  totl!: number;
}
class InvoiceForm {
  totl!: number;
}
class InvoiceDto {
  totl!: number;
}

const invoice = new Invoice();
const hint = 'which has no "totl". Did you mean "total"?';
const remedy = 'Rename it, or add @Mapping() with a path or ignore.';
const noSource = (owner: string): string => `${owner}.totl has no source on Invoice, ${hint} ${remedy}`;
const noPlace = (owner: string): string => `${owner}.totl has no place on Invoice, ${hint} ${remedy}`;

afterEach(() => vi.restoreAllMocks());

it('needs a source for every field of a result, and a place for every field of a form', () => {
  const mapper = new Mapper();
  expect(problemsOf(() => mapper.map(invoice, InvoiceResult))).toEqual([noSource('InvoiceResult')]);
  expect(problemsOf(() => mapper.map(invoice, InvoiceResult))).toEqual([noSource('InvoiceResult')]);
  expect(problemsOf(() => mapper.mapInto(new InvoiceForm(), invoice))).toEqual([noPlace('InvoiceForm')]);
  expect(mapper.map(invoice, InvoiceDto)).toStrictEqual(new InvoiceDto());
});

it('takes other suffixes, or none', () => {
  const results = new Mapper({ strict: { resultSuffix: 'Dto' } });
  const forms = new Mapper({ strict: { formSuffix: 'Dto' } });
  const lax = new Mapper({ strict: false });
  expect(problemsOf(() => results.map(invoice, InvoiceDto))).toEqual([noSource('InvoiceDto')]);
  expect(problemsOf(() => forms.map(new InvoiceDto(), Invoice))).toEqual([noPlace('InvoiceDto')]);
  expect(results.map(invoice, InvoiceResult)).toStrictEqual(new InvoiceResult());
  expect(lax.map(invoice, InvoiceResult)).toStrictEqual(new InvoiceResult());
  expect(lax.map(new InvoiceForm(), Invoice)).toStrictEqual(invoice);
});

it('is strict about marked classes, whatever their names', () => {
  @MapsFrom(() => Invoice)
  class View extends InvoiceDto {}
  @MapsTo(() => Invoice)
  class Input extends InvoiceDto {}
  const mapper = new Mapper({ strict: false });
  expect(problemsOf(() => mapper.map(invoice, View))).toEqual([noSource('View')]);
  expect(problemsOf(() => mapper.map(new Input(), Invoice))).toEqual([noPlace('Input')]);
});

it('lists every problem in one error, those of nested classes too', () => {
  class LineResult {
    quantiy!: number;
  }
  class FullResult extends InvoiceResult {
    @Mapping({ type: () => [LineResult] }) lines!: LineResult[];
    @Mapping({ compute: () => 0, needs: ['line'] }) count!: number;
    @Mapping('lines.quantity') quantity!: number;
  }
  expect(problemsOf(() => new Mapper().map(invoice, FullResult))).toEqual([
    'FullResult.count needs "line", which Invoice does not have. Did you mean "lines"?',
    noSource('FullResult'),
    'FullResult.quantity maps a list to a single Number. Make it a list, or add a converter.',
    `LineResult.quantiy has no source on Line, which has no "quantiy". Did you mean "quantity"? ${remedy}`,
  ]);
});

it("checks a mapper's mappings when it is created", () => {
  // @ts-expect-error totl has no source.
  const mappings = [defineMapping(Invoice, InvoiceDto), defineMapping(Invoice, InvoiceResult)];
  expect(problemsOf(() => new Mapper({ mappings }))).toEqual(
    ['InvoiceDto', 'InvoiceResult'].map(
      (owner) => `${owner}.totl has no source on Invoice, ${hint} State it in fields, or ignore it there.`,
    ),
  );
});

it('refuses two fields of a form that write one property', () => {
  class TwiceForm {
    @Mapping('total') sum!: number;
    total!: number;
  }
  expect(problemsOf(() => new Mapper().map(new TwiceForm(), Invoice))).toEqual([
    'TwiceForm.total and TwiceForm.sum both write Invoice.total. Give one of them another path, or ignore it.',
  ]);
});

it('counts a field of a form as placed if a computed field needs it', () => {
  const toInvoice = defineMapping(InvoiceForm, Invoice, {
    fields: { total: { compute: (form) => form.totl, needs: ['totl'] }, lines: { ignore: true } },
  });
  expect(new Mapper().map(make(InvoiceForm, { totl: 3 }), toInvoice).total).toBe(3);
});

it('tightens, or warns once, as unmapped says', () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => undefined);
  expect(problemsOf(() => new Mapper({ unmapped: 'error' }).map(invoice, InvoiceDto))).toEqual([
    noSource('InvoiceDto'),
  ]);
  new Mapper({ unmapped: 'ignore' }).map(invoice, InvoiceResult);
  const mapper = new Mapper({ unmapped: 'warn' });
  mapper.map(invoice, InvoiceResult);
  mapper.mapInto(invoice, new InvoiceResult());
  expect(warn.mock.calls).toEqual([[noSource('InvoiceResult')]]);
});

it("puts a field's ignore before the mapping's policy, and that before the mapper's", () => {
  const lax = defineMapping(Invoice, InvoiceDto, { unmapped: 'ignore' });
  const ignoring = defineMapping(Invoice, InvoiceDto, { unmapped: 'error', fields: { totl: { ignore: true } } });
  // @ts-expect-error totl has no source.
  const strict = defineMapping(Invoice, InvoiceDto, { unmapped: 'error' });
  expect(() => new Mapper({ unmapped: 'error', mappings: [lax, ignoring] })).not.toThrow();
  expect(problemsOf(() => new Mapper({ unmapped: 'ignore', mappings: [strict] }))).toHaveLength(1);
});
