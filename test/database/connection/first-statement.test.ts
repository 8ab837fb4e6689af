import { Inject } from '@nestjs/common';
import { DefaultCrudService, RestResource, RestService } from 'restzilla';
import { Column, type DataSourceOptions, Entity, PrimaryGeneratedColumn, QueryFailedError } from 'typeorm';
import { expect, it, onTestFinished } from 'vitest';
import { startApp } from '../../support/app.js';
import { describeServers } from './server.js';

@Entity()
@RestResource()
class Parcel {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ unique: true }) weight!: number;
}

type Around = (create: () => Promise<Parcel>, repository: ParcelService['repository']) => Promise<Parcel>;

@RestService(Parcel)
class ParcelService extends DefaultCrudService<Parcel, number> {
  @Inject('around') private readonly around!: Around;

  override create(parcel: Parcel) {
    return this.around(() => super.create(parcel), this.repository);
  }
}

async function start(around: Around = (create) => create(), more?: object, preparedStatements?: boolean) {
  const app = await startApp(
    { database: 'postgres', adapter: 'express' },
    {
      entities: [Parcel],
      providers: [ParcelService, { provide: 'around', useValue: around }],
      options: { preparedStatements },
      dataSource: { poolSize: 1, ...more } as Partial<DataSourceOptions>,
    },
  );
  onTestFinished(app.close);
  const sql = (text: string) => app.dataSource.query(text);
  return {
    ...app,
    sql,
    post: (weight: number) => app.http.post('/parcel').send({ weight }),
    weights: async () => (await sql('SELECT weight::int FROM parcel ORDER BY id')).map(({ weight }) => weight),
  };
}

const INSERT = 'INSERT INTO parcel (weight) VALUES (100)';
const FIRST_STATEMENTS: [string, Around][] = [
  ['a prepared one', (create) => create()],
  ["one of TypeORM's", (create, repository) => repository.query(INSERT).then(create)],
  [
    "one on the driver's own client",
    async (create, { manager }) => (await manager.queryRunner!.connect()).query(INSERT).then(create),
  ],
  ['two at once', async (create, repository) => (await Promise.all([create(), repository.query(INSERT)]))[0]],
];

describeServers(
  'the first statement of a transaction',
  () => {
    it('is prepared, and reaches the log after the start', async () => {
      const app = await start();
      const logged = await app.queriesOf(() => app.post(1).expect(201));
      expect(logged.map((sql) => sql.split(' ')[0])).toEqual(['START', 'INSERT', 'COMMIT']);
      expect(await app.sql('SELECT statement FROM pg_prepared_statements')).toEqual([{ statement: logged[1] }]);
    });

    it.each(FIRST_STATEMENTS.flatMap(([name, around]) => [true, false].map((on) => [name, on, around] as const)))(
      'is rolled back if it is %s (preparedStatements: %s)',
      async (_, prepares, around) => {
        const failing: Around = (...args) => around(...args).then(() => Promise.reject(new Error('No')));
        const app = await start(failing, {}, prepares);
        for (const migration of ['SELECT 1', 'ALTER TABLE parcel ALTER weight TYPE bigint', 'DISCARD ALL']) {
          await app.sql(migration);
          await app.post(1).expect(500);
          expect([await app.weights(), app.logs.error.at(-1)]).toEqual([[], expect.stringMatching(/^(Error: )?No/)]);
        }
      },
    );

    it('outlasts a migration while another statement is waiting behind it', async () => {
      let delayed = Promise.resolve();
      const app = await start(async (create, repository) => {
        const created = create();
        delayed = new Promise(setImmediate).then(() => repository.query('UPDATE parcel SET weight = weight + 10'));
        return (await Promise.all([created, delayed]))[0];
      });
      await app.post(1).expect(201);
      await app.sql('ALTER TABLE parcel ALTER weight TYPE bigint');
      await app.post(2).expect(201);
      expect([await app.weights(), app.logs.error]).toEqual([[21, 12], []]);
    });

    it("is not taken for one that follows the app's own START TRANSACTION", async () => {
      const app = await start(async (create, repository) => {
        await repository.query('INSERT INTO parcel (weight) SELECT 100 + count(*) FROM parcel');
        await repository.query('START TRANSACTION');
        return create();
      });
      await app.post(1).expect(201);
      await app.sql('DISCARD ALL');
      await app.post(2).expect(201);
      expect(await app.weights()).toEqual([100, 1, 102, 2]);
    });

    it("fails with TypeORM's error, and leaves nothing to commit", async () => {
      const caught: unknown[] = [];
      const app = await start((create) =>
        create().catch((error) => {
          caught.push(error instanceof QueryFailedError && error.driverError.code);
          return Object.assign(new Parcel(), { id: 1, weight: 1 });
        }),
      );
      await app.post(1).expect(201);
      await app.post(1).expect(500);
      await app.post(2).expect(201);
      expect([caught, await app.weights()]).toEqual([['23505'], [1, 2]]);
    });

    it('runs at the isolation level of the data source', async () => {
      const levels: unknown[] = [];
      const app = await start(
        (create, repository) =>
          create().finally(async () => levels.push(await repository.query('SHOW transaction_isolation'))),
        { isolationLevel: 'SERIALIZABLE' },
      );
      await app.post(1).expect(201);
      expect(levels).toEqual([[{ transaction_isolation: 'serializable' }]]);
    });

    it('reaches a subscriber to queries', async () => {
      const app = await start();
      const heard: string[] = [];
      app.dataSource.subscribers.push({ afterQuery: ({ query }) => void heard.push(query) });
      expect(await app.queriesOf(() => app.post(1).expect(201))).toEqual(heard);
      expect(heard).toHaveLength(3);
    });
  },
  'postgres',
);
