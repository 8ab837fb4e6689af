import type { RouteContext } from '../../database/connection/context.js';
import type { EntityModel } from '../../database/schema/entity-model.js';
import type { CrudRepository } from '../../layers/crud.repository.js';
import type { CrudService } from '../../layers/crud.service.js';
import type { Caller } from '../../resource/access/caller.js';
import type { Resource } from '../../resource/model/resource.js';
import type { SentBody } from '../request/body/body.js';
import { Parameters } from '../request/query/parameters.js';
import { parseDeleted, parseReading, type Reading } from '../request/query/parse-query.js';

/** One request to a generated route, whose rule the caller has passed. */
export interface Call {
  readonly resource: Resource;
  readonly caller: Caller;
  readonly route: RouteContext;
  readonly service: CrudService<object>;
  readonly path: string;
  readonly queryString: string;
  sentBody(): SentBody;
  serviceOf(entity: EntityModel): Promise<CrudService<object>>;
  repository(): Promise<CrudRepository<object>>;
}

/** Each attempt of a step that runs inside `caller.decide` needs parameters that nothing has been taken from. */
export function parametersOf({ queryString, resource }: Call): Parameters {
  return new Parameters(queryString, resource.catalog.settings.ignoreParameters);
}

/** What a route other than a list shows of its rows. `take` takes the route's own parameters. */
export function readingOf(call: Call, take?: (parameters: Parameters) => void): Reading | Promise<Reading> {
  const { caller } = call;
  return caller.decide(() => {
    const parameters = parametersOf(call);
    const deleted = caller.operation.name === 'findOne' ? parseDeleted(caller, parameters) : 'exclude';
    const reading = parseReading(caller, caller.operation.presentation, parameters, deleted);
    take?.(parameters);
    parameters.refuseRest(['include', 'fields']);
    return reading;
  });
}
