import { groupBy } from '../../foundation/maps.js';
import type { AppController } from '../module/nest-container.js';

/** One method and path that a handler answers. In `segments`, every parameter is `:`. */
export interface Entry {
  readonly home: AppController;
  readonly label: string;
  readonly handler: object;
  readonly method: string;
  readonly segments: readonly string[];
  readonly parameters: string;
  readonly versions: readonly unknown[];
  readonly host: string;
}

export function segmentsOf(...parts: string[]): string[] {
  return parts
    .join('/')
    .split('/')
    .filter(Boolean)
    .map((segment) => (segment.startsWith(':') ? ':' : segment.toLowerCase()));
}

export function groupByRoot(entries: readonly Entry[]): Map<string | undefined, Entry[]> {
  return groupBy(entries, ({ segments }) => segments[0]);
}

export function covers(pattern: readonly string[], path: readonly string[]): boolean {
  return (
    pattern.length === path.length && pattern.every((segment, index) => segment === ':' || segment === path[index])
  );
}

/** Whether `entry` would answer requests that are meant for `other`. */
export function collides(entry: Entry, other: Entry): boolean {
  const sharesVersion = entry.versions.some((version) => other.versions.includes(version));
  return (
    (other.method === entry.method || other.method === 'ALL') &&
    other.host === entry.host &&
    sharesVersion &&
    covers(entry.segments, other.segments)
  );
}
