// Nest runs the guards of one handler. A nested route stands for several, so it runs those of the others itself.
import { type CanActivate, type ExecutionContext, ForbiddenException } from '@nestjs/common';
import { isDeepStrictEqual } from 'node:util';
import { isObservable, lastValueFrom } from 'rxjs';
import { remember } from '../../foundation/maps.js';
import type { HttpRequest } from '../../resource/declare/request-info.js';
import type { AppController, NestContainer } from '../module/nest-container.js';
import { enhancersOn, ownMetadataOf } from '../module/nest-metadata.js';
import type { GeneratedRoute } from './route-table.js';

/** A route whose guards a nested route has to pass as well. */
export interface Lender {
  readonly home: AppController;
  readonly handler: object;
  readonly isChild: boolean;
}

interface Loan extends Lender {
  readonly guards: readonly object[];
  /** Its decorators tell guards something else, so those that have run have to run again. */
  readonly differs: boolean;
}

const loans = new WeakMap<readonly Lender[], Loan[]>();

function loansOf({ home, handler, lenders }: GeneratedRoute): Loan[] {
  const passed = enhancersOn('guards', home.type, handler);
  return remember(loans, lenders, () =>
    lenders.map((lender) => {
      const differs = !isDeepStrictEqual(
        ownMetadataOf(home.type, handler),
        ownMetadataOf(lender.home.type, lender.handler),
      );
      // A guard of the child's own may read the child's parameters.
      const isDue = (guard: object): boolean => differs || lender.isChild || !passed.includes(guard);
      // Ours is the last of those that have been passed.
      const guards = enhancersOn('guards', lender.home.type, lender.handler).filter((guard) => guard !== passed.at(-1));
      return { ...lender, differs, guards: guards.filter(isDue) };
    }),
  );
}

export async function passBorrowedGuards(
  container: NestContainer,
  generated: GeneratedRoute,
  context: ExecutionContext,
): Promise<void> {
  const request = context.switchToHttp().getRequest<{ params: HttpRequest['params'] }>();
  const { params } = request;
  for (const { home, handler, isChild, guards, differs } of loansOf(generated)) {
    if (guards.length === 0 && !differs) continue;
    const borrowed = Object.assign(Object.create(context) as ExecutionContext, {
      getClass: () => home.type,
      getHandler: () => handler,
    });
    // The request itself, since a guard may put the user on it.
    request.params = isChild ? childParameters(generated, params) : params;
    try {
      const passes = await passGuards(await container.guardsFor(home, guards, differs, request), borrowed);
      if (!passes) throw new ForbiddenException('Forbidden resource');
    } finally {
      request.params = params;
    }
  }
}

export async function passGuards(guards: readonly CanActivate[], context: ExecutionContext): Promise<boolean> {
  for (const guard of guards) {
    const answer = await guard.canActivate(context);
    if (!(isObservable(answer) ? await lastValueFrom(answer, { defaultValue: false }) : answer)) return false;
  }
  return true;
}

/** The parameters as the child's own routes name them. Its rules must not take the parent's `id` for its own. */
export function childParameters(
  { resource, nesting }: GeneratedRoute,
  params: HttpRequest['params'],
): HttpRequest['params'] {
  const others = Object.entries(params).filter(([name]) => !resource.address.some((own) => own.name === name));
  const own = nesting!.child.address.map(({ name }, index) => [name, params[nesting!.address[index]!.name]]);
  return Object.fromEntries([...others, ...own]) as HttpRequest['params'];
}
