// What class-transformer's decorators make of a field of a response.
import type { EntityModel } from '../../../database/schema/entity-model.js';
import { type Relation, rowsAlong } from '../../../database/schema/relation.js';
import { declaredValueType } from '../../../database/value/declared-type.js';
import { type Schema, toJson } from '../../../database/value/value-type.js';
import { type Class, classOf, isPlainObject, type Properties, readMetadata } from '../../../foundation/class.js';
import { type Member, membersOf, type Transform } from '../../../foundation/transformer-metadata.js';
import { type Marks, membersIn, nameIn } from '../../model/marks.js';
import type { Need, Show, ValueField, ViewField } from '../../model/view.js';
import { changesInside, hidesInside } from '../../transform/nested-classes.js';
import { isConvertedTo, statedType } from '../../transform/stated-type.js';
import { isOutwardOnly, mayReadObject, runTransform } from '../../transform/transforms.js';
import type { BuildContext } from '../build-context.js';

/** The marks of a view's column. Only a transform of its own takes the place of a mask on the entity. */
export function standingIn(own: Marks, original: Marks): Marks {
  const hides = (member: Member): boolean => member.outward.length > 0 || hidesInside(member);
  const members = membersIn(own);
  const keepsOwn = members.some(hides) || (members.some(({ type }) => type) && !membersIn(original).some(hides));
  const name = nameIn(nameIn(own) === own.property ? original : own);
  return { ...(keepsOwn ? own : original), entity: own.entity, name };
}

/** A result is made from its entity and then shown, so the transforms of both directions run, once each. */
export function transformsIn(marks: Marks, members = membersIn(marks)): Transform[] {
  const isRun = (one: Transform): boolean => isOfResult(marks, one);
  return [...new Set(members.flatMap(({ inward, outward }) => [...inward.filter(isRun), ...outward]))];
}

/** A result that extends its entity, or is a mapped type of it, has the entity's transforms. Those keep their meaning. */
function isOfResult({ isResult, sources = [], property }: Marks, { transformFn, options }: Transform): boolean {
  const ofSources = membersIn({ classes: sources, property }).flatMap(({ inward, outward }) => [...inward, ...outward]);
  return isResult && !ofSources.some((one) => one.transformFn === transformFn && one.options === options);
}

/** A field under its exposed name, and with its transforms. */
export function asShown(context: BuildContext, field: ViewField, marks: Marks): ViewField {
  const { needs = [], ...transformed } = transformation(context, field, marks);
  const shown = { ...field, name: nameIn(marks), ...transformed, needs: [...(field.needs ?? []), ...needs] };
  const isLoose =
    field.kind === 'value' &&
    (field.type === context.serializer.type || (!field.column && field.type.kind === 'array'));
  return isLoose && !shown.show
    ? { ...shown, show: (value, _holder, _row, caller) => context.serializer.toJson(value, caller) }
    : shown;
}

/** A result's copy of a column, which is masked as the column itself would be. */
export function asCopied(context: BuildContext, field: ValueField, marks: Marks, hasHooks: boolean): ValueField {
  const { joins, column } = field;
  const { show, needs = [], ...rest } = transformation(context, field, marks, false);
  if (!show) return field;
  const isList = joins.some(({ isMany }) => isMany);
  const showCopy: Show = (value, holder, row, caller) => {
    const rows = rowsAlong(joins, row);
    // A hook may have hidden more.
    const values = hasHooks ? (isList ? [value ?? []].flat() : [value]) : rows.map((one) => column!.get(one));
    const shown = values.map((one, index) =>
      show(one, (rows[index] && column!.holderIn(rows[index])) ?? holder, row, caller),
    );
    return isList ? shown : rows.length > 0 ? shown[0] : toJson(field.type, value);
  };
  return {
    ...field,
    ...rest,
    show: showCopy,
    needs: needs.map((need) => ({ ...need, joins: [...joins, ...need.joins] })),
  };
}

type Transformation = Partial<
  Pick<ViewField, 'show' | 'isTransformed' | 'isMasked' | 'isAltered' | 'isOptional' | 'schema' | 'needs'>
>;

