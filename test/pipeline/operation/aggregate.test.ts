// Generated aggregates, against a plain computation over the same rows.
import { Controller, Get, VersioningType } from '@nestjs/common';
import { Transform, Type } from 'class-transformer';
import fc from 'fast-check';
import { DefaultCrudService, type ListQuery, Mapping, RestField, RestResource, RestService } from 'restzilla';
import {
  ChildEntity,
  Column,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  type Relation,
  TableInheritance,
} from 'typeorm';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { expectAnswer, expectProblem, startUpProblems } from '../../support/assertions.js';

const SEED = Number(process.env.AGGREGATE_SEED ?? 1);
const zone = process.env.TZ;
process.env.TZ = 'America/New_York';
afterAll(() => void (zone === undefined ? delete process.env.TZ : (process.env.TZ = zone)));

@Entity()
@RestResource({ scope: () => ({ isListed: true }) })
class Shop {
  @PrimaryColumn() id!: number;
  @Column() name!: string;
  @Column() isListed!: boolean;
}

@Entity()
@RestResource()
class Tag {
  @PrimaryColumn() id!: number;
}

@Entity()
@RestResource({ aggregate: true, scope: ({ user }) => ({ tenant: user.tenant }) })
class Sale {
  @PrimaryColumn() id!: number;
  @Column() tenant!: number;
  @Column({ type: 'varchar', nullable: true }) status!: string | null;
  @Column() isPaid!: boolean;
  @Column({ type: 'decimal', precision: 12, scale: 2, nullable: true }) total!: string | null;
  @Column('bigint') big!: string;
  @Column() items!: number;
  @Column('double precision') weight!: number;
  @Column({ transformer: { to: (n) => n && Math.round(n * 100), from: (n) => n / 100 } }) tip!: number;
  @Column() placedAt!: Date;
  @Column('date') due!: string;
  @Column({ default: 1 }) @RestField({ read: "hasRole('ADMIN')" }) margin!: number;
  @ManyToOne(() => Shop) shop!: Relation<Shop>;
  @ManyToMany(() => Tag) @JoinTable() tags!: Tag[];
}

@Entity()
@RestResource({ aggregate: true })
class Note {
  @PrimaryColumn() id!: number;
}

const override = { mode: 'narrows' };

@RestService(Note)
class NoteService extends DefaultCrudService<Note> {
  override async findAll(query: ListQuery<Note>) {
    if (override.mode === 'narrows') return super.findAll(query.where([{ id: 1 }, { id: 2 }]));
    const page = await super.findAll(query);
    page.content = page.content.filter(({ id }) => id > 1);
    return page;
  }
}

const SHOPS = [
  { id: 1, name: 'North', isListed: true },
  { id: 2, name: 'north', isListed: true },
  { id: 3, name: 'Hidden', isListed: false },
];
const instants = [
  '2025-12-31T23:30:00Z',
  '2026-01-01T02:00:00Z',
  '2026-07-01T03:59:00Z',
  '2026-06-30T23:59:00Z',
  '2026-07-01T00:00:00Z',
];
const sale = fc.record({
  tenant: fc.constantFrom(1, 1, 1, 2),
  status: fc.constantFrom('paid', 'Paid', 'paid ', 'é', null),
  isPaid: fc.boolean(),
  total: fc.option(fc.integer({ min: -9999, max: 2e9 }).map((cents) => (cents / 100).toFixed(2))),
  big: fc.constantFrom('9007199254740993', '9000000000000000001', '-7'),
  items: fc.integer({ min: -5, max: 2e9 }),
  weight: fc.constantFrom(0.5, 1.25, -3),
  tip: fc.constantFrom(0.25, 1.5),
  placedAt: fc.constantFrom(...instants).map((text) => new Date(text)),
  due: fc.constantFrom('2025-12-31', '2026-01-01', '2026-01-31'),
  shop: fc.constantFrom(...SHOPS, null),
  tags: fc.subarray([{ id: 1 }, { id: 2 }]),
});
const ROWS = fc.sample(sale, { seed: SEED, numRuns: 50 }).map((row, id) => ({ ...row, id }));

