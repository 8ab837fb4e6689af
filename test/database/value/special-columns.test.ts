import { Exclude } from 'class-transformer';
import { IsBoolean, IsNumber } from 'class-validator';
import { RestResource } from 'restzilla';
import { Column, DataSource, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { type AppSetup, startApp, type TestApp } from '../../support/app.js';
import { expectAnswer, expectInvalid } from '../../support/assertions.js';
import { type DatabaseName, databases } from '../../support/databases.js';
import { exampleOf } from './example.js';

function describeOn(database: DatabaseName, title: string, setup: AppSetup, suite: (app: TestApp) => void) {
  describe.runIf(databases.includes(database))(`${title} (${database})`, () => {
    const app = {} as TestApp;
    beforeAll(async () => void Object.assign(app, await startApp({ database, adapter: 'express' }, setup)));
    afterAll(() => app.close?.());
    suite(app);
  });
}

@Entity('account')
@RestResource({ basePath: 'account' })
class Account {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 0 }) admin!: boolean;
  @Column({ type: 'smallint', default: 0 }) @IsBoolean() checked!: boolean;
  @Column({ type: 'smallint', default: 0, transformer: { to: (value) => value, from: (value) => value === 1 } })
  turned!: boolean;
  @Column({ type: 'smallint', default: 0 }) bare!: boolean;
  @Column({ type: 'simple-enum', enum: [0, 2, 10], default: 0 }) level!: number;
  @Column({ type: 'int', insert: false, default: 3 }) later!: number;
}

for (const database of databases) {
  describeOn(database, 'booleans, numeric enums and examples', { entities: [Account] }, (app) => {
    const defaults = { admin: false, checked: false, turned: false, bare: 0, level: 0, later: 3 };

    it('takes `default: 0` for false', async () => {
      const { id } = (await app.http.post('/account').send({ admin: true, checked: true, turned: true })).body;
      expectAnswer(await app.http.put(`/account/${id}`).send({}), 200, { id, ...defaults });
    });

    it('shows an integer as a boolean only with @IsBoolean() or a transformer', async () => {
      const { body } = await app.http.post('/account').send({ checked: true, turned: true, bare: true });
      expect(body).toEqual({ ...defaults, id: body.id, checked: true, turned: true, bare: 1 });
      const query = `SELECT checked, turned, bare FROM account WHERE id = ${body.id}`;
      expect(await app.dataSource.query(query)).toEqual([{ checked: 1, turned: 1, bare: 1 }]);
      expectAnswer(await app.http.get('/account?checked=true&turned=true'), 200, [body]);
      expectAnswer(await app.http.put(`/account/${body.id}`).send(body), 200, body);
      expectAnswer(await app.http.patch(`/account/${body.id}`).send({ bare: 0 }), 200, { ...body, bare: 0 });
      expectInvalid(await app.http.post('/account').send({ checked: 2, turned: 'yes' }), {
        checked: /true/,
        turned: /true/,
      });
    });

    it('filters, sorts and pages a numeric enum by its numbers', async () => {
      await app.reset();
      await app.http.post('/account').send([10, 0, 2].map((level) => ({ level })));
      const levels = (rows: Account[]) => rows.map(({ level }) => level);
      expect(levels((await app.http.get('/account?level[gte]=2&sort=level')).body)).toEqual([2, 10]);
      expect(levels((await app.http.get('/account?level[in]=0,2&sort=level,desc')).body)).toEqual([2, 0]);
      const seen: number[] = [];
      for (let cursor = ''; cursor !== null && seen.length < 5;) {
        const { body } = await app.http.get('/account').query({ sort: 'level', size: 1, cursor });
        seen.push(...levels(body.content));
        cursor = body.nextCursor;
      }
      expect(seen).toEqual([0, 2, 10]);
    });

    it('leaves a column with `insert: false` out of the example of a POST', async () => {
      const example = exampleOf(app.openApi(), '/account');
      expect(example).not.toHaveProperty('later');
      expect((await app.http.post('/account').send(example)).text).toContain('"later":3');
    });
  });
}

