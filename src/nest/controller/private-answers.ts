// Nest's CacheInterceptor keeps answers by URL. Subclasses replace its `trackBy`, and older versions take no factory
// for a key, so the one way that holds for all of them is to keep a private answer from reaching it.
import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { catchError, map, type Observable, of, throwError } from 'rxjs';
import { type Class, lineage } from '../../foundation/class.js';

/** The requests whose answers depend on their caller. */
export const privateRequests = new WeakSet<object>();

const guarded = new WeakSet<Class>();

/** Carries an answer past the cache, which stores no errors. */
class PrivateAnswer {
  constructor(readonly body: unknown) {}
}

/** Does nothing to an interceptor that is no cache. */
export function keepPrivateAnswersFrom(interceptor: Class): void {
  const cache = lineage(interceptor).findLast(({ prototype }) => 'trackBy' in prototype && 'intercept' in prototype);
  if (!cache || guarded.has(cache)) return;
  guarded.add(cache);
  const prototype = cache.prototype as NestInterceptor;
  const { intercept } = prototype;

  prototype.intercept = async function (context: ExecutionContext, next: CallHandler): Promise<Observable<unknown>> {
    const hide = (body: unknown): unknown => {
      if (privateRequests.has(context.switchToHttp().getRequest())) throw new PrivateAnswer(body);
      return body;
    };
    const answers = await intercept.call(this, context, { handle: () => next.handle().pipe(map(hide)) });
    return answers.pipe(
      catchError((error) => (error instanceof PrivateAnswer ? of(error.body) : throwError(() => error))),
    );
  };
}
