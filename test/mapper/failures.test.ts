import { AfterMapping, defineMapping, Mapper, Mapping, MappingError } from 'restzilla/mapper';
import { describe, expect, it } from 'vitest';

const mapper = new Mapper();
const cause = new RangeError('boom');
const fail = (): never => {
  throw cause;
};

function errorOf(action: () => unknown): Error {
  try {
    action();
  } catch (error) {
    return error as Error;
  }
  throw new Error('Nothing was thrown.');
}

function listOf(type) {
  class Basket {
    @Mapping({ type: [type] }) items!: unknown[];
  }
  return Basket;
}

describe('an error in the code of a field', () => {
  class Item {
    @Mapping() total!: number;
  }
  class Computed {
    @Mapping({ compute: fail }) total!: number;
  }
  class Guarded {
    set total(_: number) {
      fail();
    }
  }
  class Deep {
    @Mapping('sum.total') total!: number;
  }
  const broken = {
    get total(): number {
      return fail();
    },
  };

  it.each([
    ['compute', {}, Computed],
    ['a getter', broken, Item],
    ['a getter along a path', { sum: broken }, Deep],
    ['a setter', { total: 1 }, Guarded],
  ])('is the cause of an error with the path: %s', async (_, source, type: new () => object) => {
    const error = errorOf(() => mapper.map({ items: [null, source] }, listOf(type)));
    expect(error).toBeInstanceOf(MappingError);
    expect(error).toMatchObject({ name: 'MappingError', message: 'items[1].total cannot be mapped (boom)' });
    expect(error.cause).toBe(cause);
    expect(errorOf(() => mapper.map(source, type))).toMatchObject({ path: 'total', cause });
    await expect(mapper.mapAllAsync([source], type)).rejects.toMatchObject({ path: '[0].total', cause });
  });
});

it('passes on the error of a nested hook or factory as it is', () => {
  const refusal = new Error('refused');
  const refuse = (): never => {
    throw refusal;
  };
  class Hooked {
    id!: number;
    @AfterMapping() check(): void {
      refuse();
    }
  }
  for (const type of [Hooked, defineMapping(Hooked, Hooked, { factory: refuse })]) {
    expect(errorOf(() => mapper.map({ items: [{}] }, listOf(type)))).toBe(refusal);
  }
});

it('names both classes of each mapping in a stack trace', () => {
  class Line {
    id!: number;
  }
  class LineDto {
    @Mapping({ compute: () => new Error().stack }) stack!: string;
  }
  class Order {
    line = new Line();
  }
  class OrderDto {
    @Mapping() line!: LineDto;
  }
  expect(mapper.map(new Order(), OrderDto).line.stack).toMatch(/mapLineToLineDto[^]*mapOrderToOrderDto/);
});
