import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path: string): string => fileURLToPath(new URL(`src/${path}`, import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^restzilla$/, replacement: source('index.ts') },
      { find: /^restzilla\/mapper$/, replacement: source('mapper/index.ts') },
    ],
  },
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['reflect-metadata'],
    globalSetup: ['test/support/announce-databases.ts'],
    testTimeout: 60_000,
    hookTimeout: 120_000,
  },
});
