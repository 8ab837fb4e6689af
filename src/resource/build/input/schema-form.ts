import type { StandardSchemaV1 } from '@standard-schema/spec';
import { Column } from '../../../database/schema/column.js';
import type { EntityModel } from '../../../database/schema/entity-model.js';
import { type Class, isClass } from '../../../foundation/class.js';
import { joinPath } from '../../../foundation/dotted-path.js';
import { didYouMean } from '../../../foundation/names.js';
import { declaredFields, Mapping } from '../../../mapper/internals.js';
import {
  jsonSchemaOf,
  type ObjectSchema,
  objectSchemaOf,
  bareSchemaOf,
  standardSchemaOf,
} from '../../declare/standard-schema.js';
import { warning } from '../../declare/warning.js';
import { embeddedAt, type Place, rootOf } from '../../model/entity-path.js';
import type { FormSchema } from '../../model/input.js';
import type { BuildContext } from '../build-context.js';
import { classAt } from '../view/entity-view.js';

/** Makes a form class of each schema, so that its output is mapped and guarded like any other form. */
export class SchemaForms {
  private readonly forms = new Map<EntityModel, Map<unknown, Class>>();
  private readonly schemas = new Map<Class, FormSchema>();

  constructor(private readonly context: BuildContext) {}

  schemaOf(form: Class): FormSchema | undefined {
    return this.schemas.get(form);
  }

  /** The form for an `inputType` that is a schema or carries one. */
  formOf(entity: EntityModel, inputType: unknown): Class | undefined {
    const schema = standardSchemaOf(inputType);
    if (!schema) return undefined;
    const byType = this.forms.get(entity) ?? new Map<unknown, Class>();
    if (!byType.has(inputType)) {
      byType.set(inputType, this.build(entity, schema, isClass(inputType) ? inputType : undefined));
    }
    return this.forms.set(entity, byType).get(entity)!.get(inputType);
  }

  private build(entity: EntityModel, schema: StandardSchemaV1, carrier: Class | undefined): Class {
    const { problems, warnings } = this.context.findings;
    const form = named(carrier?.name ?? `${entity.name}Input`, carrier);
    const described = jsonSchemaOf(schema, 'input');
    const input = described ?? bareSchemaOf(schema) ?? { properties: new Map(), required: [] };
    const remedy =
      'Use a version of its library that has Standard JSON Schema; for Valibot, wrap it in toStandardJsonSchema().';
    if (input.properties.size === 0) {
      problems.add(`${form.name} is a schema that does not tell the fields of an object. ${remedy}`);
    } else if (!described) {
      warnings.add(
        warning(
          'schema-undescribed',
          form.name,
          `is a schema without JSON Schema, so OpenAPI lacks its constraints. ${remedy}`,
        ),
      );
    }

    // A transform of the whole object may give any column.
    const columns = entity.namesUnder('').filter((name) => {
      const property = entity.property(name);
      return property instanceof Column && !property.isServerOwned && !property.isVirtual;
    });
    const output = jsonSchemaOf(schema, 'output');
    const outputOnly = [...(output?.properties.keys() ?? columns)].filter(
      (name) => !input.properties.has(name) && !declaredFields(form).has(name),
    );
    this.declare(form, rootOf(entity), input, output);
    for (const name of outputOnly) Mapping()(form.prototype as object, name);
    this.schemas.set(form, { ...input, standard: schema['~standard'], outputOnly: new Set(outputOnly) });
    return form;
  }

  private declare(form: Class, place: Place, input: ObjectSchema, output?: ObjectSchema): void {
    const { planner, findings } = this.context;
    const places = planner.shapes.of(classAt(place)).fields;
    for (const [name, schema] of input.properties) {
      if (declaredFields(form).has(name)) continue;
      const inner = { ...place, prefix: joinPath(place.prefix, name) };
      const object = embeddedAt(inner) && objectSchemaOf(schema);
      const type = object && named(`${form.name}_${name}`);
      if (type) this.declare(type, inner, object);
      const isMapped = output?.properties.has(name) ?? true;
      Mapping(isMapped && places.has(name) ? type && { type } : { ignore: true })(form.prototype as object, name);
      if (!isMapped || places.has(name)) continue;
      findings.warnings.add(
        warning(
          'unmapped',
          `${form.name}.${name}`,
          `has no place on ${classAt(place).name}, so it is checked but not stored.${didYouMean(name, places.keys())} Rename it, or carry the schema in a class that gives it a @Mapping() with a path or ignore.`,
        ),
      );
    }
  }
}

function named(name: string, base: Class = class {}): Class {
  return Object.defineProperty(class extends (base as new () => object) {}, 'name', { value: name });
}
