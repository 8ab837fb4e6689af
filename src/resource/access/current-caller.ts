import { context } from '../../database/connection/context.js';
import { UnitOfWork } from '../../database/write/unit-of-work.js';
import type { RequestInfo } from '../declare/request-info.js';
import type { Caller } from './caller.js';

/** Runs the work of a generated route, in a unit of work of its own. */
export function runAs<T>(caller: Caller, run: () => T): T {
  return context.run({ caller, work: new UnitOfWork(), transaction: context.getStore()?.transaction }, run);
}

export function currentCaller(): Caller | undefined {
  return context.getStore()?.caller as Caller | undefined;
}

/** The request that a generated route is serving, or `undefined` outside of one. */
export function currentRequest(): RequestInfo | undefined {
  return currentCaller()?.context;
}
