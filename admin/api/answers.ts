// Finds rows in answers, which an app's interceptor may have put in `{ data }`.
import { addressOf, isObject } from '../model/rows';
import type { Json, ResourceModel } from '../model/types';

export function rowIn(resource: ResourceModel, body: unknown): Json | undefined {
  if (!isObject(body)) return undefined;
  const { fields } = resource;
  const isOwnField =
    fields.some(({ name }) => name === 'data') && (resource.address.length === 0 || !!addressOf(resource, body));
  const row = isObject(body.data) && !isOwnField ? body.data : body;
  return fields.some(({ name }) => name in row) ? row : undefined;
}

export function rowsIn(body: unknown): Json[] {
  if (Array.isArray(body)) return body as Json[];
  if (!isObject(body)) throw new Error('The answer has no list of rows, by itself or in "data" or "content".');
  return rowsIn(body.content ?? body.data);
}
