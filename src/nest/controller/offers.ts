// Which of the routes a resource offers, and how.
import { kebabCase } from '../../foundation/names.js';
import { jsonServer } from '../../pipeline/protocol/json-server.js';
import { nestjsxCrud } from '../../pipeline/protocol/nestjsx-crud.js';
import type { Protocol } from '../../pipeline/protocol/protocol.js';
import type { ProtocolName } from '../../resource/declare/options.js';
import type { Nesting, Operation, PathParameter, Resource } from '../../resource/model/resource.js';
import { isLink, type Route } from './routes.js';

/** A route as one resource offers it. */
export interface Offer {
  /** Below the resource's own path. */
  readonly path: string;
  readonly operation: Operation;
  readonly protocol?: Protocol;
  readonly status: number;
  readonly nesting?: Nesting;
  /** What a nested route does to its parent. */
  readonly parentOperation?: Operation;
}

const PROTOCOLS: Readonly<Record<ProtocolName, Protocol | undefined>> = {
  restzilla: undefined,
  'json-server': jsonServer,
  'nestjsx-crud': nestjsxCrud,
};

export function offerOf(route: Route, resource: Resource): Offer | undefined {
  const protocol =
    PROTOCOLS[resource.declaration.options.protocol ?? resource.catalog.settings.protocol ?? 'restzilla'];
  const offer =
    route.relation === undefined ? ownOffer(route, resource, protocol) : nestedOffer(route, resource, protocol);
  return offer && { ...offer, protocol, status: statusOf(route, offer.operation, protocol) };
}

function ownOffer(route: Route, resource: Resource, protocol?: Protocol): Omit<Offer, 'status'> | undefined {
  const operation = route.action
    ? resource.actions.find(({ action }) => action.declared === route.action)
    : enabledOperation(route, resource, protocol);
  return operation && { path: route.path.replace('{key}', patternOf(resource.address)), operation };
}

function enabledOperation(
  { operation, needs }: Route,
  { operations, declaration, finders }: Resource,
  protocol?: Protocol,
): Operation | undefined {
  // Custom queries share the list's route.
  const isEnabled = operations[operation].isEnabled || (operation === 'findAll' && finders.length > 0);
  return isEnabled && (!needs || needs(declaration.options, protocol)) ? operations[operation] : undefined;
}

function nestedOffer(
  route: Route,
  { nestings, address, operations }: Resource,
  protocol?: Protocol,
): Omit<Offer, 'status'> | undefined {
  const nesting = nestings.find(({ relation }) => relation.name === route.relation);
  if (!nesting) return undefined;
  const { relation, child, isOwned, write } = nesting;
  const fits = relation.junction
    ? route.operation === 'findAll' || (isLink(route) && !!write)
    : !isLink(route) && relation.isMany === (route.kind !== 'findRelated');
  // As in a body, a row can be linked without a route of its own.
  const operation = isLink(route) ? child.operations.findOne : enabledOperation(route, child, protocol);
  if (!fits || !operation) return undefined;
  const own = nesting.address.filter(({ name }) => !address.some((one) => one.name === name));
  const path = [patternOf(address), kebabCase(relation.name), route.path.replace('{key}', patternOf(own))];
  const updatesParent = isLink(route) || (isOwned && route.method !== 'GET');
  return {
    path: path.filter(Boolean).join('/'),
    operation,
    nesting,
    parentOperation: operations[updatesParent ? 'update' : 'findOne'],
  };
}

function patternOf(address: readonly PathParameter[]): string {
  return address.map(({ name }) => `:${name}`).join('/');
}

function statusOf(route: Route, { name, hasOwnResult }: Operation, protocol?: Protocol): number {
  if (name === 'create') return 201;
  return isLink(route) || (name === 'delete' && !hasOwnResult && !(protocol && route.kind === 'delete')) ? 204 : 200;
}