const GROUPS = {
  status: (row) => row.status,
  isPaid: (row) => row.isPaid,
  'placedAt:year': (row) => row.placedAt.toISOString().slice(0, 4),
  'placedAt:day': (row) => row.placedAt.toISOString().slice(0, 10),
  'due:month': (row) => row.due.slice(0, 7),
  'shop.name': (row) => (row.shop?.isListed ? row.shop.name : null),
  shop: (row) => row.shop && { id: row.shop.id },
};
const FILTERS = {
  '': () => true,
  'tags[in]=1,2': (row) => row.tags.length > 0,
  'items[lt]=-99': () => false,
  'isPaid=true': (row) => row.isPaid,
};
const units = (text: string) => BigInt(text.replace('.', ''));
const exact = (texts: string[]) => texts.map(units).reduce((sum, one) => sum + one);
const add = (numbers: number[]) => numbers.reduce((sum, one) => sum + one);
const inBytes = (one, other) => Buffer.compare(Buffer.from(one), Buffer.from(other));
const MEASURES = {
  'sum=total': (values) => (Number(exact(values)) / 100).toFixed(2),
  'sum=big': (values) => String(exact(values)),
  'sum=items': add,
  'sum=weight': add,
  'sum=tip': add,
  'avg=items': (values) => expect.closeTo(add(values) / values.length, 5),
  'avg=total': (values) => expect.closeTo(add(values.map(Number)) / values.length, 5),
  'max=total': (values) => Math.max(...values.map(Number)).toFixed(2),
  'min=big': (values) => values.reduce((least, one) => (BigInt(one) < BigInt(least) ? one : least)),
  'max=status': (values) => values.toSorted(inBytes).at(-1),
  'min=placedAt': (values) => new Date(Math.min(...values)).toISOString(),
  'max=due': (values) => values.toSorted().at(-1),
};

function compute(groupBy: string[], measures: string[], filter: string) {
  const rows = ROWS.filter((row) => row.tenant === 1 && FILTERS[filter](row));
  const groups = new Map<string, typeof rows>(groupBy.length === 0 ? [['{}', []]] : []);
  for (const row of rows) {
    const key = JSON.stringify(Object.fromEntries(groupBy.map((name) => [name.split(':')[0], GROUPS[name](row)])));
    groups.set(key, [...(groups.get(key) ?? []), row]);
  }
  return [...groups].map(([key, members]) => {
    const answer = { group: JSON.parse(key), count: members.length };
    for (const name of measures) {
      const [measure, field] = name.split('=') as [string, string];
      const values = members.flatMap((row) => row[field] ?? []);
      (answer[measure] ??= {})[field] = values.length > 0 ? MEASURES[name](values) : null;
    }
    return answer;
  });
}