@Entity('plan')
@RestResource({ basePath: 'plan' })
class Plan {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ type: 'interval', default: '30 days' }) term!: object;
  @Column({ type: 'varchar', default: () => 'gen_random_uuid()' }) token!: string;
  @Column({ type: 'text', array: true, default: '{}' }) tags!: string[];
  @Column({ type: 'int', array: true, default: [1, 2] }) sizes!: number[];
  @Column({ type: 'jsonb', default: '{}' }) extras!: object;
}

describeOn('postgres', 'intervals and defaults', { entities: [Plan] }, (app) => {
  const termOf = async (id: number) =>
    (await app.dataSource.query(`SELECT term::text FROM plan WHERE id = ${id}`))[0].term;

  it('keeps 30 days as 30 days', async () => {
    const { body } = await app.http.post('/plan').send({ term: { days: 30 } });
    expect(body.term).toEqual({ days: 30 });
    expectAnswer(await app.http.put(`/plan/${body.id}`).send(body), 200, body);
    expect(await termOf(body.id)).toBe('30 days');
  });

  it('gives a varchar a new gen_random_uuid() when a PUT leaves it out', async () => {
    const { body } = await app.http.post('/plan').send({ token: 'mine' });
    expectAnswer(await app.http.put(`/plan/${body.id}`).send({}), 200, {
      ...body,
      token: expect.stringMatching(/^[\da-f-]{36}$/),
    });
  });

  it("takes the example of an array with `default: '{}'`", async () => {
    const { status, body } = await app.http.post('/plan').send(exampleOf(app.openApi(), '/plan'));
    expect({ status, ...body }).toMatchObject({
      status: 201,
      tags: [],
      extras: {},
      term: { days: expect.any(Number) },
    });
  });

  it('names the row and the field of a bulk POST that the database refuses', async () => {
    const rows = ['1 day', '2 days', 'junk', '4 days'].map((term) => ({ term }));
    expectInvalid(await app.http.post('/plan').send(rows), { '2.term': /database/ });
  });
});

describeOn(
  'postgres',
  'another IntervalStyle',
  { entities: [Plan], dataSource: { extra: { options: '-c IntervalStyle=iso_8601' } } },
  (app) => {
    it('shows the text that the driver cannot read', async () => {
      const { body } = await app.http.post('/plan').send({ term: { days: 30, hours: -1 } });
      expect(body.term).toBe('P30DT-1H');
      expectAnswer(await app.http.put(`/plan/${body.id}`).send(body), 200, body);
    });
  },
);

@Entity('mark')
@RestResource({ basePath: 'mark' })
class Mark {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ type: 'pg_lsn' as never, default: '0/1' }) position!: string;
  @Column({ type: 'oid' as never, array: true, nullable: true }) objects!: string[];
}

describe('a type of a later TypeORM', () => {
  beforeAll(() => {
    const { initialize } = DataSource.prototype;
    const spy = vi.spyOn(DataSource.prototype, 'initialize').mockImplementation(function (this: DataSource) {
      this.driver.supportedDataTypes.push('pg_lsn' as never, 'oid' as never);
      return initialize.call(this);
    });
    return () => spy.mockRestore();
  });

  describeOn('postgres', 'its values', { entities: [Mark] }, (app) => {
    it("travel as the database's text", async () => {
      const row = { id: 1, position: '16/B374D848', objects: ['1', '2'] };
      expectAnswer(await app.http.post('/mark').send(row), 201, row);
      const queries = await app.queriesOf(async () => expectAnswer(await app.http.put('/mark/1').send(row), 200, row));
      expect(queries.filter((query) => query.startsWith('UPDATE'))).toEqual([]);
      expectAnswer(await app.http.put('/mark/1').send({}), 200, { id: 1, position: '0/1', objects: null });
      expectInvalid(await app.http.post('/mark').send({ position: 'junk' }), { position: /database/ });
      expect((await app.http.post('/mark').send(exampleOf(app.openApi(), '/mark'))).status).toBe(201);
    });
  });
});

@Entity('visit')
@RestResource({ basePath: 'visit' })
class Visit {
  @PrimaryColumn({ type: 'varchar', length: 36, default: () => 'uuid()' }) id!: string;
  @Column({ type: 'timestamp', nullable: true }) stamp!: Date;
  @Column({ type: 'datetime', nullable: true }) moment!: Date;
  @Column({ type: 'point', nullable: true }) place!: string;
  @Column({ type: 'tinyint', default: 0 }) @IsBoolean() paid!: boolean;
}

