import fc from 'fast-check';
import { defineMapping, Mapper, Mapping, type MappingDefinition } from 'restzilla/mapper';
import { describe, expect, it } from 'vitest';
import { classWith, make, problemsOf, refusalOf } from './fixtures.js';
import { recordWarnings } from './warnings.js';

class Wheel {
  size!: number;
  cost!: number;
}
class WheelDto {
  @Mapping() size!: number;
}

const wheel = make(Wheel, { size: 16, cost: 80 });
const dto = make(WheelDto, { size: 16 });

interface Holder {
  items?: unknown;
}

/** A definition for one field that no metadata describes. */
function holding(options: object, Target: new () => Holder = classWith(['items'])): MappingDefinition<Holder, Holder> {
  return defineMapping(classWith(['items']) as new () => Holder, Target, { fields: { items: options } } as never);
}

const itemsOf = (items: unknown, options: object, mapper = new Mapper()): unknown =>
  mapper.map({ items }, holding(options)).items;

describe('a field of unknown kind', () => {
  it.each([
    ['set', new Set([wheel]), new Set([dto])],
    ['map', new Map([[7, wheel]]), new Map([[7, dto]])],
  ])('stays a %s, with a warning until its kind is stated', (kind, items, expected) => {
    const warnings = recordWarnings();
    expect(itemsOf(items, { type: [WheelDto], collection: kind })).toStrictEqual(expected);
    expect(warnings).toEqual([]);
    expect(itemsOf(items, { type: [WheelDto] })).toStrictEqual(expected);
    expect(warnings).toEqual([expect.stringContaining(`Add collection: '${kind}' or collection: 'array'`)]);
  });

  it('takes the kind of its initializer', () => {
    class Listed {
      items: WheelDto[] = [];
    }
    class Unique {
      items = new Set<WheelDto>();
    }
    const mapper = new Mapper();
    expect(mapper.map({ items: new Set([wheel]) }, holding({ type: [WheelDto] }, Listed)).items).toStrictEqual([dto]);
    expect(mapper.map({ items: [wheel] }, holding({ type: [WheelDto] }, Unique)).items).toStrictEqual(new Set([dto]));
  });
});

it('maps a record and a list of lists by decorators', () => {
  class Garage {
    @Mapping({ type: () => [WheelDto] }) byName!: Record<string, WheelDto | null>;
    @Mapping({ type: () => [[WheelDto]] }) grid!: WheelDto[][];
  }
  expect(new Mapper().map({ byName: { a: wheel, b: null }, grid: [[wheel], []] }, Garage)).toStrictEqual(
    make(Garage, { byName: { a: dto, b: null }, grid: [[dto], []] }),
  );
});

it('maps any nesting and keeps each kind, by a class, a converter or an inverse', async () => {
  recordWarnings();
  const wrappers = {
    array: (item: unknown) => [item, null],
    set: (item: unknown) => new Set([item]),
    map: (item: unknown) => new Map([['k', item]]),
    record: (item: unknown) => ({ k: item }),
  };
  const converters = [{ from: Wheel, to: String, convert: ({ size }: Wheel) => `${size}"` }];
  const toWheel = defineMapping(WheelDto, Wheel, { unmapped: 'ignore' });
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.constantFrom(...Object.values(wrappers)), { minLength: 1, maxLength: 4 }),
      async (levels) => {
        const nest = (item: unknown): unknown => levels.reduce((inner, wrap) => wrap(inner), item);
        const bracket = (type: unknown): unknown => levels.reduce((inner) => [inner], type);
        const mapper = new Mapper({ converters });
        const source = { items: nest(wheel) };
        expect(itemsOf(source.items, { type: bracket(WheelDto) })).toStrictEqual(nest(dto));
        expect((await mapper.mapAsync(source, holding({ type: bracket(String) }))).items).toStrictEqual(nest('16"'));
        expect(mapper.map(source, holding({ type: bracket(toWheel) }).inverse()).items).toStrictEqual(nest(dto));
      },
    ),
    { seed: 20_260_103, numRuns: 40 },
  );
});

it('changes each level to the kind that is stated', () => {
  const items = new Map([['a', [wheel]]]);
  expect(itemsOf(items, { type: WheelDto, collection: ['record', 'set'] })).toStrictEqual({ a: new Set([dto]) });
  expect(itemsOf({ a: '1' }, { type: [Number], collection: 'map' })).toStrictEqual(new Map([['a', 1]]));
  expect(itemsOf(new Set(['a']), { collection: 'array' })).toStrictEqual(['a']);
  expect(problemsOf(() => holding({ collection: 'array' }).inverse())).toEqual([
    expect.stringContaining('which has a stated kind of collection. State it in inverse({ fields }).'),
  ]);
});

it.each([
  [{ a: [wheel, { size: 'x' }] }, { type: [[WheelDto]] }, 'items.a[1].size must be a number that can be held exactly'],
  [[wheel], { type: [[WheelDto]] }, 'items[0] must be a list'],
  [[wheel], { type: [WheelDto], collection: 'record' }, 'items must be an object'],
  [new Map([[{}, 1]]), { collection: 'record' }, 'items must have keys that can be written as text'],
])('refuses %o for %o', (items, options, message) => {
  expect(refusalOf(() => itemsOf(items, options))).toBe(message);
});

it('keeps the key __proto__ of a record as data', () => {
  const record = itemsOf(JSON.parse('{ "__proto__": { "size": 16 } }'), { type: [WheelDto] }) as object;
  expect(Object.getPrototypeOf(record)).toBe(Object.prototype);
  expect(Object.entries(record)).toStrictEqual([['__proto__', dto]]);
});

it('uses a converter to a collection, and then maps the elements', () => {
  const mapper = new Mapper({ converters: [{ from: String, to: Array, convert: (text: string) => text.split(',') }] });
  expect(itemsOf('1,2', { type: [Number] }, mapper)).toStrictEqual([1, 2]);
  expect(itemsOf(['1,2', [3]], { type: [[Number]] }, mapper)).toStrictEqual([[1, 2], [3]]);
});

it('does not take an iterator for an empty record', () => {
  expect(refusalOf(() => itemsOf([wheel].values(), { type: [WheelDto] }))).toBe('items must be a list');
  expect(refusalOf(() => itemsOf([wheel].values(), { collection: 'record' }))).toBe('items must be an object');
});

it('follows a path through nested lists and a declared record', () => {
  class Garage {
    grid = [[wheel], [wheel, null]];
    @Mapping({ type: [Wheel] }) byName: Record<string, Wheel> = { a: wheel, size: wheel };
  }
  class Sizes {
    @Mapping('grid.size') ofGrid!: (number | null)[];
    @Mapping('byName.size') ofRecord!: number[];
    @Mapping('byName.length') count!: number;
  }
  expect(new Mapper({ unmapped: 'ignore' }).map(new Garage(), Sizes)).toStrictEqual(
    make(Sizes, { ofGrid: [16, 16, null], ofRecord: [16, 16], count: 2 }),
  );
});

it('uses a converter from a collection for a single value', () => {
  class Post {
    @Mapping({ type: [String] }) tags = ['a', 'b'];
  }
  class Line {
    @Mapping() tags!: string;
  }
  const mapper = new Mapper({ converters: [{ from: Array, to: String, convert: (list: string[]) => list.join('+') }] });
  expect(itemsOf(['a', 'b'], { type: String }, mapper)).toBe('a+b');
  expect(mapper.map(new Post(), Line).tags).toBe('a+b');
  expect(itemsOf([1, [2, 3]], { type: [String] }, mapper)).toStrictEqual(['1', '2+3']);
});
