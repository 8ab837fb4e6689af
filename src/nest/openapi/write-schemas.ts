import type { Column } from '../../database/schema/column.js';
import { exampleOf, keyExample } from '../../database/value/examples.js';
import { nullable } from '../../database/value/json-types.js';
import { type Schema, statedExample, toJson, tryParse } from '../../database/value/value-type.js';
import type { Class, Properties } from '../../foundation/class.js';
import { membersOf } from '../../foundation/transformer-metadata.js';
import { initialValue } from '../../pipeline/edit/form-values.js';
import type { WriteMode } from '../../pipeline/request/body/draft.js';
import { keyNames } from '../../pipeline/request/keys.js';
import { relationsOver } from '../../resource/access/field-rules.js';
import type { Catalog } from '../../resource/model/catalog.js';
import { guardedInput } from '../../resource/model/guarded-input.js';
import {
  columnsOf,
  type Input,
  type InputField,
  type InputObject,
  isRequiredColumn,
  isSendable,
  type Leaf,
  type RelationInput,
  type ValueInput,
} from '../../resource/model/input.js';
import { marksOf } from '../../resource/model/marks.js';
import { fieldsShowing } from '../../resource/model/shown-properties.js';
import { withValidators } from '../../resource/model/validator-schema.js';
import type { Grouping } from '../../resource/model/validators.js';
import { discriminatorType, type View } from '../../resource/model/view.js';
import type { Components } from './components.js';
import type { ReadSchemas } from './read-schemas.js';
import { annotated, arrayOf, objectSchema, ruleNote } from './schema-parts.js';
import { statedSchema } from './swagger-metadata.js';

const PREFIXES = { create: 'Create', replace: 'Replace', patch: 'Patch' };

/** `CreateUserDto` is `PatchUserDto` in a patch, and keeps its name in a create. */
function nameOf(mode: WriteMode, { name }: Class, isForm: boolean): string {
  return PREFIXES[mode] + (isForm ? name.replace(/^(Create|Update|Replace|Patch)(?=[A-Z])/, '') : name);
}

/** A body for one row. */
export interface BodySchema {
  readonly input: Input;
  readonly mode: WriteMode;
  readonly view: View;
  readonly grouping: Grouping;
  /** A scope may fill in who a row belongs to. */
  readonly isScoped: boolean;
  /** The columns that the path fills. */
  readonly filled?: readonly Column[];
}

/** The schemas of request bodies. */
export class WriteSchemas {
  constructor(
    private readonly catalog: Catalog,
    private readonly components: Components,
    private readonly reads: ReadSchemas,
  ) {}

  of(body: BodySchema): Schema {
    const { input, mode, view, isScoped } = body;
    return this.components.refer(
      input,
      `${mode} ${view.type.name} ${isScoped} ${body.grouping.stated} ${body.filled?.map(({ name }) => name).join() ?? ''}`,
      nameOf(mode, input.type, input.isForm),
      () => {
        const { version, discriminator } = input.entity;
        const schema = this.objectSchema(body, input);
        const stated = mode === 'create' ? discriminator : version;
        const name = [...view.fields.values()].find(
          (field) => field.kind === 'value' && field.joins.length === 0 && stated && field.column === stated,
        )?.name;
        const expectation =
          mode === 'create'
            ? discriminatorType(input.entity).schema
            : { type: 'integer', description: 'The version that this change is based on. A stale one is 409.' };
        return { ...schema, properties: { ...(schema.properties as Schema), ...(name && { [name]: expectation }) } };
      },
    );
  }

  /** The body with the row's key, as a bulk patch takes it. */
  withKey(body: BodySchema): Schema {
    const { keys, type } = body.input.entity;
    return { allOf: [this.reads.reference(type, keys, keyNames(keys, body.view)), this.of(body)] };
  }

