import { createHash } from 'node:crypto';

/**
 * A tag is `"version.hash"`. If-Match compares the version, so that a write is not refused over a relation
 * or a choice of fields; If-None-Match compares all of it, so that 304 means that the whole response is unchanged.
 */
export function entityTag(version: unknown, body: unknown): string {
  const hash = createHash('sha1').update(JSON.stringify(body)).digest('base64url').slice(0, 16);
  return `"${Number(version).toString(36)}.${hash}"`;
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

export function matchesVersion(ifMatch: string | string[] | undefined, version: unknown): boolean {
  const prefix = version === undefined ? undefined : `"${Number(version).toString(36)}.`;
  return (
    ifMatch === undefined ||
    tagsIn(ifMatch).some((given) => given === '*' || (prefix !== undefined && given.startsWith(prefix)))
  );
}
