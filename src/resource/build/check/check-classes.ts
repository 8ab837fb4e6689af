import type { Warning } from '../../declare/warning.js';
import type { Catalog } from '../../model/catalog.js';
import type { Resource } from '../../model/resource.js';
import { ignoredInBodies, ignoredInResponses, unchosenGroups } from './check-decorators.js';
import { rowsShown, secretsShown, unseenWrites, widenings } from './check-exposure.js';
import { unloadableRelations } from './check-relations.js';
import { reachedObjects, reachedViews, writesOf } from './reachable.js';

/** What the classes of an app's resources say that its routes do not do, or that lets more through than it seems to. */
export function checkClasses(catalog: Catalog, served: readonly Resource[]): Warning[] {
  return [
    ...[...reachedViews(served)].flatMap((view) => [
      ...secretsShown(catalog, view),
      ...rowsShown(catalog, view),
      ...ignoredInResponses(catalog, view),
    ]),
    ...served
      .flatMap(writesOf)
      .flatMap((operation) => [
        ...unseenWrites(operation),
        ...reachedObjects(operation).flatMap((reached) => [
          ...ignoredInBodies(catalog, reached),
          ...unchosenGroups(operation, reached),
        ]),
      ]),
    ...served.flatMap(widenings),
    ...served.flatMap(({ entity }) => unloadableRelations(entity)),
  ];
}
