// Follows the tutorial as a reader does: each step edits the files, restarts the app on the same database, and sends requests.
import type { INestApplication } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { join } from 'node:path';
import ts from 'typescript';
import { afterAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { root } from '../support/compiler.js';
import { blocksOf, createFolder, expectedBody, forgetClasses, readPage } from './page.js';

type Files = Readonly<Record<string, string>>;

const page = readPage('docs/tutorial.md');
const steps = page.split(/^## /m).filter((section) => /^\d+\. /.test(section));
const folder = createFolder();
afterAll(folder.remove);

/** Those of `nest new --strict`. */
const options: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2023,
  module: ts.ModuleKind.NodeNext,
  strict: true,
  isolatedModules: true,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
  skipLibCheck: true,
  types: ['node'],
  paths: { restzilla: [join(root, 'src/index.ts')] },
};

function applyDiff(text: string, diff: string): string {
  return diff.split(/^ …\n/m).reduce((result, hunk) => {
    const before = hunk.replace(/^\+.*\n/gm, '').replace(/^./gm, '');
    const after = hunk.replace(/^-.*\n/gm, '').replace(/^./gm, '');
    expect(result.split(before), `One place has to match:\n${before}`).toHaveLength(2);
    return result.replace(before, () => after);
  }, text);
}

function filesAfter(done: string[]): Files {
  const files: Record<string, string> = {};
  const named = (block: string) => /^ ?\/\/ (src\/\S+)\n(.*)$/s.exec(block)!.slice(1) as [string, string];
  for (const step of done) {
    for (const [name, code] of blocksOf(step, 'ts').map(named)) files[name] = code;
    for (const [name, diff] of blocksOf(step, 'diff').map(named)) files[name] = applyDiff(files[name]!, diff);
  }
  return files;
}

const host = ts.createCompilerHost(options);
host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
// The libraries are the same in every step, and parsing them takes longer than all the rest.
const parsed = new Map<string, ts.SourceFile | undefined>();
const parse = host.getSourceFile;
host.getSourceFile = (path, ...rest) => parsed.get(path) ?? parsed.set(path, parse(path, ...rest)).get(path);

function compile(files: Files, directory: string): void {
  const paths = Object.entries(files).map(([name, code]) => {
    ts.sys.writeFile(`${directory}/${name}`, code.replace('tracker.sqlite', `${folder.path}/tracker.sqlite`));
    return `${directory}/${name}`;
  });
  const program = ts.createProgram(paths, options, host);
  const sources = paths.map((path) => program.getSourceFile(path));
  const errors = sources.flatMap((file) => [
    ...program.getSyntacticDiagnostics(file),
    ...program.getSemanticDiagnostics(file),
  ]);
  expect(ts.formatDiagnostics(errors, host)).toBe('');
  for (const file of sources) program.emit(file);
}

/** Runs the page's own `main.ts`, on a free port. */
async function start(directory: string) {
  await forgetClasses();
  vi.stubEnv('PORT', '0');
  const complaints: unknown[] = [];
  const complain = (message: unknown) => complaints.push(message);
  const logger = { log() {}, warn: complain, error: complain };
  const create = NestFactory.create.bind(NestFactory);
  const app = await new Promise<INestApplication>((resolve, reject) => {
    const spy = vi.spyOn(NestFactory, 'create').mockImplementation(async (module) => {
      spy.mockRestore();
      const created = create(module, { logger, abortOnError: false });
      created.catch(reject);
      const nest = await created;
      onTestFinished(() => nest.close());
      nest.getHttpServer().once('listening', () => resolve(nest));
      return nest;
    });
    import(`${directory}/src/main.js`).catch(reject);
  });
  return { url: `http://127.0.0.1:${app.getHttpServer().address().port}`, complaints };
}

const requestsIn = (text: string) =>
  [...text.matchAll(/^api (\w+) ([A-Z]+) '?([^\s']+)'?(?: '(.*)')?\n# (?:(.*) )?(\d{3})$/gm)].map(
    ([line, user, method, path, body, answer = '', status]) => ({ line, user, method, path, body, answer, status }),
  );

describe('the tutorial', () => {
  it.each(steps.map((step, index) => [step.split('\n')[0], index] as const))('%s', async (_, index) => {
    const directory = `${folder.path}/step-${index + 1}`;
    compile(filesAfter(steps.slice(0, index + 1)), directory);
    const { url, complaints } = await start(directory);
    for (const { line, user, method, path, body, answer, status } of requestsIn(steps[index]!)) {
      const headers = { 'X-User': user!, 'Content-Type': 'application/json' };
      const response = await fetch(url + path, { method, headers, body });
      const text = await response.text();
      expect
        .soft({ status: response.status, body: text ? JSON.parse(text) : undefined }, line)
        .toEqual({ status: Number(status), body: expectedBody(answer) });
    }
    expect(complaints).toEqual([]);
  });

  it('has no request or file that the steps above miss', () => {
    expect(steps.flatMap(requestsIn)).toHaveLength(page.match(/^api /gm)!.length);
    expect(steps.flatMap((step) => blocksOf(step, 'ts'))).toEqual(blocksOf(page, 'ts'));
  });

  it('ends with a strict app that has no controller', () => {
    const code = Object.values(filesAfter(steps)).join('\n');
    expect(code).toContain('strict: true');
    expect(code).not.toMatch(/controller|ignoreWarnings/i);
  });
});
