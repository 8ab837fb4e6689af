import { AsyncLocalStorage } from 'node:async_hooks';
import type { RouteQuery } from '../../layers/list-query.js';
import type { RequestInfo } from '../../resource/declare/request-info.js';
import type { EntityModel } from '../schema/entity-model.js';
import type { Condition } from '../sql/condition.js';
import type { Transaction } from './transaction.js';

/** What code that a generated route calls can learn about it. */
export interface RouteContext {
  info(): RequestInfo;
  /** How the route wants the row that it is asking a service's `findOne` for. */
  lookup?: RouteQuery;
  /** The rows of an entity that the caller may link to. */
  linkable(entity: EntityModel): Promise<Condition>;
}

interface Context {
  readonly route?: RouteContext;
  /** The innermost one. It leads to those of other data sources. */
  readonly transaction?: Transaction;
}

export const context = new AsyncLocalStorage<Context>();

/** The request that a generated route is serving, or `undefined` outside of one. */
export function currentRequest(): RequestInfo | undefined {
  return context.getStore()?.route?.info();
}
