import { servers } from './databases.js';

export default function announceDatabases() {
  for (const { name, variable, example } of servers.filter((server) => !process.env[server.variable])) {
    if (process.env.REQUIRE_DATABASES) throw new Error(`${variable} must be set: this run requires ${name}.`);
    console.log(`Skipping ${name}. To test on it, run "docker compose up -d" and set ${variable}=${example}`);
  }
}
