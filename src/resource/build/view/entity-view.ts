import { Column } from '../../../database/schema/column.js';
import type { EntityModel } from '../../../database/schema/entity-model.js';
import type { RelationId } from '../../../database/schema/relation-id.js';
import type { Relation } from '../../../database/schema/relation.js';
import { declaredValueType } from '../../../database/value/declared-type.js';
import { arrayType, unknownType } from '../../../database/value/json-types.js';
import { isComparable, parseOperand, type ValueType } from '../../../database/value/value-type.js';
import { type Class, readMetadata } from '../../../foundation/class.js';
import { joinPath } from '../../../foundation/dotted-path.js';
import { isExposed, membersOf } from '../../../foundation/transformer-metadata.js';
import { both, type Permission, type Rule } from '../../access/rule.js';
import { declaredRestFields } from '../../declare/declarations.js';
import { embeddedAt, followPath, type PathEnd, type Place, relationIdAt } from '../../model/entity-path.js';
import { type Marks, marksOf } from '../../model/marks.js';
import { discriminatorType, type RelationField, type ValueField, type View, type ViewField } from '../../model/view.js';
import { propertyValue } from '../../transform/serializer.js';
import type { BuildContext } from '../build-context.js';
import { asShown, standingIn } from './shown-field.js';

export function classAt(place: Place): Class {
  return (embeddedAt(place)?.type as Class | undefined) ?? place.entity.type;
}

/** The names at a place, in the order in which the class declares them. */
export function namesAt(context: BuildContext, place: Place): string[] {
  const mapped = place.entity.namesUnder(place.prefix);
  const declared = [...context.planner.shapes.of(classAt(place)).fields.keys()];
  const below = place.prefix === '' ? place.entity.subtypes.flatMap(({ type }) => [...membersOf(type).keys()]) : [];
  const ids = place.prefix === '' ? place.entity.relationIds.map(({ name }) => name) : [];
  return [...new Set([...declared, ...declaredRestFields(classAt(place)).keys(), ...mapped, ...ids, ...below])];
}

/** An entity as it is shown without a result type. `guard` is the entity that a `queryType` stands in for. */
export function entityView(context: BuildContext, place: Place, guard?: EntityModel): View {
  const fields = namesAt(context, place).flatMap((name): ViewField[] => {
    const field = fieldFor(context, place, name, guard);
    return field ? [asShown(context, field, marksAt(place, name, guard))] : [];
  });
  return {
    type: classAt(place),
    entity: place.prefix === '' ? place.entity : undefined,
    isResult: false,
    converts: fields.some((field) => field.isTransformed || (field.kind === 'object' && field.view.converts)),
    fields: new Map(fields.map((field) => [field.name, field])),
    needs: [],
  };
}

function fieldFor(context: BuildContext, place: Place, name: string, guard?: EntityModel): ViewField | undefined {
  const { entity, prefix } = place;
  const inner = { entity, prefix: joinPath(prefix, name) };
  const property = entity.property(inner.prefix);
  const read = property ? readOf(context, property, guard) : context.rules.ofMember(entity, classAt(place), name).read;
  if (!read) return undefined;
  if (property) {
    return property instanceof Column ? columnField(property, read) : relationField(property, read, 'declared');
  }
  const relationId = relationIdAt(followPath(place, [name]));
  if (relationId) return relationIdField(relationId, read);
  if (!embeddedAt(inner)) {
    return isShown(entity, classAt(place), name) ? unmappedField(context, place, name, read) : undefined;
  }
  const view = entityView(context, inner, guard);
  return {
    kind: 'object',
    name,
    property: name,
    read,
    joins: [],
    isOptional: false,
    isNullable: false,
    isMany: false,
    view,
  };
}

/** The decorators that decide how a property is shown. A `queryType` without a transform of its own takes those of its `guard`. */
export function marksAt(place: Place, name: string, guard?: EntityModel): Marks {
  const { entity, prefix } = place;
  const path = joinPath(prefix, name);
  const property = entity.property(path);
  const classes = prefix === '' ? entity.subtypes.map(({ type }) => type) : [classAt(place)];
  const own = property ? marksOf(property) : { classes, property: name, isResult: false, entity };
  const original = !declaredRestFields(classAt(place)).has(name) && guard?.property(path);
  return original ? standingIn(own, marksOf(original)) : own;
}

export function marksAtEnd(end: PathEnd, guard?: EntityModel): Marks {
  const standsIn = end.joins.length === 0 ? guard : undefined;
  if (end.kind === 'unmapped') return marksAt(end.place, end.name);
  const { entity, name } =
    end.kind === 'embedded'
      ? { entity: end.place.entity, name: embeddedAt(end.place)!.propertyPath }
      : end.kind === 'column'
        ? end.column
        : end.relation;
  const steps = name.split('.');
  return marksAt({ entity, prefix: steps.slice(0, -1).join('.') }, steps.at(-1)!, standsIn);
}

