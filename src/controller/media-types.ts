// HTTP adapters parse bodies before any route runs, and know neither merge patches nor our 415.
import type { AbstractHttpAdapter } from '@nestjs/core';
import { JSON_TYPE, mediaTypeOf, MERGE_PATCH_TYPE } from '../request/body.js';

/** Marks a generated route in its Fastify configuration, with whether it takes a body. */
export const FASTIFY_MARK = 'restzillaTakesBody';

const PROBLEM_TYPE = 'application/problem+json; charset=utf-8';
const problemReplies = new WeakSet<object>();
const SENT_TYPE = Symbol('sent content type');

interface RawRequest {
  readonly method?: string;
  readonly url?: string;
  readonly headers: Record<string, string | string[] | undefined>;
  readonly routeOptions?: { readonly config?: Record<string, unknown> };
  [SENT_TYPE]?: unknown;
}

type Hook = (request: RawRequest, response: unknown, next: () => void) => void;

/** The Content-Type as the client sent it. */
export function sentContentType(request: object): unknown {
  const raw = request as RawRequest;
  return SENT_TYPE in raw ? raw[SENT_TYPE] : raw.headers['content-type'];
}

/** Nest 11 overwrites an error's Content-Type, and warns each time, so it is set only when the answer is sent. */
export function labelAsProblem(adapter: AbstractHttpAdapter, response: unknown): void {
  if (adapter.getType() === 'fastify') return void problemReplies.add(response as object);
  if (adapter.getType() !== 'express') return void adapter.setHeader(response, 'Content-Type', PROBLEM_TYPE);
  const express = response as { json(body: unknown): unknown };
  const json = express.json.bind(express);
  express.json = (body) => {
    adapter.setHeader(response, 'Content-Type', PROBLEM_TYPE);
    return json(body);
  };
}

function relabel(request: RawRequest, type: string | undefined): void {
  request[SENT_TYPE] = request.headers['content-type'];
  if (type === undefined) delete request.headers['content-type'];
  else request.headers['content-type'] = type;
}

/** Has the adapter's own JSON parser, with the app's size limit, read the merge patches of generated routes. */
export function acceptMediaTypes(adapter: AbstractHttpAdapter, isGeneratedPatch: (path: string) => boolean): void {
  if (adapter.getType() === 'fastify') {
    const fastify = adapter.getInstance<{ addHook(name: string, hook: unknown): unknown }>();
    fastify.addHook('onRequest', fastifyHook);
    fastify.addHook('onSend', labelProblem);
    return;
  }
  const mergePatch: Hook = (request, _response, next) => {
    const sent = request.method === 'PATCH' ? request.headers['content-type'] : undefined;
    if (sent && mediaTypeOf(sent) === MERGE_PATCH_TYPE && isGeneratedPatch(request.url!.split('?')[0]!)) {
      relabel(request, String(sent).replace(/^[^;]*/, JSON_TYPE));
    }
    next();
  };
  adapter.use(mergePatch);
}

function labelProblem(
  _request: unknown,
  reply: { type(type: string): unknown },
  _payload: unknown,
  next: () => void,
): void {
  if (problemReplies.has(reply)) reply.type(PROBLEM_TYPE);
  next();
}

/** Fastify refuses a type that it has no parser for, and an empty JSON body even where none is wanted. */
const fastifyHook: Hook = (request, _reply, next) => {
  const takesBody = request.method === 'GET' ? undefined : request.routeOptions?.config?.[FASTIFY_MARK];
  if (takesBody !== undefined) {
    const { 'content-type': sent, 'content-length': length = '0', 'transfer-encoding': encoding } = request.headers;
    const type = mediaTypeOf(sent);
    if (length === '0' && !encoding) relabel(request, undefined);
    else if (type !== JSON_TYPE) relabel(request, type === MERGE_PATCH_TYPE ? JSON_TYPE : 'text/plain');
  }
  next();
};
