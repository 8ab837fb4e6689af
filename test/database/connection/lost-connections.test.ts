import { afterCommit, DefaultCrudService, RestService } from 'restzilla';
import { expect, it, vi } from 'vitest';
import type { TestApp } from '../../support/app.js';
import { expectProblem } from '../../support/assertions.js';
import { Invoice, invoiceWithLines } from './app/entities.js';
import { expectNoLeak, outcomeOf, POOL_SIZE, startPooledApp } from './pool.js';
import { startProxy } from './proxy.js';
import { describeServers, watchedDatabase } from './server.js';

const create = (app: TestApp, code: string) => app.http.post('/invoice').send(invoiceWithLines(code));

async function expectRecovery(app: TestApp) {
  // A pool may hand out a dead connection once before it learns of it.
  await expect.poll(async () => (await app.http.get('/counter')).status, { timeout: 20_000 }).toBe(200);
  await expectNoLeak(app);
  await create(app, 'recovered').expect(201);
}

/** Writes and reads from more clients than there are connections, and calls `disturb` after every 20 invoices. */
async function underLoad(app: TestApp, disturb: () => unknown) {
  const outcomes = new Set<string>();
  const confirmed: string[] = [];
  let sent = 0;
  let disturbing: Promise<unknown> = Promise.resolve();
  async function client() {
    while (sent < 120) {
      const code = `load-${++sent}`;
      if (sent % 20 === 0) disturbing = disturbing.then(disturb);
      const answer = await create(app, code);
      if (answer.status === 201) confirmed.push(code);
      outcomes.add(outcomeOf(answer)).add(outcomeOf(await app.http.get('/invoice?size=5&include=lines')));
    }
  }
  await Promise.all(Array.from({ length: 2 * POOL_SIZE }, client));
  await disturbing;
  return { outcomes: [...outcomes].sort(), confirmed };
}

describeServers('lost connections', (server) => {
  it.each(['killed by the server', 'dropped by the network'])(
    'leave no invoice half written when %s under load',
    async (how) => {
      const database = await watchedDatabase(server);
      const proxy = await startProxy(database.url);
      const app = await startPooledApp(server, proxy.url);

      const { outcomes, confirmed } = await underLoad(
        app,
        how === 'killed by the server' ? database.killAll : () => proxy.cut('up'),
      );

      expect(outcomes, app.logs.error.filter((line) => line.includes('\n')).join('\n')).toEqual([
        '200',
        '201',
        '503 database_unavailable',
      ]);
      const stored = await database.invoices();
      expect(Object.keys(stored)).toEqual(expect.arrayContaining(confirmed));
      expect(new Set(Object.values(stored))).toEqual(new Set([3]));
      await expectRecovery(app);
    },
    180_000,
  );

  it('undo a bulk write that is waiting for a lock', async () => {
    const database = await watchedDatabase(server);
    const app = await startPooledApp(server, database.url);
    const release = await database.hold("INSERT INTO invoice (code) VALUES ('last')");
    const answer = app.http
      .post('/invoice')
      .send(['first', 'last'].map(invoiceWithLines))
      .then((response) => response);
    await database.untilBlocked(1);

    await database.killBlocked();

    expectProblem(await answer, 503, 'database_unavailable');
    await release();
    expect(await database.invoices()).toEqual({});
    await expectRecovery(app);
  });

  it('undo the write of an override that is busy elsewhere, and drop its afterCommit', async () => {
    const database = await watchedDatabase(server);
    const effect = vi.fn();
    @RestService(Invoice)
    class InvoiceService extends DefaultCrudService<Invoice> {
      override async create(invoice: Invoice): Promise<Invoice> {
        const created = await super.create(invoice);
        if (invoice.code !== 'doomed') return created;
        afterCommit(effect);
        await database.killAll();
        await database.untilSessions(0);
        await this.repository.insert({ code: 'afterwards' });
        return created;
      }
    }
    const app = await startPooledApp(server, database.url, { providers: [InvoiceService] });

    expectProblem(await create(app, 'doomed'), 503, 'database_unavailable');

    expect(await database.invoices()).toEqual({});
    expect(effect).not.toHaveBeenCalled();
    await expectRecovery(app);
  });

  it.each(['down', 'silent'] as const)('give 503 on every route while the database is %s', async (state) => {
    const database = await watchedDatabase(server);
    const proxy = await startProxy(database.url);
    const app = await startPooledApp(server, proxy.url, { patience: 1500 });
    await create(app, 'kept').expect(201);

    proxy.cut(state);
    const answers = await Promise.all([
      app.http.get('/invoice?page=0'),
      app.http.get('/invoice/1'),
      app.http.post('/invoice').send({ code: 'plain' }),
      create(app, 'nested'),
      app.http.put('/invoice/1').send({ code: 'replaced' }),
      app.http.patch('/invoice/1').send({ code: 'patched' }),
      app.http.patch('/invoice').send([{ id: 1, code: 'patched' }]),
      app.http.delete('/invoice/1'),
      app.http.delete('/invoice?id=1'),
    ]);

    for (const answer of answers) expectProblem(answer, 503, 'database_unavailable');
    for (const { text } of answers) expect(text).not.toMatch(/127\.0\.0\.1|restzilla_|ECONN/);
    expect(app.logs.error).not.toEqual([]);
    proxy.cut('up');
    await expectRecovery(app);
    expect(await database.invoices()).toEqual({ kept: 3, recovered: 3 });
  });
});
