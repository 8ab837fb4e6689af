import type { Column } from '../../../database/schema/column.js';
import { collectionType, declaredValueType } from '../../../database/value/declared-type.js';
import { arrayType } from '../../../database/value/json-types.js';
import { enumType, textType } from '../../../database/value/simple-types.js';
import { parseOperand, type ValueType } from '../../../database/value/value-type.js';
import { type Assignment, isScalarType, type TypeShape } from '../../../mapper/internals.js';
import { both, type Rule } from '../../access/rule.js';
import type { PathEnd } from '../../model/entity-path.js';
import type { ValueField, ViewField } from '../../model/view.js';
import type { BuildContext } from '../build-context.js';
import { canCompare, propertyField } from './entity-view.js';

const TEXT_KINDS = ['text', 'uuid', 'time', 'date', 'decimal', 'bigint', 'enum'];

/** A field of a result that no one column fills. */
export function looseField(context: BuildContext, name: string, read: Rule, shape: TypeShape = {}): ValueField {
  return propertyField(name, read, valueTypeOf(context, shape));
}

function valueTypeOf({ serializer: { type: looseType } }: BuildContext, shape: TypeShape): ValueType {
  return collectionType(shape, declaredValueType({ type: shape.type }) ?? looseType, true) ?? looseType;
}

/** A filter or a sort would give away what `when` holds back, so such a field has no column. */
export function conditionalField(field: ViewField): ViewField {
  const withheld = { isOptional: true, isMasked: true };
  return field.kind === 'value'
    ? { ...field, ...withheld, column: undefined, toColumn: undefined, isVerbatim: false }
    : { ...field, ...withheld };
}

/** One field for two that the results of different subclasses have under one name, if they can be shown alike. */
export function sharedField(context: BuildContext, one: ViewField, other: ViewField): ViewField | undefined {
  const read = both(one.read, other.read) as Rule;
  const hasSameJoins =
    one.joins.length === other.joins.length && one.joins.every((join, at) => join === other.joins[at]);
  if (one.kind === 'value' && other.kind === 'value') {
    const isAlike = JSON.stringify(one.type.schema) === JSON.stringify(other.type.schema);
    if (
      isAlike &&
      hasSameJoins &&
      one.column === other.column &&
      one.isVerbatim === other.isVerbatim &&
      one.isTransformed === other.isTransformed
    ) {
      return {
        ...one,
        read,
        isAltered: one.isAltered || other.isAltered,
        isOptional: one.isOptional || other.isOptional,
        isNullable: one.isNullable || other.isNullable,
      };
    }
    const { show, isTransformed, isMasked, needs } = one.isTransformed ? one : other;
    const loose = { ...looseField(context, one.name, read), show, isTransformed, isMasked, needs };
    return isAlike ? { ...loose, type: one.type } : loose;
  }
  const targetOf = (field: ViewField): unknown =>
    field.kind === 'object' ? field.view : field.kind === 'relation' && field.relation;
  const shared = other.isMasked ? conditionalField(one) : one;
  return hasSameJoins && targetOf(one) === targetOf(other) ? { ...shared, read } : undefined;
}

/** A field of a result that one column fills. */
export function columnField(
  context: BuildContext,
  assignment: Assignment,
  column: Column,
  base: Pick<ValueField, 'name' | 'property' | 'read' | 'joins' | 'isNullable'>,
): ValueField {
  const { options, table, undo, translate, isConverted } = assignment;
  const isList = base.joins.some((join) => join.isMany);
  const shown = isConverted ? valueTypeOf(context, assignment) : shownType(assignment, column);
  const type = translate && !isConverted ? aroundElements(shown, isList ? {} : assignment, column) : shown;
  const parse = (text: string): unknown => (table ? undo!(parseOperand(type, text)) : parseOperand(column.type, text));
  const isNullable = base.isNullable || column.metadata.isNullable || column.entity.metadata.tableType === 'view';
  return {
    ...base,
    kind: 'value',
    type: isList ? arrayType(type, isNullable) : type,
    isOptional: column.isOfSubclass,
    isNullable: (isNullable && (options.default ?? null) === null) || !!table?.some(([, to]) => to === null),
    column,
    // A formatted date may show less than its column holds.
    toColumn: canCompare(column) && (table ? undo : !translate) ? parse : undefined,
    isVerbatim: !translate,
    isAltered: isConverted,
    loads: [],
  };
}

/** `values` and `dateFormat` apply to each element of a column that holds a collection. */
function aroundElements(element: ValueType, shape: TypeShape, { type }: Column): ValueType {
  if (type.kind === 'json' && shape.collection) return collectionType(shape, element, true) ?? type;
  return type.kind === 'array' ? arrayType(element, true) : element;
}

export function isCopy(assignment: Assignment, end: PathEnd | undefined): boolean {
  if (end?.kind !== 'column' || end.inside.length > 0 || assignment.collection || assignment.translate) return false;
  return !assignment.type || assignment.type === assignment.from!.at(-1)!.type;
}

function shownType(assignment: Assignment, column: Column): ValueType {
  const { table, translate, options } = assignment;
  // For a scalar field, the mapper has taken a value object to its stored form.
  const type = column.type.heldClass && isScalarType(assignment.type) ? column.stored : column.type;
  if (table) {
    return enumType(
      [...new Set([...table.map(([, to]) => to), options.default])].filter(
        (value) => value !== null && value !== undefined,
      ),
    );
  }
  if (translate) return textType();
  const declared = declaredValueType({ type: assignment.type });
  const staysText = assignment.type === String && TEXT_KINDS.includes(type.kind) && type.schema.type === 'string';
  const staysNumber = assignment.type === Number && (type.schema.type === 'integer' || type.schema.type === 'number');
  // Bits and vectors are held in a Buffer too, and a form takes them as their column does.
  const staysBytes = assignment.type === Buffer && type.kind !== 'array';
  const kept =
    !declared || staysText || staysNumber || staysBytes
      ? type
      : type.kind === 'array'
        ? arrayType(declared, true)
        : declared;
  // A default need not be one of the column's values.
  return 'default' in options ? { ...kept, schema: { type: kept.schema.type, items: kept.schema.items } } : kept;
}
