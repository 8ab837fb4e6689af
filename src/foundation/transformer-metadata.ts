// class-transformer offers no public way to read its decorators.
import {
  type ExposeOptions,
  TransformationType,
  type TransformFnParams,
  type TransformOptions,
  type TypeHelpOptions,
  type TypeOptions,
} from 'class-transformer';
// @ts-expect-error The package ships the types of this file under another path.
import { defaultMetadataStorage } from 'class-transformer/cjs/storage.js';
import { type Class, lineage } from './class.js';
import { remember } from './maps.js';

export interface Transform {
  readonly transformFn: (parameters: TransformFnParams) => unknown;
  readonly options?: TransformOptions;
}

interface TypeMark {
  readonly typeFunction?: (help?: TypeHelpOptions) => unknown;
  readonly reflectedType?: unknown;
  readonly options?: TypeOptions;
}

/** What class-transformer's decorators say about one property. */
export interface Member {
  readonly name: string;
  readonly expose?: ExposeOptions;
  readonly type?: TypeMark;
  /** In the order in which they run. One with no direction is in both lists. */
  readonly inward: readonly Transform[];
  readonly outward: readonly Transform[];
}

interface Mark {
  readonly options?: ExposeOptions;
}

const MAPS = ['_excludeMetadatas', '_exposeMetadatas', '_transformMetadatas', '_typeMetadatas'] as const;

const storage = defaultMetadataStorage as Record<(typeof MAPS)[number], Map<Class, Map<string | undefined, Mark>>> & {
  findExcludeMetadata(type: Class, name: string): Mark | undefined;
  findExposeMetadata(type: Class, name: string): Mark | undefined;
  findTypeMetadata(type: Class, name: string): TypeMark | undefined;
  findTransformMetadatas(type: Class, name: string, direction: TransformationType): Transform[];
  getStrategy(type: Class): string;
};

const members = new WeakMap<Class, ReadonlyMap<string, Member>>();

/** The properties of a class that have one of the decorators. */
export function membersOf(type: Class): ReadonlyMap<string, Member> {
  return remember(members, type, () => {
    const names = lineage(type).flatMap((holder) =>
      MAPS.flatMap((map) => [...(storage[map].get(holder)?.keys() ?? [])]),
    );
    return new Map(names.flatMap((name) => (name === undefined ? [] : [[name, describe(type, name)]])));
  });
}

function describe(type: Class, name: string): Member {
  const exposed = storage.findExposeMetadata(type, name);
  return {
    name,
    expose: exposed && (exposed.options ?? {}),
    type: storage.findTypeMetadata(type, name),
    inward: storage.findTransformMetadatas(type, name, TransformationType.PLAIN_TO_CLASS),
    outward: storage.findTransformMetadatas(type, name, TransformationType.CLASS_TO_PLAIN),
  };
}

/** The name under which clients know a property. */
export function shownName(type: Class, name: string): string {
  return membersOf(type).get(name)?.expose?.name || name;
}

/** The property that a client means by a name. */
export function propertyNamed(type: Class, name: string): string {
  for (const member of membersOf(type).values()) if (member.expose?.name === name) return member.name;
  return name;
}

export function groupsOf(type: Class, name: string): readonly string[] {
  return membersOf(type).get(name)?.expose?.groups ?? [];
}

export function isExposed(type: Class, name: string): boolean {
  return membersOf(type).get(name)?.expose !== undefined;
}

/** Whether `@Exclude()` on the class closes all that is not exposed. */
export function excludesAll(type: Class): boolean {
  return storage.getStrategy(type) === 'excludeAll';
}

/** The options of `@Expose()` and `@Exclude()` on the class itself, which class-transformer does not read either. */
export function classOptionsOf(type: Class): string[] {
  return [storage._exposeMetadatas, storage._excludeMetadatas].flatMap((map) =>
    Object.keys(map.get(type)?.get(undefined)?.options ?? {}),
  );
}

/** The sides of a property that `@Exclude()`, on it or on its class, closes. */
export function exclusionOf(type: Class, name: string): { read: boolean; write: boolean } {
  const excluded = sidesOf(storage.findExcludeMetadata(type, name));
  if (!excludesAll(type)) return excluded;
  const exposed = sidesOf(storage.findExposeMetadata(type, name));
  return { read: excluded.read || !exposed.read, write: excluded.write || !exposed.write };
}

function sidesOf(mark: Mark | undefined): { read: boolean; write: boolean } {
  const { toPlainOnly = false, toClassOnly = false } = mark?.options ?? {};
  return { read: !!mark && (toPlainOnly || !toClassOnly), write: !!mark && (toClassOnly || !toPlainOnly) };
}
