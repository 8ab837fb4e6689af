import { type Class, isClass } from './class.js';
import type {
  Complete,
  DefinitionOptions,
  Extended,
  Fields,
  Irreversible,
  Missing,
  Noting,
  Settings,
  SourceOf,
  Sources,
  Unmapped,
} from './definition-types.js';
import { MappingConfigurationError } from './errors.js';
import { turnFields } from './inverse.js';
import type { FieldOptions, UnmappedPolicy } from './options.js';

/** A mapping made by `defineMapping`. Pass it to a mapper in place of a target class. */
export class MappingDefinition<in Source, out Target, out Stated = unknown> {
  /** Ties the definition to its types for the compiler. It has no value. */
  declare readonly signature?: (source: Source) => Target;
  /** Tells the compiler what `inverse` can turn round. It has no value. */
  declare readonly stated?: { readonly fields: Stated };
  /** @internal The stated fields, inherited ones too, by target path. */
  readonly fields: ReadonlyMap<string, FieldOptions>;
  /** @internal The settings of this definition and of those it extends, the furthest first. */
  readonly layers: readonly Settings[];
  private turnedRound?: MappingDefinition<never, unknown>;

  /** @internal */
  constructor(
    /** @internal */ readonly source: Sources,
    /** @internal */ readonly target: Class,
    /** @internal */ readonly settings: Settings,
  ) {
    this.layers = [...(settings.extends?.layers ?? []), settings];
    const stated = this.layers.flatMap((layer) => Object.entries(layer.fields ?? {}));
    this.fields = new Map(stated.map(([name, rule]) => [name, typeof rule === 'string' ? { path: rule } : rule]));
  }

  /**
   * The mapping the other way, with paths, `values` and date formats turned round.
   * A field with a converter, or a `type` other than a mapping, cannot be turned round: state it in `overrides.fields`.
   */
  inverse<S, T, F>(
    this: MappingDefinition<S, T, F> & NoInfer<Complete<'State these in inverse({ fields })', Irreversible<S, T, F>>>,
  ): MappingDefinition<T, S>;
  inverse<S, T, F, Policy extends UnmappedPolicy = 'error'>(
    this: MappingDefinition<S, T, F>,
    overrides: DefinitionOptions<NoInfer<T>, NoInfer<S>, Policy> &
      NoInfer<Fields<Class<T>, S, Irreversible<S, T, F, Policy>>>,
  ): MappingDefinition<T, S>;
  inverse(overrides?: object): MappingDefinition<never, unknown> {
    return overrides ? this.turnRound(overrides) : this.turned();
  }

  /** @internal The inverse without overrides. It is made once, so that a mapping may contain itself. */
  turned(): MappingDefinition<never, unknown> {
    return (this.turnedRound ??= this.turnRound({}));
  }

  /** @internal */
  setting<K extends 'nulls' | 'unmapped'>(name: K): Settings[K] {
    return this.layers.findLast((layer) => layer[name] !== undefined)?.[name];
  }

  private turnRound(overrides: Settings): MappingDefinition<never, unknown> {
    if (!isClass(this.source)) {
      throw new MappingConfigurationError([
        `The mapping to ${this.target.name} has several sources, so it has no inverse.`,
      ]);
    }
    const unmapped = overrides.unmapped ?? this.setting('unmapped');
    const fields = turnFields(
      { source: this.source, target: this.target, fields: this.fields },
      { overridden: Object.keys(overrides.fields ?? {}), isStrict: (unmapped ?? 'error') === 'error' },
    );
    return new MappingDefinition(this.target, this.source, {
      nulls: this.setting('nulls'),
      unmapped,
      subtypes: (overrides.subtypes ??
        this.settings.subtypes?.map((subtype) => subtype.turned())) as Settings['subtypes'],
      ...overrides,
      fields: { ...fields, ...overrides.fields },
    });
  }
}

/** Defines a mapping that the compiler checks, for classes that carry no decorators. */
export function defineMapping<S extends Sources, Target>(
  source: S,
  target: Class<Target> & NoInfer<Complete<'State these target properties in fields', Unmapped<S, Target>>>,
): MappingDefinition<SourceOf<S>, Target, object>;
export function defineMapping<
  S extends Sources,
  Target,
  Policy extends UnmappedPolicy = 'error',
  Base = unknown,
  Inherited = object,
  const Stated = object,
>(
  source: S,
  target: Class<Target>,
  options: DefinitionOptions<NoInfer<SourceOf<S>>, NoInfer<Target>, Policy, Base, Inherited> &
    Noting<Stated, NoInfer<Fields<S, Target, Missing<S, Target, Policy, Base>>>>,
): MappingDefinition<SourceOf<S>, Target, Policy extends 'error' ? Extended<Inherited, Stated> : unknown>;
export function defineMapping(source: Sources, target: Class, options: object = {}): MappingDefinition<never, unknown> {
  return new MappingDefinition(source, target, options);
}