  /** A body that works as it stands: what is required, and whatever else needs no other row and no rule. */
  example(body: BodySchema, object: InputObject = body.input): Schema {
    const entries = sendableIn(body, object).flatMap((field): [string, unknown][] => {
      if (field.kind === 'group') return [[field.name, this.example(body, field.object)]];
      const isLink = field.kind === 'relation' || columnsOf(field).some((column) => relationsOver(column).length > 0);
      const isPlain =
        field.kind === 'value' &&
        !isLink &&
        field.write.length === 0 &&
        (field.type.kind !== 'other' || statedExample(field.type.schema) !== undefined) &&
        !body.input.entity.discriminator;
      const isFixed = body.mode !== 'create' && columnsOf(field).some((column) => column.isFixed);
      // A scope fills a link to the caller at most, and such a link is as a rule not writable.
      if (isFixed || !(isPlain || this.isRequired({ ...body, isScoped: false }, object, field))) return [];
      if (field.kind === 'document') return [[field.name, field.isMany ? [] : this.example(body, field.object)]];
      if (field.kind === 'relation') {
        return [[field.name, field.relation.isMany ? [] : keyExample(field.relation.keys)]];
      }
      const name = (isLink && columnsOf(field)[0]?.metadata.referencedColumn?.propertyName) || field.name;
      return [[field.name, exampleOf(this.fieldSchema(body, object, field), name)]];
    });
    return Object.fromEntries(entries);
  }

  objectSchema(body: BodySchema, object: InputObject): Schema {
    const fields = sendableIn(body, object);
    const required = fields.filter((field) => this.isRequired(body, object, field)).map(({ name }) => name);
    return objectSchema(
      fields.map((field) => [field.name, this.fieldSchema(body, object, field)]),
      required,
    );
  }

  private fieldSchema(body: BodySchema, object: InputObject, field: InputField): Schema {
    const stated = object === body.input ? body.input.schema?.properties.get(field.name) : undefined;
    if (stated && Object.keys(stated).length > 0) return body.mode === 'patch' ? asPatch(stated) : stated;
    if (field.kind === 'group') return this.objectSchema(body, field.object);
    const base =
      field.kind === 'value'
        ? this.valueSchema(body, object, field)
        : field.kind === 'relation'
          ? this.relationSchema(field)
          : this.documentSchema(body, field);
    const notes: Schema = {
      ...(body.input.leaves.includes(field) &&
        fieldsShowing(body.view, field).length === 0 &&
        field.kind !== 'relation' && { writeOnly: true }),
      ...ruleNote(field.write, 'write'),
      ...statedSchema(object.type, field.property, base),
    };
    const schema = annotated(
      field.kind === 'relation' ? base : withValidators(base, object.validators.in(body.grouping).of(field.property)),
      notes,
    );
    const isNullable =
      field.kind === 'relation'
        ? !field.relation.isMany && field.relation.isNullable
        : field.isNullable && !object.validators.in(body.grouping).requires(field.property);
    const initial =
      field.kind === 'value' && body.mode !== 'patch' && !notes.writeOnly ? this.initialOf(body, field) : undefined;
    // As an example rather than a default, since client generators make a field with a default required.
    const shown =
      field.kind === 'value' && initial !== undefined && initial !== null && typeof initial !== 'object'
        ? { example: toJson(field.type, initial), ...notes }
        : {};
    return { ...(isNullable ? nullable(schema) : schema), ...shown };
  }

  private valueSchema({ mode, grouping }: BodySchema, { type, validators }: InputObject, field: ValueInput): Schema {
    const { property, column, assignment } = field;
    const isAltered = membersOf(type).get(property)?.inward.length || assignment?.isConverted;
    if (isAltered || field.type.heldClass || Object.keys(field.type.schema).length > 0) return field.type.schema;
    return this.reads.json.of([{ classes: [type], property }, ...(column ? [marksOf(column)] : [])], {
      isPatch: mode === 'patch',
      grouping: validators.in(grouping).validatesInside(property) ? grouping : undefined,
    });
  }

  private documentSchema(body: BodySchema, { object, isMany }: Extract<Leaf, { kind: 'document' }>): Schema {
    const mode = isMany || body.mode !== 'patch' ? 'create' : 'patch';
    const one = this.components.refer(
      object,
      `${mode} ${object.validators.groups.length > 0 && JSON.stringify(body.grouping)}`,
      nameOf(mode, object.type, true),
      () => this.objectSchema({ ...body, mode }, object),
    );
    return isMany ? arrayOf(one) : one;
  }

