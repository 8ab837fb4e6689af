import { join } from 'node:path';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { createProgram, errorsIn, root } from '../support/compiler.js';

const prelude = `
  import { defineMapping, Mapper, Mapping, type MappingDefinition, type MappingScope, plainObject } from 'restzilla/mapper';
  type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
  declare function typeOf<A>(value: A): { is<B>(...proof: Same<A, B> extends true ? [] : [never]): void };
  class Student { id!: number; name!: string; miles!: number }
  class Course { id!: number; title!: string; students!: Student[] }
  class StudentRow { name!: string; course!: string; km!: number }
  class Car { make!: string; seatCount!: number }
  class CarDto { make!: string; seats!: number }
  class Trim { convert(text: string): string { return text.trim(); } }
  interface CarJson { make: string; seat_count: number }
  class Member { name!: string; role!: { name: string; level: number | null } }
  enum Level { Low, High }
  const toKm = (miles: number) => miles * 1.6;
  const mapper = new Mapper();
  const carToDto = defineMapping(Car, CarDto, { fields: { seats: 'seatCount' } });
  const withDriver = defineMapping(Car, CarDto, { fields: { seats: { path: 'seatCount', convert: (n) => n + 1 } } });
`;
const cars = (fields: string): string => `defineMapping(Car, CarDto, { fields: { ${fields} } });`;

const entity = (_: unknown, index: number): string => {
  const columns = Array.from({ length: 10 }, (_, column) => `column${column}!: ${column % 2 ? 'number' : 'string'};`);
  const relations = [1, 2, 3, 4].map((step) => `link${step}!: Entity${(index + step) % 8}${step > 2 ? '[]' : ''};`);
  return `class Entity${index} { ${[...columns, ...relations].join(' ')} }`;
};

