import { defineMapping, Mapper, Mapping } from 'restzilla/mapper';
import { describe, expect, it } from 'vitest';
import { make, problemsOf } from './fixtures.js';

const mapper = new Mapper();

class Car {
  make!: string | null;
  seatCount!: number;
}
class CarDto {
  make!: string | null;
  seats!: number;
}
const carToDto = defineMapping(Car, CarDto, { fields: { seats: 'seatCount' } });
const car = make(Car, { make: 'Fiat', seatCount: 4 });
const dto = make(CarDto, { make: 'Fiat', seats: 4 });

describe('a definition', () => {
  it('maps stated fields, and the rest by name', () => {
    expect(mapper.map(car, carToDto)).toStrictEqual(dto);
    expect(mapper.mapAll([{ ...car }], carToDto)).toStrictEqual([dto]);
  });

  it('extends another, whose hooks run first', () => {
    class LabelledDto extends CarDto {
      label!: string;
    }
    const calls: unknown[] = [];
    const base = defineMapping(Car, CarDto, {
      extends: carToDto,
      before: (_, target) => calls.push(`before ${target.seats}`),
      after: (_, target) => calls.push(`after ${target.seats}`),
    });
    const labelled = defineMapping(Car, LabelledDto, {
      extends: base,
      fields: { label: { compute: (source) => `A ${source.make}` } },
      after: (_, target) => calls.push(target.label),
      afterAll: (targets, sources, { context }) => calls.push([targets.length, sources, context]),
    });
    expect(mapper.map(car, labelled, { context: 'c' })).toStrictEqual(make(LabelledDto, { ...dto, label: 'A Fiat' }));
    expect(calls).toEqual(['before undefined', 'after 4', 'A Fiat', [1, [car], 'c']]);
  });

  it("applies wherever its pair meets, once it is among the mapper's mappings", () => {
    class Garage {
      @Mapping({ type: () => [CarDto] }) cars!: CarDto[];
    }
    const registered = new Mapper({ mappings: [carToDto] });
    expect(registered.map(car, CarDto)).toStrictEqual(dto);
    expect(registered.mapInto(car, new CarDto())).toStrictEqual(dto);
    expect(registered.map({ cars: [car] }, Garage).cars).toStrictEqual([dto]);
  });

  it('skips nulls if it says so, unless the call says otherwise', () => {
    const skipping = new Mapper({ mappings: [defineMapping(Car, CarDto, { extends: carToDto, nulls: 'skip' })] });
    const unnamed = make(Car, { make: null });
    expect(skipping.mapInto(unnamed, make(CarDto, dto)).make).toBe('Fiat');
    expect(skipping.mapInto(unnamed, make(CarDto, dto), { nulls: 'set' }).make).toBeNull();
  });
});

describe('several sources', () => {
  class Student {
    id!: number;
    name!: string;
    miles!: number;
  }
  class Course {
    id!: number;
    title!: string;
  }
  const sources = { student: Student, course: Course };
  const values = { student: make(Student, { name: 'Ada', miles: 10 }), course: make(Course, { title: 'Logic' }) };

  it('fill one target', () => {
    class StudentRow {
      name!: string;
      course!: string;
      km!: number;
    }
    const row = defineMapping(sources, StudentRow, {
      fields: { course: 'course.title', km: { path: 'student.miles', convert: (miles) => miles * 1.6 } },
    });
    expect(mapper.map(values, row)).toStrictEqual(make(StudentRow, { name: 'Ada', course: 'Logic', km: 16 }));
  });

  it('need a shared name stated', () => {
    class Row {
      id!: number;
    }
    // @ts-expect-error Both sources have an id.
    const row = defineMapping(sources, Row);
    expect(problemsOf(() => mapper.map(values, row))).toEqual([
      'Row.id could come from student.id or course.id. State which in fields.',
    ]);
  });

  it('feed a factory', () => {
    class Badge {
      readonly name: string;
      constructor(name: string) {
        this.name = name.toUpperCase();
      }
    }
    const badge = defineMapping(sources, Badge, { factory: ({ name }) => new Badge(name) });
    expect(mapper.map(values, badge).name).toBe('ADA');
  });
});

describe('a factory', () => {
  class Plate {
    constructor(
      readonly make: string | null,
      readonly seats: number,
    ) {
      Object.freeze(this);
    }
  }
  const toPlate = defineMapping(Car, Plate, {
    fields: { seats: 'seatCount' },
    factory: ({ make, seats }) => new Plate(make, seats),
  });

  it('builds an immutable target from the mapped values', async () => {
    const later = defineMapping(Car, Plate, { extends: toPlate, factory: async ({ seats }) => new Plate(null, seats) });
    expect(mapper.map(car, toPlate)).toStrictEqual(new Plate('Fiat', 4));
    expect(await mapper.mapAsync(car, later)).toStrictEqual(new Plate(null, 4));
  });

  it('replaces a nested target in an update', () => {
    class Permit {
      @Mapping({ type: toPlate }) car = new Plate('Audi', 2);
    }
    expect(mapper.mapInto({ car }, new Permit()).car).toStrictEqual(new Plate('Fiat', 4));
  });

  it('is asked for when a target needs arguments', () => {
    class Picky {
      make: string;
      constructor(source: { make: string }) {
        this.make = source.make;
      }
    }
    expect(problemsOf(() => mapper.map(car, Picky))).toEqual([
      'Picky cannot be constructed without arguments. Use defineMapping with a factory.',
    ]);
  });
});

