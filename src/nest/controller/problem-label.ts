import type { AbstractHttpAdapter } from '@nestjs/core';
import type { Problem } from '../../foundation/problem.js';
import { JSON_TYPE, mediaTypeOf } from '../../pipeline/request/body/body.js';

const PROBLEM_TYPE = 'application/problem+json; charset=utf-8';

/**
 * Sets the Content-Type only when the answer is sent. By then it shows whether an exception filter has answered in a
 * format of its own, and Nest 11 no longer overwrites it with a warning.
 */
export function labelAsProblem(adapter: AbstractHttpAdapter, response: unknown, problem: Problem): void {
  const sender = response as Record<'send' | 'json', (body: unknown) => unknown>;
  const method = adapter.getType() === 'fastify' ? 'send' : 'json';
  const send = sender[method].bind(sender);
  sender[method] = (body) => {
    const { title, status, code } = Object(body) as Record<string, unknown>;
    const isProblem = title !== undefined && status === problem.getStatus() && code === problem.code;
    const type = mediaTypeOf(adapter.getHeader(response, 'Content-Type') ?? JSON_TYPE);
    if (isProblem && type === JSON_TYPE) adapter.setHeader(response, 'Content-Type', PROBLEM_TYPE);
    return send(body);
  };
}
