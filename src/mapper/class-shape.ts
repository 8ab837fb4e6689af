import { type Class, construct, isClass, lineage, type Properties } from './class.js';
import { declaredFields } from './decorators.js';
import type { MappingDefinition } from './definition.js';
import type { FieldOptions, FieldType } from './options.js';

export type CollectionKind = 'array' | 'set' | 'map';

/** The type of a value or, in a collection, of its elements. Each part may be unknown. */
export interface TypeShape {
  readonly type?: Class;
  readonly collection?: CollectionKind;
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
}

export interface ClassShape {
  readonly type: Class;
  readonly fields: ReadonlyMap<string, FieldShape>;
  /** May have fields beyond the known ones: a plain object, or a class that needs constructor arguments. */
  readonly open: boolean;
  /** Was compiled without define semantics, so its undecorated fields cannot be seen. */
  readonly hidesPlainFields: boolean;
}

export const UNSAFE_NAMES: ReadonlySet<string> = new Set(['__proto__', 'constructor', 'prototype']);

const COLLECTIONS = new Map<unknown, CollectionKind>([
  [Array, 'array'],
  [Set, 'set'],
  [Map, 'map'],
]);

export function readMetadata<T>(key: string, target: object, name?: string): T | undefined {
  // reflect-metadata is optional here.
  return (Reflect as { getMetadata?(key: string, target: object, name?: string): T }).getMetadata?.(key, target, name);
}

export function declaredType(option: FieldType | undefined): TypeShape {
  const resolved: unknown = typeof option === 'function' && !isClass(option) ? (option as () => unknown)() : option;
  if (Array.isArray(resolved)) return { ...declaredType(resolved[0] as FieldType), collection: 'array' };
  if (resolved === undefined || resolved === Object) return {};
  if (isClass(resolved)) {
    return COLLECTIONS.has(resolved) ? { collection: COLLECTIONS.get(resolved) } : { type: resolved };
  }
  const definition = resolved as MappingDefinition<never, unknown>;
  return { type: definition.target, definition };
}

/** The stated type where there is one, in the kind of collection that the field is declared with. */
export function refineType(known: TypeShape, options: FieldOptions | undefined): TypeShape {
  const stated = declaredType(options?.type);
  return {
    type: stated.type ?? known.type,
    definition: stated.definition ?? known.definition,
    collection: known.collection ?? stated.collection,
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
  for (const name of new Set([...plain, ...decorated, ...accessors.keys()])) {
    if (UNSAFE_NAMES.has(name)) continue;
    const accessor = accessors.get(name);
    fields.set(name, {
      name,
      readable: !accessor || accessor.get !== undefined,
      writable: !accessor || accessor.set !== undefined,
      ...refineType(reflectedType(type, name), options.get(name)),
    });
  }
  const hidesPlainFields = !!sample && decorated.some((name) => !(name in sample));
  return { type, fields, open: !sample, hidesPlainFields };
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
