// What an app's OpenAPI document says about the routes of an entity.
import type { EntityMetadata } from 'typeorm';
import type { ApiDocument, Schema } from '../../support/document.js';

export type Mode = 'create' | 'replace' | 'patch';

export class Routes {
  constructor(readonly document: ApiDocument) {}

  path({ name }: EntityMetadata) {
    return this.document.operations.find(({ operationId }) => operationId === `${name}_findAll`)!.path;
  }

  /** The body for one row. */
  body({ name }: EntityMetadata, mode: Mode): Schema {
    return this.document.schemas[{ create: 'Create', replace: 'Replace', patch: 'Patch' }[mode] + name]!;
  }

  example(entity: EntityMetadata) {
    const { content } = this.document.operation(`POST ${this.path(entity)}`).requestBody!;
    return content['application/json']!.example;
  }

  /** A field of a body by its dotted path, if the body has it. */
  field(entity: EntityMetadata, mode: Mode, path: string) {
    let schema: Schema | undefined = this.body(entity, mode);
    let isRequired = true;
    for (const name of path.split('.')) {
      isRequired &&= !!schema?.required?.includes(name);
      schema = schema?.properties?.[name];
    }
    return schema && !schema.readOnly ? { schema, isRequired } : undefined;
  }
}