describeApp(
  'aggregates',
  { entities: [Shop, Tag, Sale, Note], providers: [NoteService], options: { limits: { rows: 45 } } },
  (app) => {
    beforeAll(async () => {
      const { manager } = app.dataSource;
      await manager.save(Shop, structuredClone(SHOPS));
      await manager.save(Tag, [{ id: 1 }, { id: 2 }]);
      await manager.save(Note, [{ id: 1 }, { id: 2 }, { id: 3 }, { id: 4 }]);
      await manager.save(Sale, structuredClone(ROWS) as never[]);
    });
    const get = (query: string, user: object = { tenant: 1 }) => app.http.get(`/sale/aggregate?${query}`).set(as(user));

    it('equal a plain computation, in one query', async () => {
      const groupBy = fc.uniqueArray(fc.constantFrom(...Object.keys(GROUPS)), {
        maxLength: 2,
        selector: (name) => name.split(':')[0],
      });
      const property = fc.asyncProperty(
        groupBy,
        fc.subarray(Object.keys(MEASURES)),
        fc.constantFrom(...Object.keys(FILTERS)),
        async (groups, measures, filter) => {
          const query = [`groupBy=${groups.join()}`, ...measures, filter].join('&');
          const byGroup = (rows) =>
            rows.toSorted((one, other) => inBytes(JSON.stringify(one.group), JSON.stringify(other.group)));
          const queries = await app.queriesOf(async () => {
            expect(byGroup((await get(query).expect(200)).body), query).toEqual(
              byGroup(compute(groups, measures, filter)),
            );
          });
          expect(queries).toHaveLength(1);
        },
      );
      await fc.assert(property, { seed: SEED, numRuns: Number(process.env.AGGREGATE_RUNS ?? 60) });
    });

    it('come in the order of their groups, or of what sort names', async () => {
      const pick = async (query: string, read) =>
        (await get(`groupBy=status&sum=items&${query}`).expect(200)).body.map(read);
      expect(await pick('', ({ group }) => group.status)).toEqual(['Paid', 'paid', 'paid ', 'é', null]);
      expect(await pick('sort=status,desc,nullsFirst', ({ group }) => group.status)).toEqual([
        null,
        'é',
        'paid ',
        'paid',
        'Paid',
      ]);
      const groups = compute(['status'], ['sum=items'], '');
      expect(await pick('sort=count,desc', ({ count }) => count)).toEqual(
        groups.map(({ count }) => count).sort((a, b) => b - a),
      );
      expect(await pick('sort=sum.items', ({ sum }) => sum.items)).toEqual(
        groups.map((one) => one['sum'].items).sort((a, b) => a - b),
      );
    });

    it.each([
      'sum=margin',
      'groupBy=margin',
      'max=margin',
      'sum=status',
      'max=isPaid',
      'sum=shop',
      'groupBy=tags',
      'groupBy=status:month',
      'groupBy=due:week',
      'groupBy=due:day,due:year',
      'sort=items',
      'size=5',
      'fields=id',
    ])('refuse %s', async (query) => expectProblem(await get(query), 400, 'invalid_query', [query.split('=')[0]]));

    it('are bounded, and follow rules and scopes', async () => {
      expectAnswer(await get('max=margin', { tenant: 2, role: 'ADMIN' }), 200, [
        { group: {}, count: ROWS.filter(({ tenant }) => tenant === 2).length, max: { margin: 1 } },
      ]);
      expectProblem(await app.http.get('/sale/aggregate'), 401, 'unauthorized');
      await app.dataSource.manager.update(Sale, { tenant: 2 }, { tenant: 1 });
      expectProblem(await get('groupBy=id'), 400, 'limit_exceeded');
    });

    it('follow an overridden list, whether it narrows its query or its rows', async () => {
      override.mode = 'narrows';
      expectAnswer(await app.http.get('/note/aggregate?sum=id'), 200, [{ group: {}, count: 2, sum: { id: 3 } }]);
      override.mode = 'filters';
      expectAnswer(await app.http.get('/note/aggregate?sum=id&id[lt]=4'), 200, [
        { group: {}, count: 2, sum: { id: 5 } },
      ]);
    });
  },
);

it('stops the start-up where a hand-written route is the list', async () => {
  @Controller('memo')
  @RestResource({ entityType: Note, aggregate: true })
  class Memos {
    @Get() list() {}
  }
  const problems = await startUpProblems({ entities: [Note], controllers: [Memos], options: { resources: [Memos] } });
  expect(problems).toEqual([expect.stringContaining('its list is a hand-written route')]);
});

it('stops the start-up where a plain controller has the list, unless that is of another version', async () => {
  @Controller({ path: 'note', version: '2' })
  class Notes {
    @Get() list() {}
  }
  const setup = { entities: [Note], controllers: [Notes] };
  expect(await startUpProblems(setup)).toEqual([expect.stringContaining('its list is a hand-written route')]);
  const configure = (app) => app.enableVersioning({ type: VersioningType.URI, defaultVersion: '1' });
  expect(await startUpProblems({ ...setup, configure })).toEqual([]);
});

it('stops the start-up where a nested list is hand-written, unless its totals are too', async () => {
  @Entity()
  class Folder {
    @PrimaryColumn() id!: number;
    @OneToMany(() => Sheet, (sheet) => sheet.folder) sheets!: Relation<Sheet>[];
  }
  @Entity()
  @RestResource({ aggregate: true })
  class Sheet {
    @PrimaryColumn() id!: number;
    @ManyToOne(() => Folder, (folder) => folder.sheets) folder!: Relation<Folder>;
  }
  @Controller('folder')
  @RestResource({ entityType: Folder, nested: ['sheets'] })
  class Folders {
    @Get(':id/sheets') list() {}
  }
  @Controller('folder')
  class Totals {
    @Get(':id/sheets/aggregate') totals() {}
  }
  const entities = [Folder, Sheet];
  expect(await startUpProblems({ entities, controllers: [Folders] })).toEqual([
    expect.stringMatching(/^Sheet below \w+ has aggregate/),
  ]);
  expect(await startUpProblems({ entities, controllers: [Folders, Totals] })).toEqual([]);
});

class Bank {
  @Column({ default: 'NO93' }) iban!: string;
}

const reversed = (text?: string) => text && [...text].reverse().join('');

