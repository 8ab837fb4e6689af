// HTTP adapters parse bodies before any route runs, and know neither merge patches nor our 415.
import type { AbstractHttpAdapter } from '@nestjs/core';
import { isUtf8 } from 'node:buffer';
import type { Readable } from 'node:stream';
import { TextDecoder } from 'node:util';
import { JSON_TYPE, mediaTypeOf, MERGE_PATCH_TYPE, type SentBody } from '../request/body.js';
import type { HttpRequest } from '../security/request-info.js';

/** Marks a generated route in its Fastify configuration, with whether it takes a body. */
export const FASTIFY_MARK = 'restzillaTakesBody';

const PROBLEM_TYPE = 'application/problem+json; charset=utf-8';
const problemReplies = new WeakSet<object>();
const sentBodies = new WeakMap<object, SentBody>();

interface AdapterRequest {
  readonly method?: string;
  readonly url?: string;
  readonly headers: Record<string, string | string[] | undefined>;
  readonly routeOptions?: { readonly config?: Record<string, unknown> };
  readonly raw?: object;
}

type Hook = (request: AdapterRequest, response: unknown, next: () => void) => void;

export function sentBodyOf(request: Pick<HttpRequest, 'headers'>): SentBody {
  return sentBodies.get(request) ?? { contentType: request.headers['content-type'], isUtf8: true };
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

/** Notes a body as it is sent, and has the adapter parse it as `type`. */
function parseAs(request: AdapterRequest, type: string | undefined): void {
  const sent = { contentType: request.headers['content-type'], isUtf8: true };
  sentBodies.set(request, sent);
  let decoder: TextDecoder | undefined;
  // Unlike `on`, this does not start the stream before the adapter's parser listens.
  ((request.raw ?? request) as Readable).prependListener('data', (chunk: Uint8Array | string) => {
    if (typeof chunk === 'string' || !sent.isUtf8 || (!decoder && isUtf8(chunk))) return;
    try {
      // A chunk may end in the middle of a character.
      (decoder ??= new TextDecoder('utf-8', { fatal: true })).decode(chunk, { stream: true });
    } catch {
      sent.isUtf8 = false;
    }
  });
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
  const middleware: Hook = (request, _response, next) => {
    const sent = request.headers['content-type'];
    const type = sent && mediaTypeOf(sent);
    if (type === JSON_TYPE) parseAs(request, String(sent));
    else if (type === MERGE_PATCH_TYPE && request.method === 'PATCH' && isGeneratedPatch(request.url!.split('?')[0]!)) {
      parseAs(request, String(sent).replace(/^[^;]*/, JSON_TYPE));
    }
    next();
  };
  adapter.use(middleware);
}

function labelProblem(
  _request: unknown,
  reply: { type(type: string): unknown; getHeader(name: string): unknown },
  _payload: unknown,
  next: () => void,
): void {
  if (problemReplies.has(reply) && mediaTypeOf(reply.getHeader('content-type')) === JSON_TYPE) reply.type(PROBLEM_TYPE);
  next();
}

/** Fastify refuses a type that it has no parser for, and an empty JSON body even where none is wanted. */
const fastifyHook: Hook = (request, _reply, next) => {
  const takesBody = request.method === 'GET' ? undefined : request.routeOptions?.config?.[FASTIFY_MARK];
  if (takesBody !== undefined) {
    const { 'content-type': sent, 'content-length': length = '0', 'transfer-encoding': encoding } = request.headers;
    const type = mediaTypeOf(sent);
    const isEmpty = length === '0' && !encoding;
    parseAs(
      request,
      isEmpty ? undefined : type === JSON_TYPE ? String(sent) : type === MERGE_PATCH_TYPE ? JSON_TYPE : 'text/plain',
    );
  }
  next();
};
