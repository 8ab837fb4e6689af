import { defineMapping, Mapper, Mapping } from 'restzilla/mapper';
import { describe, expect, it } from 'vitest';
import { make, problemsOf } from './fixtures.js';
import { recordWarnings } from './warnings.js';

const mapper = new Mapper();

class Item {
  name!: string;
  type!: string;
}
class Box {
  @Mapping() item!: Item;
}
class UntypedBox {
  item!: Item;
}

describe('an object and a path into it', () => {
  class PathFirstForm {
    @Mapping('item.type') kind!: string;
    item!: object;
  }
  class WholeFirstForm {
    @Mapping() item!: object;
    @Mapping('item.type') kind!: string;
  }
  class PathFirst extends PathFirstForm {}

  it.each([PathFirstForm, WholeFirstForm, PathFirst])('both arrive from %o', (type) => {
    const source = make(type, { kind: 'tool', item: Object.freeze(make(Item, { name: 'Saw', type: 'old' })) });
    const item = make(Item, { name: 'Saw', type: 'tool' });
    expect(mapper.map(source, Box).item).toStrictEqual(item);
    expect(mapper.map(source, UntypedBox).item).toStrictEqual(item);
    expect(mapper.mapInto(source, new UntypedBox()).item).toStrictEqual(item);
  });

  it('leave the default of the path to a value that the object has', () => {
    class DefaultForm {
      @Mapping({ path: 'item.type', default: 'misc' }) kind!: string;
      item!: object;
    }
    const typeOf = (item: object): string => mapper.map(make(DefaultForm, { item }), Box).item.type;
    expect([typeOf({ type: 'tool' }), typeOf({})]).toEqual(['tool', 'misc']);
  });
});

describe('a path on the target of a definition', () => {
  class Row {
    label!: string;
    kind!: string;
  }
  class Crate {
    kind!: string;
    item!: Item;
  }

  it('builds the nested object, and is turned round', () => {
    const toBox = defineMapping(Row, Box, { fields: { 'item.name': 'label', 'item.type': 'kind' } });
    const row = make(Row, { label: 'Saw', kind: 'tool' });
    expect(mapper.map(row, toBox).item).toStrictEqual(make(Item, { name: 'Saw', type: 'tool' }));
    expect(mapper.map(mapper.map(row, toBox), toBox.inverse())).toStrictEqual(row);
  });

  it('adds to the namesake of the object, unless it picks that apart', () => {
    const crate = make(Crate, { kind: 'tool', item: make(Item, { name: 'Saw', type: 'old' }) });
    const adding = defineMapping(Crate, UntypedBox, { fields: { 'item.type': 'kind' } });
    const picking = defineMapping(Crate, UntypedBox, { fields: { 'item.type': 'item.type' } });
    expect(mapper.map(crate, adding).item).toStrictEqual(make(Item, { name: 'Saw', type: 'tool' }));
    expect(mapper.map(crate, picking).item).toStrictEqual({ type: 'old' });
  });

  it('cannot ignore a part of an object that is mapped whole', () => {
    const crate = make(Crate, { item: make(Item, { name: 'Saw', type: 'old' }) });
    const fields = { 'item.type': { ignore: true } } as const;
    expect(problemsOf(() => mapper.map(crate, defineMapping(Crate, Box, { fields })))).toEqual([
      'Box.item.type cannot be ignored, since all of "item" is mapped. Give "item" a definition as its type, and ignore "type" there.',
    ]);
    const type = defineMapping(Item, Item, { fields: { type: { ignore: true } } });
    const mended = defineMapping(Crate, Box, { fields: { ...fields, item: { type } } });
    expect(mapper.map(crate, mended).item).toStrictEqual(make(Item, { name: 'Saw' }));
  });

  it('gets back no object that was computed on the way there', () => {
    const toCrate = defineMapping(UntypedBox, Crate, {
      fields: { kind: 'item.type', item: { compute: () => make(Item, { name: 'made' }) } },
    });
    const crate = mapper.map({ item: make(Item, { type: 'tool' }) }, toCrate);
    expect(mapper.map(crate, toCrate.inverse()).item).toStrictEqual({ type: 'tool' });
  });
});

it('warns of two stated fields of any class that write one property, since their order decides', () => {
  const warnings = recordWarnings();
  class Twice {
    @Mapping('name') title = 'first';
    @Mapping('name') label = 'second';
  }
  expect(mapper.map(new Twice(), Item).name).toBe('first');
  expect(warnings).toEqual([
    'Twice.label and Twice.title both write Item.name. Give one of them another path, or ignore it.',
  ]);
});
