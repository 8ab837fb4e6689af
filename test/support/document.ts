import type { OpenAPIObject } from '@nestjs/swagger';

export interface Schema {
  $ref?: string;
  type?: string;
  format?: string;
  enum?: unknown[];
  example?: unknown;
  nullable?: boolean;
  properties?: Record<string, Schema>;
  required?: string[];
  items?: Schema;
  oneOf?: Schema[];
  anyOf?: Schema[];
  allOf?: Schema[];
  [keyword: string]: unknown;
}

type Content = Record<string, { schema: Schema; example?: unknown }>;

export interface Operation {
  method: string;
  path: string;
  operationId: string;
  description?: string;
  parameters: { name: string; in: string; required?: boolean; description?: string; schema: Schema }[];
  requestBody?: { content: Content };
  responses: Record<string, { description: string; content?: Content; headers?: object }>;
}

export const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });

/** An OpenAPI document as a client gets it, which is as JSON, with look-ups. */
export class ApiDocument {
  readonly json: OpenAPIObject;
  readonly schemas: Record<string, Schema>;
  readonly operations: Operation[];

  constructor(document: OpenAPIObject) {
    this.json = JSON.parse(JSON.stringify(document));
    this.schemas = this.json.components?.schemas as Record<string, Schema>;
    this.operations = Object.entries(this.json.paths).flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, operation]) => ({ ...operation, method: method.toUpperCase(), path })),
    );
  }

  /** Every route, in the form `GET /user/{id}`. */
  get routes() {
    return this.operations.map(({ method, path }) => `${method} ${path}`);
  }

  operation(route: string): Operation {
    const operation = this.operations[this.routes.indexOf(route)];
    if (!operation) throw new Error(`The document has no ${route}.`);
    return operation;
  }

  /** The operation that serves a real path. One without parameters wins. */
  serving(method: string, path: string): Operation | undefined {
    const matches = this.operations.filter(
      (operation) =>
        operation.method === method && new RegExp(`^${operation.path.replace(/{\w+}/g, '[^/]+')}$`).test(path),
    );
    return matches.find((operation) => operation.path === path) ?? matches[0];
  }

  parameter(route: string, name: string) {
    return this.operation(route).parameters.find((parameter) => parameter.name === name);
  }

  parameterNames(route: string) {
    return this.operation(route).parameters.map(({ name }) => name);
  }

  body(route: string): Schema {
    return this.operation(route).requestBody!.content['application/json']!.schema;
  }

  answer(route: string, status = 200): Schema {
    return this.operation(route).responses[status]!.content!['application/json']!.schema;
  }

  resolve(schema: Schema): Schema {
    return schema.$ref ? this.schemas[schema.$ref.split('/').at(-1)!]! : schema;
  }

  fieldNames(schema: Schema) {
    return Object.keys(this.resolve(schema).properties ?? {});
  }

  danglingReferences() {
    const names = [...JSON.stringify(this.json).matchAll(/"#\/components\/schemas\/([^"]*)"/g)].map(
      ([, name]) => name!,
    );
    return names.filter((name) => !this.schemas[name]);
  }
}
