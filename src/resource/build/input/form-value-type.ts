import type { Column } from '../../../database/schema/column.js';
import { collectionType, declaredValueType } from '../../../database/value/declared-type.js';
import { jsonType } from '../../../database/value/json-types.js';
import { checkText, enumType, textType } from '../../../database/value/simple-types.js';
import { InvalidValue, type ValueType } from '../../../database/value/value-type.js';
import type { Class } from '../../../foundation/class.js';
import { type Assignment, type FieldShape, isDirect, MappingError } from '../../../mapper/internals.js';
import { Validators } from '../../model/validators.js';

/** The form's own type where it declares one, checked against the column too so that all failures come back together. */
export function formValueType(
  shape: FieldShape,
  assignment: Assignment | undefined,
  column: Column | undefined,
): ValueType {
  if (assignment?.translate) {
    const { table, translate } = assignment;
    const one = table ? enumType(table.map(([from]) => from)) : translatableText(translate);
    return collectionType(shape, one) ?? one;
  }
  const declared = declaredValueType(shape);
  if (!column || !isDirect(assignment!)) return declared ?? jsonType;
  const { type } = column;
  if (!declared || (shape.collection && !shape.type)) return type;
  const sameJson = declared.schema.type === type.schema.type || (shape.type === Number && type.kind === 'integer');
  if (sameJson && (shape.type === Date) === (type.kind === 'timestamp') && !['decimal', 'bigint'].includes(type.kind)) {
    return type;
  }
  // The column has the stricter schema where both travel as text, and the mapper converts the rest.
  if (!sameJson && !['decimal', 'bigint'].includes(type.kind)) return declared;
  const parse = (json: unknown): unknown => {
    const checked = type.parse(json);
    return declared.parse(type.format?.(checked) ?? checked);
  };
  return { ...declared, schema: sameJson ? type.schema : declared.schema, parse };
}

/** Text whose validators ask for a number could never be sent, unless it takes one. */
export function asValidated(type: ValueType, holder: Class, property: string): ValueType {
  if (type.kind !== 'text' || Validators.of(holder).expectedClass(property) !== Number) return type;
  return {
    ...type,
    schema: { type: 'number' },
    parse: (json) => type.parse(typeof json === 'number' ? String(json) : json),
  };
}

function translatableText(translate: (value: unknown) => unknown): ValueType {
  const parse = (json: unknown): unknown => {
    try {
      translate(checkText(json));
    } catch (error) {
      throw error instanceof MappingError ? new InvalidValue(error.reason) : error;
    }
    return json;
  };
  return { ...textType(), parse };
}
