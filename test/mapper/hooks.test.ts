import { AfterMapping, AfterMappingAll, BeforeMapping, Mapper, Mapping, type MappingScope } from 'restzilla/mapper';
import { beforeEach, describe, expect, it } from 'vitest';
import { make } from './fixtures.js';

const mapper = new Mapper();
let calls: unknown[][];
beforeEach(() => void (calls = []));

describe('before and after', () => {
  class Hooked {
    id!: number;
    @BeforeMapping() before(other: object, scope: MappingScope): void {
      calls.push(['before', this.id, { ...other }, scope]);
    }
    @AfterMapping() after(other: object, scope: MappingScope): void {
      calls.push(['after', this.id, { ...other }, scope]);
    }
  }
  class ItemResult extends Hooked {}
  class ItemForm extends Hooked {}
  class Item {
    id!: number;
  }

  it('are inherited, and give a result its source and the enclosing source', () => {
    class Box {
      @Mapping() item!: ItemResult;
    }
    const parent = { item: { id: 1 } };
    mapper.map(parent, Box, { context: 'c' });
    expect(calls).toStrictEqual([
      ['before', undefined, { id: 1 }, { parent, context: 'c' }],
      ['after', 1, { id: 1 }, { parent, context: 'c' }],
    ]);
  });

  it('give a form its target and the enclosing target', () => {
    class Box {
      @Mapping() item!: Item;
    }
    const parent = mapper.map({ item: make(ItemForm, { id: 1 }) }, Box);
    expect(calls).toStrictEqual([
      ['before', 1, { id: undefined }, { parent, context: undefined }],
      ['after', 1, { id: 1 }, { parent, context: undefined }],
    ]);
  });

  it('run once when overridden', () => {
    class Overriding extends Hooked {
      @AfterMapping() override after(): void {
        calls.push(['overriding']);
      }
    }
    mapper.map({}, Overriding);
    expect(calls.map(([name]) => name)).toEqual(['before', 'overriding']);
  });
});

describe('AfterMappingAll', () => {
  class Row {
    @Mapping() id!: number;
    @AfterMappingAll() static all(targets: Row[], sources: object[], scope: object): void {
      calls.push([targets.map(({ id }) => id), sources, scope]);
    }
  }
  class Table {
    @Mapping({ type: () => [Row] }) rows!: Row[];
  }
  const [one, two] = [{ id: 1 }, { id: 2 }];
  const batchedIds = (): unknown[] => calls.map(([ids]) => ids);

  it('runs once per call, for one row or many, nested or not', () => {
    mapper.mapAll([one, two], Row, { context: 'c' });
    expect(calls).toStrictEqual([[[1, 2], [one, two], { context: 'c' }]]);
    mapper.map(one, Row);
    mapper.map(two, Row);
    mapper.mapInto(one, new Row());
    mapper.mapAll([{ rows: [one] }, { rows: [two] }], Table);
    expect(batchedIds()).toEqual([[1, 2], [1], [2], [1], [1, 2]]);
  });

  it('gets no rows of a call that failed', () => {
    expect(() => mapper.map({ rows: [one, { id: 'x' }] }, Table)).toThrow('rows[1].id must be a number');
    mapper.map(two, Row);
    expect(batchedIds()).toEqual([[2]]);
  });

  it('keeps apart the calls that a converter makes', () => {
    const viaMapper = (source: object): Row => mapper.map(source, Row);
    class Page {
      @Mapping({ convert: viaMapper }) first!: Row;
      @Mapping() second!: Row;
      @Mapping({ convert: viaMapper }) third!: Row;
      @Mapping() fourth!: Row;
    }
    mapper.map({ first: one, second: two, third: { id: 3 }, fourth: { id: 4 } }, Page);
    expect(batchedIds()).toEqual([[1], [3], [2, 4]]);
  });

  it('must be static', () => {
    expect(() => AfterMappingAll()(Row.prototype, 'all', {})).toThrow('The mapping hook all must be static.');
  });
});

describe('the async twins', () => {
  const later = <T>(value: T): Promise<T> => new Promise((resolve) => setImmediate(resolve, value));
  class Slow {
    @Mapping({ convert: [(n: number) => later(n + 1), (n: number) => n * 2] }) converted!: number;
    @Mapping({ compute: () => later('computed') }) computed!: string;
    log: string[] = [];
    @BeforeMapping() async before(): Promise<void> {
      this.log.push(await later('before'));
    }
    @AfterMapping() async after(): Promise<void> {
      this.log.push(await later('after'));
    }
    @AfterMappingAll() static async all(targets: Slow[]): Promise<void> {
      for (const target of targets) target.log.push(await later('all'));
    }
  }
  const source = { converted: 1 };
  const slow = make(Slow, { converted: 4, computed: 'computed', log: ['before', 'after', 'all'] });

  it('await converters, computed fields and hooks', async () => {
    class Holder {
      @Mapping({ type: () => [Slow] }) all!: Slow[];
    }
    expect(await mapper.mapAsync(source, Slow)).toStrictEqual(slow);
    expect(await mapper.mapAsync(null, Slow)).toBeNull();
    expect(await mapper.mapAllAsync([source, null], Slow)).toStrictEqual([slow, null]);
    expect(await mapper.mapIntoAsync(source, new Slow())).toStrictEqual(slow);
    expect((await mapper.mapAsync({ all: [source] }, Holder)).all).toStrictEqual([slow]);
  });

  it('keep the contexts of parallel calls apart', async () => {
    class Echo {
      @Mapping({ compute: () => later(0) }) wait!: number;
      @Mapping({ compute: (_: object, { context }: MappingScope) => context }) context: unknown;
    }
    const echoes = await Promise.all([1, 2].map((context) => mapper.mapAsync({}, Echo, { context })));
    expect(echoes.map(({ context }) => context)).toEqual([1, 2]);
  });

  it('are named when a synchronous call meets a promise', () => {
    class Rejecting {
      @Mapping({ convert: () => Promise.reject(new Error('unheard')) }) converted!: number;
    }
    const advice = (method: string): string =>
      `A converter or hook returned a promise, which ${method}() cannot wait for. Use ${method}Async().`;
    expect(() => mapper.map(source, Rejecting)).toThrow(advice('map'));
    expect(() => mapper.mapAll([source], Slow)).toThrow(advice('mapAll'));
    expect(() => mapper.mapInto(source, new Slow())).toThrow(advice('mapInto'));
  });
});