  private relationSchema({ relation, childInput }: RelationInput): Schema {
    const { target, keys, metadata, holdsChildren, isMany } = relation;
    const forms = [...(keys.length === 1 ? [keys[0]!.type.schema] : []), this.reads.reference(target.type, keys)];
    if (holdsChildren && (metadata.isCascadeInsert || metadata.isCascadeUpdate)) {
      const own = this.catalog.resourceOf(target)?.operations;
      const view = own?.findOne.view ?? this.catalog.viewOf(target);
      const input = guardedInput(childInput?.() ?? this.catalog.inputOf(target, own?.update.form), [view]);
      // Which of its fields a child needs depends on whether it is new.
      forms.push(
        this.of({
          input,
          mode: 'patch',
          view,
          grouping: { write: 'update', stated: own?.update.validationGroups },
          isScoped: false,
        }),
      );
    }
    return isMany ? arrayOf({ anyOf: forms }) : { anyOf: forms };
  }

  private initialOf({ input }: BodySchema, field: Leaf): unknown {
    const column = columnsOf(field)[0];
    const own = input.leaves.includes(field) ? initializerOf(input, field) : undefined;
    if (own !== undefined || !column?.hasDefault || column.isTransformed || field.assignment) return own;
    // A default is written for the database, as in '{}' for an array, and need not be a value of a body.
    return column.type.kind === 'json' ? undefined : tryParse(column.type, column.metadata.default);
  }

  private isRequired(body: BodySchema, object: InputObject, field: InputField): boolean {
    const { input, mode, view, isScoped } = body;
    if (mode === 'patch' || field.write.length > 0) return false;
    if (
      object === input &&
      input.schema?.required.includes(field.name) &&
      (mode === 'create' || field.kind === 'group' || fieldsShowing(view, field).length > 0)
    ) {
      return true;
    }
    if (object === input && input.schema?.properties.get(field.name)?.default !== undefined) return false;
    if (field.kind === 'group') {
      return [...field.object.fields.values()].some((inner) => this.isRequired(body, field.object, inner));
    }
    if (!input.leaves.includes(field)) return object.validators.in(body.grouping).requires(field.property);
    const columns = columnsOf(field);
    if (mode === 'replace' && (fieldsShowing(view, field).length === 0 || columns.some((column) => column.isFixed))) {
      return false;
    }
    if (initializerOf(input, field) !== undefined || (field.assignment && 'default' in field.assignment.options)) {
      return false;
    }
    if (
      object.validators.in(body.grouping).requires(field.property) &&
      (input.isForm || !columns.some(({ hasDefault }) => hasDefault))
    ) {
      return true;
    }
    const isLink = columns.some((column) => relationsOver(column).length > 0);
    // A relation and its foreign key column stand in for each other, so the column alone is listed.
    const hasTwin =
      field.kind === 'relation' &&
      (!!field.relationId ||
        columns
          .filter(isRequiredColumn)
          .every((column) =>
            input.leaves.some((other) => other.kind !== 'relation' && columnsOf(other).includes(column)),
          ));
    const sample = input.entity.create();
    return (
      !hasTwin &&
      !(isScoped && isLink) &&
      columns.some((column) => isRequiredColumn(column) && column.get(sample) === undefined)
    );
  }
}

function initializerOf(input: Input, field: Leaf): unknown {
  const { path } = field;
  if (input.isForm) return initialValue(input, path);
  // Reading a lazy relation would load it.
  if (field.kind === 'relation') return field.relation.get(input.entity.create());
  return path.reduce<unknown>((holder, name) => (holder as Properties | undefined)?.[name], input.entity.create());
}

function sendableIn({ input, mode, filled = [] }: BodySchema, object: InputObject): InputField[] {
  const isFilled = (field: InputField): boolean =>
    field.kind !== 'group' &&
    columnsOf(field).length > 0 &&
    columnsOf(field).every((column) => filled.includes(column));
  const isInsertable = (field: InputField): boolean =>
    field.kind === 'group' || columnsOf(field).every(({ metadata }) => metadata.isInsert);
  return [...object.fields.values()].filter(
    (field) =>
      !isFilled(field) && (object !== input || isSendable(input, field)) && (mode !== 'create' || isInsertable(field)),
  );
}

/** A patch merges objects, so nothing in them is required, and it applies no default. */
function asPatch({ required, default: _, properties, ...rest }: Schema): Schema {
  const inner = Object.entries((properties ?? {}) as Record<string, Schema>).map(([name, one]) => [name, asPatch(one)]);
  return properties ? { ...rest, properties: Object.fromEntries(inner) } : rest;
}
