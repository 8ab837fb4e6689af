import { Column } from '../../database/schema/column.js';
import type { EntityModel } from '../../database/schema/entity-model.js';
import type { RelationId } from '../../database/schema/relation-id.js';
import type { Relation } from '../../database/schema/relation.js';
import { joinPath } from '../../foundation/dotted-path.js';
import { didYouMean } from '../../foundation/names.js';

/** An entity, or the embedded object at `prefix` in it. */
export interface Place {
  readonly entity: EntityModel;
  readonly prefix: string;
}

/** Where a path of property names leads. */
export type PathEnd = { readonly joins: readonly Relation[] } & (
  | {
      readonly kind: 'column';
      readonly column: Column;
      /** The rest of the path, which goes on into the column's value. */
      readonly inside: readonly string[];
    }
  | { readonly kind: 'relation'; readonly relation: Relation }
  | { readonly kind: 'embedded'; readonly place: Place }
  /** A getter or a plain property, which TypeORM does not know. */
  | { readonly kind: 'unmapped'; readonly place: Place; readonly name: string }
);

export function rootOf(entity: EntityModel): Place {
  return { entity, prefix: '' };
}

export function followPath(place: Place, names: readonly string[], joins: readonly Relation[] = []): PathEnd {
  const [first, ...rest] = names;
  if (first === undefined) return { kind: 'embedded', place, joins };
  const name = joinPath(place.prefix, first);
  const property = place.entity.property(name);
  if (property instanceof Column) return { kind: 'column', column: property, inside: rest, joins };
  if (property) {
    return rest.length === 0
      ? { kind: 'relation', relation: property, joins }
      : followPath(rootOf(property.target), rest, [...joins, property]);
  }
  if (place.entity.namesUnder(name).length > 0) return followPath({ ...place, prefix: name }, rest, joins);
  return { kind: 'unmapped', place, name: first, joins };
}

/** Where one side of a mapping leads. */
export function followSteps(place: Place, steps: readonly { readonly name: string }[]): PathEnd {
  const names = steps.map(({ name }) => name);
  return followPath(place, names);
}

/** The `@RelationId` that a path ends at, unless that is a column. */
export function relationIdAt(end: PathEnd | undefined): RelationId | undefined {
  const isAtTop = end?.kind === 'unmapped' && end.place.prefix === '';
  return isAtTop ? end.place.entity.relationIds.find(({ name }) => name === end.name) : undefined;
}

export function columnsAt({ entity, prefix }: Place): Column[] {
  return entity.defaultColumns.filter(({ name }) => prefix === '' || name.startsWith(`${prefix}.`));
}

export function embeddedAt({ entity, prefix }: Place): Column['embeddeds'][number] | undefined {
  return entity.metadata.allEmbeddeds.find(({ propertyPath }) => propertyPath === prefix);
}

/** The end of a sentence about a path that does not lead where it should. */
export function describeMiss(end: PathEnd, wanted: string): string {
  if (end.kind !== 'unmapped') return `which is not ${wanted}.`;
  return `which ${end.place.entity.name} does not have.${didYouMean(end.name, end.place.entity.namesUnder(end.place.prefix))}`;
}
