import { expect, it } from 'vitest';
import { invoiceWithLines } from './app/entities.js';
import { useProcesses } from './processes.js';
import { describeServers, watchedDatabase } from './server.js';

const startProcess = useProcesses();

const codesFor = (prefix: string) => Array.from({ length: 200 }, (_, index) => `${prefix}-${index + 1}`);
const whole = (codes: string[]) => Object.fromEntries(codes.map((code) => [code, 3]));

describeServers('a process that is killed', (server) => {
  it('leaves nothing of a bulk create or a bulk patch, and the next process can repeat them', async () => {
    const database = await watchedDatabase(server);
    const [kept, created, renamed] = [codesFor('kept'), codesFor('created'), codesFor('renamed')];
    const doomed = await startProcess(database.options);
    const { body: rows } = await doomed.http.post('/invoice').send(kept.map(invoiceWithLines)).expect(201);
    const writesTo = ({ http }: typeof doomed) => [
      http.post('/invoice').send(created.map(invoiceWithLines)),
      http.patch('/invoice').send(renamed.map((code, index) => ({ id: rows[index].id, code }))),
    ];
    // Each write stops at its last row, whose code is taken for now.
    const release = await database.hold("INSERT INTO invoice (code) VALUES ('created-200'), ('renamed-200')");
    const answers = Promise.allSettled(writesTo(doomed));
    await database.untilBlocked(2);

    await doomed.kill();
    await release();

    expect(await answers).toMatchObject([{ status: 'rejected' }, { status: 'rejected' }]);
    // Only the session that held the codes remains.
    await database.untilSessions(1);
    expect(await database.invoices()).toEqual(whole(kept));
    const repeated = await Promise.all(writesTo(await startProcess(database.options)));
    expect(repeated.map(({ status }) => status)).toEqual([201, 200]);
    expect(await database.invoices()).toEqual(whole([...created, ...renamed]));
  }, 400_000);
});
