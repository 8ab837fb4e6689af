import { as } from '../../../support/app.js';
import { USERS } from './callers.js';

export interface Request {
  method?: string;
  path: string;
  query?: unknown[][];
  headers?: Record<string, string>;
  body?: unknown;
}

export type Exchange = Awaited<ReturnType<typeof exchange>>;

/** A few requests, of which the later ones may use the answers to the earlier ones. */
export type Visit = (send: (request: Request) => Promise<Exchange>) => Promise<unknown>;

export const decodeCursor = (cursor) => Buffer.from(cursor, 'base64url').toString();

export async function exchange(app, caller, { method = 'GET', path, query = [], headers, body }: Request) {
  const search = query.map((pair) => pair.map((part) => encodeURIComponent(`${part}`)).join('=')).join('&');
  const sent = body === undefined ? undefined : JSON.stringify(body);
  const response = await fetch(`${app.url}${path}${search && '?'}${search}`, {
    method,
    headers: { ...as(USERS[caller]), ...(sent && { 'content-type': 'application/json' }), ...headers },
    body: sent,
  });
  const text = await response.text();
  const json = text ? JSON.parse(text) : undefined;
  const { date, ...answerHeaders } = Object.fromEntries(response.headers);
  const shownQuery = query.map(([name, value]) => `${name}=${name === 'cursor' ? decodeCursor(value) : value}`);
  return {
    method,
    status: response.status,
    headers: answerHeaders,
    json,
    /** All that was sent, and all that came back, with cursors decoded. */
    request: [method, path, shownQuery.join('&'), headers && JSON.stringify(headers), sent].filter(Boolean).join(' '),
    answer: `${response.status} ${text} ${decodeCursor(json?.nextCursor ?? '')} ${JSON.stringify(answerHeaders)}`,
  };
}
