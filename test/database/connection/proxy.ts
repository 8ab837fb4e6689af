import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

/** `down` drops every connection at once. `silent` accepts new ones and never answers. */
type State = 'up' | 'down' | 'silent';

/** A loopback proxy in front of a database, which can be cut off without touching the server. It ends with its test. */
export async function startProxy(databaseUrl: string) {
  const target = new URL(databaseUrl);
  const port = Number(target.port) || (target.protocol.startsWith('postgres') ? 5432 : 3306);
  const sockets = new Set<Socket>();
  let state: State = 'up';

  const server = createServer({ noDelay: true }, (client) => {
    if (state === 'down') return void client.resetAndDestroy();
    const upstream = state === 'up' ? connect({ host: target.hostname, port, noDelay: true }) : undefined;
    const pair = upstream ? [client, upstream] : [client];
    for (const socket of pair) {
      sockets.add(socket);
      socket.on('error', () => socket.destroy());
      socket.on('close', () => {
        sockets.delete(socket);
        for (const end of pair) end.destroy();
      });
    }
    if (upstream) client.pipe(upstream).pipe(client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  /** Drops the open connections, and treats new ones as `next` says. */
  function cut(next: State) {
    state = next;
    for (const socket of sockets) socket.destroy();
  }
  onTestFinished(() => {
    cut('down');
    server.close();
  });

  const url = new URL(databaseUrl);
  url.host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { url: url.href, cut };
}
