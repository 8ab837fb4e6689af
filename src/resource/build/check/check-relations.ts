import type { EntityModel } from '../../../database/schema/entity-model.js';
import { type Warning, warning } from '../../declare/warning.js';

/** The relations and `@RelationId` properties that TypeORM accepts, but that no route can load. */
export function unloadableRelations(entity: EntityModel): Warning[] {
  const { metadata, relations, relationIds } = entity;
  const unloadable = (name: string, finding: string): Warning =>
    warning('relation-unloadable', `${entity.name}.${name}`, finding);
  return [
    ...metadata.relations
      .filter(({ propertyPath }) => !relations.some(({ name }) => name === propertyPath))
      .map(({ propertyPath, isOneToMany, isManyToMany }) =>
        unloadable(
          propertyPath,
          `is left out, since nothing says how its rows are joined. ${
            isOneToMany
              ? 'Name a @ManyToOne as its other side.'
              : `Put ${isManyToMany ? '@JoinTable' : '@JoinColumn'}() on one side, and name that from the other.`
          }`,
        ),
      ),
    ...metadata.relationIds
      .filter(({ propertyName, queryBuilderFactory }) => queryBuilderFactory && !entity.property(propertyName))
      .filter(({ propertyName }) => !relationIds.some(({ name }) => name === propertyName))
      .map(({ propertyName }) =>
        unloadable(
          propertyName,
          'is left empty, since its @RelationId has a query builder. Remove that, or use a @VirtualColumn.',
        ),
      ),
  ];
}
