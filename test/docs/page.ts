// Reads the code and the answers on a page of the manual.
import { randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { root } from '../support/compiler.js';

export const readPage = (name: string): string => readFileSync(join(root, name), 'utf8');

export const blocksOf = (text: string, language: string): string[] =>
  [...text.matchAll(/^```(\w*)\n(.*?)^```/gms)].filter(([, given]) => given === language).map(([, , code]) => code!);

/** A folder inside the checkout, where the imports of a page's code resolve. */
export function createFolder() {
  const path = join(root, 'test/docs/build', randomUUID()).replaceAll('\\', '/');
  mkdirSync(path, { recursive: true });
  return { path, remove: () => rmSync(path, { recursive: true, force: true }) };
}

/** Makes the classes of the last app unknown, as between two test files. */
export async function forgetClasses(): Promise<void> {
  await import('../support/fresh-state.js');
}

/** The JSON that a page shows, where `…` stands for further properties, and `"…"` for any text. */
export function expectedBody(json: string): unknown {
  if (!json) return undefined;
  return JSON.parse(json.replace(/…(?=\s*\})/g, '"…": true'), (_, value) => {
    if (value === '…') return expect.any(String);
    if (!value?.['…']) return value;
    const { '…': _more, ...shown } = value;
    return expect.objectContaining(shown);
  });
}
