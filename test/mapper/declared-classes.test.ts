import { defineMapping, Mapper, Mapping } from 'restzilla/mapper';
import { describe, expect, it } from 'vitest';
import { make } from './fixtures.js';

describe('mapInto with a mapping to a superclass of the target', () => {
  class PetForm {
    label!: string;
  }
  class Pet {
    name!: string;
  }
  class Cat extends Pet {
    lives = 9;
  }
  class Kitten extends Cat {}

  const form = make(PetForm, { label: 'Tabby' });
  const toPet = defineMapping(PetForm, Pet, { fields: { name: 'label' } });

  it('updates the target in place', async () => {
    const mapper = new Mapper({ mappings: [toPet] });
    const cat = make(Cat, { lives: 3 });
    expect(mapper.mapInto(form, cat)).toBe(cat);
    expect(cat).toStrictEqual(make(Cat, { name: 'Tabby', lives: 3 }));
    expect(await mapper.mapIntoAsync(form, new Kitten())).toStrictEqual(make(Kitten, { name: 'Tabby' }));
  });

  it('takes the mapping to the nearest class', () => {
    const toCat = defineMapping(PetForm, Cat, { extends: toPet, fields: { lives: { constant: 1 } } });
    const mapper = new Mapper({ mappings: [toPet, toCat] });
    expect(mapper.mapInto(form, new Kitten())).toStrictEqual(make(Kitten, { name: 'Tabby', lives: 1 }));
  });
});

describe('a plain object in a field that declares a form', () => {
  class Step {
    title!: string;
    isApproved!: boolean;
    @Mapping({ type: () => Step }) next?: Step;
  }
  class Route {
    @Mapping({ type: () => [Step] }) steps!: Step[];
  }
  class StepForm {
    @Mapping('title') name!: string;
    @Mapping({ type: () => StepForm }) next?: StepForm;
  }
  class RouteForm {
    @Mapping({ type: () => [StepForm] }) steps!: object[];
  }

  const mapper = new Mapper();
  const stepsOf = (...steps: object[]) => mapper.map(make(RouteForm, { steps }), Route).steps;

  it('is mapped as that form, without what the form does not declare', () => {
    expect(stepsOf({ name: 'a', isApproved: true, next: { name: 'b', title: 'c' } })).toStrictEqual([
      make(Step, { title: 'a', next: make(Step, { title: 'b' }) }),
    ]);
  });

  it('keeps its cycle', () => {
    const first = { name: 'a', next: {} };
    first.next = { name: 'b', next: first };
    const [step] = stepsOf(first);
    expect([step!.title, step!.next!.title]).toEqual(['a', 'b']);
    expect(step!.next!.next).toBe(step);
  });

  it.each(['__proto__', 'constructor'])('is not led astray by a key %s', (key) => {
    const source = JSON.parse(`{ "name": "a", "${key}": { "isApproved": true, "next": { "name": "b" } } }`) as object;
    expect(stepsOf(source)).toStrictEqual([make(Step, { title: 'a' })]);
    expect({}).not.toHaveProperty('isApproved');
  });
});

it('a plain object is mapped although its declared class has a private field', () => {
  class Address {
    #city = '';
    get city() {
      return this.#city;
    }
    zip!: string;
  }
  class AddressDto {
    city!: string;
    zip!: string;
  }
  class User {
    @Mapping() address!: Address;
  }
  class UserDto {
    @Mapping() address!: AddressDto;
  }
  expect(new Mapper().map(Object.assign(new User(), { address: { zip: '1' } }), UserDto).address).toEqual({ zip: '1' });
});
