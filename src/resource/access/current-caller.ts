import { context } from '../../database/connection/context.js';
import { UnitOfWork } from '../../database/write/unit-of-work.js';
import type { RequestInfo, RestzillaUser } from '../declare/request-info.js';
import type { Caller } from './caller.js';

/** Runs the work of a generated route, in a unit of work of its own. */
export function runAs<T>(caller: Caller, run: () => T): T {
  return context.run({ caller, work: new UnitOfWork(), transaction: context.getStore()?.transaction }, run);
}

export function currentCaller(): Caller | undefined {
  return context.getStore()?.caller as Caller | undefined;
}

/** The request that a generated route is serving, or `undefined` outside of one. `Action` names the actions that it may be. */
export function currentRequest<Action extends string = never>():
  RequestInfo<RestzillaUser | undefined, NoInfer<Action>> | undefined {
  return (context.getStore()?.request as RequestInfo | undefined) ?? currentCaller()?.context;
}

/** Runs `work` with this as its `currentRequest()`, as in a test or a job. No rule or scope is applied. */
export function withRequest<T>(given: Partial<RequestInfo<object | undefined, string>>, work: () => T): T {
  const { user, operation = 'findOne', request = { method: 'GET', headers: {}, params: {}, user } } = given;
  return context.run({ ...context.getStore(), request: { user, request, operation } }, work);
}
