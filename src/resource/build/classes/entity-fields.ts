import type { Databases } from '../../../database/connection/databases.js';
import { readByKeys } from '../../../database/read/read-rows.js';
import { referenceRows, Selection } from '../../../database/read/selection.js';
import { Column, keyIn, referenceTo } from '../../../database/schema/column.js';
import type { EntityModel } from '../../../database/schema/entity-model.js';
import type { Relation } from '../../../database/schema/relation.js';
import { allOf, rowsOf } from '../../../database/sql/condition.js';
import { VALUE_CLASSES } from '../../../database/value/value-type.js';
import type { Class } from '../../../foundation/class.js';
import { joinPath } from '../../../foundation/dotted-path.js';
import type { FieldShape, KnownFields, Link, TypeConverter } from '../../../mapper/internals.js';
import { currentCaller } from '../../access/current-caller.js';
import { admitTo } from '../../access/permissions.js';
import { WHOLE_TABLE } from '../../access/scope.js';
import { embeddedAt, type Place, rootOf } from '../../model/entity-path.js';

/** Tells the mapper the fields of entities and embedded classes, from TypeORM's metadata. */
export function entityFields(databases: Databases, converters: readonly TypeConverter[] = []): KnownFields {
  const places = new Map<Class, Place>();
  const fields = new Map<Class, readonly FieldShape[] | undefined>();
  const describe = (type: Class): readonly FieldShape[] | undefined => {
    const entity = databases.find(type);
    const place = entity ? rootOf(entity) : places.get(type);
    return place?.entity.namesUnder(place.prefix).flatMap((name): FieldShape[] => {
      const inner = { ...place, prefix: joinPath(place.prefix, name) };
      const property = place.entity.property(inner.prefix);
      const base = { name, readable: true, writable: true };
      if (property instanceof Column) {
        return property.isVirtual ? [] : [{ ...base, ...columnShape(property, converters) }];
      }
      if (property) return [{ ...base, ...relationShape(property) }];
      const embedded = embeddedAt(inner)!.type as Class;
      places.set(embedded, inner);
      return [{ ...base, type: embedded }];
    });
  };
  return (type) => {
    if (!fields.get(type)) fields.set(type, describe(type));
    return fields.get(type);
  };
}

function columnShape({ type }: Column, converters: readonly TypeConverter[]): Partial<FieldShape> {
  // A value object passes whole, unless a converter says how to make one.
  if (type.heldClass) {
    return {
      type: converters.some(({ to }) => to === type.heldClass) ? type.heldClass : undefined,
      unwrap: type.format,
    };
  }
  return {
    type: VALUE_CLASSES[type.kind],
    collection: type.kind === 'array' ? 'array' : undefined,
    values: type.kind === 'enum' ? (type.schema.enum as unknown[]) : undefined,
    isDocument: type.kind === 'json',
    dateOnly: type.kind === 'date' || undefined,
  };
}

const links = new WeakMap<EntityModel, Link>();

function relationShape({ target, isMany, heldIn }: Relation): Partial<FieldShape> {
  if (!links.has(target)) links.set(target, linkTo(target));
  return { type: target.type, collection: isMany ? 'array' : undefined, heldIn, link: links.get(target) };
}

function linkTo(entity: EntityModel): Link {
  const { keys } = entity;

  return {
    keyNames: keys.map(({ propertyName }) => propertyName),
    keyOf: (row) => entity.idOf(keyIn(row, keys)),
    asReference: (row) => (referenceRows.has(row) ? referenceTo(keyIn(row, keys), keys) : undefined),
    async load(ids) {
      const caller = currentCaller();
      const scope = caller ? await admitTo(caller, entity, `link a ${entity.name}`) : WHOLE_TABLE;
      const where = allOf(rowsOf(entity), scope.condition);
      const wanted = ids.map((id) => entity.keyOf(id));
      return readByKeys(Selection.flat(entity), wanted, where);
    },
  };
}
