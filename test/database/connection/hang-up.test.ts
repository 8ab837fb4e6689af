import { once } from 'node:events';
import { type ClientRequest, request, type Server } from 'node:http';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import type { TestApp } from '../../support/app.js';
import { invoiceWithLines } from './app/entities.js';
import { expectNoLeak, POOL_SIZE, startPooledApp } from './pool.js';
import { describeServers, watchedDatabase } from './server.js';

/** Starts a POST of invoices, and waits until the app has it. With `isCut`, half of the body is never sent. */
async function startPost(app: TestApp, codes: string[], isCut = false): Promise<ClientRequest> {
  const body = JSON.stringify(codes.map(invoiceWithLines));
  const headers = { 'content-type': 'application/json', 'content-length': body.length };
  const client = request(`${app.url}/invoice`, { method: 'POST', headers, agent: false });
  // Hanging up is an error to the client itself.
  client.on('error', () => undefined);
  client.write(isCut ? body.slice(0, body.length / 2) : body);
  await once(app.nest.getHttpServer(), 'request');
  return client;
}

async function hangUp(app: TestApp, clients: ClientRequest[]) {
  for (const client of clients) client.destroy();
  const server: Server = app.nest.getHttpServer();
  await expect.poll(promisify(server.getConnections.bind(server)), { timeout: 20_000 }).toBe(0);
}

describeServers('a client that hangs up', (server) => {
  describe.each(['express', 'fastify'] as const)('on %s', (adapter) => {
    it('in the middle of its write leaves all of it or nothing, and no connection', async () => {
      const database = await watchedDatabase(server);
      const app = await startPooledApp(server, database.url, { adapter });
      const pairs = Array.from({ length: 2 * POOL_SIZE }, (_, index) => [`first-${index}`, `last-${index}`]);
      const release = await database.hold(
        `INSERT INTO invoice (code) VALUES ${pairs.map(([, last]) => `('${last}')`)}`,
      );
      const clients = [];
      for (const pair of pairs) clients.push(await startPost(app, pair));
      await database.untilBlocked(POOL_SIZE - 1);

      await hangUp(app, clients);
      await release();

      // It queues behind the abandoned writes.
      await app.http.post('/invoice').send(invoiceWithLines('later')).expect(201);
      await expectNoLeak(app);
      const stored = await database.invoices();
      for (const pair of pairs)
        expect(pair.map((code) => stored[code] ?? 'absent').join()).toMatch(/^(3,3|absent,absent)$/);
      expect(app.logs.error).toEqual([]);
    });

    it('in the middle of its body writes nothing', async () => {
      const database = await watchedDatabase(server);
      const app = await startPooledApp(server, database.url, { adapter });

      await hangUp(app, [await startPost(app, ['first', 'second', 'third'], true)]);

      await app.http.get('/invoice').expect(200, []);
      await expectNoLeak(app);
    });
  });
});
