import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import supertest from 'supertest';
import type { DataSourceOptions } from 'typeorm';
import { build } from 'vite';
import { afterAll, onTestFinished } from 'vitest';

const root = fileURLToPath(new URL('../../..', import.meta.url));

async function compileApp(): Promise<string> {
  // Inside the checkout, so that the app finds its dependencies.
  await mkdir(join(root, 'build'), { recursive: true });
  const folder = await mkdtemp(join(root, 'build/faults-'));
  // With the compiler and the aliases of every other test. tsc takes seconds for this.
  await build({
    configFile: join(root, 'vitest.config.ts'),
    root,
    logLevel: 'error',
    build: {
      ssr: 'test/database/connection/app/main.ts',
      outDir: folder,
      // One bundle would rename classes that share a name.
      rolldownOptions: { output: { preserveModules: true, preserveModulesRoot: root } },
    },
  });
  return folder;
}

/** Gives a test file a way to start the app in child processes, each of which ends with its test. */
export function useProcesses() {
  let compiled: Promise<string> | undefined;
  afterAll(async () => compiled && rm(await compiled, { recursive: true }));

  return async function startProcess(dataSource: DataSourceOptions, nodeFlags: string[] = []) {
    const child = fork(join(await (compiled ??= compileApp()), 'test/database/connection/app/main.js'), {
      execArgv: nodeFlags,
      env: { ...process.env, DATA_SOURCE: JSON.stringify(dataSource) },
    });
    const exited = once(child, 'exit');
    const kill = async () => {
      child.kill('SIGKILL');
      await exited;
    };
    onTestFinished(kill);
    const [url] = await Promise.race([once(child, 'message'), exited]);
    if (typeof url !== 'string') throw new Error('The app ended before it listened.');
    return { url, http: supertest(url), kill };
  };
}
