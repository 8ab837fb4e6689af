import { createApp } from './create-app.js';

const app = await createApp();
app.enableShutdownHooks();
await app.listen(process.env.PORT ?? 3000, '127.0.0.1');

const url = await app.getUrl();
console.log(`
  Users       ${url}/user
  Products    ${url}/product?page=0
  Swagger UI  ${url}/docs
`);
