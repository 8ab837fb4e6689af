import type { Class } from '../../foundation/class.js';
import type { MappingDefinition } from './definition.js';

/** What converters, computed fields and hooks are told besides their value. */
export interface MappingScope<Parent = unknown, Context = unknown> {
  /** In a nested mapping, the enclosing object on the other side: its source for a result, its target for a form. */
  readonly parent: Parent;
  /** The `context` of the call. On a route: `{ user, request, operation }`. */
  readonly context: Context;
}

export interface ConverterScope<Source = unknown, Parent = unknown, Context = unknown> extends MappingScope<
  Parent,
  Context
> {
  /** The object that the value comes from. */
  readonly source: Source;
}

/** A converter with dependencies. In a Nest app it comes from the container. It never gets null or undefined. */
export interface Converter<From = unknown, To = unknown> {
  convert(value: From, scope: ConverterScope): To | Promise<To>;
}

/** Declared as a method, so that a function may narrow its parameters to the types it knows it gets. */
export type Callback<Parameters extends unknown[], Result> = {
  call(...parameters: Parameters): Result | Promise<Result>;
}['call'];

export type AnyConverter = Callback<[value: unknown, scope: ConverterScope], unknown> | Class<Converter>;

type ElementType = Class | BigIntConstructor | MappingDefinition<never, unknown>;
type DeclaredType = ElementType | readonly [DeclaredType];
type LaterType = ElementType | readonly LaterType[];

/** A class or a mapping, in one pair of brackets per level of collection, behind `() =>` for circular imports. */
export type FieldType = DeclaredType | (() => LaterType);

/** A record is a plain object that is used as a map. */
export type Collection = 'array' | 'set' | 'map' | 'record';

/** `'snake_case'` lets `first_name` and `firstName` match, whichever side has which. */
export type Naming = 'snake_case';

export type ValueTable = Readonly<Record<string, unknown>> | ReadonlyMap<unknown, unknown>;

export interface FieldOptions {
  /** The property on the other side. Default: the field's own name. */
  readonly path?: string;
  /** A nested class, `[Class]`, or `String`, `Number`, `Boolean`, `BigInt`, `Date`. Default: the reflected type. */
  readonly type?: FieldType;
  /** The kind of collection, or one per level from the outside in. Default: the field's own, else the source's. */
  readonly collection?: Collection | readonly Collection[];
  /** A function, a `Converter` class, or a list of them applied in order. */
  readonly convert?: AnyConverter | readonly AnyConverter[];
  /** Makes the value from the whole source. */
  readonly compute?: Callback<[source: unknown, scope: MappingScope], unknown>;
  /** The field is mapped only if this holds. Otherwise it is as if the source had no value for it. */
  readonly when?: Callback<[source: unknown, scope: MappingScope], unknown>;
  /** The relations that `compute` and `when` read, so that a route loads them. */
  readonly needs?: readonly string[];
  /** The value for a null or absent source value. */
  readonly default?: unknown;
  /** The value, always. */
  readonly constant?: unknown;
  /** A table from one enum or boolean to another, or a numeric enum to map by its names. An unlisted value is an error. */
  readonly values?: ValueTable;
  /** A Unicode date pattern, to format and to parse. */
  readonly dateFormat?: string;
  /** The IANA zone of `dateFormat`. Default: UTC. */
  readonly timeZone?: string;
  /** Not mapped and not checked. */
  readonly ignore?: boolean;
}

export type NullPolicy = 'set' | 'skip';
export type UnmappedPolicy = 'error' | 'warn' | 'ignore';

export interface MapOptions {
  /** Handed to converters, computed fields and hooks. */
  readonly context?: unknown;
  /** Whether null overwrites the target's value. Default: the mapping's policy, else `'set'`. */
  readonly nulls?: NullPolicy;
}

/** A conversion that applies wherever a value of one type meets a field of another. */
export interface TypeConverter {
  readonly from: Class | BigIntConstructor;
  readonly to: Class | BigIntConstructor;
  readonly convert: AnyConverter;
}

export interface MapperOptions {
  /** Definitions that apply wherever their pair of classes meets. They are checked when the mapper is created. */
  readonly mappings?: readonly MappingDefinition<never, unknown>[];
  readonly converters?: readonly TypeConverter[];
  /** How else a name may be spelt on the other side. Default: only equal names match. */
  readonly naming?: Naming;
  /** The class name endings that make a mapping strict. Default: `Form` and `Result`. `false` ends the convention. */
  readonly strict?: boolean | { readonly formSuffix?: string; readonly resultSuffix?: string };
  /** What a field without a counterpart causes. Default: an error in strict mappings and definitions, else nothing. */
  readonly unmapped?: UnmappedPolicy;
}
