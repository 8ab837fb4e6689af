// class-transformer itself is the judge of what routes make of its decorators.
import { Exclude, Expose, instanceToPlain, plainToInstance, Transform, Type } from 'class-transformer';
import fc from 'fast-check';
import { RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { as, startApp } from '../../support/app.js';
import { databases } from '../../support/databases.js';
import { start } from '../../support/start.js';

const NAMES = ['a', 'b', 'c'];
const direction = fc.constantFrom(
  {},
  { toClassOnly: true },
  { toPlainOnly: true },
  { toClassOnly: true, toPlainOnly: true },
);
// An empty list hides a field from the library's callers only if they have a group, which nobody can mean.
const groups = fc.option(fc.subarray(['x', 'y'], { minLength: 1 }), { nil: undefined, freq: 2 });
const maybe = (arbitrary, freq = 2) => fc.option(arbitrary, { nil: undefined, freq });
const property = fc.record({
  exclude: fc.oneof({ weight: 3, arbitrary: fc.constant(undefined) }, direction),
  expose: maybe(fc.record({ direction, groups, renames: fc.boolean() }), 3),
  transforms: fc.array(fc.record({ direction, groups }), { maxLength: 2 }),
  isNumber: fc.boolean(),
});
const shape = fc.record({
  excludesAll: fc.constantFrom(false, false, true),
  properties: fc.tuple(property, property, property),
  inherits: fc.boolean(),
});

function classOf({ excludesAll, properties, inherits }, isStored: boolean) {
  class Base {}
  class Own extends Base {}
  properties.forEach(({ exclude, expose, transforms, isNumber }, index) => {
    const name = NAMES[index]!;
    const decorators = [
      isStored && Column('varchar', { nullable: true }),
      exclude && Exclude(exclude),
      expose &&
        Expose({ ...expose.direction, groups: expose.groups, name: expose.renames ? `${name}_shown` : undefined }),
      ...transforms.map((one, step) =>
        Transform(({ value, key, type }) => value && `${value}${step}${key.length}${type}`, {
          ...one.direction,
          groups: one.groups,
        }),
      ),
      isNumber && !isStored && Type(() => Number),
    ];
    for (const decorate of decorators) if (decorate) decorate((inherits && index === 0 ? Base : Own).prototype, name);
  });
  if (excludesAll) Exclude()(Own);
  return Own;
}

/** An entity with such properties of its own, in an embedded object, and inside a JSON column. */
function entityOf([own, embedded, json], index: number) {
  const [Row, Embedded, Json] = [classOf(own, true), classOf(embedded, true), classOf(json, false)];
  const decorate = (name: string, ...decorators) =>
    [Expose(), ...decorators].forEach((one) => one(Row.prototype, name));
  Object.defineProperty(Row, 'name', { value: `Row${index}` });
  decorate('id', PrimaryGeneratedColumn());
  decorate(
    'inner',
    Column(() => Embedded),
    Type(() => Embedded),
  );
  decorate(
    'list',
    Column('simple-json', { nullable: true }),
    Type(() => Json),
  );
  Entity()(Row);
  RestResource()(Row);
  return Row;
}

const json = (value: unknown) => JSON.parse(JSON.stringify(value));
const withoutNulls = (value: unknown) => JSON.parse(JSON.stringify(value, (_, item) => item ?? undefined));
const values = { a: '1', b: '2', c: '3' };

describe.each(databases)('generated classes (%s)', (database) => {
  it('are shown as instanceToPlain shows them, and stored as plainToInstance makes them', async () => {
    const entities = fc
      .sample(fc.tuple(shape, shape, shape), { seed: 11, numRuns: Number(process.env.CLASS_RUNS ?? 25) })
      .map(entityOf);
    const app = await startApp(
      { database, adapter: 'express' },
      { entities, options: { groups: ({ user }) => user!.groups as string[] } },
    );
    try {
      for (const [index, entity] of entities.entries()) {
        const repository = app.dataSource.getRepository(entity);
        await repository.save({ ...values, inner: { ...values }, list: [values] });
        for (const groups of [[], ['x'], ['y', 'x']]) {
          const [http, caller, path] = [app.http, as({ groups }), `/row${index}`];
          const before = await repository.findOneByOrFail({ id: 1 });
          const { body: shown } = await http.get(`${path}/1`).set(caller).expect(200);
          expect(shown).toEqual(json(instanceToPlain(before, { groups })));
          await http.put(`${path}/1`).set(caller).send(shown).expect(200);
          expect(await repository.findOneByOrFail({ id: 1 })).toEqual(before);

          // The library drops in silence what routes refuse, so each object is sent the keys that it takes.
          const taken = (place: (sent: object) => object, pick: (made) => object) =>
            Object.fromEntries(
              Object.entries(values).filter(
                ([name]) => pick(plainToInstance(entity, place({ [name]: '7' }), { groups }))[name] !== undefined,
              ),
            );
          const body = {
            ...taken(
              (sent) => sent,
              (made) => made,
            ),
            inner: taken(
              (inner) => ({ inner }),
              (made) => made.inner,
            ),
            list: [
              taken(
                (one) => ({ list: [one] }),
                (made) => made.list[0],
              ),
            ],
          };
          const { body: created } = await http.post(path).set(caller).send(body).expect(201);
          expect(withoutNulls(await repository.findOneByOrFail({ id: created.id }))).toEqual({
            ...withoutNulls(plainToInstance(entity, body, { groups })),
            id: created.id,
          });
        }
      }
    } finally {
      await app.close();
    }
  });

  it('follow a discriminator, a Map and the scalar types of @Type()', async () => {
    class Photo {
      kind!: string;
      @Type(() => Date) takenAt!: Date;
    }
    class Portrait extends Photo {
      @Exclude({ toPlainOnly: true }) person!: string;
    }
    @Entity()
    @RestResource()
    class Album {
      @PrimaryGeneratedColumn() id!: number;
      @Column('decimal', { precision: 5, scale: 2 }) @Type(() => Number) price!: number;
      @Column() @Type(() => String) code!: string;
      @Column() @Type(() => Boolean) open!: boolean;
      @Column() @Type(() => Date) due!: Date;
      @Column('simple-json') @Type(() => Portrait) byPlace!: Map<string, Portrait>;
      @Column('simple-json')
      @Type(() => Photo, {
        keepDiscriminatorProperty: true,
        discriminator: {
          property: 'kind',
          subTypes: [
            { name: 'portrait', value: Portrait },
            { name: 'photo', value: Photo },
          ],
        },
      })
      photos!: Photo[];
    }
    const portrait = { kind: 'portrait', takenAt: 0, person: 'Ann' };
    const body = {
      price: '3.50',
      code: 12,
      open: 'yes',
      due: 86_400_000,
      byPlace: { delft: portrait },
      photos: [portrait, { ...portrait, kind: 'photo' }],
    };
    const app = await start(database, [Album]);
    await app.http
      .post('/album')
      .send(body)
      .expect(201, { ...json(instanceToPlain(plainToInstance(Album, structuredClone(body)))), id: 1 });
  });
});
