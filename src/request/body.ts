import { limitProblem, Problem } from '../errors/problem.js';
import { isPlainObject, type Properties } from '../mapper/class.js';
import type { Limits } from '../resource/options.js';
import type { HttpRequest } from '../security/request-info.js';

export const JSON_TYPE = 'application/json';
export const MERGE_PATCH_TYPE = 'application/merge-patch+json';

const REPLACEMENT = '\uFFFD';

export function mediaTypeOf(header: unknown): string {
  return String(header ?? '')
    .split(';')[0]!
    .trim()
    .toLowerCase();
}

/** The parsed body, once its media type and its depth are in order. */
export function readBody(request: HttpRequest, contentType: unknown, limits: Limits): unknown {
  const type = mediaTypeOf(contentType);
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
  if (hasReplacement(request.body) && wasRepaired(request, String(contentType))) {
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

/** Adapters silently replace each byte that is not UTF-8 with a character of three, which makes the body outgrow its length. */
function wasRepaired({ body, headers }: HttpRequest, contentType: string): boolean {
  if (/charset=(?!"?utf)/i.test(contentType)) return true;
  return !headers['content-encoding'] && Buffer.byteLength(JSON.stringify(body)) > Number(headers['content-length']);
}

function hasReplacement(value: unknown): boolean {
  if (typeof value === 'string') return value.includes(REPLACEMENT);
  return typeof value === 'object' && value !== null && Object.values(value).some(hasReplacement);
}

function isDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((item) => isDeeperThan(item, levels - 1));
}