for (const type of ['mariadb', 'mysql'] as const) {
  const dataSource = { type, dateStrings: true, timezone: '+05:30' };
  describeOn('mariadb', `type: '${type}', with dateStrings`, { entities: [Visit], dataSource }, (app) => {
    const NOON = '2024-01-31T12:30:00.000Z';

    it('answers with the key that uuid() has made', async () => {
      const { body, headers } = await app.http.post('/visit').send({ paid: true });
      expect(body).toMatchObject({ id: expect.stringMatching(/^[\da-f-]{36}$/), paid: true });
      expectAnswer(await app.http.get(headers.location!), 200, body);
      const rows = (await app.http.post('/visit').send([{}, {}, {}, {}])).body as Visit[];
      for (const row of rows) expectAnswer(await app.http.get(`/visit/${row.id}`), 200, row);
      expect(new Set(rows.map(({ id }) => id)).size).toBe(4);
    });

    it('shows timestamps in UTC, and does not move them', async () => {
      const { body } = await app.http.post('/visit').send({ stamp: NOON, moment: NOON });
      expect(body).toMatchObject({ stamp: NOON, moment: NOON });
      expectAnswer(await app.http.put(`/visit/${body.id}`).send(body), 200, body);
      expect(await app.dataSource.query('SELECT stamp, moment FROM visit WHERE id = ?', [body.id])).toEqual([
        { stamp: '2024-01-31 18:00:00', moment: '2024-01-31 18:00:00' },
      ]);
    });

    it('refuses junk for a point, and keeps a point while another field changes', async () => {
      expectInvalid(await app.http.post('/visit').send({ place: 'junk' }), { place: /POINT\(1 0\)/ });
      const { body } = await app.http.post('/visit').send({ place: 'POINT(1 2)' });
      expectAnswer(await app.http.patch(`/visit/${body.id}`).send({ paid: true }), 200, {
        ...body,
        place: 'POINT(1 2)',
        paid: true,
      });
    });
  });
}

class GaugeForm {
  @IsNumber() reading!: number;
}

@Entity('formed_gauge')
@RestResource({ basePath: 'formed', inputType: GaugeForm })
class FormedGauge {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ type: 'real' }) reading!: number;
}

@Entity('gauge')
@RestResource({ basePath: 'gauge', bulk: true })
class Gauge {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ type: 'real', nullable: true }) reading!: number;
  @Column({ type: 'uuid', nullable: true }) serial!: string;
  @Column({ type: 'real', nullable: true }) @Exclude({ toPlainOnly: true }) secret!: number;
}

describeOn('sqlite', 'a value that no body may bring', { entities: [Gauge, FormedGauge] }, (app) => {
  const serial = '0B9E4F2C-6F1A-4C3D-8A57-1E2D3C4B5A69';
  beforeAll(() => app.dataSource.query(`INSERT INTO gauge VALUES (1, 9e999, '${serial}', 9e999), (2, 1, NULL, 1)`));

  it('is taken only by the row that shows it', async () => {
    const endless = { reading: 'Infinity' };
    expectAnswer(await app.http.patch('/gauge/1').send(endless), 200, { id: 1, serial, ...endless });
    expectInvalid(await app.http.patch('/gauge/1').send({ reading: '-Infinity' }), { reading: /number/ });
    expectInvalid(await app.http.patch('/gauge/1').send({ secret: 'Infinity' }), { secret: /number/ });
    expectInvalid(await app.http.put('/gauge/2').send(endless), { reading: /number/ });
    expectInvalid(await app.http.post('/gauge').send(endless), { reading: /number/ });
    expectInvalid(await app.http.patch('/gauge').send([1, 2].map((id) => ({ id, ...endless }))), {
      '1.reading': /number/,
    });
  });

  it('is taken back through a form', async () => {
    await app.dataSource.query('INSERT INTO formed_gauge VALUES (1, 9e999)');
    const row = { id: 1, reading: 'Infinity' };
    expectAnswer(await app.http.put('/formed/1').send(row), 200, row);
  });

  it('keeps its spelling in a PATCH', async () => {
    expect((await app.http.patch('/gauge/1').send({ serial })).body.serial).toBe(serial);
  });
});
