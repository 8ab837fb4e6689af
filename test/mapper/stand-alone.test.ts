import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { expect, it, onTestFinished } from 'vitest';
import { root } from '../support/compiler.js';

const script = `
  import { Mapper, Mapping } from './mapper/index.js';
  class EventResult { year; }
  Mapping({ path: 'at', dateFormat: 'yyyy' })(EventResult.prototype, 'year');
  console.log(JSON.stringify(new Mapper().map({ at: new Date(0), secret: 1 }, EventResult)));`;

function run(...flags: string[]): string {
  const app = mkdtempSync(join(tmpdir(), 'restzilla-mapper-'));
  onTestFinished(() => rmSync(app, { recursive: true }));
  mkdirSync(join(app, 'node_modules'));
  for (const name of ['date-fns', '@date-fns', 'fastest-levenshtein'])
    symlinkSync(join(root, 'node_modules', name), join(app, 'node_modules', name), 'junction');
  const files = readdirSync(join(root, 'src'), { recursive: true, encoding: 'utf8' });
  for (const file of files.filter((path) => /^(mapper|foundation)\b.*\.ts$/.test(path))) {
    const source = readFileSync(join(root, 'src', file), 'utf8');
    mkdirSync(dirname(join(app, file)), { recursive: true });
    const code = ts.transpile(source, { target: ts.ScriptTarget.ES2023, module: ts.ModuleKind.ES2022 });
    writeFileSync(join(app, file.replace(/ts$/, 'js')), code);
  }
  writeFileSync(join(app, 'package.json'), '{ "type": "module" }');
  writeFileSync(join(app, 'main.js'), script);

  return execFileSync(process.execPath, [...flags, 'main.js'], { cwd: app, encoding: 'utf8', stdio: 'pipe' });
}

it('runs where neither Nest, TypeORM nor reflect-metadata is installed', () => {
  expect(run()).toBe('{"year":"1970"}\n');
});

it('cannot be created where code generation is forbidden', () => {
  expect(() => run('--disallow-code-generation-from-strings')).toThrow(
    /MappingConfigurationError: .*\n.*Run it without --disallow-code-generation-from-strings[^]*at new Mapper/,
  );
});
