import type { EntityModel } from '../../database/schema/entity-model.js';
import type { CrudRepository } from '../../layers/crud.repository.js';
import type { CrudService } from '../../layers/crud.service.js';
import type { Caller } from '../../resource/access/caller.js';
import type { Nesting, Resource } from '../../resource/model/resource.js';
import type { SentBody } from '../request/body/body.js';
import type { ReadParameters } from '../request/query/parameters.js';

/** One request to a generated route. */
export interface Call {
  readonly resource: Resource;
  readonly caller: Caller;
  readonly service: CrudService<object>;
  readonly path: string;
  readonly parameters: ReadParameters;
  /** On a nested route, the same request as the parent's resource sees it. */
  readonly parent?: Call;
  readonly nesting?: Nesting;
  /** It has changed a row. */
  hasWritten?: boolean;
  sentBody(): SentBody;
  serviceOf(entity: EntityModel): Promise<CrudService<object>>;
  repository(): Promise<CrudRepository<object>>;
}
