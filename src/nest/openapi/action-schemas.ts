import { declaredValueType } from '../../database/value/declared-type.js';
import { nullable } from '../../database/value/json-types.js';
import type { Schema } from '../../database/value/value-type.js';
import type { Class } from '../../foundation/class.js';
import { shownName } from '../../foundation/transformer-metadata.js';
import type { FieldShape } from '../../mapper/internals.js';
import type { Protocol } from '../../pipeline/protocol/protocol.js';
import { JSON_TYPE } from '../../pipeline/request/body/body.js';
import type { Catalog } from '../../resource/model/catalog.js';
import type { FormSchema, Input } from '../../resource/model/input.js';
import type { Action, Operation } from '../../resource/model/resource.js';
import type { Components } from './components.js';
import type { ReadSchemas } from './read-schemas.js';
import { jsonResponse, listSchema } from './responses.js';
import { annotated, arrayOf, objectSchema } from './schema-parts.js';
import { statedSchema } from './swagger-metadata.js';
import type { WriteSchemas } from './write-schemas.js';

/** The schemas of what actions take and give. */
export class ActionSchemas {
  constructor(
    private readonly components: Components,
    private readonly reads: ReadSchemas,
    private readonly writes: WriteSchemas,
  ) {}

  requestBody({ view }: Operation, form: Input | FormSchema): Schema {
    if ('standard' in form) {
      const schema = objectSchema([...form.properties], form.required);
      return { required: form.required.length > 0, content: { [JSON_TYPE]: { schema } } };
    }
    // As a document, none of its fields is taken for a column.
    const body = {
      input: { ...form, leaves: [] },
      mode: 'create',
      view,
      grouping: { write: 'update' },
      isScoped: false,
    } as const;
    const schema = this.components.refer(form.type, 'action', form.type.name, () =>
      this.writes.objectSchema(body, form),
    );
    const required = [...form.fields.values()].some(({ property }) => form.validators.requires(property));
    return { required, content: { [JSON_TYPE]: { schema, example: this.writes.example(body, form) } } };
  }

  /** Only a `resultType` tells what a method returns. Without one, it is taken to give rows or nothing. */
  successes(operation: Operation, { declared, resultType }: Action, protocol?: Protocol): Record<number, Schema> {
    const { resource, view, hasOwnResult } = operation;
    const showsRows = hasOwnResult || !resultType;
    const one = showsRows ? this.reads.of(view, resource.includes) : this.classSchema(resource.catalog, resultType);
    const lists = showsRows ? listSchema(this.components, this.reads, operation, protocol) : arrayOf(one);
    return {
      200: jsonResponse('The result.', declared.isOnList ? { anyOf: [one, lists] } : one),
      204: { description: 'There is nothing to show.' },
    };
  }

  private classSchema(catalog: Catalog, type: Class): Schema {
    const entity = catalog.databases.find(type);
    const resource = entity && catalog.resourceOf(entity);
    if (entity) {
      return resource ? this.reads.of(resource.operations.findOne.view, resource.includes) : { type: 'object' };
    }
    const { shapes } = catalog.planner;
    const fieldSchema = (field: FieldShape): Schema => {
      const nested = shapes.isStructured(field.type) && this.classSchema(catalog, field.type!);
      const own = nested ? (field.collection ? arrayOf(nested) : nested) : (declaredValueType(field)?.schema ?? {});
      return nullable(annotated(own, statedSchema(type, field.name, own)));
    };
    return this.components.refer(type, 'result', type.name, () => {
      const fields = [...shapes.of(type).fields.values()].filter(({ name }) => catalog.rules.of(type, name).read);
      return objectSchema(
        fields.map((field) => [shownName(type, field.name), fieldSchema(field)]),
        [],
      );
    });
  }
}
