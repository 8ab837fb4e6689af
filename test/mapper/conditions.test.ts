import { defineMapping, Mapper, Mapping, type MappingScope } from 'restzilla/mapper';
import { describe, expect, it } from 'vitest';
import { make, refusalOf } from './fixtures.js';

const mapper = new Mapper();

describe('when', () => {
  class User {
    email!: string | null;
    isPublic!: boolean;
  }
  const isShown = (user: User, { context }: MappingScope): boolean => user.isPublic || context === 'admin';
  class UserResult {
    @Mapping({ when: isShown }) email!: string | null;
  }
  const hidden = make(User, { email: 'a@b.c', isPublic: false });

  it('goes by the source and the context', () => {
    expect(mapper.map(hidden, UserResult).email).toBeUndefined();
    expect(mapper.map(hidden, UserResult, { context: 'admin' }).email).toBe('a@b.c');
    expect(mapper.map({ ...hidden, isPublic: true }, UserResult).email).toBe('a@b.c');
  });

  it('keeps an existing value from a new one and from null', () => {
    for (const source of [hidden, { email: null }]) {
      expect(mapper.mapInto(source, make(UserResult, { email: 'old' })).email).toBe('old');
    }
  });

  it('holds back compute and a constant, and lets the default apply', () => {
    class Card {
      domain!: string;
      tag!: string;
      email!: string;
    }
    const toCard = defineMapping(User, Card, {
      fields: {
        domain: { when: ({ email }) => email !== null, compute: ({ email }) => email!.slice(2) },
        tag: { when: ({ isPublic }) => isPublic, constant: 'public' },
        email: { when: ({ isPublic }) => isPublic, default: 'hidden' },
      },
    });
    expect(mapper.mapAll([make(User, { email: null }), { ...hidden, isPublic: true }], toCard)).toStrictEqual([
      make(Card, { email: 'hidden' }),
      make(Card, { domain: 'b.c', tag: 'public', email: 'a@b.c' }),
    ]);
  });

  it('is awaited, and never taken for true because it is a promise', async () => {
    class Slow {
      @Mapping({ when: async () => false }) email!: string;
    }
    expect(await mapper.mapAsync(hidden, Slow)).toStrictEqual(new Slow());
    expect(() => mapper.map(hidden, Slow)).toThrow('Use mapAsync().');
  });

  it('of a source holds against a decorator of the target', async () => {
    class Contact {
      @Mapping({ when: isShown }) email = 'a@b.c';
      isPublic = false;
    }
    class Card {
      @Mapping({ convert: (email: string) => email.toUpperCase() }) email!: string;
      @Mapping({ path: 'email', default: 'none' }) address!: string;
      @Mapping({ path: 'email', when: () => false }) never!: string;
    }
    expect(mapper.map(new Contact(), Card)).toStrictEqual(make(Card, { address: 'none' }));
    expect(await mapper.mapAsync(new Contact(), Card, { context: 'admin' })).toStrictEqual(
      make(Card, { email: 'A@B.C', address: 'a@b.c' }),
    );
  });

  it('guards what a source writes, unless that is a result', () => {
    class UserDto {
      @Mapping({ when: ({ email }: UserDto) => email !== '' }) email = '';
    }
    expect(mapper.mapInto(new UserDto(), make(User, hidden))).toStrictEqual(hidden);
    expect(mapper.map(make(UserResult, { email: 'a@b.c' }), User).email).toBe('a@b.c');
  });
});

describe('a numeric enum as values', () => {
  enum Level {
    Low,
    High = 5,
    Top = High,
  }
  class Task {
    level!: Level;
  }
  class TaskDto {
    @Mapping({ values: Level }) level!: string;
  }
  class Typed {
    @Mapping({ values: Level }) level!: number;
  }

  it('gives text the name, and a number the value', () => {
    expect(mapper.map(make(Task, { level: Level.Low }), TaskDto).level).toBe('Low');
    expect(
      mapper.mapAll([{ level: 'Low' }, { level: 'High' }, { level: 'Top' }], Typed).map(({ level }) => level),
    ).toEqual([0, 5, 5]);
  });

  it('keeps a member that already fits the field', () => {
    expect(mapper.map({ level: 5 }, Typed).level).toBe(5);
    expect(mapper.map({ level: 'High' }, TaskDto).level).toBe('High');
  });

  it('refuses what is no member', () => {
    expect(refusalOf(() => mapper.map({ level: 4 }, Typed))).toBe('level must be one of Low, High, Top');
    expect(refusalOf(() => mapper.map({ level: 'Mid' }, TaskDto))).toBe('level must be one of 0, 5');
  });

  it('works both ways between fields of unknown type', () => {
    class Named {
      level!: keyof typeof Level;
    }
    const toNamed = defineMapping(Task, Named, { fields: { level: { values: Level } } });
    expect(mapper.map({ level: Level.Low }, toNamed).level).toBe('Low');
    expect(mapper.map({ level: 'High' } as Named, toNamed.inverse()).level).toBe(5);
  });
});
