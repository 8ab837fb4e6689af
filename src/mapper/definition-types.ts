import type { Class } from './class.js';
import type { MappingDefinition } from './definition.js';
import type {
  AnyConverter,
  Callback,
  ConverterScope,
  FieldOptions,
  FieldType,
  MappingScope,
  NullPolicy,
  UnmappedPolicy,
  ValueTable,
} from './options.js';

/** One class, or several by name. */
export type Sources = Class | Readonly<Record<string, Class>>;

export type SourceOf<S> = S extends Class<infer T> ? T : { [K in keyof S]: S[K] extends Class<infer T> ? T : never };

type Scalar = string | number | bigint | boolean | Date;
type Method = (...args: never[]) => unknown;
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

type DataKey<T> = { [K in keyof T & string]-?: NonNullable<T[K]> extends Method ? never : K }[keyof T & string];

/** A getter and a readonly field look alike to the compiler, so neither has to be stated. */
type WritableKey<T> = {
  [K in DataKey<T>]: Same<Pick<T, K>, Readonly<Pick<T, K>>> extends true ? never : K;
}[DataKey<T>];

type Item<T> = T extends readonly (infer E)[] | ReadonlySet<infer E> ? E : T;

/** Dotted paths of up to four steps. */
type Path<T, Depth extends unknown[] = []> = Depth['length'] extends 4
  ? never
  : T extends Scalar | Uint8Array | ReadonlyMap<unknown, unknown>
    ? never
    : { [K in DataKey<T>]: K | `${K}.${Path<NonNullable<Item<NonNullable<T[K]>>>, [...Depth, 0]>}` }[DataKey<T>];

type ValueAt<T, P> = T extends readonly (infer E)[] | ReadonlySet<infer E>
  ? Item<ValueAt<NonNullable<E>, P>>[]
  : P extends `${infer K extends keyof T & string}.${infer Rest}`
    ? ValueAt<NonNullable<T[K]>, Rest>
    : NonNullable<T[P & keyof T]>;

type ConverterOf<Source, From, To> =
  | ((value: From, scope: ConverterScope<Source>) => To | Promise<To>)
  | Class<{ convert: (value: From, scope: never) => To | Promise<To> }>;

type Conversion<Source, From, To> =
  | ConverterOf<Source, From, To>
  | readonly [ConverterOf<Source, From, To>]
  | readonly [
      ConverterOf<Source, From, unknown>,
      ...AnyConverter[],
      Callback<[unknown, ConverterScope], To> | ConverterOf<Source, never, To>,
    ];

interface Reading<Source, From, To> {
  readonly convert?: Conversion<Source, From, To>;
  readonly type?: FieldType;
  readonly default?: To;
  readonly values?: ValueTable;
  readonly dateFormat?: string;
  readonly timeZone?: string;
}

/** Without a conversion, the value has to fit as it is. */
type Converted<From, To> = [From] extends [To]
  ? unknown
  : { convert: unknown } | { type: unknown } | { values: unknown } | { dateFormat: unknown };

type PathsTo<Source, To> = { [P in Path<Source> & string]: ValueAt<Source, P> extends To ? P : never }[Path<Source> &
  string];

type FromPath<Source, To> = {
  [P in Path<Source> & string]: { readonly path: P } & Reading<Source, ValueAt<Source, P>, To> &
    Converted<ValueAt<Source, P>, To>;
}[Path<Source> & string];

type FieldRule<Source, From, To> =
  | PathsTo<Source, To>
  | FromPath<Source, To>
  | ({ readonly path?: undefined } & (
      | ([From] extends [never] ? { readonly default: To } : Reading<Source, From, To> & Converted<From, To>)
      | {
          readonly compute: (source: Source, scope: MappingScope) => To | Promise<To>;
          readonly needs?: readonly Path<Source>[];
          readonly default?: To;
        }
      | {
          readonly compute: (source: Source, scope: MappingScope) => unknown;
          readonly type: FieldType;
          readonly needs?: readonly Path<Source>[];
        }
      | { readonly constant: To }
      | { readonly ignore: true }
    ));

type Owners<Source, K> = { [N in keyof Source]: K extends keyof Source[N] ? N : never }[keyof Source];
type IsSingle<T, All = T> = T extends unknown ? ([All] extends [T] ? true : false) : never;

/** The value that a target property gets by name alone: `never` if no source has it, or more than one. */
type ByName<S, K> =
  S extends Class<infer Source>
    ? K extends keyof Source
      ? NonNullable<Source[K]>
      : never
    : K extends keyof S
      ? SourceOf<S>[K & keyof SourceOf<S>]
      : [IsSingle<Owners<SourceOf<S>, K>>] extends [true]
        ? ValueAt<SourceOf<S>[Owners<SourceOf<S>, K>], K>
        : never;

/** Target properties that no source property of the same name and type fills. */
export type Unmapped<S, Target> = {
  [K in WritableKey<Target>]: [ByName<S, K>] extends [never] ? K : ByName<S, K> extends Target[K] ? never : K;
}[WritableKey<Target>];

type Rules<S, Target, Keys extends keyof Target> = {
  readonly [K in Keys]: FieldRule<SourceOf<S>, ByName<S, K>, Target[K]>;
};

export type FieldRules<S, Target> = Partial<Rules<S, Target, DataKey<Target>>>;

export interface DefinitionOptions<Source, Target, Policy = UnmappedPolicy, Base = unknown> {
  /** Runs before any field is mapped. With a `factory` there is no target yet. */
  readonly before?: (source: Source, target: Target, scope: MappingScope) => unknown;
  /** Runs once every field is mapped. */
  readonly after?: (source: Source, target: Target, scope: MappingScope) => unknown;
  /** Runs once per call, so that a look-up can be batched. */
  readonly afterAll?: (targets: Target[], sources: Source[], scope: Pick<MappingScope, 'context'>) => unknown;
  /** A mapping whose fields, hooks and policies this one starts from. */
  readonly extends?: MappingDefinition<Source, Base>;
  /** Makes the target from the mapped values, for constructors and immutable targets. */
  readonly factory?: (values: Pick<Target, DataKey<Target>>, scope: ConverterScope<Source>) => Target | Promise<Target>;
  /** Mappings chosen by the source's class. An unlisted subclass is an error. */
  readonly subtypes?: readonly MappingDefinition<never, Target>[];
  /** Whether null overwrites the target's value. Default: `'set'`. */
  readonly nulls?: NullPolicy;
  /** What a target property without a source causes. Default: the mapper's policy, else `'error'`. */
  readonly unmapped?: Policy;
}

type Missing<S, Target, Policy, Base> = Policy extends 'error' ? Exclude<Unmapped<S, Target>, keyof Base> : never;

export type Fields<S, Target, Policy, Base> = [Missing<S, Target, Policy, Base>] extends [never]
  ? { readonly fields?: FieldRules<S, Target> }
  : { readonly fields: FieldRules<S, Target> & { readonly [K in Missing<S, Target, Policy, Base>]: unknown } };

/** A definition's options once the compiler has checked them. */
export interface Settings extends DefinitionOptions<never, never> {
  readonly fields?: Readonly<Record<string, string | FieldOptions>>;
}
