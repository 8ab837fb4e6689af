import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { RestzillaConfigurationError } from '../foundation/configuration-error.js';
import { here } from './here.cjs';
import type { PageSettings } from './model.js';

export interface PageFile {
  readonly type: string;
  readonly read: () => Buffer;
}

const TYPES: Partial<Record<string, string>> = {
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

/** The built page, by file name. A request can reach no other file. */
export function pageFiles(): Map<string, PageFile> {
  const folder = ['../../admin', '../../dist/admin']
    .map((path) => join(here, path, 'assets'))
    .find((path) => existsSync(path));
  if (!folder) {
    throw new RestzillaConfigurationError(['The admin page is missing from the package. Run "npm run build" in it.']);
  }
  const fileOf = (name: string): PageFile => {
    let bytes: Buffer | undefined;
    return { type: TYPES[extname(name)]!, read: () => (bytes ??= readFileSync(join(folder, name))) };
  };
  return new Map(readdirSync(folder).flatMap((name) => (TYPES[extname(name)] ? [[name, fileOf(name)]] : [])));
}

/** `assets` is the URL of the folder with the files. */
export function pageHtml(
  settings: PageSettings,
  assets: string,
  files: ReadonlyMap<string, PageFile>,
  nonce: string,
): string {
  const text = (value: string): string => value.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
  const urlOf = (pattern: RegExp): string => text(`${assets}/${[...files.keys()].find((name) => pattern.test(name))}`);
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="restzilla-settings" content="${text(JSON.stringify(settings))}">
<meta property="csp-nonce" nonce="${nonce}">
<title>${text(settings.title)}</title>
<link rel="icon" href="data:,">
<script type="module" src="${urlOf(/^main-.*\.js$/)}"></script>
</head>
<body><div id="root"></div><noscript>This page needs JavaScript.</noscript></body>
</html>`;
}
