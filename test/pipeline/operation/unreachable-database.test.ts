import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { TypeOrmModule } from '@nestjs/typeorm';
import { RestResource, RestzillaModule } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { it, onTestFinished } from 'vitest';
import { expectProblem } from '../../support/assertions.js';
import { boot } from '../../support/boot.js';
import { createDatabase, databases, servers } from '../../support/databases.js';

@Entity()
@RestResource()
class Note {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;
}

/** A way to the test database that can be cut and restored. */
async function lineTo(url: URL, defaultPort: number) {
  const sockets = new Set<Socket>();
  let isCut = false;
  const server = createServer((client) => {
    if (isCut) return void client.resetAndDestroy();
    const upstream = connect(Number(url.port) || defaultPort, url.hostname);
    for (const socket of [client, upstream]) sockets.add(socket.on('error', () => {}));
    client.pipe(upstream).pipe(client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return {
    url: Object.assign(new URL(url), { host: `127.0.0.1:${(server.address() as AddressInfo).port}` }).href,
    cut() {
      isCut = true;
      for (const socket of sockets) socket.destroy();
    },
    restore: () => (isCut = false),
  };
}

// SQLite has no connection to lose.
it.for(servers)('$name out of reach is 503, until it is back', async ({ name: type, variable }, { skip }) => {
  skip(!databases.includes(type), `${variable} is not set`);
  const database = await createDatabase(type);
  onTestFinished(database.drop);
  const line = await lineTo(new URL((database.options as { url: string }).url), type === 'postgres' ? 5432 : 3306);
  const { http } = await boot({
    imports: [
      TypeOrmModule.forRoot({ type, url: line.url, entities: [Note], synchronize: true }),
      RestzillaModule.forRoot(),
    ],
  });
  await http.post('/note').send({ text: 'a' }).expect(201);

  line.cut();
  for (const send of [
    () => http.get('/note'),
    () => http.get('/note?page=0'),
    () => http.get('/note/1'),
    () => http.post('/note').send({ text: 'b' }),
    () => http.post('/note').send([{ text: 'b' }]),
    () => http.patch('/note/1').send({ text: 'b' }),
    () => http.delete('/note/1'),
  ])
    expectProblem(await send(), 503, 'database_unavailable');

  line.restore();
  await http.get('/note').expect(200, [{ id: 1, text: 'a' }]);
});