function transformation(
  { serializer }: BuildContext,
  field: ViewField,
  marks: Marks,
  convertsScalars = true,
): Transformation {
  const members = membersIn(marks);
  const transforms = transformsIn(marks);
  const isValue = field.kind === 'value';
  const converted =
    isValue && convertsScalars ? members.map((member) => conversionOf(member, field)).find(Boolean) : undefined;
  const isTyped = isValue && (!!converted || (!field.type.heldClass && members.some(changesInside)));
  if (transforms.length === 0 && !isTyped) return {};

  const byClass = new Map(marks.classes.map((type) => [type, membersOf(type).get(marks.property)]));
  const byMember = new Map(members.map((member) => [member, transformsIn(marks, [member])]));
  // For an object of no known class, such as the row of a view that stands in for the entity.
  const strictest = members.find((member) => byMember.get(member)!.length > 0) ?? members[0];
  const show: Show = (given, holder, row, caller) => {
    const member = byClass.has(classOf(holder)) ? byClass.get(classOf(holder)) : strictest;
    // The row's class does not have this column, or has not loaded this relation.
    if (given === undefined && (!isValue || field.column)) return undefined;
    const value = (member ? byMember.get(member)! : []).reduce((value, transform) => {
      const obj = !marks.isResult ? holder : isOutwardOnly(transform) ? either(holder, row) : either(row, holder);
      return runTransform(transform, { value, key: marks.property, obj }, 'read', caller);
    }, given);
    if (!isValue) {
      // A copy of a row has lost its class, but `@Type()` still says whose decorators hold.
      const typed = (one: unknown): unknown =>
        isPlainObject(one) ? serializer.toJson(one, caller, { member, holder }) : one;
      return Array.isArray(value) ? value.map(typed) : typed(value);
    }
    return value === given && field.column && !(isTyped && member?.type)
      ? toJson(field.type, value)
      : serializer.toJson(value, caller, { member, holder });
  };

  const isMasked =
    transforms.some((one) => isOfResult(marks, one) || isOutwardOnly(one)) || (isValue && members.some(hidesInside));
  // An embedded object is given whole, whichever of its fields are shown.
  const readers = transforms.filter((one) => field.kind === 'object' || mayReadObject(one));
  return {
    show,
    isTransformed: true,
    isMasked,
    isAltered: field.isAltered || transforms.length > 0,
    ...(isMasked ? { schema: documentedSchema(marks) } : converted && { schema: converted }),
    // Whether it gives a value at all may depend on the row and on the caller.
    ...(isMasked && transforms.length > 0 && { isOptional: true }),
    needs:
      marks.entity && readers.length > 0
        ? wholeRow(marks.entity, readers.map(({ transformFn }) => transformFn).join())
        : [],
  };
}

/** The schema that `@Type(() => Number)` and its like give a value of another type. */
function conversionOf(member: Member, { type }: ValueField): Schema | undefined {
  const stated = statedType(member);
  const converted = isConvertedTo(stated) ? declaredValueType({ type: stated }) : undefined;
  if (!converted || type.kind === converted.kind || (type.kind === 'integer' && stated === Number)) return undefined;
  return type.kind === 'array'
    ? { type: 'array', items: converted.schema }
    : type.kind === 'json' || type.kind === 'other'
      ? {}
      : converted.schema;
}

/** A transform may give anything, unless `@ApiProperty()` or a result's own type says what. */
function documentedSchema({ classes: [holder], property, isResult }: Marks): Schema {
  const prototype = holder!.prototype as object;
  const documented = readMetadata<{ type?: Class; isArray?: boolean }>(
    'swagger/apiModelProperties',
    prototype,
    property,
  );
  const type = documented?.type ?? (isResult ? readMetadata<Class>('design:type', prototype, property) : undefined);
  return declaredValueType({ type, collection: documented?.isArray ? 'array' : undefined })?.schema ?? {};
}

/** What TypeORM would load of a row, and the relations that `code` mentions. */
export function wholeRow(entity: EntityModel, code: string, joins: readonly Relation[] = []): Need[] {
  const words = new Set(code.match(/[\w$]+/g));
  const further = entity.relations.filter(
    (relation) =>
      (relation.metadata.isEager || words.has(relation.propertyName)) &&
      !joins.some((join) => join === relation || join === relation.inverse),
  );
  return [
    { joins, columns: entity.defaultColumns },
    ...further.flatMap((relation) => wholeRow(relation.target, code, [...joins, relation])),
  ];
}

/** A result's transform may be written for `plainToInstance`, which shows it the entity, or for the serializer. */
function either(first: object, second: object): object {
  return new Proxy(first, {
    get: (_, name: string) =>
      ((first as Properties)[name] === undefined ? second : (first as Properties))[name as never],
  });
}
