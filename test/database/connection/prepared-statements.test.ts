import { RestField, RestResource, type RestzillaOptions } from 'restzilla';
import { Column, type DataSourceOptions, Entity, Index, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it, onTestFinished } from 'vitest';
import { startApp } from '../../support/app.js';
import { describeServers } from './server.js';

const NOTES = [...'abcdefg'];

@Entity()
@RestResource()
class Ticket {
  @PrimaryGeneratedColumn() id!: number;
  @Column() @Index() status!: string;
  @Column({ default: 0 }) votes!: number;
  @Column('timestamp', { nullable: true }) shownDue!: Date | null;
  // No RETURNING reads these, so PostgreSQL does not notice their new types.
  @Column('timestamp', { nullable: true, select: false }) @RestField({ write: () => true }) due!: Date | null;
  @Column('text', { nullable: true, select: false }) @RestField({ write: () => true }) pin!: string | null;
}

for (const name of NOTES) Column('text', { nullable: true })(Ticket.prototype, name);

/** One connection, so that the test sees the statements of the app. */
async function start(options?: RestzillaOptions, more?: object) {
  const dataSource = { poolSize: 1, ...more } as Partial<DataSourceOptions>;
  const app = await startApp({ database: 'postgres', adapter: 'express' }, { entities: [Ticket], options, dataSource });
  onTestFinished(app.close);
  const sql = (text: string) => app.dataSource.query(text);
  await sql(`INSERT INTO ticket (status) VALUES ('open')`);
  return {
    ...app,
    sql,
    prepared: (): Promise<{ statement: string; generic: number }[]> =>
      sql('SELECT statement, generic_plans::int AS generic FROM pg_prepared_statements ORDER BY prepare_time'),
  };
}

type App = Awaited<ReturnType<typeof start>>;

async function useEachRoute({ http }: App, votes: number) {
  await http.get('/ticket/1').expect(200);
  await http.get(`/ticket?votes=${votes}&fields=id`).expect(200, []);
  const { body } = await http.post('/ticket').send({ status: 'new', votes }).expect(201);
  const patched = await http.patch(`/ticket/${body.id}`).send({ votes: votes + 1 });
  expect(Number(patched.body.votes)).toBe(votes + 1);
}

