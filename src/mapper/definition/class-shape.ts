import { type Class, construct, isClass, lineage, type Properties, readMetadata } from '../../foundation/class.js';
import { declaredFields } from './decorators.js';
import type { MappingDefinition } from './definition.js';
import type { Collection, FieldOptions, FieldType } from './options.js';

export type CollectionKind = 'array' | 'set' | 'map';

/** The type of a value or, in a collection, of its elements. Each part may be unknown. */
export interface TypeShape {
  readonly type?: Class;
  /** The outermost collection. A record counts as a map, and one of unknown kind as an array. */
  readonly collection?: CollectionKind;
  /** Read it with `levelsOf`. */
  readonly levels?: readonly (Collection | undefined)[];
  readonly definition?: MappingDefinition<never, unknown>;
}

/** What the mapper needs in order to turn keys into rows and back. */
export interface Link {
  readonly keyNames: readonly string[];
  keyOf(row: object): unknown;
  /** The row's key as an object, if the key is all that was loaded of it. */
  asReference(row: object): object | undefined;
  /** One row or `undefined` per key, in order. */
  load(keys: readonly unknown[]): Promise<(object | undefined)[]>;
}

export interface FieldShape extends TypeShape {
  readonly name: string;
  readonly readable: boolean;
  readonly writable: boolean;
  readonly link?: Link;
  /** Every value of an enum or boolean. */
  readonly values?: readonly unknown[];
  /** A calendar date, held as `yyyy-MM-dd`. */
  readonly dateOnly?: boolean;
  /** Other code can make its value, so it needs no source. */
  readonly isDerived?: boolean;
  /** A JSON column. */
  readonly isDocument?: boolean;
  /** Gives the scalar that a value object is stored as. */
  readonly unwrap?: (value: unknown) => unknown;
  /** The property that holds the value, where reading `name` would load it. */
  readonly heldIn?: string;
  /** The names to try on a plain object that has no value under `name`. */
  readonly aliases?: readonly string[];
  /** The kind of collection that its initializer gives. */
  readonly startsAs?: CollectionKind;
}

export interface ClassShape {
  readonly type: Class;
  readonly fields: ReadonlyMap<string, FieldShape>;
  /** May have fields beyond the known ones: a plain object, or a class that needs constructor arguments. */
  readonly open: boolean;
  /** Was compiled without define semantics, so its undecorated fields cannot be seen. */
  readonly hidesPlainFields: boolean;
  /** Shows no sign of define semantics, so a definition may know of more fields. */
  readonly mayHideFields?: boolean;
  /** Each `_name` behind an accessor `name`. It is no field, but a path can still name it. */
  readonly backingFields?: ReadonlyMap<string, FieldShape>;
}

export const UNSAFE_NAMES: ReadonlySet<string> = new Set(['__proto__', 'constructor', 'prototype']);

const COLLECTIONS = new Map<unknown, CollectionKind>([
  [Array, 'array'],
  [Set, 'set'],
  [Map, 'map'],
]);

export function isCollectionClass(type: unknown, kind?: Collection): boolean {
  return kind ? COLLECTIONS.get(type) === kind : COLLECTIONS.has(type);
}

/** The kind of each level of collection, from the outside in. One that is unknown follows the source. */
export function levelsOf({ collection, levels }: TypeShape): readonly (Collection | undefined)[] {
  return levels ?? (collection ? [collection] : []);
}

/** Whether it is more than a value or one list, set or map of values. */
export function isNestedOrRecord(shape: TypeShape): boolean {
  return levelsOf(shape).length > 1 || levelsOf(shape)[0] === 'record';
}

export function declaredType(option: FieldType | undefined): TypeShape {
  const resolved: unknown = typeof option === 'function' && !isClass(option) ? (option as () => unknown)() : option;
  if (Array.isArray(resolved)) {
    const element = declaredType(resolved[0] as FieldType);
    return { ...element, collection: 'array', levels: [undefined, ...levelsOf(element)] };
  }
  if (resolved === undefined || resolved === Object) return {};
  if (isClass(resolved)) {
    return COLLECTIONS.has(resolved) ? { collection: COLLECTIONS.get(resolved) } : { type: resolved };
  }
  const definition = resolved as MappingDefinition<never, unknown>;
  return { type: definition.target, definition };
}