const accepted: Record<string, string> = {
  'the results of the calls': `
    typeOf(mapper.map(new Car(), CarDto)).is<CarDto>();
    typeOf(mapper.map(new Car() as Car | null, carToDto)).is<CarDto | null>();
    typeOf(mapper.mapAll(new Set([new Car()]), carToDto)).is<CarDto[]>();
    typeOf(mapper.mapInto(new CarDto(), new Car())).is<Car>();
    typeOf(mapper.mapAsync(new Car(), CarDto)).is<Promise<CarDto>>();
    typeOf(mapper.map(new CarDto(), carToDto.inverse())).is<Car>();`,
  'decorated classes': `
    class CourseResult {
      @Mapping('title') name!: string;
      @Mapping({ type: () => [StudentRow] }) students!: StudentRow[];
      @Mapping({ compute: (course: Course) => course.students.length, needs: ['students'] }) size!: number;
      @Mapping({ path: 'title', convert: [Trim, (text: string) => text.length] }) width!: number;
    }`,
  'several sources': `
    const studentRow = defineMapping({ student: Student, course: Course }, StudentRow, {
      fields: { name: 'student.name', course: 'course.title', km: { path: 'student.miles', convert: toKm } },
    });
    typeOf(mapper.map({ student: new Student(), course: new Course() }, studentRow)).is<StudentRow>();`,
  'converters without annotations': cars(`
    seats: { path: 'make', convert: (make, { source }) => { typeOf(make).is<string>(); return source.seatCount; } },
    make: { path: 'make', convert: (make) => make.trim() }`),
  'converter classes and chains': cars(`make: { convert: Trim }, seats: { path: 'make', convert: [Trim, Number] }`),
  'paths through collections': `
    class Roster { names!: string[]; size!: number }
    defineMapping(Course, Roster, { fields: { names: 'students.name', size: 'students.length' } });`,
  'hooks that narrow their scope': `
    type InCourse = MappingScope<Course, { user: string }>;
    defineMapping(Car, CarDto, {
      fields: { seats: 'seatCount' },
      before: (car, dto, { context }: InCourse) => typeOf(context.user).is<string>(),
      after(car, dto, { parent }: InCourse) { typeOf(car).is<Car>(); dto.make = parent.title; },
    });`,
  'a relaxed policy': `defineMapping(Car, CarDto, { unmapped: 'warn' }).inverse();`,
  'an overridden inverse': `withDriver.inverse({ fields: { seatCount: { path: 'seats', convert: (n) => n - 1 } } });`,
  'an annotated definition': `const annotated: MappingDefinition<Car, CarDto> = carToDto; annotated.inverse();`,
  'null and scalars in the calls': `
    typeOf(mapper.mapAll([new Car()] as Car[] | null, carToDto)).is<CarDto[] | null>();
    typeOf(mapper.mapAllAsync(undefined as Car[] | undefined, CarDto)).is<Promise<CarDto[] | undefined>>();
    typeOf(mapper.mapAll(['1', null], Number)).is<(number | null)[]>();
    typeOf(mapper.map('1', BigInt)).is<bigint>();
    typeOf(mapper.map('2024-01-01', Date)).is<Date>();
    export const all = <S extends object, T>(rows: S[], type: new () => T) => mapper.mapAll(rows, type).length;
    export const cars = <T>(type: new () => T): T[] => mapper.mapAll([new Car()], type);`,
  'an update by a definition': `
    class Taxi extends CarDto { fare!: number }
    typeOf(mapper.mapInto({ seatCount: 2 }, new Taxi(), carToDto, { nulls: 'skip' })).is<Taxi>();`,
  'paths on the target': `
    defineMapping(Student, Member, {
      fields: { 'role.name': 'name', 'role.level': { path: 'miles', convert: (miles) => miles > 1 ? miles : null } },
    });
    defineMapping(Member, Member, { fields: { 'role.level': { compute: (member) => member.name.length } } });`,
  interfaces: `
    const toJson = defineMapping(Car, plainObject<CarJson>(), { fields: { make: 'make', seat_count: 'seatCount' } });
    const fromJson = defineMapping(plainObject<CarJson>(), Car, { fields: { seatCount: 'seat_count' } });
    typeOf(mapper.map(new Car(), toJson)).is<CarJson>();
    typeOf(mapper.map({ make: 'Fiat', seat_count: 4 }, fromJson)).is<Car>();
    typeOf(mapper.map(new Car(), fromJson.inverse())).is<CarJson>();`,
  'a naming': `
    defineMapping(plainObject<CarJson>(), Car, { naming: 'snake_case' }).inverse();
    class Row { make!: string; seat_count!: string }
    defineMapping(Car, Row, { naming: 'snake_case', fields: { seat_count: { type: String } } });`,
  conditions: cars(`
    make: { when: (car, { context }) => car.seatCount > 2 && context === 'admin' },
    seats: { path: 'seatCount', when: async (car) => car.make !== '', default: 0 }`),
  'nested collections': `
    class Fleet { grid!: Car[][]; byName!: Record<string, Car>; deep!: Map<string, Set<Car>[]>; tags!: Set<string> }
    class FleetDto { grid!: CarDto[][]; byName!: Record<string, CarDto>; deep!: Map<string, Set<CarDto>[]>; tags!: string[] }
    defineMapping(Fleet, FleetDto, {
      fields: {
        grid: { type: [[carToDto]] },
        byName: { type: () => [carToDto], collection: 'record' },
        deep: { type: [[[CarDto]]] },
        tags: { collection: 'array' },
      },
    });
    class Decorated { @Mapping({ type: () => [[CarDto]], collection: ['map', 'set'] }) grid!: Map<string, Set<CarDto>> }`,
  'a numeric enum by its names': `
    class Task { level!: Level }
    class TaskDto { level!: keyof typeof Level }
    class TaskText { level!: string }
    defineMapping(Task, TaskDto, { fields: { level: { values: Level } } }).inverse();
    defineMapping(TaskDto, Task, { fields: { level: { values: Level } } });
    defineMapping(Task, TaskText, { fields: { level: { values: Level } } });
    defineMapping(TaskText, Task, { fields: { level: { values: Level } } });
    class Decorated { @Mapping({ values: Level }) level!: string }`,
  'a discriminator': `
    type PetJson = { kind: 'dog'; name: string; breed: string } | { kind: 'cat'; name: string };
    abstract class Pet { name!: string }
    class Dog extends Pet { breed!: string }
    class Cat extends Pet {}
    const toCat = defineMapping(plainObject<PetJson>(), Cat);
    const toPet = defineMapping(plainObject<PetJson>(), Pet, { discriminator: 'kind', subtypes: { dog: Dog, cat: toCat } });
    typeOf(mapper.map({ kind: 'cat', name: 'Tom' } as PetJson, toPet)).is<Pet>();`,
  'a densely linked model': `
    ${Array.from({ length: 8 }, entity).join('\n')}
    defineMapping(Entity0, CarDto, {
      fields: { make: 'link1.link2.link1.column0', seats: { path: 'link2.column1', convert: (n) => n + 1 } },
    });`,
};

