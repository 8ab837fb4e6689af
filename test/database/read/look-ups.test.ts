import { AsyncLocalStorage } from 'node:async_hooks';
import fc from 'fast-check';
import { currentRequest, DefaultCrudService, RestResource, RestService } from 'restzilla';
import { Column, type DataSource, type DataSourceOptions, DeleteDateColumn, Entity, PrimaryColumn } from 'typeorm';
import { expect, it, onTestFinished } from 'vitest';
import { as, startApp } from '../../support/app.js';
import { describeServers } from '../connection/server.js';

const userId = () => (currentRequest()?.user as { id: number } | undefined)?.id;
const forReader = { to: (value) => value, from: (value) => `${value} for ${userId()}` };

@Entity()
@RestResource({ scope: ({ user }) => ({ ownerId: user['id'] }) })
class Note {
  @PrimaryColumn() id!: number;
  @Column() ownerId!: number;
  @Column('text') text!: string;
  @DeleteDateColumn({ select: false }) deletedAt!: Date | null;
}

@Entity()
@RestResource()
class Card {
  @PrimaryColumn('text') code!: string;
  @Column('text', { transformer: forReader }) text!: string;
  @Column('jsonb') readers!: unknown[];
}

@RestService(Card)
class CardService extends DefaultCrudService<Card, string> {
  override async findOne(code: string) {
    const card = await super.findOne(code);
    card?.readers.push(userId());
    return card;
  }
}

type Ask = [path: string, user: number];

const tenant = new AsyncLocalStorage<number>();

async function start(more?: object) {
  let [expected, waiting] = [1, [] as (() => void)[]];
  const app = await startApp(
    { database: 'postgres', adapter: 'express' },
    {
      entities: [Note, Card],
      providers: [CardService],
      dataSource: more as Partial<DataSourceOptions>,
      configure(nest) {
        nest.use((request, _, next) => tenant.run(JSON.parse(request.headers['x-user']).id, next));
        // Lets the requests go on in one turn of the event loop.
        nest.useGlobalGuards({
          canActivate: () =>
            new Promise((resolve) => {
              if (waiting.push(() => resolve(true)) === expected) for (const go of waiting.splice(0)) go();
            }),
        });
      },
    },
  );
  onTestFinished(app.close);
  await app.dataSource.query(`
    INSERT INTO note SELECT n, n % 2, 'Note ' || n, CASE WHEN n = 6 THEN now() END FROM generate_series(1, 9) n;
    INSERT INTO card SELECT code, 'Card', '[]' FROM unnest(ARRAY['a', 'A', 'b', 'NULL', '{a,b}', 'a"b']) code`);
  async function together(asks: Ask[]) {
    [expected, waiting] = [asks.length, []];
    const answers = await Promise.all(asks.map(([path, id]) => app.http.get(path).set(as({ id }))));
    return answers.map(({ status, body, headers }) => ({ status, body, etag: headers.etag }));
  }
  return { ...app, together };
}

const notes = (user: number, ...ids: number[]) => ids.map((id): Ask => [`/note/${id}`, user]);
const cards = (...codes: string[]) => codes.map((code, user): Ask => [`/card/${encodeURIComponent(code)}`, user]);
const isShared = (sql: string) => sql.includes('ANY(');
const poolOf = ({ driver }: DataSource) => driver['master'];

function wrap(object, method) {
  const original = object[method];
  const own = Object.getOwnPropertyDescriptor(object, method);
  object[method] = function (...args) {
    return original.apply(this, args);
  };
  onTestFinished(() => void (own ? Object.defineProperty(object, method, own) : delete object[method]));
}

function behindGetter(object, name) {
  let value = object[name];
  Object.defineProperty(object, name, { get: () => value, set: (next) => (value = next) });
}

