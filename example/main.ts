import { createApp } from './create-app.js';
import { DemoRows } from './demo-rows.js';

const app = await createApp();
app.enableShutdownHooks();
await app.init();
await app.get(DemoRows).add();
await app.listen(process.env.PORT ?? 3000, '127.0.0.1');

const url = await app.getUrl();
console.log(`
  Admin page  ${url}/admin
  Users       ${url}/user
  Products    ${url}/product?page=0
  Swagger UI  ${url}/docs
`);
