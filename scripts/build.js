// Builds both module formats: Nest 12 apps are ESM, while Jest in a Nest 11 app can only load CommonJS.
import { execFileSync } from 'node:child_process';
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute } from 'node:path';
import { build } from 'vite';

const MODULES = 'dist/modules';
const ENTRIES = ['index', 'mapper/index', 'admin/index'];
// It tells the folder that it is in, so it stays a file of its own, beside the entry point that imports it.
const HERE = 'here.cjs';

/** Node.js loads a few large files much faster than hundreds of small ones. What entry points share is in one chunk. */
function bundle(format) {
  return build({
    configFile: false,
    logLevel: 'warn',
    build: {
      ssr: true,
      target: 'esnext',
      outDir: `dist/${format}`,
      emptyOutDir: false,
      rolldownOptions: {
        input: Object.fromEntries(ENTRIES.map((name) => [name, `${MODULES}/${name}.js`])),
        external: (id) => id === `./${HERE}` || !(id.startsWith('.') || isAbsolute(id)),
        makeAbsoluteExternalsRelative: false,
        output: {
          format,
          entryFileNames: '[name].js',
          // A chunk is named after one of its modules, which would mislead in a stack trace.
          chunkFileNames: ({ moduleIds }) =>
            `chunks/${moduleIds.some((id) => /[\\/]nest[\\/]module[\\/]/.test(id)) ? 'core' : '[name]'}.js`,
          keepNames: true,
          minifyInternalExports: false,
          esModule: true,
          strict: true,
        },
      },
    },
  });
}

rmSync('dist', { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json', '--outDir', MODULES], { stdio: 'inherit' });
for (const format of ['esm', 'cjs']) {
  // The declarations, and HERE.
  cpSync(MODULES, `dist/${format}`, { recursive: true, filter: (path) => !path.endsWith('.js') });
  await bundle(format);
}
rmSync(MODULES, { recursive: true });
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n');
// One copy of the admin page serves both.
await build({ configFile: 'admin/vite.config.js' });
