// HTTP adapters parse bodies before any route runs, and know neither merge patches nor our 415.
import type { AbstractHttpAdapter } from '@nestjs/core';
import { isUtf8 } from 'node:buffer';
import type { Readable } from 'node:stream';
import { TextDecoder } from 'node:util';
import { Problem } from '../../foundation/problem.js';
import {
  declaresWideCharset,
  JSON_TYPE,
  mediaTypeOf,
  MERGE_PATCH_TYPE,
  type SentBody,
} from '../../pipeline/request/body/body.js';
import type { HttpRequest } from '../../resource/declare/request-info.js';
import { labelAsProblem } from './response-headers.js';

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

function streamOf(request: AdapterRequest): Readable {
  return (request.raw ?? request) as Readable;
}

/** Fails the adapter's parser with the cause, where it would only name an unexpected token. */
function refusingWideEncodings(
  adapter: AbstractHttpAdapter,
  request: AdapterRequest,
  response: unknown,
  applies: () => boolean,
): (start: Uint8Array) => void {
  return (start) => {
    const encoding = request.headers['content-encoding'] ? undefined : wideEncodingOf(start);
    if (!encoding || !applies()) return;
    const problem = new Problem('invalid_body', `The body is in ${encoding}. Send JSON in UTF-8.`);
    labelAsProblem(adapter, response, problem);
    streamOf(request).emit('error', problem);
  };
}

/** JSON starts with a byte-order mark or with ASCII, so its first bytes tell. */
function wideEncodingOf([first, second, third, fourth]: Uint8Array): string | undefined {
  const hasMark = (first === 0xff && second === 0xfe) || (first === 0xfe && second === 0xff);
  if (!hasMark && first !== 0 && second !== 0) return undefined;
  return (first === 0 && second === 0) || (third === 0 && fourth === 0) ? 'UTF-32' : 'UTF-16';
}

/** Notes a body as it is sent, and has the adapter parse it as `type`. */
function parseAs(request: AdapterRequest, type: string | undefined, checkStart: (start: Uint8Array) => void): void {
  const sent = { contentType: request.headers['content-type'], isUtf8: true };
  sentBodies.set(request, sent);
  let decoder: TextDecoder | undefined;
  let chunks = 0;
  // Unlike `on`, this does not start the stream before the adapter's parser listens.
  streamOf(request).prependListener('data', (chunk: Uint8Array | string) => {
    if (typeof chunk === 'string') return;
    if (chunks++ === 0) checkStart(chunk);
    if (!sent.isUtf8 || (!decoder && isUtf8(chunk))) return;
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
export function acceptMediaTypes(
  adapter: AbstractHttpAdapter,
  isGenerated: (method: string, path: string) => boolean,
): void {
  if (adapter.getType() === 'fastify') {
    return void adapter
      .getInstance<{ addHook(name: string, hook: Hook): unknown }>()
      .addHook('onRequest', fastifyHook(adapter));
  }
  const middleware: Hook = (request, response, next) => {
    const sent = request.headers['content-type'];
    const type = sent && mediaTypeOf(sent);
    const isOurs = (): boolean => isGenerated(request.method!, request.url!.split('?')[0]!);
    if (sent && request.method === 'DELETE' && isOurs()) delete request.headers['content-type'];
    else if (type === JSON_TYPE || (type === MERGE_PATCH_TYPE && request.method === 'PATCH' && isOurs())) {
      // Express decodes a charset that the header declares.
      const check = refusingWideEncodings(adapter, request, response, () => !declaresWideCharset(sent) && isOurs());
      parseAs(request, type === JSON_TYPE ? String(sent) : String(sent).replace(/^[^;]*/, JSON_TYPE), check);
    }
    next();
  };
  adapter.use(middleware);
}

/** Fastify refuses a type that it has no parser for, and an empty JSON body even where none is wanted. */
const fastifyHook =
  (adapter: AbstractHttpAdapter): Hook =>
  (request, reply, next) => {
    const takesBody = request.method === 'GET' ? undefined : request.routeOptions?.config?.[FASTIFY_MARK];
    if (takesBody !== undefined) {
      const { 'content-type': sent, 'content-length': length = '0', 'transfer-encoding': encoding } = request.headers;
      const type = takesBody === 'ignored' ? undefined : mediaTypeOf(sent);
      const isEmpty = length === '0' && !encoding;
      parseAs(
        request,
        isEmpty ? undefined : type === JSON_TYPE ? String(sent) : type === MERGE_PATCH_TYPE ? JSON_TYPE : 'text/plain',
        refusingWideEncodings(
          adapter,
          request,
          reply,
          () => takesBody === true && (type === JSON_TYPE || type === MERGE_PATCH_TYPE),
        ),
      );
    }
    next();
  };
