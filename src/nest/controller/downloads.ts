// An interceptor that puts each answer in an envelope would have the stream of a download sent as JSON.
import type { StreamableFile } from '@nestjs/common';
import type { AbstractHttpAdapter } from '@nestjs/core';
import { randomUUID } from 'node:crypto';

const ENVELOPE_DEPTH = 4;
/** Stands in a download where interceptors may copy it. */
const MARK = randomUUID();
const downloads = new WeakMap<object, StreamableFile>();

export function noteDownload(response: unknown, file: StreamableFile): void {
  // A serializer that copies the envelope must not walk into the stream, or call its handlers.
  for (const name of Object.keys(file)) Object.defineProperty(file, name, { enumerable: false });
  downloads.set(response as object, Object.assign(file, { download: MARK }));
}

/** Sends a download in the place of an answer that holds it. */
export function unwrapDownloads(adapter: AbstractHttpAdapter): void {
  const reply = adapter.reply.bind(adapter);
  adapter.reply = (response: object, body: unknown, status?: number): unknown => {
    const file = downloads.get(response);
    return reply(response, file && holdsMark(body, ENVELOPE_DEPTH) ? file : body, status);
  };
}

function holdsMark(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value === MARK;
  return depth > 0 && Object.values(value).some((inner) => holdsMark(inner, depth - 1));
}
