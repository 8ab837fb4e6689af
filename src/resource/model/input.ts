import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Column } from '../../database/schema/column.js';
import type { EntityModel } from '../../database/schema/entity-model.js';
import type { RelationId } from '../../database/schema/relation-id.js';
import type { Relation } from '../../database/schema/relation.js';
import type { ValueType } from '../../database/value/value-type.js';
import type { Class } from '../../foundation/class.js';
import type { Assignment, MappingDefinition } from '../../mapper/internals.js';
import type { Rule } from '../access/rule.js';
import type { ObjectSchema } from '../declare/standard-schema.js';
import type { Validators } from './validators.js';

/** What a body may hold for one row: the fields of a form, or the writable ones of an entity. */
export interface Input extends InputObject {
  readonly entity: EntityModel;
  readonly isForm: boolean;
  /** What maps the form, if not its own decorators. */
  readonly definition?: MappingDefinition<never, unknown>;
  readonly schema?: FormSchema;
  /** Its mapping has hooks, which may set any property. */
  readonly hasHooks: boolean;
  /** The properties that its mapping sets, those that it computes too. */
  readonly mapped: readonly string[];
  /** Every field but the groups, those inside groups too. */
  readonly leaves: readonly Leaf[];
}

export interface InputObject {
  readonly type: Class;
  readonly fields: ReadonlyMap<string, InputField>;
  readonly validators: Validators;
  /** A form's mapped fields that no body can set, each with its column if it has one. */
  readonly closed?: ReadonlyMap<string, Column | undefined>;
}

interface FieldBase {
  /** What clients call it. */
  readonly name: string;
  /** What its class calls it. */
  readonly property: string;
  /** The properties that lead to it from the top of the body. */
  readonly path: readonly string[];
  /** That path as clients know it. */
  readonly label: string;
  readonly write: Rule;
  /** How a form's field is mapped. */
  readonly assignment?: Assignment;
  /** The columns that a definition sets from parts of it, or by reading it again. */
  readonly otherColumns?: readonly Column[];
}

export interface ValueInput extends FieldBase {
  readonly kind: 'value';
  readonly type: ValueType;
  /** The column of the row that the value ends up in. */
  readonly column?: Column;
  /** The relation through which a form writes to another row, and the column there. */
  readonly through?: { readonly relation: Relation; readonly column?: Column };
  /** The relation that a converter fills from it. */
  readonly links?: Relation;
  readonly isNullable: boolean;
}

/** An embedded object, whose fields change one by one. */
interface GroupInput extends FieldBase {
  readonly kind: 'group';
  readonly object: InputObject;
}

/** A nested form, or a list of them, that is stored as one value. */
export interface DocumentInput extends FieldBase {
  readonly kind: 'document';
  readonly object: InputObject;
  readonly isMany: boolean;
  readonly column?: Column;
  readonly isNullable: boolean;
}

export interface RelationInput extends FieldBase {
  readonly kind: 'relation';
  readonly relation: Relation;
  /** It is the relation's `@RelationId`, so a body may also have the relation itself. */
  readonly relationId?: RelationId;
  /** The form that the parent's form names for its children. */
  readonly childInput?: () => Input;
  /** Its mapping has `nulls: 'skip'`. */
  readonly skipsNull?: boolean;
}

export type Leaf = ValueInput | DocumentInput | RelationInput;
export type InputField = Leaf | GroupInput;

export function leavesOf({ fields }: InputObject): Leaf[] {
  return [...fields.values()].flatMap((field) => (field.kind === 'group' ? leavesOf(field.object) : [field]));
}

/** Whether a body can have the field, rather than only the output of its schema. */
export function isSendable({ schema }: Input, { path }: InputField): boolean {
  return !schema?.outputOnly.has(path[0]!);
}

/** The columns of the row that a field sets. */
export function columnsOf(leaf: Leaf): readonly Column[] {
  const relation = leaf.kind === 'relation' ? leaf.relation : leaf.kind === 'value' ? leaf.links : undefined;
  if (relation) return relation.isOwner ? relation.sourceColumns : [];
  return leaf.kind !== 'relation' && leaf.column ? [leaf.column] : [];
}

export function isRequiredColumn(column: Column): boolean {
  return !column.isNullable && !column.hasDefault && !column.isServerOwned && column !== column.entity.discriminator;
}

/** The Standard Schema that a form's body has to pass. */
export interface FormSchema extends ObjectSchema {
  readonly standard: StandardSchemaV1['~standard'];
  /** The form's fields that only the schema's output can have. */
  readonly outputOnly: ReadonlySet<string>;
}
