import { IsInt, IsString, ValidateBy } from 'class-validator';
import { RestResource } from 'restzilla';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import { expect, it, onTestFinished } from 'vitest';
import { describeServers } from '../../database/connection/server.js';
import { type AppSetup, startApp } from '../../support/app.js';

class MemoForm {
  @IsInt() id!: number;
  @IsString() title!: string;
}

@Entity()
@RestResource({ inputType: MemoForm })
class Memo {
  @PrimaryColumn() id!: number;
  @Column({ unique: true }) title!: string;
  @Column('text', { default: () => "current_setting('transaction_isolation')" }) level!: string;
}

const checked: unknown[] = [];
const differs = (to, { object }) => checked.push(to) > 0 && to !== object.from;

@Entity()
@RestResource()
class Trip {
  @PrimaryColumn() id!: number;
  @Column() from!: string;
  @Column() @ValidateBy({ name: 'notEquals', validator: { validate: differs as never } }) to!: string;
}

async function start(setup: Partial<AppSetup> = {}) {
  const app = await startApp({ database: 'postgres', adapter: 'express' }, { entities: [Memo, Trip], ...setup });
  onTestFinished(app.close);
  return { ...app, post: (id: number, title: string) => app.http.post('/memo').send({ id, title }) };
}

describeServers(
  'a write that the app could tell from one statement',
  () => {
    it("runs the mapper's converters", async () => {
      const converters = [{ from: String, to: String, convert: (text: string) => text.trim() }];
      const { post, http, dataSource } = await start({ options: { mapper: { converters } } });
      await post(1, ' a ').expect(201);
      await post(2, 'other').expect(201);
      await http.patch('/memo/2').send({ title: ' b ' }).expect(200);
      expect(await dataSource.query('SELECT title FROM memo ORDER BY id')).toEqual([{ title: 'a' }, { title: 'b' }]);
    });

    it("runs the app's own rule once, on the whole row", async () => {
      const { http } = await start();
      await http.post('/trip').send({ id: 1, from: 'A', to: 'A' }).expect(400);
      expect(checked).toEqual(['A']);
      await http.post('/trip').send({ id: 1, from: 'A', to: 'B' }).expect(201);
      await http.patch('/trip/1').send({ to: 'A' }).expect(400);
      await http.patch('/trip/1').send({ from: 'B' }).expect(400);
    });

    it('has the isolation level of the data source', async () => {
      const { post } = await start({ dataSource: { isolationLevel: 'SERIALIZABLE' } });
      await post(1, 'a').expect(201, { id: 1, title: 'a', level: 'serializable' });
    });

    it('goes through a wrapped startTransaction', async () => {
      const { post, dataSource } = await start();
      const create = dataSource.createQueryRunner.bind(dataSource);
      dataSource.createQueryRunner = (mode) => {
        const runner = create(mode);
        const begin = runner.startTransaction.bind(runner);
        return Object.assign(runner, { startTransaction: () => begin('REPEATABLE READ') });
      };
      await post(1, 'a').expect(201, { id: 1, title: 'a', level: 'repeatable read' });
    });

    it('is undone after a query_timeout, and leaves no transaction open in the pool', async () => {
      const { post, http, dataSource } = await start({ dataSource: { poolSize: 2, extra: { query_timeout: 1000 } } });
      await post(1, 'old').expect(201);
      const other = dataSource.createQueryRunner();
      await other.query(`BEGIN; INSERT INTO memo VALUES (2, 'new')`);
      await http.patch('/memo/1').send({ title: 'new' }).expect(503);
      await other.query('ROLLBACK');
      await post(3, 'later').expect(201);
      const titles = await other.query('SELECT title FROM memo ORDER BY id').finally(() => other.release());
      expect(titles).toEqual([{ title: 'old' }, { title: 'later' }]);
    });
  },
  'postgres',
);
