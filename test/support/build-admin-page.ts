import { execFileSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const changedAt = (path: string) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** Tests run src/ as it is, but the admin page has to be built. This does so if it is missing or older than its source. */
export function setup() {
  const sources = readdirSync('admin', { recursive: true, encoding: 'utf8' }).map((name) => join('admin', name));
  if (sources.every((path) => changedAt(path) < changedAt('dist/admin/assets'))) return;
  execFileSync(process.execPath, ['node_modules/vite/bin/vite.js', 'build', '--config', 'admin/vite.config.js'], {
    stdio: 'inherit',
    env: { ...process.env, NODE_ENV: 'production' },
  });
}
