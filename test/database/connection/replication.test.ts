import type { Provider } from '@nestjs/common';
import { DefaultCrudService, RestService } from 'restzilla';
import type { DataSourceOptions } from 'typeorm';
import { expect, it, onTestFinished } from 'vitest';
import { startApp } from '../../support/app.js';
import { expectProblem } from '../../support/assertions.js';
import { Counter, entities, invoiceWithLines } from './app/entities.js';
import { startProxy } from './proxy.js';
import { describeServers, watchedDatabase } from './server.js';

@RestService(Counter)
class SummingService extends DefaultCrudService<Counter> {
  override async create(counter: Counter): Promise<Counter> {
    counter.total = (await this.repository.sum('total')) ?? 0;
    return super.create(counter);
  }
}

describeServers('replication', (server) => {
  /** The replica is a second database, which lags for ever: it has an old version of one counter, and nothing else. */
  async function start(providers?: Provider[]) {
    const primary = await watchedDatabase(server);
    const replica = await watchedDatabase(server);
    await primary.query('INSERT INTO counter (total, version) VALUES (20, 2)');
    await replica.query('INSERT INTO counter (total, version) VALUES (10, 1)');
    const proxy = await startProxy(replica.url);
    const replication = { master: { url: primary.url }, slaves: [{ url: proxy.url }], restoreNodeTimeout: 100 };
    const dataSource = { url: undefined, synchronize: false, replication } as Partial<DataSourceOptions>;
    const app = await startApp({ database: server, adapter: 'express' }, { entities, providers, dataSource });
    onTestFinished(app.close);
    return { http: app.http, primary, replica, proxy };
  }

  it('reads from the replica', async () => {
    const { http } = await start();
    await http.get('/counter/1').expect(200, { id: 1, total: 10, version: 1 });
    await http.get('/counter?total=10').expect(200, [{ id: 1, total: 10, version: 1 }]);
  });

  it('checks versions and answers writes from the primary', async () => {
    const { http, replica } = await start();
    await http.patch('/counter/1').send({ total: 11, version: 1 }).expect(409);
    await http.patch('/counter/1').send({}).expect(200, { id: 1, total: 20, version: 2 });
    await http.patch('/counter/1').send({ total: 30 }).expect(200, { id: 1, total: 30, version: 3 });
    await http.put('/counter/1').send({ total: 40, version: 3 }).expect(200, { id: 1, total: 40, version: 4 });
    await http.post('/counter').send({}).expect(201, { id: 2, total: 0, version: 1 });
    await http
      .patch('/counter')
      .send([{ id: 2, total: 1 }])
      .expect(200, [{ id: 2, total: 1, version: 2 }]);
    await http.delete('/counter/2').expect(204);
    expect(await replica.query('SELECT id, total, version FROM counter')).toEqual([{ id: 1, total: 10, version: 1 }]);
  });

  it('links and includes rows that the replica does not have yet', async () => {
    const { http, primary } = await start();
    const created = await http.post('/invoice?include=lines').send(invoiceWithLines('new')).expect(201);
    expect(created.body.lines).toHaveLength(3);
    const linked = await http.post('/line?include=invoice').send({ product: 'd', invoice: 1 }).expect(201);
    expect(linked.body.invoice.code).toBe('new');
    const patched = await http.patch('/invoice/1?include=lines').send({ code: 'newer' }).expect(200);
    expect(patched.body.lines).toHaveLength(4);
    expect(await primary.invoices()).toEqual({ newer: 4 });
  });

  it("gives an override's reads the primary during a write", async () => {
    const { http } = await start([SummingService]);
    await http.post('/counter').send({}).expect(201, { id: 2, total: 20, version: 1 });
  });

  it('keeps writing while the replica is down', async () => {
    const { http, proxy } = await start();
    proxy.cut('down');
    await http.patch('/counter/1').send({ total: 30 }).expect(200);
    await http.post('/invoice?include=lines').send(invoiceWithLines('new')).expect(201);
    expectProblem(await http.get('/counter/1'), 503, 'database_unavailable');
    proxy.cut('up');
    await expect.poll(async () => (await http.get('/counter/1')).status, { timeout: 20_000 }).toBe(200);
  });
});
