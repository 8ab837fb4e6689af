import type { OpenAPIObject } from '@nestjs/swagger';

/** The body that the OpenAPI document offers for a POST. */
export const exampleOf = (document: OpenAPIObject, path: string) =>
  document.paths[path]!.post!.requestBody!['content']['application/json'].example;
