import type { AbstractHttpAdapter } from '@nestjs/core';
import type { Problem } from '../../foundation/problem.js';
import { JSON_TYPE, mediaTypeOf } from '../../pipeline/request/body/body.js';

const EXPOSED = ['X-Total-Count', 'Location', 'ETag'];

function itemsOf(adapter: AbstractHttpAdapter, response: unknown, header: string): string[] {
  return String(adapter.getHeader(response, header) ?? '')
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);
}

/** Keeps an answer out of shared caches. The app's other directives, such as `max-age`, stay. */
export function markPrivate(adapter: AbstractHttpAdapter, response: unknown): void {
  const kept = itemsOf(adapter, response, 'Cache-Control').filter(
    (item) => !/^(public|private|s-maxage=.*)$/i.test(item),
  );
  adapter.setHeader(response, 'Cache-Control', ['private', ...kept].join(', '));
}

/** Where the app has let another origin in, lets its scripts read the headers that routes answer with. */
export function exposeHeaders(adapter: AbstractHttpAdapter, response: unknown): void {
  if (!adapter.getHeader(response, 'Access-Control-Allow-Origin')) return;
  const stated = itemsOf(adapter, response, 'Access-Control-Expose-Headers');
  const missing = EXPOSED.filter((name) => !stated.some((item) => item.toLowerCase() === name.toLowerCase()));
  adapter.setHeader(response, 'Access-Control-Expose-Headers', [...stated, ...missing].join(', '));
}

/** RFC 9110 requires a challenge with every 401. */
export function challenge(adapter: AbstractHttpAdapter, response: unknown): void {
  if (!adapter.getHeader(response, 'WWW-Authenticate')) adapter.setHeader(response, 'WWW-Authenticate', 'Bearer');
}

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

export function varyBy(adapter: AbstractHttpAdapter, response: unknown, header: string): void {
  adapter.setHeader(response, 'Vary', [...new Set([...itemsOf(adapter, response, 'Vary'), header])].join(', '));
}