@Entity()
@RestResource({ aggregate: true, queries: [{ parameters: ['age'], method: 'findAllUpTo' }] })
class Account {
  @PrimaryColumn() id!: number;
  @Column({ default: 30 }) age!: number;
  @Column({ default: 500 }) salary!: number;
  @Column({ default: '4111' }) @Transform(() => '****') card!: string;
  @Column(() => Bank) @Transform(() => ({})) bank!: Bank;
  @Column({ type: 'decimal', precision: 6, scale: 2, default: 1.5 }) @Type(() => Number) fee!: number;
  @Column({ default: 'az', transformer: { to: reversed, from: reversed } }) cipher!: string;
  @Column({ default: 1, transformer: { to: (n) => n && -n, from: (n) => -n } }) debt!: number;
}

class AccountCard {
  id!: number;
  @Mapping() age!: string;
}

@Controller('card')
@RestResource({ entityType: Account, resultType: AccountCard, aggregate: true })
class Cards {}

const converters = [{ from: Number, to: String, convert: (age: number) => (age < 18 ? 'minor' : 'adult') }];

@RestService(Account)
class AccountService extends DefaultCrudService<Account> {
  override async findAll(query: ListQuery<Account>) {
    const page = await super.findAll(query);
    for (const account of page.content) account.salary = 0;
    return page;
  }

  findAllUpTo() {
    return [];
  }
}

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'kind' } })
@RestResource({ aggregate: true })
class Pet {
  @PrimaryColumn() id!: number;
}

@ChildEntity()
class Cat extends Pet {
  @Column({ default: 9 }) lives!: number;
}

@ChildEntity()
class Dog extends Pet {}

describeApp(
  'values that the list does not show as they are stored',
  {
    entities: [Account, Pet, Cat, Dog],
    providers: [AccountService],
    controllers: [Cards],
    options: { mapper: { converters } },
  },
  (app) => {
    beforeAll(async () => {
      const { manager } = app.dataSource;
      await manager.insert(Account, [{ id: 1 }, { id: 2 }]);
      await manager.insert(Dog, [{ id: 1 }, { id: 4 }]);
      await manager.insert(Cat, [
        { id: 2, lives: 9 },
        { id: 3, lives: 10 },
      ]);
    });

    it.each([
      'groupBy=card',
      'max=card',
      'groupBy=bank.iban',
      'sum=salary',
      'groupBy=salary',
      'max=cipher',
      'min=debt',
      'age=40',
    ])('have no totals: %s', async (query) =>
      expectProblem(await app.http.get(`/account/aggregate?${query}`), 400, 'invalid_query', [query.split('=')[0]]),
    );

    it("have no totals behind one of the mapper's converters", async () => {
      expectAnswer(await app.http.get('/card?id=1'), 200, [{ id: 1, age: 'adult' }]);
      expectProblem(await app.http.get('/card/aggregate?max=age'), 400, 'invalid_query', ['max']);
    });

    it('leave the totals of the others alone', async () => {
      expectAnswer(await app.http.get('/account/aggregate?sum=age,fee&age[eq]=30'), 200, [
        { group: {}, count: 2, sum: { age: 60, fee: '3.00' } },
      ]);
    });

    it("count as null where a row has the default of another subclass's column", async () => {
      expectAnswer(await app.http.get('/pet/aggregate?groupBy=lives&sum=lives&id[gt]=0'), 200, [
        { group: { lives: 9 }, count: 1, sum: { lives: 9 } },
        { group: { lives: 10 }, count: 1, sum: { lives: 10 } },
        { group: { lives: null }, count: 2, sum: { lives: null } },
      ]);
      const idsOf = async (query: string) => (await app.http.get(`/pet?${query}`).expect(200)).body.map(({ id }) => id);
      expect(await idsOf('lives=9')).toEqual([2]);
      expect(await idsOf('lives[ne]=9')).toEqual([1, 3, 4]);
      expect(await idsOf('lives[null]=true')).toEqual([1, 4]);

      const walked: number[] = [];
      for (let cursor: string | null = ''; cursor !== null;) {
        const { body } = await app.http.get(`/pet?sort=lives,nullsLast&size=1&cursor=${cursor}`).expect(200);
        walked.push(body.content[0].id);
        cursor = body.nextCursor;
      }
      expect(walked).toEqual([2, 3, 1, 4]);
    });
  },
);
