import { defineMapping, Mapping, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp, type TestApp } from '../../support/app.js';
import { expectAnswer, stored } from '../../support/assertions.js';

interface Values {
  id: number;
  name: string;
  parent?: Values;
}

const warningsOf = (app: TestApp) => app.logs.warn.filter((text) => text.includes('constructed')).toSorted();

const propertiesOf = (app: TestApp, { name }: { name: string }) =>
  Object.keys((app.openApi().components!.schemas![name] as { properties: object }).properties);

class WorkerForm {
  name!: string;
}

class WorkerResult {
  readonly id: number;
  readonly shout: string;

  constructor(values: Values) {
    this.id = values.id;
    this.shout = values.name.toUpperCase();
  }
}

@Entity()
@RestResource({ inputType: WorkerForm, resultType: WorkerResult })
class Worker {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column({ default: 5 }) salary!: number;
  @Column({ default: 'column' }) origin!: string;
}

const mappings = [
  defineMapping(WorkerForm, Worker, {
    unmapped: 'ignore',
    factory: (values) => Object.assign(new Worker(), values, { origin: 'factory' }),
  }),
  defineMapping(Worker, WorkerResult, { factory: (values) => new WorkerResult(values as never) }),
];

describeApp('factories on routes', { entities: [Worker], options: { mapper: { mappings } } }, (app) => {
  beforeEach(() => app.reset());

  it('make a new row, and leave a stored one alone', async () => {
    await app.dataSource.manager.insert(Worker, { name: 'Ada' });
    await app.http.put('/worker/1').send({ name: 'Bo' }).expect(200);
    await app.http.post('/worker').send({ name: 'Cy' }).expect(201);
    expect(await stored(app, Worker)).toEqual([
      { id: 1, name: 'Bo', salary: 5, origin: 'column' },
      { id: 2, name: 'Cy', salary: 5, origin: 'factory' },
    ]);
  });

  it('show what the constructor of a result sets', async () => {
    expectAnswer(await app.http.post('/worker').send({ name: 'Ada' }), 201, { id: 1, shout: 'ADA' });
    expect(warningsOf(app)).toEqual([]);
  });

  it('open no column that the result does not keep', async () => {
    expect(propertiesOf(app, WorkerResult)).toEqual(['id', 'shout']);
    await app.http.get('/worker?salary=5').expect(400);
    await app.http.get('/worker?sort=salary').expect(400);
  });
});

function checked(name: unknown) {
  if (typeof name !== 'string') throw new TypeError('A name is text.');
  return name;
}

class FussyResult {
  readonly name: string;

  constructor(values: Values) {
    this.name = checked(values.name);
  }
}

class MarkedResult {
  @Mapping() readonly name: string;

  constructor(values: Values) {
    this.name = checked(values.name);
  }
}

class LoopingResult {
  readonly name: string;

  constructor(values: Values) {
    while (values.parent) values = values.parent;
    this.name = values.name;
  }
}

@Entity()
@RestResource({
  create: { resultType: FussyResult },
  findAll: { resultType: MarkedResult },
  findOne: { resultType: LoopingResult },
})
class Guest {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column({ default: 5 }) room!: number;
}

const refusing = [FussyResult, MarkedResult, LoopingResult].map((Result) =>
  defineMapping(Guest, Result, { factory: (values) => new Result(values as Values) }),
);

describeApp(
  'results that start-up cannot construct',
  { entities: [Guest], options: { mapper: { mappings: refusing } } },
  (app) => {
    it('get a warning, unless their fields are marked', () => {
      expect(warningsOf(app)).toEqual(
        ['FussyResult', 'LoopingResult'].map(
          (name) =>
            `${name} cannot be constructed at start-up, so filters and OpenAPI take it to have every property of its entity. Put @Mapping() on each of its fields.`,
        ),
      );
    });

    it('show only what they keep', async () => {
      expectAnswer(await app.http.post('/guest').send({ name: 'Ada' }), 201, { name: 'Ada' });
      expectAnswer(await app.http.get('/guest/1'), 200, { name: 'Ada' });
      expectAnswer(await app.http.get('/guest?name=Ada'), 200, [{ name: 'Ada' }]);
    });

    it('open only their marked fields', async () => {
      expect(propertiesOf(app, MarkedResult)).toEqual(['name']);
      await app.http.get('/guest?room=5').expect(400);
    });
  },
);
