import { DefaultCrudService, RestService } from 'restzilla';
import { expect, it } from 'vitest';
import { Counter } from './app/entities.js';
import { expectNoLeak, outcomeOf, startPooledApp } from './pool.js';
import { describeServers, watchedDatabase } from './server.js';

/** Writes its own counter, waits until a second request has done the same, and then writes the other one. */
@RestService(Counter)
class MirroringService extends DefaultCrudService<Counter> {
  private meet?: () => void;

  override async update(counter: Counter, previous: Counter): Promise<Counter> {
    const updated = await super.update(counter, previous);
    if (this.meet) this.meet();
    else await new Promise<void>((resolve) => (this.meet = resolve));
    await this.repository.update(3 - counter.id, { total: counter.total });
    return updated;
  }
}

describeServers('a deadlock', (server) => {
  it('undoes one request with a 409, which succeeds when it is sent again', async () => {
    const database = await watchedDatabase(server);
    const app = await startPooledApp(server, database.url, { providers: [MirroringService] });
    await app.http.post('/counter').send([{}, {}]).expect(201);
    const patch = (id: number) => app.http.patch(`/counter/${id}`).send({ total: id });
    const totals = () => database.query('SELECT total FROM counter');

    const outcomes = (await Promise.all([patch(1), patch(2)])).map(outcomeOf);

    expect(outcomes.toSorted()).toEqual(['200', '409 write_conflict']);
    const winner = outcomes.indexOf('200') + 1;
    const loser = 3 - winner;
    expect(await totals()).toEqual([{ total: winner }, { total: winner }]);
    await patch(loser).expect(200);
    expect(await totals()).toEqual([{ total: loser }, { total: loser }]);
    await expectNoLeak(app);
  });

  it('does not come of bulk patches that name their rows in opposite orders', async () => {
    const database = await watchedDatabase(server);
    const app = await startPooledApp(server, database.url);
    const ids = [1, 2, 3, 4, 5, 6, 7, 8];
    await app.http
      .post('/counter')
      .send(ids.map(() => ({})))
      .expect(201);
    const patchAll = (total: number) =>
      app.http.patch('/counter').send((total % 2 ? ids : ids.toReversed()).map((id) => ({ id, total })));

    const answers = await Promise.all(Array.from({ length: 30 }, (_, index) => patchAll(index + 1)));

    expect(new Set(answers.map(outcomeOf))).toEqual(new Set(['200']));
    expect(await database.query('SELECT DISTINCT total, version FROM counter')).toEqual([
      { total: expect.any(Number), version: 31 },
    ]);
  });
});