describeServers(
  'prepared statements',
  () => {
    it('serve reads and writes, and reach the log as ever', async () => {
      const app = await start();
      const logged = await app.queriesOf(() => useEachRoute(app, 10));
      expect(logged.map((sql) => sql.split(' ')[0])).toEqual(['SELECT', 'SELECT', 'INSERT', 'UPDATE']);
      expect((await app.prepared()).map(({ statement }) => statement)).toEqual(logged.toSpliced(1, 1));
    });

    it('can be turned off', async () => {
      const app = await start({ preparedStatements: false });
      await useEachRoute(app, 10);
      expect(await app.prepared()).toEqual([]);
    });

    it('are bounded in number, and keep those in use', async () => {
      const app = await start();
      const [lookUp] = await app.queriesOf(() => app.http.get('/ticket/1'));
      for (let count = 1; count <= 120; count++) {
        const fields = NOTES.filter((_, bit) => count & (1 << bit)).join();
        await app.http.get('/ticket/1').query({ fields }).expect(200);
        if (count % 50 === 0) await app.http.get('/ticket/1').expect(200);
      }
      const prepared = await app.prepared();
      expect([prepared.length, prepared[0]!.statement]).toEqual([100, lookUp]);
    });

    it.each([
      'ALTER TABLE ticket ALTER votes TYPE bigint',
      'ALTER TABLE ticket ALTER votes TYPE numeric(12)',
      'ALTER TABLE ticket ALTER votes TYPE text',
      'ALTER TABLE ticket ALTER id TYPE bigint',
      'ALTER TABLE ticket ALTER status TYPE varchar(20)',
      `CREATE TYPE state AS ENUM ('new', 'open'); ALTER TABLE ticket ALTER status TYPE state USING status::state`,
      'ALTER TABLE ticket ADD note text',
      'DISCARD ALL',
    ])('outlast %s', async (migration) => {
      const app = await start();
      await useEachRoute(app, 10);
      await app.sql(migration);
      for (const votes of [20, 30]) await useEachRoute(app, votes);
      expect(await app.sql('SELECT votes::int FROM ticket ORDER BY id')).toEqual(
        [0, 11, 21, 31].map((votes) => ({ votes })),
      );
      expect([(await app.prepared()).length, app.logs.error]).toEqual([3, []]);
    });

    it('take a value that only the new type of a column holds', async () => {
      const { http, sql } = await start();
      await sql('ALTER TABLE ticket ALTER id TYPE smallint');
      await http.get('/ticket/1?fields=id').expect(200);
      await sql('ALTER TABLE ticket ALTER id TYPE integer; UPDATE ticket SET id = 70000');
      await http.get('/ticket/70000?fields=id').expect(200, { id: 70000 });
    });

    it.each(['due', 'shownDue'])('keep the meaning of a time once its column %s has gained a zone', async (name) => {
      const { http, sql } = await start();
      const create = () =>
        http
          .post('/ticket')
          .send({ status: 'new', [name]: '2030-01-01T12:00:00Z' })
          .expect(201);
      await create();
      await sql(`ALTER TABLE ticket ALTER "${name}" TYPE timestamptz; SET TIME ZONE 'Asia/Kathmandu'`);
      const { body } = await create();
      expect(await sql(`SELECT "${name}" AS due FROM ticket WHERE id = ${body.id}`)).toEqual([
        { due: new Date('2030-01-01T12:00:00Z') },
      ]);
    });

    it('keep a value whole once a column that they do not give back has a wider type', async () => {
      const { http, sql } = await start();
      const create = (pin: string) => http.post('/ticket').send({ status: 'new', pin }).expect(201);
      await sql('ALTER TABLE ticket ALTER pin TYPE integer USING pin::int');
      await create('1234');
      await sql('ALTER TABLE ticket ALTER pin TYPE text');
      const { body } = await create('0042');
      expect(await sql(`SELECT pin FROM ticket WHERE id = ${body.id}`)).toEqual([{ pin: '0042' }]);
    });

    it('are not run again after a failure that came while they ran', async () => {
      const app = await start();
      await useEachRoute(app, 10);
      await app.sql(`CREATE SEQUENCE tries;
        CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS
          $$ BEGIN PERFORM nextval('tries'); RAISE feature_not_supported; END $$;
        CREATE TRIGGER refuse AFTER INSERT ON ticket FOR EACH ROW EXECUTE FUNCTION refuse()`);
      await app.http.post('/ticket').send({ status: 'new', votes: 1 }).expect(500);
      expect(await app.sql('SELECT last_value::int AS tries FROM tries')).toEqual([{ tries: 1 }]);
    });

    it('plan a filter for its own value, and a look-up by key once for all', async () => {
      const app = await start();
      await app.sql(`INSERT INTO ticket (status) SELECT 'closed' FROM generate_series(1, 20000); ANALYZE ticket`);
      // A plan that suits the common value reads the whole table to find the rare one.
      for (let time = 0; time < 12; time++) {
        await app.http.get('/ticket?status=closed&page=0').expect(200);
        await app.http.get('/ticket/1').expect(200);
        const generic = (await app.prepared()).filter(({ generic }) => generic > 0);
        expect(generic.map(({ statement }) => statement.split('WHERE ')[1])).toEqual(time < 5 ? [] : ['t0."id" = $1']);
      }
    });

    it('leave slow ones to the slow-query log', async () => {
      const slow: string[] = [];
      const logger = {
        log() {},
        logQuery() {},
        logQueryError() {},
        logSchemaBuild() {},
        logQuerySlow: (_: number, sql: string) => slow.push(sql),
      };
      const app = await start({}, { logger, maxQueryExecutionTime: -1 });
      await app.http.get('/ticket/1').expect(200);
      expect(slow).toContain((await app.prepared())[0]!.statement);
    });
  },
  'postgres',
);
