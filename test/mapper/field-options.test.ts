import { type Converter, type ConverterScope, Mapper, Mapping, MappingError } from 'restzilla/mapper';
import { describe, expect, it } from 'vitest';
import { make, problemsOf, refusalOf } from './fixtures.js';

const mapper = new Mapper();

class Category {
  name!: string | null;
  code!: string | null;
}
class Review {
  stars!: number;
  author!: string;
}
class Product {
  id!: number;
  @Mapping() category!: Category;
  reviews!: Review[];
  createdAt!: Date;
}
class ReviewResult {
  stars!: number;
}

const review = make(Review, { stars: 5, author: 'Ada' });
const reviewResult = make(ReviewResult, { stars: 5 });

it('renames, nests, computes and formats in one result', () => {
  class ProductResult {
    id!: number;
    @Mapping('category.name') category!: string;
    @Mapping({ type: () => [ReviewResult] }) reviews!: ReviewResult[];
    @Mapping({ compute: (p: Product) => p.reviews.length, needs: ['reviews'] }) reviewCount!: number;
    @Mapping({ path: 'createdAt', dateFormat: 'dd-MM-yyyy' }) added!: string;
  }
  const category = make(Category, { name: 'Tea' });
  const product = make(Product, { id: 1, category, reviews: [review], createdAt: new Date('2024-03-09T23:30Z') });
  expect(mapper.map(product, ProductResult)).toStrictEqual(
    make(ProductResult, { id: 1, category: 'Tea', reviews: [reviewResult], reviewCount: 1, added: '09-03-2024' }),
  );
});

describe('path', () => {
  class Flat {
    @Mapping('category.name') name!: string | null;
    @Mapping('category.code') code!: string | null;
  }

  it('reads null-safely', () => {
    expect({ ...mapper.map({ category: null }, Flat) }).toStrictEqual({ name: null, code: null });
    expect(mapper.map({}, Flat)).toStrictEqual(new Flat());
  });

  it('crosses collections', () => {
    class Summary {
      @Mapping('tags.name') names!: string[];
      @Mapping('tags.aliases.text') aliases!: string[];
      @Mapping('tags.length') count!: number;
    }
    const tags = new Set([
      { name: 'a', aliases: [{ text: 'x' }, { text: 'y' }] },
      { name: 'b', aliases: [] },
    ]);
    expect({ ...mapper.map({ tags }, Summary) }).toEqual({ names: ['a', 'b'], aliases: ['x', 'y'], count: 2 });
  });

  it('creates missing parents, but not for null', () => {
    expect(mapper.map(make(Flat, { name: 'Tea' }), Product).category).toStrictEqual(make(Category, { name: 'Tea' }));
    expect(mapper.map(make(Flat, { name: null, code: null }), Product).category).toBeUndefined();
  });

  it('writes null to a parent that a later field creates', () => {
    const values = { name: null, code: 'T' };
    expect(mapper.map(make(Flat, values), Product).category).toStrictEqual(make(Category, values));
  });
});

describe('type', () => {
  class Collections {
    @Mapping({ type: () => [ReviewResult] }) list!: ReviewResult[];
    @Mapping({ type: () => [ReviewResult] }) set!: Set<ReviewResult>;
    @Mapping({ type: () => [ReviewResult] }) map!: Map<string, ReviewResult>;
    @Mapping({ type: [Number] }) numbers!: number[];
    @Mapping() one!: ReviewResult;
  }

  it('maps the elements of arrays, sets and maps', () => {
    const source = { list: new Set([review]), set: [review], map: new Map([['a', review]]), numbers: ['1', null] };
    expect({ ...mapper.map(source, Collections) }).toStrictEqual({
      list: [reviewResult],
      set: new Set([reviewResult]),
      map: new Map([['a', reviewResult]]),
      numbers: [1, null],
      one: undefined,
    });
  });

  it.each([
    [{ list: review }, 'list must be a list'],
    [{ list: [review, 5] }, 'list[1] must be an object'],
    [{ map: [review] }, 'map must be a map'],
    [{ one: [review] }, 'one must be an object, not a list'],
  ])('refuses %o', (source, message) => {
    expect(refusalOf(() => mapper.map(source, Collections))).toBe(message);
  });

  it('never lets an object pass whole as another class', () => {
    class Stars {
      @Mapping() stars!: number;
      toJSON(): number {
        return this.stars;
      }
    }
    class Holder {
      @Mapping() rating!: Stars;
      @Mapping() link!: URL;
    }
    const link = new URL('https://example.com');
    expect(mapper.map({ rating: review, link }, Holder)).toStrictEqual(
      make(Holder, { rating: make(Stars, { stars: 5 }), link }),
    );
    expect(refusalOf(() => mapper.map({ link: review }, Holder))).toBe('link must be an instance of URL');
  });
});

