import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdir, mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import supertest from 'supertest';
import type { DataSourceOptions } from 'typeorm';
import { transformWithOxc } from 'vite';
import { afterAll, onTestFinished } from 'vitest';

const root = fileURLToPath(new URL('../..', import.meta.url));

async function compileApp(): Promise<string> {
  // Inside the checkout, so that the app finds its dependencies.
  await mkdir(join(root, 'build'), { recursive: true });
  const folder = await mkdtemp(join(root, 'build/faults-'));
  // A package can import itself by name, which leads the app's imports to the compiled source.
  const manifest = { name: 'restzilla', type: 'module', exports: './src/index.js' };
  await writeFile(join(folder, 'package.json'), JSON.stringify(manifest));
  for (const part of ['src', 'test/faults/app']) {
    const names = await readdir(join(root, part), { recursive: true });
    for (const name of names.filter((name) => name.endsWith('.ts'))) {
      const [source, target] = [join(root, part, name), join(folder, part, name.replace(/ts$/, 'js'))];
      // The compiler that Vitest uses for every other test. tsc takes seconds for this.
      const { code } = await transformWithOxc(await readFile(source, 'utf8'), source, { sourcemap: false });
      await mkdir(dirname(target), { recursive: true });
      await writeFile(target, code);
    }
  }
  return folder;
}

/** Gives a test file a way to start the app in child processes, each of which ends with its test. */
export function useProcesses() {
  let compiled: Promise<string> | undefined;
  afterAll(async () => compiled && rm(await compiled, { recursive: true }));

  return async function startProcess(dataSource: DataSourceOptions, nodeFlags: string[] = []) {
    const child = fork(join(await (compiled ??= compileApp()), 'test/faults/app/main.js'), {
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