/** The stated type where there is one, in the kind of collection that the field is declared with. */
export function refineType(
  known: TypeShape & Pick<FieldShape, 'startsAs'>,
  options: FieldOptions | undefined,
): TypeShape {
  const stated = declaredType(options?.type);
  const opinions = [[options?.collection ?? []].flat(), levelsOf(known), levelsOf(stated)];
  const levels = Array.from(
    { length: Math.max(...opinions.map(({ length }) => length)) },
    (_, depth) => opinions.find((kinds) => kinds[depth])?.[depth] ?? (depth === 0 ? known.startsAs : undefined),
  );
  const [outermost = 'array'] = levels;
  return {
    type: stated.type ?? known.type,
    definition: stated.definition ?? known.definition,
    collection: levels.length === 0 ? undefined : outermost === 'record' ? 'map' : outermost,
    levels: levels.length === 0 ? undefined : levels,
  };
}

export function describeClass(type: Class): ClassShape {
  if (type === Object) return { type, fields: new Map(), open: true, hidesPlainFields: false };
  const sample = tryConstruct(type);
  const options = declaredFields(type);
  const accessors = accessorsOf(type);
  const plain = Object.keys(sample ?? {}).filter((name) => typeof sample![name] !== 'function');
  const decorated = [...options.keys(), ...validatedNames(type), ...swaggerNames(type)];

  const fields = new Map<string, FieldShape>();
  const backingFields = new Map<string, FieldShape>();
  for (const name of new Set([...plain, ...decorated, ...accessors.keys()])) {
    if (UNSAFE_NAMES.has(name)) continue;
    const accessor = accessors.get(name);
    const isBacking = name.startsWith('_') && accessors.has(name.slice(1)) && !accessor && !decorated.includes(name);
    const initial = plain.includes(name) ? sample![name] : undefined;
    const startsAs = [...COLLECTIONS].find(([kind]) => initial instanceof (kind as Class))?.[1];
    (isBacking ? backingFields : fields).set(name, {
      name,
      startsAs,
      readable: !accessor || accessor.get !== undefined,
      writable: !accessor || accessor.set !== undefined,
      ...refineType({ ...reflectedType(type, name), startsAs }, options.get(name)),
    });
  }
  const hidesPlainFields = !!sample && decorated.some((name) => !(name in sample));
  const mayHideFields = !!sample && (hidesPlainFields || plain.every((name) => isAssigned(type, sample, name)));
  return { type, fields, open: !sample, hidesPlainFields, mayHideFields, backingFields };
}

/** Without define semantics, the compiler turns an initializer into an assignment in the constructor. */
function isAssigned(type: Class, sample: Properties, name: string): boolean {
  return sample[name] !== undefined && lineage(type).some((ancestor) => String(ancestor).includes(`this.${name}`));
}

function reflectedType(owner: Class, name: string): TypeShape {
  const prototype = owner.prototype as object;
  const reflected = readMetadata<Class>('design:type', prototype, name);
  const designed = reflected === Promise || reflected === Function ? {} : declaredType(reflected);
  if (designed.type) return designed;
  const documented = readMetadata<{ type?: unknown; isArray?: boolean }>('swagger/apiModelProperties', prototype, name);
  const stated = typeof documented?.type === 'function' ? declaredType(documented.type as FieldType) : {};
  const collection = designed.collection ?? stated.collection ?? (documented?.isArray ? 'array' : undefined);
  return { type: stated.type, collection };
}

function tryConstruct(type: Class): Properties | undefined {
  try {
    return construct(type);
  } catch {
    return undefined;
  }
}

function accessorsOf(type: Class): Map<string, PropertyDescriptor> {
  const descriptors = lineage(type)
    .reverse()
    .flatMap((ancestor) => Object.entries(Object.getOwnPropertyDescriptors(ancestor.prototype as object)));
  return new Map(descriptors.filter(([, descriptor]) => descriptor.get ?? descriptor.set));
}

interface ValidatorStorage {
  getTargetValidationMetadatas(type: Class, schema: '', always: true, strict: false): { propertyName: string }[];
}

function validatedNames(type: Class): string[] {
  // class-validator keeps its storage on the global object, which spares the mapper an import.
  const storage = (globalThis as { classValidatorMetadataStorage?: ValidatorStorage }).classValidatorMetadataStorage;
  return storage?.getTargetValidationMetadatas(type, '', true, false).map((rule) => rule.propertyName) ?? [];
}

function swaggerNames(type: Class): string[] {
  const entries = readMetadata<string[]>('swagger/apiModelPropertiesArray', type.prototype as object) ?? [];
  return entries.map((entry) => entry.slice(':'.length));
}