describe('subtypes', () => {
  class Van extends Car {
    load!: number;
  }
  class Minivan extends Van {}
  class Bus extends Car {}
  class VanDto extends CarDto {
    load!: number;
  }
  const vanToDto = defineMapping(Van, VanDto, { extends: carToDto });
  const anyToDto = defineMapping(Car, CarDto, { extends: carToDto, subtypes: [vanToDto] });
  const van = make(Van, { ...car, load: 900 });
  const vanDto = make(VanDto, { ...dto, load: 900 });

  it("are chosen by the source's class, in both directions", () => {
    expect(mapper.mapAll([van, car, make(Minivan, van)], anyToDto)).toStrictEqual([vanDto, dto, vanDto]);
    expect(mapper.mapAll([vanDto, dto], anyToDto.inverse())).toStrictEqual([van, car]);
  });

  it('must be listed', () => {
    expect(problemsOf(() => mapper.map(new Bus(), anyToDto))).toEqual([
      'Bus is not among the subtypes of the mapping from Car to CarDto. Add it.',
    ]);
  });

  it("count among the mapper's mappings", () => {
    expect(new Mapper({ mappings: [anyToDto] }).mapInto(van, new VanDto())).toStrictEqual(vanDto);
  });

  it('replace a nested target of another subtype in an update', () => {
    class Garage {
      @Mapping({ type: anyToDto }) car = new CarDto();
    }
    expect(mapper.mapInto({ car: van }, new Garage()).car).toStrictEqual(vanDto);
  });
});

describe('inverse', () => {
  it('turns round paths, tables, date formats and nested mappings', () => {
    class Trip {
      done!: boolean;
      day!: Date;
      cars!: Car[];
      driver!: { name: string };
    }
    class TripDto {
      state!: string;
      day!: string;
      cars!: CarDto[];
      driverName!: string;
    }
    const tripToDto = defineMapping(Trip, TripDto, {
      fields: {
        state: { path: 'done', values: { true: 'done', false: 'open' } },
        day: { dateFormat: 'dd-MM-yyyy' },
        cars: { type: [carToDto] },
        driverName: 'driver.name',
      },
    });
    const trip = make(Trip, { done: false, day: new Date('2024-03-09'), cars: [car], driver: { name: 'Ada' } });
    const tripDto = make(TripDto, { state: 'open', day: '09-03-2024', cars: [dto], driverName: 'Ada' });
    expect(mapper.map(trip, tripToDto)).toStrictEqual(tripDto);
    expect(mapper.map(tripDto, tripToDto.inverse())).toStrictEqual(trip);
  });

  it('needs a converter overridden', () => {
    const counted = defineMapping(Car, CarDto, { fields: { seats: { path: 'seatCount', convert: (n) => n + 1 } } });
    // @ts-expect-error The converter has no inverse.
    expect(problemsOf(() => counted.inverse())).toEqual([
      'Car.seatCount cannot be mapped back from CarDto.seats, which has a converter. State it in inverse({ fields }).',
    ]);
    const back = counted.inverse({ fields: { seatCount: { path: 'seats', convert: (n) => n - 1 } } });
    expect(mapper.map(mapper.map(car, counted), back)).toStrictEqual(car);
  });

  it('does not copy a computed value back by name', () => {
    const shouting = defineMapping(Car, CarDto, { extends: carToDto, fields: { make: { compute: () => 'FIAT' } } });
    // @ts-expect-error A computed field has no inverse.
    expect(problemsOf(() => shouting.inverse())).toEqual([
      'Car.make cannot be mapped back from CarDto.make, which has its value from elsewhere. State it in inverse({ fields }).',
    ]);
    expect(mapper.map(dto, shouting.inverse({ unmapped: 'ignore' }))).toStrictEqual(make(Car, { seatCount: 4 }));
  });

  it('ignores what was ignored, and skips what has no place to go back to', () => {
    class Tagged extends Car {
      get title(): string {
        return 'A car';
      }
    }
    class TaggedDto extends CarDto {
      heading!: string;
      tag!: string;
    }
    const toDto = defineMapping(Tagged, TaggedDto, {
      extends: carToDto,
      fields: { make: { ignore: true }, heading: 'title', tag: { default: 'new' } },
    });
    expect(mapper.map(make(TaggedDto, dto), toDto.inverse())).toStrictEqual(make(Tagged, { seatCount: 4 }));
  });

  it('does not exist for several sources', () => {
    const joined = defineMapping({ car: Car }, Car);
    expect(problemsOf(() => joined.inverse({ unmapped: 'ignore' }))).toEqual([
      'The mapping to Car has several sources, so it has no inverse.',
    ]);
  });
});