const refused: Record<string, [code: string, message: string]> = {
  'a misspelt path': [cars(`seats: 'seatCont'`), `Did you mean '"seatCount"'?`],
  'a misspelt path option': [cars(`seats: { path: 'seatCont', convert: toKm }`), `Did you mean '"seatCount"'?`],
  'a misspelt nested path': [
    `defineMapping({ student: Student, course: Course }, StudentRow, { fields: { course: 'course.titel', km: 'student.miles' } });`,
    `Did you mean '"course.title"'?`,
  ],
  'a misspelt field': [cars(`seats: 'seatCount', mak: 'make'`), `Did you mean to write 'make'?`],
  'a path to another type': [
    cars(`seats: { path: 'make' }`),
    'The types differ, so add convert, type, values or dateFormat',
  ],
  'a bare path to another type': [
    cars(`seats: 'make'`),
    `Type '"make"' is not assignable to type 'FieldRule<Car, never, number>`,
  ],
  'a bare path to another type, with advice': [cars(`seats: 'make'`), 'IfTheTypesDifferAddTypeOrConvert'],
  'a misspelt path on the target': [
    `defineMapping(Member, Member, { fields: { 'role.nam': 'name' } });`,
    `''role.nam'' does not exist`,
  ],
  'a path on the target of another type': [
    `defineMapping(Member, Member, { fields: { 'role.level': { path: 'name' } } });`,
    'The types differ',
  ],
  'a path on the target beside a namesake that does not fit': [
    `class Applicant { name!: string; role!: { secret: string } }
    defineMapping(Applicant, Member, { fields: { 'role.name': 'name' } });`,
    `MustBeStated<"role">`,
  ],
  'a nested target that is left out beside a function': [
    `defineMapping(Student, Member, { fields: { name: { path: 'name', convert: (name) => name } } });`,
    `MustBeStated<"role">`,
  ],
  'a misspelt path on an interface': [
    `defineMapping(plainObject<CarJson>(), Car, { fields: { seatCount: 'seat_cont' } });`,
    `Did you mean '"seat_count"'?`,
  ],
  'an interface as the target with a property left unstated': [
    `defineMapping(Car, plainObject<CarJson>(), { fields: { seat_count: 'seatCount' } });`,
    `MustBeStated<"make" | "seat_count">`,
  ],
  'an interface as the target with no fields': [
    'defineMapping(Car, plainObject<{ make: string }>());',
    `{ "State these target properties in fields": "make"; }`,
  ],
  'snake_case without a naming': [
    'defineMapping(plainObject<CarJson>(), Car);',
    `{ "State these target properties in fields": "seatCount"; }`,
  ],
  'a name that a naming does not give': [
    `defineMapping(plainObject<CarJson>(), CarDto, { naming: 'snake_case', fields: {} });`,
    `MustBeStated<"seats">`,
  ],
  'too few brackets': [
    `class Grid { cars!: Car[][] } defineMapping(Grid, Grid, { fields: { cars: { type: [Car] } } });`,
    `Type 'typeof Car' is not assignable`,
  ],
  'an enum with other names': [
    `class Task { level!: Level } class TaskDto { level!: 'low' | 'high' }
    defineMapping(Task, TaskDto, { fields: { level: { values: Level } } });`,
    'typeof Level',
  ],
  'a misspelt discriminator': [
    `defineMapping(Car, Car, { discriminator: 'mak', subtypes: { fiat: Car } });`,
    `Did you mean '"make"'?`,
  ],
  'an update by a definition for another target': [
    'mapper.mapInto(new Car(), new Course(), carToDto);',
    `'Course' is not assignable`,
  ],
  'a converter that takes another type': [
    cars(`seats: { path: 'seatCount', convert: (text: string) => text.length }`),
    `Type 'number' is not assignable to type 'string'`,
  ],
  'a converter that gives another type': [
    cars(`seats: { path: 'seatCount', convert: (n) => n.toFixed() }`),
    `Type 'string' is not assignable to type 'number | Promise<number>'`,
  ],
  'a converter class of another type': [
    cars(`seats: { path: 'seatCount', convert: Trim }`),
    `Type 'typeof Trim' is not assignable to type 'Conversion<Car, number, number>`,
  ],
  'a computed value of another type': [
    cars(`seats: { compute: (car) => car.make }`),
    `Type 'string' is not assignable to type 'number | Promise<number>'`,
  ],
  'a wrong type option': [cars(`seats: { path: 'make', type: Date }`), `Type 'DateConstructor' is not assignable`],
  'an unmapped target': ['defineMapping(Car, CarDto);', `{ "State these target properties in fields": "seats"; }`],
  'an unmapped target among fields': [
    cars(''),
    `Property 'seats' is missing in type '{}' but required in type 'MustBeStated<"seats">'`,
  ],
  'a name that two sources have': [
    'class Row { id!: number } defineMapping({ student: Student, course: Course }, Row);',
    `{ "State these target properties in fields": "id"; }`,
  ],
  'a nested object that would take undeclared properties along': [
    'class Roster { students!: { name: string }[] } defineMapping(Course, Roster);',
    `{ "State these target properties in fields": "students"; }`,
  ],
  'a source of another class': [
    'mapper.map(new Course(), carToDto);',
    `Type 'Course' is missing the following properties from type 'Car': make, seatCount`,
  ],
  'the inverse of a converter': ['withDriver.inverse();', `{ "State these in inverse({ fields })": "seatCount"; }`],
  'the inverse of a path through a collection': [
    `class Roster { id!: number; title!: string; names!: string[] }
    defineMapping(Course, Roster, { fields: { names: 'students.name' } }).inverse();`,
    `{ "State these in inverse({ fields })": "students"; }`,
  ],
  'an inverse that leaves a property empty': [
    'class Brand { make!: string } defineMapping(Car, Brand).inverse({ fields: {} });',
    `required in type 'MustBeStated<"seatCount">'`,
  ],
  'a misspelt path in an inverse': [
    `withDriver.inverse({ fields: { seatCount: 'seets' } });`,
    `Did you mean '"seats"'?`,
  ],
};

