import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { json } from 'node:stream/consumers';
import type { DataSourceOptions } from 'typeorm';
import { expect, it } from 'vitest';
import type { Counter } from './app/entities.js';
import { useProcesses } from './processes.js';
import { describeServers, watchedDatabase } from './server.js';

const UPDATES = 10_000;
const CLIENTS = 8;
const COUNTERS = 16;
const UPDATES_PER_VISIT = 10;

const startProcess = useProcesses();

/** Far cheaper than supertest or fetch, which would take more time than the apps. */
async function send(method: string, url: string, body?: object, headers?: object) {
  const client = request(url, { method, headers: { 'content-type': 'application/json', ...headers } });
  const [response] = (await once(client.end(JSON.stringify(body)), 'response')) as [IncomingMessage];
  return { status: response.statusCode!, etag: response.headers.etag, row: (await json(response)) as Counter };
}

async function startTwo() {
  const database = await watchedDatabase('postgres');
  // Waiting for the disk would only make the test slow.
  const options = { ...database.options, extra: { options: '-c synchronous_commit=off' } } as DataSourceOptions;
  const apps = await Promise.all([startProcess(options), startProcess(options)]);
  await apps[0].http.post('/counter').send(Array(COUNTERS).fill({})).expect(201);
  return { database, apps };
}

describeServers(
  'two processes on one database',
  () => {
    it('lose none of 10,000 contended, versioned updates', async () => {
      const { database, apps } = await startTwo();
      const confirmed = new Map<number, number>();
      const refusals = new Set<number>();
      let turn = 0;
      const urlOf = (id: number) => `${apps[turn++ % 2]!.url}/counter/${id}`;

      async function addTo(id: number, usesHeader: boolean) {
        let known = await send('GET', urlOf(id));
        for (let added = 0; added < UPDATES_PER_VISIT;) {
          const { etag, row } = known;
          known = usesHeader
            ? await send('PATCH', urlOf(id), { total: row.total + 1 }, { 'if-match': etag })
            : await send('PUT', urlOf(id), { ...row, total: row.total + 1 });
          if (known.status === 200) added++;
          else {
            expect(known.status).toBe(usesHeader ? 412 : 409);
            refusals.add(known.status);
            known = await send('GET', urlOf(id));
          }
        }
        confirmed.set(id, (confirmed.get(id) ?? 0) + UPDATES_PER_VISIT);
      }

      // Each client walks the counters with a stride of its own, so that they keep meeting.
      async function client(index: number) {
        for (let visit = 0; visit < UPDATES / CLIENTS / UPDATES_PER_VISIT; visit++)
          await addTo(1 + ((visit * (2 * index + 1)) % COUNTERS), index % 2 === 0);
      }
      await Promise.all(Array.from({ length: CLIENTS }, (_, index) => client(index)));

      const stored: Counter[] = await database.query('SELECT id, total, version FROM counter');
      expect(stored.reduce((sum, { total }) => sum + total, 0)).toBe(UPDATES);
      expect(stored).toEqual(
        stored.map(({ id }) => ({ id, total: confirmed.get(id), version: confirmed.get(id)! + 1 })),
      );
      expect(refusals).toEqual(new Set([409, 412]));
    }, 600_000);

    it("honour each other's cursors and ETags, and see each other's writes", async () => {
      const [one, other] = (await startTwo()).apps;

      const { body: first } = await one.http.get('/counter?cursor=&size=2&sort=id,desc').expect(200);
      const { body: next } = await other.http
        .get('/counter?size=2&sort=id,desc')
        .query({ cursor: first.nextCursor })
        .expect(200);
      expect([...first.content, ...next.content].map(({ id }) => id)).toEqual([16, 15, 14, 13]);

      const etag = (await one.http.get('/counter/1')).headers.etag!;
      await other.http.get('/counter/1').set('If-None-Match', etag).expect(304);
      await other.http.patch('/counter/1').send({ total: 5 }).expect(200);
      await one.http.get('/counter/1').set('If-None-Match', etag).expect(200, { id: 1, total: 5, version: 2 });
    });
  },
  'postgres',
);
