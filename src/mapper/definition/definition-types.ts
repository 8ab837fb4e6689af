import type { Class } from '../../foundation/class.js';
import type { MappingDefinition } from './definition.js';
import type { FieldRule } from './field-rule-types.js';
import type {
  Callback,
  ConverterScope,
  FieldOptions,
  MappingScope,
  Naming,
  NullPolicy,
  UnmappedPolicy,
} from './options.js';
import type {
  BothSpellings,
  Crosses,
  DataKey,
  DeclaredAt,
  Fits,
  Head,
  Same,
  TargetPath,
  ValueAt,
  WritableKey,
} from './path-types.js';

/** One class, or several by name. */
export type Sources = Class | Readonly<Record<string, Class>>;

/** What `plainObject` gives. */
export type PlainObject<T> = Class<T> & { readonly isPlainObject: true };

export type MaybePlain<T, IsPlain> = Class<T> & { readonly isPlainObject?: IsPlain };

/** The sources as a naming sees them. */
export type Respelt<S, N> = [N] extends [never]
  ? S
  : S extends Class<infer T>
    ? Class<BothSpellings<T>>
    : { [K in keyof S]: Respelt<S[K], N> };

export type SourceOf<S> = S extends Class<infer T> ? T : { [K in keyof S]: S[K] extends Class<infer T> ? T : never };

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

/** Target properties that no source property of the same name and type fills. An interface gets none by name. */
export type Unmapped<S, Target, IsPlain = false> = IsPlain extends true
  ? DataKey<Target>
  : { [K in WritableKey<Target>]: Fits<ByName<S, K>, Target[K]> extends true ? never : K }[WritableKey<Target>];

/** No rule has this type: its name is advice in the compiler's message, where a union is listed after `FieldRule`. */
type IfTheTypesDifferAddTypeOrConvert<K, Target> = { readonly '': K & never } | { readonly ' ': Target & never };

export type FieldRules<S, Target, Named = S> = {
  readonly [K in DataKey<Target> | TargetPath<Target>]?:
    FieldRule<SourceOf<S>, ByName<Named, K>, DeclaredAt<Target, K>> | IfTheTypesDifferAddTypeOrConvert<K, Target>;
};

export interface DefinitionOptions<
  Source,
  Target,
  Policy = UnmappedPolicy,
  Base = unknown,
  Inherited = unknown,
  N = Naming,
> {
  /** Runs before any field is mapped. With a `factory` there is no target yet. */
  readonly before?: Callback<[source: Source, target: Target, scope: MappingScope], unknown>;
  /** Runs once every field is mapped. */
  readonly after?: Callback<[source: Source, target: Target, scope: MappingScope], unknown>;
  /** Runs once per call, so that a look-up can be batched. */
  readonly afterAll?: Callback<[targets: Target[], sources: Source[], scope: Pick<MappingScope, 'context'>], unknown>;
  /** A mapping whose fields, hooks and policies this one starts from. */
  readonly extends?: MappingDefinition<Source, Base, Inherited>;
  /** Makes the target from the mapped values, for constructors and immutable targets. */
  readonly factory?: Callback<[values: Pick<Target, DataKey<Target>>, scope: ConverterScope<Source>], Target>;
  /**
   * Mappings chosen by the source's class or, with a `discriminator`, a mapping or class for each of its values.
   * An unlisted subclass or value is an error.
   */
  readonly subtypes?:
    | readonly MappingDefinition<never, Target>[]
    | Readonly<Record<string, MappingDefinition<never, Target> | Class<Target>>>;
  /** The property of the source whose value chooses among `subtypes`. Default: the source's class chooses. */
  readonly discriminator?: ([Source] extends [never] ? string : keyof Source) & string;
  /** How else a name may be spelt on the other side, in nested classes too. Default: the mapper's naming. */
  readonly naming?: N;
  /** Whether null overwrites the target's value. Default: `'set'`. */
  readonly nulls?: NullPolicy;
  /** What a target property without a source causes. Default: the mapper's policy, else `'error'`. */
  readonly unmapped?: Policy;
}

export type Missing<S, Target, Policy, Base, IsPlain> = Policy extends 'error'
  ? Exclude<Unmapped<S, Target, IsPlain>, keyof Base>
  : never;

/** Puts the advice and the names into the compiler's message. */
export type Complete<Advice extends string, Names> = [Names] extends [never] ? unknown : { [A in Advice]: Names };

type MustBeStated<Names extends string> = { readonly [Name in Names]: unknown };

/** The target's properties that these paths write into. */
type Entered<Paths> = Head<Extract<Paths, `${string}.${string}`>>;

/** A namesake on the source that nothing else reads would fill the rest of such a property, so it has to fit. */
type WithoutNamesake<S, Stated, K> = K extends Read<Stated> ? K : [ByName<S, K>] extends [never] ? K : never;

/**
 * The target's properties that stated paths fill. The compiler first checks a call without the functions in it,
 * when `Stated` is still `object`, and must not give up then.
 */
type FilledByPaths<S, Target, Stated> =
  Same<Stated, object> extends true ? Entered<TargetPath<Target>> : WithoutNamesake<S, Stated, Entered<keyof Stated>>;

export type Fields<S, Target, Required, Named = S, Stated = unknown> = [Required] extends [never]
  ? { readonly fields?: FieldRules<S, Target, Named> }
  : {
      readonly fields: FieldRules<S, Target, Named> &
        MustBeStated<Exclude<Required, FilledByPaths<Named, Target, Stated>> & string>;
    };

/** Infers `Stated` from the fields as written, and then checks against `Checked` alone, which keeps messages short. */
export type Noting<Stated, Checked> = [Stated] extends [never] ? { readonly fields?: Stated } : Checked;

export type Extended<Inherited, Stated> = unknown extends Inherited
  ? unknown
  : [keyof Inherited] extends [never]
    ? Stated
    : Omit<Inherited, keyof Stated> & Stated;

type Nested = MappingDefinition<never, unknown> | readonly Nested[];
type PathOf<Rule, K> = Rule extends string ? Rule : Rule extends { path: infer P } ? P : K;
type Reads<Rule, K> = Rule extends { compute: unknown } | { constant: unknown } ? never : PathOf<Rule, K>;

type IsOneWay<Source, Rule, K> = Rule extends { convert: unknown } | { collection: unknown }
  ? true
  : Rule extends { type: infer Type }
    ? Type extends Nested | (() => Nested)
      ? Crosses<Source, PathOf<Rule, K>>
      : true
    : Crosses<Source, PathOf<Rule, K>>;

type Read<Stated> = { [K in keyof Stated]: Head<Reads<Stated[K], K>> }[keyof Stated];
type OneWay<Source, Stated> = {
  [K in keyof Stated]: IsOneWay<Source, Stated[K], K> extends true ? Head<Reads<Stated[K], K>> : never;
}[keyof Stated];

/** Source properties that the inverse cannot fill by itself. */
export type Irreversible<Source, Target, Stated, Policy = 'error'> = unknown extends Stated
  ? never
  : Extract<
      WritableKey<Source>,
      | OneWay<Source, Stated>
      | (Policy extends 'error' ? Exclude<Unmapped<Class<Target>, Source> | keyof Stated, Read<Stated>> : never)
    >;

/** A definition's options once the compiler has checked them. */
export interface StatedSettings extends DefinitionOptions<never, never> {
  readonly fields?: Readonly<Record<string, string | FieldOptions>>;
}

/** The same, with a list of mappings for `subtypes` however they are chosen. */
export interface Settings extends StatedSettings {
  readonly subtypes?: readonly MappingDefinition<never, never>[];
}