const program = createProgram({
  ...Object.fromEntries(Object.entries(accepted).map(([name, code]) => [name, prelude + code])),
  ...Object.fromEntries(Object.entries(refused).map(([name, [code]]) => [name, prelude + code])),
});

it.each(Object.keys(accepted))('accepts %s', (name) => {
  expect(errorsIn(program, name)).toEqual([]);
});

it.each(Object.entries(refused))('refuses %s', (name, [, message]) => {
  expect(errorsIn(program, name)).toEqual([expect.stringContaining(message)]);
});

it('publishes declarations that have no any and stand without the internal ones', () => {
  const emitting = createProgram(
    { entry: `import 'restzilla/mapper';` },
    { noEmit: false, declaration: true, emitDeclarationOnly: true, stripInternal: true },
  );
  const declarations = new Map<string, string>();
  emitting.emit(undefined, (path, text) => declarations.set(path, text));
  const options = { ...program.getCompilerOptions(), skipLibCheck: false, skipDefaultLibCheck: true };
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => declarations.get(path) ?? ts.sys.readFile(path);
  host.fileExists = (path) =>
    declarations.has(path) || (!/\/src\/(mapper|foundation)\//.test(path) && ts.sys.fileExists(path));
  const published = ts.createProgram([join(root, 'src/mapper/index.d.ts')], options, host);
  const files = published.getSourceFiles().filter(({ fileName }) => declarations.has(fileName));
  const hasAny = (node: ts.Node): boolean => node.kind === ts.SyntaxKind.AnyKeyword || !!ts.forEachChild(node, hasAny);

  expect(files.length).toBeGreaterThan(5);
  expect(files.filter(hasAny).map(({ fileName }) => fileName)).toEqual([]);
  expect(files.flatMap((file) => published.getSemanticDiagnostics(file)).map((error) => error.messageText)).toEqual([]);
});
