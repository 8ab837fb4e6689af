import { isPlainObject, type Properties } from '../../../foundation/class.js';
import { limitProblem, Problem, validationProblem } from '../../../foundation/problem.js';
import type { Limits } from '../../../resource/declare/options.js';
import type { HttpRequest } from '../../../resource/declare/request-info.js';

export const JSON_TYPE = 'application/json';
export const MERGE_PATCH_TYPE = 'application/merge-patch+json';

/** A body as the client sent it, before the adapter parsed it. */
export interface SentBody {
  readonly contentType: unknown;
  readonly isUtf8: boolean;
}

export function mediaTypeOf(header: unknown): string {
  return String(header ?? '')
    .split(';')[0]!
    .trim()
    .toLowerCase();
}

export function declaresWideCharset(contentType: unknown): boolean {
  return /charset="?utf-?(16|32)/i.test(String(contentType));
}

/** The parsed body, once its media type and its depth are in order. */
export function readBody(request: HttpRequest, sent: SentBody, limits: Limits): unknown {
  const type = mediaTypeOf(sent.contentType);
  const isPatch = request.method === 'PATCH';
  if (type !== JSON_TYPE && !(isPatch && type === MERGE_PATCH_TYPE)) {
    throw new Problem(
      'unsupported_media_type',
      `Send the body as JSON, with the header "Content-Type: ${JSON_TYPE}"${isPatch ? ` or "${MERGE_PATCH_TYPE}"` : ''}.`,
    );
  }
  if (isDeeperThan(request.body, limits.bodyDepth)) {
    throw limitProblem('bodyDepth', limits.bodyDepth, 'levels of nesting in a body', 'Send a flatter one.');
  }
  // Adapters silently replace each byte that is not UTF-8.
  const isPlainUtf8 = !request.headers['content-encoding'] && !declaresWideCharset(sent.contentType);
  if (isPlainUtf8 && !sent.isUtf8) {
    throw new Problem('invalid_body', 'The body is not valid UTF-8. Send it as UTF-8.');
  }
  // Express reads an empty body as {}, which would make a PUT clear the row.
  return request.headers['content-length'] === '0' ? undefined : request.body;
}

export function asObject(body: unknown): Properties {
  if (isPlainObject(body)) return body;
  throw new Problem('invalid_body', 'The body must be a JSON object.');
}

export function asRows(body: unknown, { bulk }: Limits): readonly unknown[] {
  if (!Array.isArray(body)) throw new Problem('invalid_body', 'The body must be a JSON array of rows.');
  if (body.length > bulk) throw tooManyWrites(bulk);
  return body;
}

export function tooManyWrites(limit: number): Problem {
  return limitProblem('bulk', limit, 'rows in one write', 'Split them over several requests.');
}

function isDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((item) => isDeeperThan(item, levels - 1));
}

export function asObjects(rows: readonly unknown[]): Properties[] {
  const errors = rows.flatMap((row, index) =>
    isPlainObject(row) ? [] : [{ field: String(index), message: 'must be an object' }],
  );
  if (errors.length > 0) throw validationProblem(errors);
  return rows as Properties[];
}
