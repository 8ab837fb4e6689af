// HTTP adapters parse bodies before any route runs, and know neither merge patches nor our 415.
import type { AbstractHttpAdapter } from '@nestjs/core';
import { isUtf8 } from 'node:buffer';
import type { Readable } from 'node:stream';
import { TextDecoder } from 'node:util';
import { JSON_TYPE, mediaTypeOf, MERGE_PATCH_TYPE, type SentBody } from '../request/body.js';
import type { HttpRequest } from '../security/request-info.js';

/** Marks a generated route in its Fastify configuration, with whether it takes a body. */
export const FASTIFY_MARK = 'restzillaTakesBody';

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
    return void adapter.getInstance<{ addHook(name: string, hook: Hook): unknown }>().addHook('onRequest', fastifyHook);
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
