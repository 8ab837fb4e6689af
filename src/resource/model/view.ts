import type { Column } from '../../database/schema/column.js';
import type { EntityModel } from '../../database/schema/entity-model.js';
import type { Join, Relation } from '../../database/schema/relation.js';
import { enumType } from '../../database/value/simple-types.js';
import type { Schema, ValueType } from '../../database/value/value-type.js';
import type { Class } from '../../foundation/class.js';
import type { Caller } from '../access/caller.js';
import type { Rule } from '../access/rule.js';

/** What a response shows of an entity, a result or an object inside one. Hidden fields are not in it. */
export interface View {
  readonly type: Class;
  /** The entity whose rows it shows, if it shows whole rows. */
  readonly entity?: EntityModel;
  /** For a `queryType`, leads from a row of the resource to the row that is shown. */
  readonly source?: Join;
  /** Rows are mapped to `type` before they are shown. */
  readonly isResult: boolean;
  /** Showing a row takes more than copying columns, so it can fail. */
  readonly converts?: boolean;
  readonly fields: ReadonlyMap<string, ViewField>;
  /** What the mapping reads, whichever fields are shown. */
  readonly needs: readonly Need[];
  /** The rules that a result's fields put on writing what they show, by the property's path on the entity. */
  readonly guards?: ReadonlyMap<string, Rule>;
}

export interface Need {
  readonly joins: readonly Relation[];
  readonly columns: readonly Column[];
}

/** Gives what is shown for a value. `holder` is the object that has the value, and `row` the entity that it comes from. */
export type Show = (value: unknown, holder: object, row: object, caller: Caller) => unknown;

interface FieldBase {
  /** What clients call it. */
  readonly name: string;
  /** What its class calls it. */
  readonly property: string;
  readonly read: Rule;
  /** The relations between the view's row and the value. */
  readonly joins: readonly Relation[];
  /** Not every row has it: it belongs to a subtype, or user code fills it. */
  readonly isOptional: boolean;
  readonly isNullable: boolean;
  /** For a value it gives the JSON. For an object or a relation it gives what is shown in its place. */
  readonly show?: Show;
  /** `show` runs decorators, so what is shown may differ from what is stored. */
  readonly isTransformed?: boolean;
  /** What is shown may be meant to hide what is stored, so nothing may compare with that. */
  readonly isMasked?: boolean;
  /** A transform or a converter makes what is shown, so no answer may hold the stored value. */
  readonly isAltered?: boolean;
  /** The schema of what is shown, where that is not the field's own. */
  readonly schema?: Schema;
  /** What `show` reads. */
  readonly needs?: readonly Need[];
}

export interface ValueField extends FieldBase {
  readonly kind: 'value';
  readonly type: ValueType;
  /** The column that the value follows the order of. */
  readonly column?: Column;
  /** Turns a value as shown into the column's. Without it, the field cannot be filtered on. */
  readonly toColumn?: (text: string) => unknown;
  /** The value is the column's own, rather than a translation of it. */
  readonly isVerbatim: boolean;
  /** For a value that is no property. */
  readonly get?: (source: object, row: object) => unknown;
  /** What to load when it is shown. */
  readonly loads: readonly Column[];
}

/** An embedded object, or a nested result. */
export interface ObjectField extends FieldBase {
  readonly kind: 'object';
  readonly view: View;
  readonly isMany: boolean;
}

/** Rows that are shown as their own entity says, if at all. */
export interface RelationField extends FieldBase {
  readonly kind: 'relation';
  readonly relation: Relation;
  /** `named` by a result, `declared` by the entity, or `foreign` to a result and there only for the `include` option. */
  readonly origin: 'named' | 'declared' | 'foreign';
  /** The result that names it does not say as which class. */
  readonly isUntyped?: boolean;
}

export type ViewField = ValueField | ObjectField | RelationField;

/** The field of a view or of a body that a client means: by its own name, or else by that of its property. */
export function fieldNamed<Field extends { readonly property: string }>(
  { fields }: { readonly fields: ReadonlyMap<string, Field> },
  name: string,
): Field | undefined {
  return fields.get(name) ?? fieldAt({ fields }, name);
}

export function fieldAt<Field extends { readonly property: string }>(
  { fields }: { readonly fields: ReadonlyMap<string, Field> },
  property: string,
): Field | undefined {
  const named = fields.get(property);
  return named?.property === property ? named : [...fields.values()].find((field) => field.property === property);
}

/** The fields that show the row's key, or none unless every part is shown. */
export function keyFieldsOf({ entity, fields }: View): ValueField[] {
  const values = [...fields.values()].filter(
    (field): field is ValueField => field.kind === 'value' && field.isVerbatim && field.joins.length === 0,
  );
  const found = (entity?.keys ?? []).map((key) => values.find(({ column }) => column === key));
  return found.includes(undefined) ? [] : (found as ValueField[]);
}

/** What it takes for a relation field to be expanded. */
export function expansionMode({ origin, relation }: RelationField): 'asked' | 'unasked' | 'grantedOnly' {
  if (origin === 'foreign') return 'grantedOnly';
  return origin === 'named' || relation.metadata.isEager ? 'unasked' : 'asked';
}

/** Whether a part of the column's text can be looked for. A transformer's output may be anything. */
export function isSearchable({ stored, type }: Column): boolean {
  return [stored, type].every(({ kind, schema }) => kind === 'text' || (kind === 'enum' && schema.type === 'string'));
}

export function discriminatorType({ subtypes }: EntityModel): ValueType {
  return enumType(subtypes.map(({ metadata }) => metadata.discriminatorValue));
}
