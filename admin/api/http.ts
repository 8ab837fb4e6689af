import type { Endpoint, Parameters } from '../model/types';
import { ApiError } from './api-error';
import { token } from './settings';

export type Query = readonly (readonly [name: string, value: string])[];

export interface Request {
  readonly parameters?: Parameters;
  readonly query?: Query;
  readonly body?: unknown;
  readonly etag?: string;
  readonly signal?: AbortSignal;
}

/** Tells of each 401, with the event `unauthorized`. */
export const refusals = new EventTarget();

/** A browser resolves dots in a path, so they would lead to another route. */
function segmentOf(value: string): string {
  if (/^\.{0,2}$/.test(value)) throw new ApiError(404, { message: 'There is no such row.' });
  return encodeURIComponent(value);
}

export async function send({ method, url, headers }: Endpoint, request: Request = {}): Promise<Response> {
  const { parameters = {}, query = [], body, etag, signal } = request;
  const path = url.replace(/:(\w+)/g, (_, name: string) => segmentOf(parameters[name] ?? ''));
  const search = query.map((pair) => pair.map(encodeURIComponent).join('=')).join('&');
  const bearer = token.get();
  const response = await fetch(search ? `${path}?${search}` : path, {
    method,
    signal,
    cache: 'no-store',
    body: JSON.stringify(body),
    headers: {
      ...(body !== undefined && { 'Content-Type': 'application/json' }),
      ...(bearer && { Authorization: `Bearer ${bearer}` }),
      ...(etag && { 'If-Match': etag }),
      ...headers,
    },
  });
  if (response.ok) return response;
  if (response.status === 401) refusals.dispatchEvent(new Event('unauthorized'));
  throw new ApiError(response.status, await jsonOf(response));
}

export const jsonOf = (response: Response): Promise<unknown> => response.json().catch(() => undefined);

/** A plain link could not carry the token. */
export async function download(response: Response, fallback: string): Promise<void> {
  const link = document.createElement('a');
  link.download = /filename="?([^";]+)/.exec(response.headers.get('Content-Disposition') ?? '')?.[1] ?? fallback;
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
