import type { Class } from './class.js';
import type { MappingDefinition } from './definition.js';
import type { FieldRule } from './field-rule-types.js';
import type { Callback, ConverterScope, FieldOptions, MappingScope, NullPolicy, UnmappedPolicy } from './options.js';
import type { Crosses, DataKey, Fits, Head, ValueAt, WritableKey } from './path-types.js';

/** One class, or several by name. */
export type Sources = Class | Readonly<Record<string, Class>>;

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

/** Target properties that no source property of the same name and type fills. */
export type Unmapped<S, Target> = {
  [K in WritableKey<Target>]: Fits<ByName<S, K>, Target[K]> extends true ? never : K;
}[WritableKey<Target>];

export type FieldRules<S, Target> = {
  readonly [K in DataKey<Target>]?: FieldRule<SourceOf<S>, ByName<S, K>, Target[K]>;
};

export interface DefinitionOptions<Source, Target, Policy = UnmappedPolicy, Base = unknown, Inherited = unknown> {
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
  /** Mappings chosen by the source's class. An unlisted subclass is an error. */
  readonly subtypes?: readonly MappingDefinition<never, Target>[];
  /** Whether null overwrites the target's value. Default: `'set'`. */
  readonly nulls?: NullPolicy;
  /** What a target property without a source causes. Default: the mapper's policy, else `'error'`. */
  readonly unmapped?: Policy;
}

export type Missing<S, Target, Policy, Base> = Policy extends 'error'
  ? Exclude<Unmapped<S, Target>, keyof Base>
  : never;

/** Puts the advice and the names into the compiler's message. */
export type Complete<Advice extends string, Names> = [Names] extends [never] ? unknown : { [A in Advice]: Names };

type MustBeStated<Names extends string> = { readonly [Name in Names]: unknown };

export type Fields<S, Target, Required> = [Required] extends [never]
  ? { readonly fields?: FieldRules<S, Target> }
  : { readonly fields: FieldRules<S, Target> & MustBeStated<Required & string> };

/** Infers `Stated` from the fields as written, and then checks against `Checked` alone, which keeps messages short. */
export type Noting<Stated, Checked> = [Stated] extends [never] ? { readonly fields?: Stated } : Checked;

export type Extended<Inherited, Stated> = unknown extends Inherited
  ? unknown
  : [keyof Inherited] extends [never]
    ? Stated
    : Omit<Inherited, keyof Stated> & Stated;

type Nested = MappingDefinition<never, unknown> | readonly MappingDefinition<never, unknown>[];
type PathOf<Rule, K> = Rule extends string ? Rule : Rule extends { path: infer P } ? P : K;
type Reads<Rule, K> = Rule extends { compute: unknown } | { constant: unknown } ? never : PathOf<Rule, K>;

type IsOneWay<Source, Rule, K> = Rule extends { convert: unknown }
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
export interface Settings extends DefinitionOptions<never, never> {
  readonly fields?: Readonly<Record<string, string | FieldOptions>>;
}
