// `map`, `mapAll`, `mapInto` and their twins each get their own generated function, and all must agree.
import fc from 'fast-check';
import { AfterMappingAll, Mapper, Mapping, MappingError } from 'restzilla/mapper';
import { expect, it } from 'vitest';
import { refusalOf } from './fixtures.js';

const settings = { seed: 20_260_102, numRuns: 300 };
const mapper = new Mapper();

class Flat {
  @Mapping() count: number = 7;
  @Mapping() name: string = 'nobody';
  @Mapping() active!: boolean;
  @Mapping() total!: bigint;
}
/** The stated types keep these fields off the short route that those of `Flat` take. */
class Stated {
  @Mapping({ type: Number }) count = 7;
  @Mapping({ type: String }) name = 'nobody';
  @Mapping({ type: Boolean }) active!: boolean;
  @Mapping({ type: BigInt }) total!: bigint;
}

async function outcomeOf(map) {
  try {
    return { ...(await map()) };
  } catch (error) {
    if (!(error instanceof MappingError)) throw error;
    return `${error.path.replace('[0].', '')} ${error.reason}`;
  }
}

it('gives the same target or refusal by every method', async () => {
  const value = fc.constantFrom(undefined, null, 0, 1, '1', 1n, true, false, 1.5, 'text');
  const sources = fc.record({ count: value, name: value, active: value, total: value });
  const policies = fc.constantFrom(undefined, { nulls: 'skip' as const }, { nulls: 'set' as const });
  await fc.assert(
    fc.asyncProperty(sources, policies, async (source, options) => {
      const outcomes = await Promise.all(
        [
          () => mapper.map(source, Flat, options),
          () => mapper.mapAll([source], Flat, options)[0],
          () => mapper.mapInto(source, new Flat(), options),
          () => mapper.mapAsync(source, Flat, options),
          () => mapper.mapIntoAsync(source, new Flat(), options),
        ].map(outcomeOf),
      );
      const expected = await outcomeOf(() => mapper.map(source, Stated, options));
      expect(outcomes).toStrictEqual(outcomes.map(() => expected));
    }),
    settings,
  );
});

it('reads a getter once, whether or not its value fits', () => {
  let reads = 0;
  const source = {
    get count() {
      return String(++reads);
    },
  };
  expect(mapper.map(source, Flat).count).toBe(1);
  expect(reads).toBe(1);
});

it('names the field whose setter refuses a value', () => {
  class Guarded {
    @Mapping() set age(value: number) {
      if (value < 0) throw new MappingError('must not be negative');
    }
    @Mapping() name!: string;
  }
  expect(refusalOf(() => mapper.map({ age: -1, name: 'Ada' }, Guarded))).toBe('age must not be negative');
});

it('finds the right function for targets in any order', () => {
  const targets = [Flat, Stated, class Wider extends Flat {}];
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...targets)), (order) => {
      expect(order.map((target) => mapper.map({}, target).constructor)).toEqual(order);
    }),
    settings,
  );
});

it('keeps apart the batches of a call and of one that its converter makes', () => {
  const batches: string[][] = [];
  class Tag {
    @Mapping() name!: string;
    @AfterMappingAll() static note(tags: Tag[]) {
      batches.push(tags.map(({ name }) => name));
    }
  }
  class Post {
    @Mapping({ convert: (name: string) => mapper.map({ name }, Tag).name }) topic!: string;
    @Mapping({ type: () => [Tag] }) tags!: Tag[];
  }
  mapper.map({ topic: 'inner', tags: [{ name: 'a' }, { name: 'b' }] }, Post);
  expect(batches).toEqual([['inner'], ['a', 'b']]);
});
