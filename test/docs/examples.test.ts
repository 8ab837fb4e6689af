import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { PROBLEM_STATUSES } from '../../src/foundation/problem.js';
import { createProgram, errorsIn, root } from '../support/compiler.js';
import { blocksOf } from './page.js';

const names = ['README.md', 'CONTRIBUTING.md', ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`)];
const pages = new Map(
  names.filter((name) => name.endsWith('.md')).map((name) => [name, readFileSync(join(root, name), 'utf8')]),
);
const examples = Object.fromEntries(
  [...pages]
    // Its files import each other, so tutorial.test.ts compiles them together.
    .filter(([name]) => name !== 'docs/tutorial.md')
    .flatMap(([name, text]) => blocksOf(text, 'ts').map((code, index) => [`${name} ${index + 1}`, code])),
);

describe('the manual', () => {
  const program = createProgram(examples, { types: ['node'] });

  it.each(Object.keys(examples))('has an example that compiles in %s', (name) => {
    expect(errorsIn(program, name)).toEqual([]);
  });

  it('links only to pages and headings that exist', () => {
    const anchorsOf = (path: string) =>
      [...readFileSync(path, 'utf8').matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
        title!
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
    const broken = [...pages].flatMap(([name, text]) =>
      [...text.matchAll(/\]\((?!http)([^)#]*)(?:#([^)]*))?\)/g)].flatMap(([link, file, anchor]) => {
        const path = file ? join(root, dirname(name), file) : join(root, name);
        return existsSync(path) && (!anchor || anchorsOf(path).includes(anchor)) ? [] : [`${name}: ${link}`];
      }),
    );
    expect(broken).toEqual([]);
  });

  it('lists every error code with its status', () => {
    const rows = [...pages.get('docs/errors.md')!.matchAll(/^\| `(\w+)` +\| (\d+)/gm)];
    expect(Object.fromEntries(rows.map(([, code, status]) => [code, Number(status)]))).toEqual(PROBLEM_STATUSES);
  });
});
