import { createHash } from 'node:crypto';
import type { Column } from '../../database/schema/column.js';
import { toJson } from '../../database/value/value-type.js';
import type { Operation } from '../../resource/model/resource.js';

const digest = (json: unknown, length: number): string =>
  createHash('sha1').update(JSON.stringify(json)).digest('base64url').slice(0, length);

/**
 * A tag is `"version.hash"`, or `"version.hash.origin"`. A write compares the version and the origin, so that it is not
 * refused over a relation or a choice of fields. A read compares all of it, so that 304 means that the whole response is unchanged.
 */
export function entityTag(operation: Operation, row: object, body: unknown): string | undefined {
  const { version, origin } = stateOf(operation, row);
  return version && `"${version}.${digest(body, 16)}${origin ? `.${origin}` : ''}"`;
}

/** The origin tells a row from an earlier one with the same key, whose versions were the same. */
function stateOf(operation: Operation, row: object): { version?: string; origin?: string } {
  const version = operation.resource.entity.version?.get(row) ?? undefined;
  if (version === undefined) return {};
  const column = createDateOf(operation);
  const created = column && toJson(column.type, column.get(row));
  return { version: Number(version).toString(36), origin: created ? digest(created, 8) : undefined };
}

/** A tag must not tell what the response hides. */
function createDateOf({ resource: { entity }, view }: Operation): Column | undefined {
  const { createDate } = entity;
  for (const field of createDate ? view.fields.values() : []) {
    const isOpen = field.read.length === 0 && field.joins.length === 0 && !field.isMasked;
    if (isOpen && field.kind === 'value' && field.isVerbatim && field.column === createDate) return createDate;
  }
  return undefined;
}

function tagsIn(header: string | string[]): string[] {
  // A proxy that compresses a response marks its tag as weak.
  return String(header)
    .split(',')
    .map((tag) => tag.trim().replace(/^W\//, ''));
}

export function isUnchanged(ifNoneMatch: string | string[] | undefined, tag: string): boolean {
  return ifNoneMatch !== undefined && tagsIn(ifNoneMatch).some((given) => given === tag || given === '*');
}

/** Whether a header of a write names the row as it is now. */
export function matchesRow(header: string | string[], operation: Operation, row: object): boolean {
  const own = stateOf(operation, row);
  return tagsIn(header).some((given) => {
    const [, version, origin] = /^"(\w+)\.[^.]*(?:\.([\w-]{8})")?/.exec(given) ?? [];
    return given === '*' || (!!version && version === own.version && (!origin || !own.origin || origin === own.origin));
  });
}
