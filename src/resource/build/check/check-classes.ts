import type { EntityModel } from '../../../database/schema/entity-model.js';
import { type Warning, warning } from '../../declare/warning.js';
import type { Catalog } from '../../model/catalog.js';
import type { Resource } from '../../model/resource.js';
import { ignoredInBodies, ignoredInResponses, unchosenGroups } from './check-decorators.js';
import { rowsShown, secretsShown, unseenWrites, widenings } from './check-exposure.js';
import { reachedObjects, reachedViews, writesOf } from './reachable.js';

/** What the classes of an app's resources say that its routes do not do, or that lets more through than it seems to. */
export function* checkClasses(catalog: Catalog, served: readonly Resource[]): Iterable<Warning> {
  for (const view of reachedViews(served)) {
    yield* secretsShown(catalog, view);
    yield* rowsShown(catalog, view);
    yield* ignoredInResponses(catalog, view);
  }
  for (const operation of served.flatMap(writesOf)) {
    yield* unseenWrites(operation);
    for (const reached of reachedObjects(operation)) {
      yield* ignoredInBodies(catalog, reached);
      yield* unchosenGroups(operation, reached.object.type);
    }
  }
  for (const resource of served) yield* widenings(resource);
  for (const { entity } of served) yield* unloadableRelations(entity);
}

/** The relations and `@RelationId` properties that TypeORM accepts, but that no route can load. */
function* unloadableRelations(entity: EntityModel): Iterable<Warning> {
  const unloadable = (name: string, finding: string): Warning =>
    warning('relation-unloadable', `${entity.name}.${name}`, finding);
  for (const { propertyPath, isOneToMany, isManyToMany } of entity.metadata.relations) {
    if (entity.relations.some(({ name }) => name === propertyPath)) continue;
    const remedy = isOneToMany
      ? 'Name a @ManyToOne as its other side.'
      : `Put ${isManyToMany ? '@JoinTable' : '@JoinColumn'}() on one side, and name that from the other.`;
    yield unloadable(propertyPath, `is left out, since nothing says how its rows are joined. ${remedy}`);
  }
  for (const { propertyName, queryBuilderFactory } of entity.metadata.relationIds) {
    const isLoaded = entity.property(propertyName) ?? entity.relationIds.some(({ name }) => name === propertyName);
    if (!queryBuilderFactory || isLoaded) continue;
    yield unloadable(
      propertyName,
      'is left empty, since its @RelationId has a query builder. Remove that, or use a @VirtualColumn.',
    );
  }
}
