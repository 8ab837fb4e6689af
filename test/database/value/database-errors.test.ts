import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { describe, expect, it, onTestFinished } from 'vitest';
import { type AppSetup, startApp } from '../../support/app.js';
import { expectAnswer, expectProblem } from '../../support/assertions.js';
import { type DatabaseName, databases } from '../../support/databases.js';

@Entity('counter')
@RestResource({ basePath: 'counter' })
class Counter {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ type: 'int', default: 0 }) value!: number;
}

async function start(database: DatabaseName, dataSource?: AppSetup['dataSource']) {
  const app = await startApp({ database, adapter: 'express' }, { entities: [Counter], dataSource });
  onTestFinished(() => app.close());
  await app.dataSource.query('INSERT INTO counter (value) VALUES (0)');
  return app;
}

it("waits while another process holds SQLite's write lock", async () => {
  const folder = mkdtempSync(join(tmpdir(), 'restzilla-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, 'locked.sqlite');
  const app = await start('sqlite', { database: file, timeout: 50_000 } as never);
  const script = `const database = require('better-sqlite3')(process.argv[1], { timeout: 50000 });
    database.exec('BEGIN IMMEDIATE; INSERT INTO counter (value) VALUES (7)');
    console.log('locked');
    setTimeout(() => database.exec('COMMIT'), 500);`;
  const other = spawn(process.execPath, ['-e', script, file], { stdio: ['ignore', 'pipe', 'inherit'] });
  const exit = once(other, 'exit');
  await once(other.stdout, 'data');
  expectAnswer(await app.http.put('/counter/1').send({ value: 1 }), 200, { id: 1, value: 1 });
  expect(await exit).toEqual([0, null]);
});

describe.runIf(databases.includes('postgres'))('PostgreSQL', () => {
  it('answers an exhausted sequence with a logged 500', async () => {
    const app = await start('postgres');
    await app.dataSource.query("SELECT setval('counter_id_seq', 2147483647)");
    for (const body of [{}, [{}, {}, {}, {}]]) expect((await app.http.post('/counter').send(body)).status).toBe(500);
    expect(app.logs.error).toEqual(Array(2).fill(expect.stringContaining('maximum value')));
  });

  it('answers each timeout with 503', async () => {
    const app = await start('postgres');
    const [{ known }] = await app.dataSource.query("SELECT current_setting('transaction_timeout', true) AS known");
    const trigger = (body: string) =>
      app.dataSource
        .query(`CREATE OR REPLACE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${body}; RETURN NEW; END $$;
        CREATE OR REPLACE TRIGGER stall BEFORE UPDATE ON counter FOR EACH STATEMENT EXECUTE FUNCTION stall()`);
    const expectUnavailable = async () =>
      expectProblem(await app.http.put('/counter/1').send({ value: 1 }), 503, 'database_unavailable');

    for (const code of ['57014', '25P03', '25P04']) {
      await trigger(`RAISE SQLSTATE '${code}'`);
      await expectUnavailable();
    }
    await trigger('PERFORM pg_sleep(50)');
    for (const setting of ['statement_timeout', ...(known === null ? [] : ['transaction_timeout'])]) {
      // A subscriber gets the connection of the request's transaction.
      app.dataSource.subscribers[0] = {
        afterTransactionStart: ({ manager }) => manager.query(`SET LOCAL ${setting} = 50`),
      };
      await expectUnavailable();
    }
    app.dataSource.subscribers.pop();
    expectAnswer(await app.http.get('/counter/1'), 200, { id: 1, value: 0 });
  });
});

describe.runIf(databases.includes('mariadb'))('MariaDB', () => {
  it('answers an exhausted counter with a logged 500', async () => {
    const app = await start('mariadb');
    await app.dataSource.query('INSERT INTO counter (id) VALUES (2147483647)');
    expect((await app.http.post('/counter').send({})).status).toBe(500);
    expect(app.logs.error).toHaveLength(1);
  });

  it("knows MySQL's error numbers", async () => {
    const app = await start('mariadb');
    await app.dataSource.query(`CREATE TRIGGER refuse BEFORE INSERT ON counter FOR EACH ROW
      BEGIN DECLARE number INT DEFAULT NEW.value; SIGNAL SQLSTATE 'HY000' SET MYSQL_ERRNO = number; END`);
    // Read-only after a failover, two statement timeouts, bad geometry, and a number with no meaning here.
    const statuses = { 1792: 503, 1836: 503, 1969: 503, 3024: 503, 3037: 400, 3616: 400, 3617: 400, 1030: 500 };
    for (const [value, status] of Object.entries(statuses)) {
      expect.soft((await app.http.post('/counter').send({ value })).status, value).toBe(status);
    }
  });
});
