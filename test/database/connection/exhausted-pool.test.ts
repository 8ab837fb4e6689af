import { expect, it } from 'vitest';
import { expectProblem } from '../../support/assertions.js';
import { invoiceWithLines } from './app/entities.js';
import { expectNoLeak, outcomeOf, POOL_SIZE, startPooledApp, takePool } from './pool.js';
import { describeServers, watchedDatabase } from './server.js';

const codes = Array.from({ length: 5 * POOL_SIZE }, (_, index) => `invoice-${index}`);

describeServers('an exhausted pool', (server) => {
  it('gives 503, and what it refused is not written once there is room', async () => {
    const database = await watchedDatabase(server);
    const app = await startPooledApp(server, database.url, { patience: 1500 });
    const pool = await takePool(app);

    const answers = await Promise.all([
      app.http.get('/invoice'),
      app.http.post('/invoice').send({ code: 'plain' }),
      ...codes.map((code) => app.http.post('/invoice').send(invoiceWithLines(code))),
    ]);

    for (const answer of answers) expectProblem(answer, 503, 'database_unavailable');
    await pool.release();
    await expectNoLeak(app);
    await app.http.post('/invoice').send(invoiceWithLines('later')).expect(201);
    expect(await database.invoices()).toEqual({ later: 3 });
  });

  it('serves reads while transactions queue for a lock, and then every one of those', async () => {
    const database = await watchedDatabase(server);
    const app = await startPooledApp(server, database.url);
    await app.http.post('/counter').send({}).expect(201);
    const release = await database.hold('SELECT id FROM counter FOR UPDATE');
    const writes = codes.map((_, index) =>
      app.http
        .patch('/counter')
        .send([{ id: 1, total: index + 1 }])
        .then(outcomeOf),
    );
    await database.untilBlocked(POOL_SIZE - 1);

    await app.http.get('/counter/1').expect(200, { id: 1, total: 0, version: 1 });

    await release();
    expect(new Set(await Promise.all(writes))).toEqual(new Set(['200']));
    expect(await database.query('SELECT version FROM counter')).toEqual([{ version: codes.length + 1 }]);
    await expectNoLeak(app);
  });
});
