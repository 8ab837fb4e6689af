import { AsyncLocalStorage } from 'node:async_hooks';
import type { UnitOfWork } from '../write/unit-of-work.js';
import type { Transaction } from './transaction.js';

/** What follows a request through the app's own code. One store holds it all, since each slows down every promise. */
interface Context {
  /** The `Caller` of a generated route. */
  readonly caller?: object;
  /** What `withRequest` has put in the place of that. */
  readonly request?: object;
  readonly work?: UnitOfWork;
  /** The innermost one. It leads to those of other data sources. */
  readonly transaction?: Transaction;
}

export const context = new AsyncLocalStorage<Context>();