describeServers(
  'look-ups that arrive together',
  () => {
    it('share one query, which the first does not wait for', async () => {
      const app = await start();
      for (const asks of [notes(1, 1, 3, 5, 7, 9), cards('a', 'A', 'NULL', '{a,b}', 'a"b')]) {
        expect((await app.queriesOf(() => app.together(asks))).map(isShared)).toEqual([false, true]);
        expect((await app.queriesOf(() => app.together(asks.slice(0, 1)))).map(isShared)).toEqual([false]);
      }
    });

    it('get what each would get alone', async () => {
      const app = await start();
      const path = fc.oneof(
        fc
          .tuple(fc.constantFrom(1, 2, 3, 4, 5, 6, 7, 99, 2 ** 31, 'x'), fc.constantFrom('', '', '?fields=text'))
          .map(([id, query]) => `/note/${id}${query}`),
        fc.constantFrom('a', 'A', 'b', 'c', 'NULL', '{a,b}', 'a"b', 'a ', '\0').map((code) => cards(code)[0]![0]),
      );
      const asks = fc.array(fc.tuple(path, fc.nat(1)), { minLength: 4, maxLength: 14, size: 'max' });
      const property = fc.asyncProperty(asks, async (all) => {
        const alone: unknown[] = [];
        for (const ask of all) alone.push(...(await app.together([ask])));
        expect(await app.together(all)).toEqual(alone);
      });
      const queries = await app.queriesOf(() => fc.assert(property, { seed: 18, numRuns: 20, endOnFailure: true }));
      expect(queries.filter(isShared).length).toBeGreaterThan(10);
    });

    it('do not fail for the key of another', async () => {
      const app = await start();
      await app.dataSource.query('ALTER TABLE note ALTER id TYPE smallint');
      const answers = await app.together(notes(1, 1, 3, 70_000, 5));
      expect(answers.map(({ body }) => body.text)).toEqual(['Note 1', 'Note 3', undefined, 'Note 5']);
    });

    it('are all a 503 while the pool is exhausted', async () => {
      const app = await start({ poolSize: 1, connectTimeoutMS: 500 });
      const runner = app.dataSource.createQueryRunner();
      await runner.connect();
      const answers = await app.together(notes(1, 1, 3, 5)).finally(() => runner.release());
      expect(answers.map(({ status }) => status)).toEqual([503, 503, 503]);
    });

    it('keep to the row-level security of their own request', async () => {
      const app = await start();
      await app.dataSource.query(`ALTER TABLE card RENAME TO all_cards;
        CREATE VIEW card AS SELECT code, current_setting('app.tenant') AS text, readers FROM all_cards`);
      app.dataSource.subscribers.push({
        async beforeQuery({ queryRunner, query }) {
          if (query.startsWith('SELECT')) await queryRunner.query(`SET app.tenant = ${tenant.getStore()}`);
        },
      });
      const answers = await app.together(cards('a', 'A', 'b', 'NULL'));
      expect(answers.map(({ body }) => body.text)).toEqual(['0 for 0', '1 for 1', '2 for 2', '3 for 3']);
    });

    it('do not fail for a connection that another is refused', async () => {
      const app = await start();
      const driver = app.dataSource.driver;
      const obtain = driver.obtainMasterConnection.bind(driver);
      driver.obtainMasterConnection = () => (tenant.getStore() === 1 ? Promise.reject(new Error('No')) : obtain());
      const answers = await app.together(cards('a', 'A', 'b', 'NULL'));
      expect(answers.map(({ status }) => status)).toEqual([200, 503, 200, 200]);
    });

    it.each<[string, (dataSource: DataSource) => unknown]>([
      ['createQueryRunner', (dataSource) => wrap(dataSource, 'createQueryRunner')],
      ['the choice of a replica', (dataSource) => wrap(dataSource, 'defaultReplicationModeForReads')],
      ['the choice of a pool', (dataSource) => behindGetter(dataSource.driver, 'master')],
      ['obtainMasterConnection', ({ driver }) => wrap(driver, 'obtainMasterConnection')],
      ["a runner's query", (dataSource) => wrap(Object.getPrototypeOf(dataSource.createQueryRunner()), 'query')],
      ["the pool's connect", (dataSource) => wrap(poolOf(dataSource), 'connect')],
      ["the pool's acquire event", (dataSource) => poolOf(dataSource).on('acquire', () => undefined)],
      ["the query of pg's Client", (dataSource) => wrap(poolOf(dataSource).Client.prototype, 'query')],
    ])('go alone where the app has hooked into %s', async (_, hook) => {
      const app = await start();
      hook(app.dataSource);
      expect((await app.queriesOf(() => app.together(notes(1, 1, 3, 5)))).map(isShared)).toEqual([false, false, false]);
    });
  },
  'postgres',
);
