import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vite';

// There is no index.html: the server writes it, with its settings and a nonce.
export default defineConfig({
  root: fileURLToPath(new URL('.', import.meta.url)),
  base: './',
  logLevel: 'warn',
  // Also when NODE_ENV says otherwise, so that every build gives the same files.
  define: { 'process.env.NODE_ENV': '"production"' },
  oxc: { jsx: { development: false } },
  build: {
    outDir: '../dist/admin',
    emptyOutDir: true,
    license: { fileName: 'THIRD-PARTY-LICENSES.md' },
    modulePreload: false,
    reportCompressedSize: false,
    chunkSizeWarningLimit: 1500,
    rolldownOptions: {
      // "use client" means nothing in a page that no server renders.
      onLog: (level, log, report) => log.code === 'MODULE_LEVEL_DIRECTIVE' || report(level, log),
      input: { main: fileURLToPath(new URL('main.tsx', import.meta.url)) },
    },
  },
});
