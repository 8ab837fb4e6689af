// What the manual says that a response shows of the rows that `find()` gives.
import type { EntityMetadata, ObjectLiteral } from 'typeorm';
import { toJson } from './kinds.js';
import { type Column, columnsOf, isMany, referencedBy, type Relation, relationsOf, setPath } from './metadata.js';
import { BLANK } from './report.js';
import type { Tables } from './tables.js';

/** Reads the app's own tables, whose keys are those of its answers. The twin has vouched for their contents. */
export function presenter({ dataSource }: Tables) {
  const found = new Map<EntityMetadata, Promise<ObjectLiteral[]>>();

  /** Every live row of a class, with one level of all its relations. */
  function find(entity: EntityMetadata) {
    const relations = Object.fromEntries(relationsOf(entity).map(({ propertyName }) => [propertyName, true]));
    if (!found.has(entity))
      found.set(
        entity,
        dataSource.manager.find<ObjectLiteral>(entity.target, { relations, loadEagerRelations: false }),
      );
    return found.get(entity)!;
  }

  const reference = (row: ObjectLiteral, columns: Column[]) =>
    Object.fromEntries(columns.map((column) => [column.propertyName, toJson(column, column.getEntityValue(row))]));

  /** `as` is the class of the route or relation, and `above` holds the labels of the rows around this one. */
  async function show(as: EntityMetadata, { label, constructor }: ObjectLiteral, paths: string[], above: string[]) {
    const entity = dataSource.getMetadata(constructor);
    const row = (await find(entity)).find((one) => one.label === label)!;
    const json: ObjectLiteral = entity.discriminatorColumn ? { type: entity.name } : {};
    for (const path of entity.allEmbeddeds.map(({ propertyPath }) => propertyPath).sort()) setPath(json, path, {});
    for (const column of columnsOf(entity).filter(({ isSelect }) => isSelect))
      setPath(json, column.propertyPath, toJson(column, column.getEntityValue(row)));

    for (const relation of relationsOf(entity)) {
      const name = relation.propertyName;
      const related: ObjectLiteral[] = [relation.getEntityValue(row) ?? []].flat();
      const shape = (items: unknown[]) => (isMany(relation) ? items : (items[0] ?? null));
      const references = related.map((one) => reference(one, referencedBy(relation)));
      if (relation.isEager || paths.some((path) => path.split('.')[0] === name)) {
        const further = paths.filter((path) => path.startsWith(`${name}.`)).map((path) => path.slice(name.length + 1));
        json[name] = shape(await expand(relation, related, further, [...above, `${as.name} ${label}`]));
      } else if (relation.isWithJoinColumn) json[name] = shape(references);
      for (const { propertyName } of entity.relationIds.filter((one) => one.relation.propertyName === name))
        json[propertyName] = relation.isWithJoinColumn
          ? toJson(referencedBy(relation)[0]!, row[propertyName])
          : references.flatMap(Object.values);
    }
    for (const { propertyName } of [...as.columns, ...as.relations, ...as.relationIds])
      if (!(propertyName in json) && as.childEntityMetadatas.length > 0) json[propertyName] = BLANK;
    return json;
  }

  async function expand(relation: Relation, rows: ObjectLiteral[], paths: string[], above: string[]) {
    const target = relation.inverseEntityMetadata;
    const items: ObjectLiteral[] = [];
    // A row is shown again in full as another class of its table, or where its key is in an embedded object.
    const isAbove = ({ label }: ObjectLiteral) =>
      above.includes(`${target.name} ${label}`) && !target.primaryColumns[0]!.embeddedMetadata;
    for (const row of rows)
      items.push(isAbove(row) ? reference(row, target.primaryColumns) : await show(target, row, paths, above));
    return items;
  }

  return {
    /** The live rows with these labels, or else all of them. */
    async rows(entity: EntityMetadata, include: string[], labels?: string[]) {
      const all = await find(entity);
      const shown = [];
      for (const row of labels?.map((label) => all.find((one) => one.label === label)) ?? all)
        shown.push(row && (await show(entity, row, include, [])));
      return shown;
    },
  };
}

const COLLECTIONS = /^((mate|pal|chum|owner)(Of|Refs)?|children)$/;

/** Puts the rows of lists and collections into one order, since neither side promises any. */
export function inOrder(json: unknown, isCollection = true): unknown {
  if (!json || typeof json !== 'object') return json;
  if (!Array.isArray(json)) {
    const names = Object.keys(json).sort();
    return Object.fromEntries(
      names.map((name) => [name, inOrder((json as ObjectLiteral)[name], COLLECTIONS.test(name))]),
    );
  }
  if (!isCollection) return json;
  const rank = (item: unknown) => (item as ObjectLiteral)?.label ?? JSON.stringify(item);
  return json.map((item) => inOrder(item)).sort((one, other) => (rank(one) < rank(other) ? -1 : 1));
}
