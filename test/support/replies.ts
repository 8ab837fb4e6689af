import { problemBody } from './problems.js';

/** The status and the body of a response, to compare as a whole. */
export async function outcome(request: PromiseLike<{ status: number; body: unknown }>) {
  const { status, body } = await request;
  return { status, body };
}

export const ok = (body: unknown, status = 200) => ({ status, body });

export const noContent = ok({}, 204);

/** The outcome of a refused request. `errors` maps fields to their messages. */
export function refused(status: number, code: string, detail: unknown, errors?: Record<string, unknown>) {
  return ok(problemBody(status, code, detail, errors), status);
}
