import type { TestApp } from '../support/app.js';

/** The body that the OpenAPI document offers for a POST. */
export const exampleOf = (app: TestApp, path: string) =>
  app.openApi().paths[path]!.post!.requestBody!['content']['application/json'].example;
