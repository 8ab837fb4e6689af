import { Mapper, Mapping } from 'restzilla/mapper';
import { expect, it } from 'vitest';
import { classWith, problemsOf, refusalOf } from './fixtures.js';

const mapper = new Mapper();

it.each([
  '"]; throw new Error("injected"); //',
  "'`${globalThis}`",
  '\\',
  'two\nlines\u2028',
  '*/',
  '$0',
  "$& $'",
  'target',
  'a.b',
  '0',
  '',
  '\ud800',
])('treats the name %j as data', (name) => {
  const [Source, Target, Typed] = [classWith([name]), classWith([name]), classWith([name])];
  Mapping({ type: Number })(Typed.prototype, name);
  expect({ ...mapper.map({ [name]: 1 }, Target) }).toStrictEqual({ [name]: 1 });
  expect({ ...mapper.map(Object.assign(new Source(), { [name]: '1' }), Typed) }).toStrictEqual({ [name]: 1 });
  expect(refusalOf(() => mapper.map({ [name]: 'x' }, Typed))).toBe(
    `${name} must be a number that can be held exactly`.trim(),
  );
});

it('never follows __proto__ or constructor in a source', () => {
  class Inner {
    name!: string;
  }
  class Outer {
    name!: string;
    @Mapping() inner!: Inner;
  }
  const keys = '"__proto__": { "admin": true, "name": "x" }, "constructor": { "prototype": { "admin": true } }';
  const source = JSON.parse(`{ ${keys}, "inner": { ${keys} } }`) as object;
  const expected = Object.assign(new Outer(), { inner: new Inner() });
  expect(mapper.map(source, Outer)).toStrictEqual(expected);
  expect(mapper.mapInto(source, new Outer())).toStrictEqual(expected);
  expect({}).not.toHaveProperty('admin');
});

it('never writes them, even if the target declares them', () => {
  const Target = classWith(['__proto__', 'constructor', 'name']);
  const target = mapper.map(JSON.parse('{ "__proto__": {}, "constructor": 1, "name": "a" }') as object, Target);
  expect(Object.values(target)).toStrictEqual([undefined, undefined, 'a']);
  expect(Object.getPrototypeOf(target)).toBe(Target.prototype);
});

it.each(['__proto__.admin', 'constructor.prototype', 'a.__proto__', 'a..b'])('refuses the path %s', (path) => {
  class PathForm {
    @Mapping(path) value: unknown;
  }
  expect(problemsOf(() => mapper.map({}, PathForm))).toEqual([expect.stringContaining('has no source')]);
  expect(problemsOf(() => mapper.map(new PathForm(), classWith(['a'])))).toEqual([
    expect.stringContaining('has no place'),
  ]);
});

it('does not take the methods that every object has for data', () => {
  const Target = classWith(['valueOf', 'toString']);
  expect(Object.values(mapper.map({ toString: 'own' }, Target))).toStrictEqual([undefined, 'own']);
});