describe('convert', () => {
  class Trim implements Converter<string, string> {
    convert(value: string): string {
      return value.trim();
    }
  }

  it('applies functions and classes in order, but not to null', () => {
    class Shout {
      @Mapping({ convert: [Trim, (text: string) => `${text}!`] }) text!: string;
    }
    expect(mapper.map({ text: ' hi ' }, Shout).text).toBe('hi!');
    expect(mapper.map({ text: null }, Shout).text).toBeNull();
  });

  it('gets the source, the parent and the context, as compute does', () => {
    class Inner {
      @Mapping({ convert: (_: number, scope: ConverterScope) => scope }) stars: unknown;
      @Mapping({ compute: (...args: unknown[]) => args }) computed: unknown;
    }
    class Outer {
      @Mapping() inner!: Inner;
    }
    const parent = { inner: review };
    expect({ ...mapper.map(parent, Outer, { context: 'nl' }).inner }).toStrictEqual({
      stars: { source: review, parent, context: 'nl' },
      computed: [review, { parent, context: 'nl' }],
    });
  });

  it('gets the path added to its error', () => {
    const fail = (error: Error): never => {
      throw error;
    };
    class Failing {
      @Mapping({ convert: fail }) value: unknown;
    }
    expect(refusalOf(() => mapper.map({ value: new MappingError('is odd') }, Failing))).toBe('value is odd');
    expect(refusalOf(() => mapper.map({ value: new Error('boom') }, Failing))).toBe('value cannot be converted (boom)');
  });
});

describe('default, constant and ignore', () => {
  class Settings {
    @Mapping({ default: ['new'] }) tags!: string[];
    @Mapping({ constant: 'v1' }) version!: string;
    @Mapping({ ignore: true }) secret!: string;
  }

  it.each([{}, { tags: null, version: 'v9', secret: 's' }])('apply to %o', (source) => {
    expect(mapper.map(source, Settings)).toStrictEqual(make(Settings, { tags: ['new'], version: 'v1' }));
  });

  it('share no value between targets', () => {
    expect(mapper.map({}, Settings).tags).not.toBe(mapper.map({}, Settings).tags);
  });

  it('keep a value that is there', () => {
    expect(mapper.map({ tags: [] }, Settings).tags).toEqual([]);
    expect(mapper.mapInto({}, make(Settings, { tags: ['old'] })).tags).toEqual(['old']);
  });
});

describe('values', () => {
  class Account {
    active!: boolean;
  }
  class AccountResult {
    @Mapping({ path: 'active', values: { true: 'on', false: 'off' } }) state!: string;
  }

  it('works in both directions', () => {
    expect(mapper.map(make(Account, { active: false }), AccountResult).state).toBe('off');
    expect(mapper.map(make(AccountResult, { state: 'on' }), Account).active).toBe(true);
  });

  it.each(['maybe', 'toString'])('refuses the unlisted %s', (state) => {
    expect(refusalOf(() => mapper.map(make(AccountResult, { state }), Account))).toBe('state must be one of on, off');
  });

  it.each([true, false])('leads from a form to its target when strict is %s', (strict) => {
    class AccountForm {
      @Mapping({ values: { yes: true, no: false } }) active!: string;
    }
    expect(new Mapper({ strict }).map(make(AccountForm, { active: 'no' }), Account).active).toBe(false);
  });
});

describe('dateFormat', () => {
  class Meeting {
    utc!: Date;
    local!: Date;
  }
  class MeetingDto {
    @Mapping({ dateFormat: 'dd-MM-yyyy HH:mm' }) utc!: string;
    @Mapping({ dateFormat: 'dd-MM-yyyy HH:mm', timeZone: 'Asia/Tokyo' }) local!: string;
  }

  it('formats and parses, in UTC unless a zone is given', () => {
    const at = new Date('2024-03-09T23:30Z');
    const meeting = make(Meeting, { utc: at, local: at });
    const dto = make(MeetingDto, { utc: '09-03-2024 23:30', local: '10-03-2024 08:30' });
    expect(mapper.map(meeting, MeetingDto)).toStrictEqual(dto);
    expect(mapper.map(dto, Meeting)).toStrictEqual(meeting);
  });

  it.each(['30-02-2024 10:00', '01-02-24 10:00', 'soon'])('refuses %s', (utc) => {
    expect(refusalOf(() => mapper.map(make(MeetingDto, { utc }), Meeting))).toBe(
      'utc must be a date in the form dd-MM-yyyy HH:mm',
    );
  });

  it('is checked before any value', () => {
    class Nowhere {
      @Mapping({ dateFormat: 'yyyy', timeZone: 'Mars/Olympus' }) utc!: string;
    }
    expect(problemsOf(() => mapper.map({}, Nowhere))).toEqual([
      expect.stringContaining('Nowhere.utc has a dateFormat or timeZone that is not valid'),
    ]);
  });
});

describe('decorators on both sides', () => {
  class Login {
    @Mapping() name!: string;
    @Mapping() hash!: string;
    @Mapping() role!: string;
  }
  class LoginForm {
    @Mapping('name') user!: string;
    @Mapping({ convert: (text: string) => `#${text}` }) hash!: string;
    @Mapping({ ignore: true }) role!: string;
  }
  const form = make(LoginForm, { user: 'ada', hash: 'secret', role: 'admin' });

  it("keep a form's options where the target only has a type", () => {
    expect(mapper.map(form, Login)).toStrictEqual(make(Login, { name: 'ada', hash: '#secret' }));
  });

  it('must not compete for one property', () => {
    class Defaulted extends Login {
      @Mapping({ default: '' }) override hash = '';
    }
    expect(problemsOf(() => mapper.map(form, Defaulted))).toEqual([
      'LoginForm.hash and Defaulted.hash both have a @Mapping(). Keep one of them.',
    ]);
  });

  it('write no path into a scalar', () => {
    class Flat {
      @Mapping('name.first') name!: string;
    }
    expect(mapper.map(make(Flat, { name: 'Ada' }), Login).name).toBe('Ada');
  });
});