/** The rules of all that a path leads through. */
export function readsAlong(context: BuildContext, end: PathEnd, guard?: EntityModel): Permission[] {
  const { rules } = context;
  const properties = [
    ...end.joins,
    ...(end.kind === 'column' ? [end.column] : end.kind === 'relation' ? [end.relation] : []),
  ];
  const others =
    end.kind === 'unmapped'
      ? [rules.ofMember(end.place.entity, classAt(end.place), end.name)]
      : end.kind === 'embedded'
        ? rules.ofEmbeddeds(end.place.entity, embeddedAt(end.place)!.embeddedMetadataTree)
        : [];
  return [
    ...properties.map((property, index) => readOf(context, property, index === 0 ? guard : undefined)),
    ...others.map(({ read }) => read),
  ];
}

export function readOf({ rules }: BuildContext, property: Column | Relation, guard?: EntityModel): Permission {
  const own = rules.ofProperty(property);
  const original = own.isStated ? undefined : guard?.property(property.name);
  return original ? both(own.read, rules.ofProperty(original).read) : own.read;
}

function columnField(column: Column, read: Rule): ValueField {
  const { entity, metadata } = column;
  const isDiscriminator = column === entity.discriminator;
  const type = isDiscriminator ? discriminatorType(entity) : column.type;
  const isComputed =
    !!metadata.isVirtualProperty || (entity.metadata.tableType === 'view' && !entity.keys.includes(column));
  return {
    kind: 'value',
    name: column.propertyName,
    property: column.propertyName,
    read,
    joins: [],
    type,
    isOptional: column.isOfSubclass,
    isNullable: metadata.isNullable || isComputed,
    column,
    toColumn: canCompare(column) ? (text) => parseOperand(type, text) : undefined,
    isVerbatim: true,
    get: isDiscriminator ? (row) => entity.subtypeOf(row).metadata.discriminatorValue : undefined,
    loads: [column],
  };
}

export function canCompare(column: Column): boolean {
  return isComparable(column.stored) && isComparable(column.type);
}

export function relationField(relation: Relation, read: Rule, origin: RelationField['origin']): RelationField {
  const isShownUnasked = origin === 'named' || (origin === 'declared' && relation.isOwner && !relation.isOfSubclass);
  return {
    kind: 'relation',
    name: relation.propertyName,
    property: relation.propertyName,
    read,
    joins: [],
    relation,
    origin,
    isOptional: !isShownUnasked,
    isNullable: !relation.isMany,
  };
}

function relationIdField({ name, relation, isInRow }: RelationId, read: Rule): ValueField {
  const { keys, isMany, sourceColumns } = relation;
  const properties = Object.fromEntries(keys.map(({ keyName, type }) => [keyName, type.schema]));
  const one: ValueType = keys.length === 1 ? keys[0]!.type : { ...unknownType, schema: { type: 'object', properties } };
  return {
    kind: 'value',
    name,
    property: name,
    read,
    joins: [],
    type: isMany ? arrayType(one) : one,
    isOptional: relation.isOfSubclass,
    isNullable: !isMany,
    isVerbatim: false,
    loads: sourceColumns,
    needs: isInRow ? [] : [{ joins: [relation], columns: [] }],
  };
}

/** A property that TypeORM does not store is shown only where a decorator says that it is part of the API. */
function isShown(entity: EntityModel, type: Class, name: string): boolean {
  return (
    declaredRestFields(type).has(name) ||
    (type === entity.type ? entity.subtypes : [{ type }]).some((one) => isExposed(one.type, name)) ||
    readMetadata('swagger/apiModelProperties', type.prototype as object, name) !== undefined
  );
}

/** A value that is read from a property or a method, and follows no column. */
export function propertyField(name: string, read: Rule, type: ValueType): ValueField {
  return {
    kind: 'value',
    name,
    property: name,
    get: (source) => propertyValue(source, name),
    read,
    joins: [],
    type,
    isOptional: true,
    isNullable: true,
    isVerbatim: false,
    loads: [],
  };
}

function unmappedField(context: BuildContext, place: Place, name: string, read: Rule): ValueField {
  const type = declaredValueType(context.planner.shapes.of(classAt(place)).fields.get(name) ?? {});
  const isScalar = type && type.kind !== 'array';
  return {
    ...propertyField(name, read, isScalar ? type : context.serializer.type),
    // A getter may read whatever `find` would have loaded.
    loads: place.entity.defaultColumns,
    needs: place.entity.relations
      .filter(({ metadata }) => metadata.isEager)
      .map((relation) => ({ joins: [relation], columns: relation.target.defaultColumns })),
  };
}
