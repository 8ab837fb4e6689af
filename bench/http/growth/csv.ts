import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import type { Database } from '../harness/database.js';
import { format } from '../harness/figures.js';
import { Server } from '../harness/server.js';
import { compareTimes, type Finding, time } from './finding.js';

const STALLED = 30;

export async function csvCosts(database: Database, rows: number, rounds = 3): Promise<Finding[]> {
  const options = process.env.NODE_OPTIONS;
  process.env.NODE_OPTIONS = '--max-old-space-size=256';
  const server = await Server.start(new URL('csv-app.js', import.meta.url), database);
  process.env.NODE_OPTIONS = options ?? '';
  await database.run(
    `INSERT INTO sale SELECT n, 'Sale, number ' || n, n % 9999 / 100.0, n % 7, n % 2 = 0,
      '2026-01-01'::timestamptz + n * interval '1 second' FROM generate_series(1, ${rows}) n`,
    'VACUUM ANALYZE sale',
  );
  const open = async (path: string): Promise<IncomingMessage> => (await once(get(server.url + path), 'response'))[0];
  const digests = new Set<string>();
  const timer = (path: string) => () =>
    time(async () => {
      const hash = createHash('sha1');
      for await (const chunk of await open(path)) hash.update(chunk as Buffer);
      digests.add(hash.digest('hex'));
    });
  const title = `A CSV of ${format(rows)} rows under a 256 MB heap, from a plain cursor to Restzilla`;
  const speed = await compareTimes(title, 2, timer('/cursor'), timer('/sale?format=csv'), rounds);
  if (digests.size > 1) throw new Error('The two files differ.');

  // Three times as many as the pool has connections.
  const stalled = await Promise.all(Array.from({ length: STALLED }, () => open('/sale?format=csv')));
  await setTimeout(5000);
  await database.settle();
  await server.fetch({ method: 'GET', path: '/sale/1' });
  const held = await database.value<number>(
    "SELECT count(*)::int FROM pg_stat_activity WHERE datname = current_database() AND backend_type = 'client backend' AND state <> 'idle' AND pid <> pg_backend_pid()",
  );
  for (const response of stalled) response.destroy();
  await server.stop();
  const change = String(held);
  return [
    speed,
    {
      title: `Connections in use, from no download to ${STALLED} stalled ones`,
      from: '0',
      to: change,
      change,
      target: 'none',
      isMet: held === 0,
    },
  ];
}
