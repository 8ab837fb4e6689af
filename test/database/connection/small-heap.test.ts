import { expect, it } from 'vitest';
import { expectProblem, type Problem } from '../../support/assertions.js';
import { useProcesses } from './processes.js';
import { describeServers, type ServerName, watchedDatabase } from './server.js';

const startProcess = useProcesses();

const NUMBERS = {
  postgres: (count: number) => `generate_series(1, ${count}) AS seq`,
  mariadb: (count: number) => `seq_1_to_${count}`,
};

/** The app under a 256 MB heap, with one invoice for each number of lines. */
async function startWith(server: ServerName, ...lineCounts: number[]) {
  const database = await watchedDatabase(server);
  for (const [index, count] of lineCounts.entries()) {
    await database.query(`INSERT INTO invoice (code) VALUES ('invoice-${index + 1}')`);
    await database.query(
      `INSERT INTO line (product, invoice_id) SELECT REPEAT('x', 100), ${index + 1} FROM ${NUMBERS[server](count)}`,
    );
  }
  return { database, ...(await startProcess(database.options, ['--max-old-space-size=256'])) };
}

const overLimit = (limit: string): Problem => [400, 'limit_exceeded', [], new RegExp(`^The "${limit}" limit`)];

describeServers('limits under a 256 MB heap', (server) => {
  it('refuse answers that are too large, and serve those at the limit', async () => {
    const { http } = await startWith(server, 10_000, 100_000, 300_000);

    for (const answer of await Promise.all(Array.from({ length: 8 }, () => http.get('/line'))))
      expectProblem(answer, ...overLimit('rows'));
    expectProblem(await http.get('/invoice?include=lines'), ...overLimit('includedRows'));
    expectProblem(await http.get('/invoice/3?include=lines'), ...overLimit('includedRows'));
    // Few rows are read for these, but the answer would repeat them 10,000 times.
    expectProblem(await http.get('/invoice/1?include=lines.invoice.lines'), ...overLimit('includedRows'));
    expectProblem(await http.get('/line?invoice=1&include=invoice.lines'), ...overLimit('includedRows'));

    expect((await http.get('/line?invoice=1').expect(200)).body).toHaveLength(10_000);
    expect((await http.get('/invoice/2?include=lines').expect(200)).body.lines).toHaveLength(100_000);
    expect((await http.get('/line?size=1000000').expect(200)).body.content).toHaveLength(250);
  }, 400_000);

  it('refuse requests that are too large, and write nothing', async () => {
    const { http, database } = await startWith(server, 1);
    const post = (body: string | object) => http.post('/invoice').type('json').send(body);
    const lines = (count: number) => Array(count).fill({ product: 'a' });
    const nested = (open: string, core: string, close: string, depth: number) =>
      open.repeat(depth) + core + close.repeat(depth);
    const requests = {
      bulk: [
        () => post(Array(1_000_000).fill({})),
        () => post({ code: 'long', lines: lines(200_000) }),
        () => post(Array.from({ length: 250 }, (_, index) => ({ code: `wide-${index}`, lines: lines(1000) }))),
        () => http.patch('/invoice').send(Array(200_000).fill({ id: 1 })),
        () => http.delete(`/invoice?${Array.from({ length: 1500 }, (_, id) => `id=${id}`).join('&')}`),
        () => http.get(`/invoice?id[in]=${Array(5000).fill(1)}`),
      ],
      bodyDepth: [() => post(`{"code":"deep","details":${nested('[', '1', ']', 500_000)}}`)],
      includeDepth: [
        () => http.get(`/invoice?include=${'lines.invoice.'.repeat(500)}lines`),
        () => http.get(`/invoice?${'lines.invoice.'.repeat(500)}id=1`),
      ],
      filterTerms: [
        () => http.get(`/invoice?filter=${Array(2000).fill('id==1')}`),
        () => http.get(`/invoice?filter=${nested('(id==1;', 'id==1', ')', 1500)}`),
      ],
    };

    for (const [limit, sends] of Object.entries(requests)) {
      for (const send of sends) expectProblem(await send(), ...overLimit(limit));
    }
    await post({ code: 'x'.repeat(6_000_000) }).expect(413);
    expect(await database.invoices()).toEqual({ 'invoice-1': 1 });
  }, 400_000);
});
