import type { INestApplication } from '@nestjs/common';
import type { OpenAPIObject } from '@nestjs/swagger';
import supertest from 'supertest';
import { vi } from 'vitest';
import { createApp } from '../../example/create-app.js';
import { createDatabase, type DatabaseName } from './databases.js';

export type Example = Awaited<ReturnType<typeof startExample>>;

/** The app of `npm start`, freshly seeded, on a database of its own. */
export async function startExample(type: DatabaseName = 'sqlite') {
  const database = await createDatabase(type);
  let app: INestApplication | undefined;
  const close = async () => {
    await app?.close();
    await database.drop();
  };
  try {
    vi.stubEnv('DATABASE_URL', 'url' in database.options ? database.options.url : ':memory:');
    app = await createApp({ logger: false, abortOnError: false, forceCloseConnections: true });
    await app.listen(0, '127.0.0.1');
  } catch (error) {
    await close();
    throw error;
  } finally {
    vi.unstubAllEnvs();
  }

  const url = await app.getUrl();
  const http = supertest(url);
  return {
    url,
    http,
    close,
    openApi: async () => (await http.get('/docs-json').expect(200)).body as OpenAPIObject,
    /** The header that makes a request come from a user. */
    async logIn(name: string, password = `${name}-password`) {
      const credentials = { email: `${name}@example.com`, password };
      const { body } = await http.post('/auth/login').send(credentials).expect(200);
      return { authorization: `Bearer ${body.token}` };
    },
  };
}
