// However a mapping is stated, and in whatever order, it gives the same target.
import fc from 'fast-check';
import { defineMapping, type FieldOptions, Mapper, Mapping } from 'restzilla/mapper';
import { expect, it } from 'vitest';
import { classWith } from './fixtures.js';

const settings = { seed: 20_260_104, numRuns: 150 };

/** What a source's field is written to, and how. Several write into the same objects. */
const WRITES: Record<string, FieldOptions> = {
  item: {},
  kind: { path: 'item.type' },
  size: { path: 'item.size', default: 1 },
  meta: { path: 'item.meta' },
  tag: { path: 'item.meta.tag', convert: String },
  city: { path: 'address.city', when: ({ kind }: { kind: unknown }) => kind !== 'a' },
  zip: { path: 'address.zip' },
  title: { path: 'name' },
};

/** How a target's field is filled. Several read the same property. */
const READS: Record<string, FieldOptions> = {
  title: {},
  name: { path: 'title', convert: (title: unknown) => `${title}!` },
  kind: { path: 'size', type: String },
  size: { path: 'kind', default: 'none' },
  type: { path: 'item.type' },
  zip: { ignore: true },
  city: { when: ({ zip }: { zip: unknown }) => zip === 1 },
  both: { compute: ({ city, zip }: Record<string, unknown>) => [city, zip] },
  version: { constant: 2 },
};

const scalar = fc.constantFrom(undefined, null, 'a', 'b', 1);
const frozen = <T>(parts: Record<string, fc.Arbitrary<T>>) =>
  fc.oneof(
    fc.constantFrom(undefined, null),
    fc.record(parts).map((values) => Object.freeze({ ...values })),
  );
const meta = frozen({ tag: scalar, note: scalar });
const sources = fc.record({
  ...Object.fromEntries(Object.keys(WRITES).map((name) => [name, scalar])),
  item: frozen<unknown>({ type: scalar, size: scalar, name: scalar, meta }),
  meta,
});

/** Some of the names, in two orders. */
const orders = (rules: object) =>
  fc
    .shuffledSubarray(Object.keys(rules), { minLength: 1 })
    .chain((names) => fc.tuple(fc.constant(names), fc.shuffledSubarray(names, { minLength: names.length })));

function decorated(names: string[], rules: Record<string, FieldOptions>) {
  const type = classWith(names);
  for (const name of names) Mapping(rules[name])(type.prototype, name);
  return type;
}

/** The outcomes of `map` and of `mapInto` on an empty target, by decorators and by a definition. */
function outcomesOf(values: object, [Source, Target], [BareSource, BareTarget], fields: object): object[] {
  const mapper = new Mapper({ unmapped: 'ignore' });
  const definition = defineMapping(BareSource, BareTarget, { fields } as never);
  const [source, bare] = [Source, BareSource].map((type) => Object.assign(new type(), values));
  return [
    mapper.map(source, Target),
    mapper.mapInto(source, new Target()),
    mapper.map(bare, definition),
    mapper.mapInto(bare, new BareTarget(), definition),
  ].map((target) => ({ ...target }));
}

function expectAlike(outcomes: object[]): void {
  expect(outcomes).toStrictEqual(outcomes.map(() => outcomes[0]));
}

it('gives one result for the options of a source, by any order and method', () => {
  const Target = classWith(['item', 'address', 'name']);
  fc.assert(
    fc.property(orders(WRITES), sources, (both, values) => {
      const outcomes = both.flatMap((names) => {
        const fields = Object.fromEntries(
          names.map((name) => [WRITES[name]!.path ?? name, { ...WRITES[name], path: name }]),
        );
        return outcomesOf(values, [decorated(names, WRITES), Target], [classWith(names), Target], fields);
      });
      expectAlike(outcomes);
    }),
    settings,
  );
});

it('gives one result for the options of a target, by any order and method', () => {
  const Source = classWith(Object.keys(WRITES));
  fc.assert(
    fc.property(orders(READS), sources, (both, values) => {
      const outcomes = both.flatMap((names) => {
        const fields = Object.fromEntries(names.map((name) => [name, READS[name]]));
        return outcomesOf(values, [Source, decorated(names, READS)], [Source, classWith(names)], fields);
      });
      expectAlike(outcomes);
    }),
    settings,
  );
});

it('loses no part of an object that paths write into', () => {
  const Target = classWith(['item', 'address', 'name']);
  const texts = fc.record({ type: fc.string(), name: fc.string(), note: fc.string(), tag: fc.string() });
  const order = fc.shuffledSubarray(['item', 'kind', 'meta', 'tag'], { minLength: 4 });
  fc.assert(
    fc.property(order, texts, (names, { type, name, note, tag }) => {
      const source = Object.assign(new (decorated(names, WRITES))(), {
        item: Object.freeze({ type: 'old', name }),
        meta: Object.freeze({ tag: 'old', note }),
        kind: type,
        tag,
      });
      expect(new Mapper().map(source, Target).item).toStrictEqual({ type, name, meta: { tag, note } });
    }),
    settings,
  );
});
