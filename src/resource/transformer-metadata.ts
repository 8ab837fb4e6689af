// class-transformer offers no public way to read its decorators.
// @ts-expect-error The package ships the types of this file under another path.
import { defaultMetadataStorage } from 'class-transformer/cjs/storage.js';
import type { Class } from '../mapper/class.js';

interface Marker {
  readonly propertyName?: string;
  readonly options?: { readonly toPlainOnly?: boolean; readonly toClassOnly?: boolean };
}

const storage = defaultMetadataStorage as {
  findExcludeMetadata(type: Class, name: string): Marker | undefined;
  findExposeMetadata(type: Class, name: string): Marker | undefined;
  getStrategy(type: Class): string;
};

/** The sides of a property that `@Exclude()`, on it or on its class, closes. */
export function exclusionOf(type: Class, name: string): { read: boolean; write: boolean } {
  const exclude = storage.findExcludeMetadata(type, name);
  if (!exclude) {
    const isClosed = storage.getStrategy(type) === 'excludeAll' && !isExposed(type, name);
    return { read: isClosed, write: isClosed };
  }
  const { toPlainOnly = false, toClassOnly = false } = exclude.options ?? {};
  return { read: toPlainOnly || !toClassOnly, write: toClassOnly || !toPlainOnly };
}

export function isExposed(type: Class, name: string): boolean {
  return storage.findExposeMetadata(type, name) !== undefined;
}
