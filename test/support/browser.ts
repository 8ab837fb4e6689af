import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';

const OFFLINE_FLAGS = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--no-first-run',
  '--disable-quic',
  '--disable-gpu',
];

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
  .find(existsSync);

export function skipsBrowser(what: string): boolean {
  const isSkipped = !executablePath && !process.env.REQUIRE_BROWSER;
  // Vitest drops the console output of a file in which nothing runs.
  if (isSkipped) process.stdout.write(`Skipping ${what}. To test it, install Chromium and put "chromium" on PATH.\n`);
  return isSkipped;
}

export function launchBrowser(): Promise<Browser> {
  if (!executablePath) throw new Error('REQUIRE_BROWSER is set, but there is no "chromium" on PATH.');
  return chromium.launch({ executablePath, args: OFFLINE_FLAGS });
}
