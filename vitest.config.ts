import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path: string): string => fileURLToPath(new URL(`src/${path}`, import.meta.url));

export default defineConfig({
  // The default leaves out src/admin/here.cts.
  oxc: { include: /\.[cm]?ts$/ },
  resolve: {
    alias: [
      { find: /^restzilla$/, replacement: source('index.ts') },
      { find: /^restzilla\/admin$/, replacement: source('admin/index.ts') },
      { find: /^restzilla\/mapper$/, replacement: source('mapper/index.ts') },
    ],
  },
  test: {
    include: ['test/**/*.test.ts'],
    // Loading Nest and TypeORM takes longer than most files' tests, so workers are reused and reset between files.
    isolate: false,
    // Most objects die with their request. A large young generation collects them less often, and needs no threads.
    execArgv: ['--min-semi-space-size=64', '--max-semi-space-size=64', '--single-threaded-gc'],
    setupFiles: ['test/support/fresh-state.ts'],
    globalSetup: ['test/support/announce-databases.ts', 'test/support/build-admin-page.ts'],
    // Tests mostly wait for databases, and each worker takes some of their connections.
    maxWorkers: Math.min(4, Math.max(2, availableParallelism())),
    testTimeout: 60_000,
    hookTimeout: 120_000,
  },
});
