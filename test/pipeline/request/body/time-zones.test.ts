import { RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it, onTestFinished, vi } from 'vitest';
import { startApp } from '../../../support/app.js';
import { expectAnswer } from '../../../support/assertions.js';
import { databases } from '../../../support/databases.js';

@Entity()
@RestResource()
class Person {
  @PrimaryGeneratedColumn() id!: number;
  @Column('date') born!: string;
  @Column('date') baptised!: Date;
  @Column('time') wakes!: string;
  @Column() seen!: Date;
}

const ZONES = { UTC: 0, 'America/Los_Angeles': 480, 'Pacific/Kiritimati': -840 };
const cases = databases.flatMap((database) =>
  Object.entries(ZONES).map(([zone, offset]) => ({ database, zone, offset })),
);

it.for(cases)('dates and instants keep their meaning on $database in $zone', async ({ database, zone, offset }) => {
  vi.stubEnv('TZ', zone);
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(new Date('2024-01-15').getTimezoneOffset()).toBe(offset);
  const { http, dataSource, logs, close } = await startApp({ database, adapter: 'express' }, { entities: [Person] });
  onTestFinished(close);

  const sent = { born: '1990-05-01', baptised: '1990-12-31', wakes: '00:30:00', seen: '2024-01-31 23:30:00' };
  const person = { id: 1, ...sent, seen: '2024-01-31T23:30:00.000Z' };
  expectAnswer(await http.post('/person').send(sent), 201, person);
  expectAnswer(await http.post('/person').send([sent]), 201, [{ ...person, id: 2 }]);
  expectAnswer(await http.put('/person/1').send(person), 200, person);

  const changes = { born: '2000-01-01', seen: '2024-07-01T00:00:00.000Z' };
  const rows = [person, { ...person, id: 2, ...changes }];
  expectAnswer(await http.patch('/person/2').send(changes), 200, rows[1]);
  expectAnswer(await http.get('/person'), 200, rows);
  expect(await dataSource.manager.find(Person, { order: { id: 'ASC' } })).toEqual(
    rows.map((row) => ({ ...row, seen: new Date(row.seen) })),
  );

  // The test servers run in UTC, and SQLite has no zone of its own.
  const isShifted = offset !== 0 && database !== 'sqlite';
  expect(logs.warn).toEqual(isShifted ? [expect.stringMatching(/time zones .*Person\.seen/)] : []);
});
