import { defineMapping, type RequestInfo, RestResource } from 'restzilla';
import {
  Column,
  Entity,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
  ViewColumn,
  ViewEntity,
} from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, stored } from '../../support/assertions.js';

class NamedDto {
  id!: number;
  label!: string;
}

class CarDto extends NamedDto {
  seats!: number;
  state!: string;
  built!: string;
  makerId!: number;
  note!: string | null;
}

class MakerForm {
  name!: string;
  town!: string | null;
}

class MakerResult {
  constructor(
    readonly id: number,
    readonly name: string,
    readonly town: string | null,
    readonly changedIn: string,
    readonly carCount: number,
  ) {
    Object.freeze(this);
  }
}

class MakerLineResult {
  id!: number;
  shout!: string;
}

@ViewEntity({ expression: 'SELECT id, UPPER(title) AS capitals FROM maker' })
class MakerLine {
  @ViewColumn() id!: number;
  @ViewColumn() capitals!: string;
}

@Entity()
@RestResource({
  inputType: MakerForm,
  resultType: MakerResult,
  findAll: { queryType: MakerLine, resultType: MakerLineResult },
})
class Maker {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @Column({ type: 'varchar', nullable: true }) city!: string | null;
  @Column() lastOperation!: string;
  @OneToMany(() => Car, (car) => car.maker) cars!: Relation<Car>[];
}

@Entity()
@RestResource({ inputType: CarDto, resultType: CarDto })
class Car {
  @PrimaryGeneratedColumn() id!: number;
  @Column() fullName!: string;
  @Column() seatCount!: number;
  @Column() isSold!: boolean;
  @Column() builtAt!: Date;
  @Column({ type: 'varchar', nullable: true }) remark!: string | null;
  @ManyToOne(() => Maker, (maker) => maker.cars) maker!: Maker;
}

const carToDto = defineMapping(Car, CarDto, {
  extends: defineMapping(Car, NamedDto, { fields: { label: 'fullName' } }),
  fields: {
    seats: 'seatCount',
    state: { path: 'isSold', values: { true: 'sold', false: 'open' } },
    built: { path: 'builtAt', dateFormat: 'dd-MM-yyyy' },
    makerId: 'maker.id',
    note: 'remark',
  },
});

const mappings = [
  carToDto,
  carToDto.inverse(),
  defineMapping(MakerForm, Maker, {
    nulls: 'skip',
    unmapped: 'ignore',
    fields: { title: { path: 'name', convert: async (name) => name.trim() }, city: 'town' },
    after(_form, maker, { context }) {
      maker.lastOperation = (context as RequestInfo).operation;
    },
  }),
  defineMapping(Maker, MakerResult, {
    fields: {
      name: 'title',
      town: 'city',
      changedIn: 'lastOperation',
      carCount: { compute: (maker) => maker.cars.length, needs: ['cars'] },
    },
    factory: ({ id, name, town, changedIn, carCount }) => new MakerResult(id, name, town, changedIn, carCount),
  }),
  defineMapping(MakerLine, MakerLineResult, { fields: { shout: 'capitals' } }),
];

const coupe = { id: 1, label: 'Coupe', seats: 2, state: 'sold', built: '02-01-2020', makerId: 1, note: 'red' };
const van = { id: 2, label: 'Van', seats: 9, state: 'open', built: '01-06-2021', makerId: 2, note: null };
const north = { id: 1, name: 'North', town: 'Oslo', changedIn: 'create', carCount: 1 };

describeApp(
  'definitions on routes',
  { entities: [Car, Maker, MakerLine], options: { mapper: { mappings } } },
  (app) => {
    beforeEach(async () => {
      await app.reset();
      await app.http
        .post('/maker')
        .send([{ name: ' North ', town: 'Oslo' }, { name: 'South' }])
        .expect(201);
      await app.http
        .post('/car')
        .send([coupe, van].map((car) => ({ ...car, id: undefined })))
        .expect(201);
    });

    it('stores through an inverse, inherited fields too, and shows through the definition', async () => {
      const [row] = await stored(app, Car, 'maker');
      expect(row).toEqual({
        id: 1,
        fullName: 'Coupe',
        seatCount: 2,
        isSold: true,
        builtAt: new Date('2020-01-02T00:00:00Z'),
        remark: 'red',
        maker: { id: 1, title: 'North', city: 'Oslo', lastOperation: 'create' },
      });
      expectAnswer(await app.http.get('/car'), 200, [coupe, van]);
    });

    it('links another row for a path to its key, and sets null', async () => {
      const change = { makerId: 2, note: null };
      expectAnswer(await app.http.patch('/car/1').send(change), 200, { ...coupe, ...change });
    });

    it('writes nothing for a PUT of what a GET gave', async () => {
      const queries = await app.queriesOf(() => app.http.put('/car/1').send(coupe).expect(200, coupe));
      expect(queries.filter((sql) => /^(INSERT|UPDATE|DELETE)/.test(sql))).toEqual([]);
    });

    it('reports failures by the names of the form', async () => {
      expectInvalid(await app.http.post('/car').send({ seats: 'two', state: 'lost', built: '2020', makerId: 9 }), {
        label: 'is required',
        seats: 'must be a whole number',
        state: 'must be one of sold, open',
        built: 'must be a date in the form dd-MM-yyyy',
        makerId: 'refers to a row that does not exist',
      });
    });

    it.each([
      ['label=Van', [van]],
      ['state=sold', [coupe]],
      ['makerId=2', [van]],
      ['sort=built,desc', [van, coupe]],
    ])('lists by %s', async (query, cars) => {
      expectAnswer(await app.http.get(`/car?${query}`), 200, cars);
    });

    it('keeps the names of the entities out of queries and the OpenAPI document', async () => {
      await app.http.get('/car?sort=fullName').expect(400);
      expect(JSON.stringify(app.openApi().components!.schemas!.CarDto)).toContain('"enum":["sold","open"]');
      expect(JSON.stringify(app.openApi())).not.toMatch(
        /fullName|seatCount|isSold|builtAt|remark|lastOperation|capitals/,
      );
    });

    it('builds an immutable result with its factory, from the relations that it needs', async () => {
      expectAnswer(await app.http.get('/maker/1'), 200, north);
    });

    it('skips null where the definition says so, and gives its hook the request', async () => {
      expectAnswer(await app.http.patch('/maker/1').send({ town: null }), 200, { ...north, changedIn: 'update' });
    });

    it('maps, filters and sorts a queryType', async () => {
      const lines = [
        { id: 2, shout: 'SOUTH' },
        { id: 1, shout: 'NORTH' },
      ];
      expectAnswer(await app.http.get('/maker?sort=shout,desc'), 200, lines);
      expectAnswer(await app.http.get('/maker?shout=SOUTH'), 200, [lines[0]]);
    });
  },
);
