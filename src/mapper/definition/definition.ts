import { type Class, isClass } from '../../foundation/class.js';
import { MappingConfigurationError } from '../errors.js';
import type {
  Complete,
  DefinitionOptions,
  Extended,
  Fields,
  Irreversible,
  MaybePlain,
  Missing,
  Noting,
  PlainObject,
  Respelt,
  Settings,
  SourceOf,
  Sources,
  StatedSettings,
  Unmapped,
} from './definition-types.js';
import { turnFields } from './inverse.js';
import type { FieldOptions, Naming, UnmappedPolicy } from './options.js';
import { type Pairs, pairsOf } from './value-table.js';

/** A mapping made by `defineMapping`. Pass it to a mapper in place of a target class. */
export class MappingDefinition<in Source, out Target, out Stated = unknown> {
  /** Ties the definition to its types for the compiler. It has no value. */
  declare readonly signature?: (source: Source) => Target;
  /** Tells the compiler what `inverse` can turn round. It has no value. */
  declare readonly stated?: { readonly fields: Stated };
  /** @internal The stated fields, inherited ones too, by target path. */
  readonly fields: ReadonlyMap<string, FieldOptions>;
  /** @internal The settings of this definition and of those it extends, the furthest first. */
  readonly layers: readonly StatedSettings[];
  /** @internal */
  readonly settings: Settings;
  /** @internal Each value of the discriminator with its subtype. */
  readonly cases?: Pairs;
  private turnedRound?: MappingDefinition<never, unknown>;

  /** @internal */
  constructor(
    /** @internal */ readonly source: Sources,
    /** @internal */ readonly target: Class,
    settings: StatedSettings,
  ) {
    this.layers = [...(settings.extends?.layers ?? []), settings];
    const stated = this.layers.flatMap((layer) => Object.entries(layer.fields ?? {}));
    this.fields = new Map(stated.map(([name, rule]) => [name, typeof rule === 'string' ? { path: rule } : rule]));
    const { discriminator, subtypes } = settings;
    if ((discriminator === undefined) !== (subtypes === undefined || Array.isArray(subtypes))) {
      throw new MappingConfigurationError([
        `The mapping to ${target.name} needs both a discriminator and subtypes by its values, such as { dog: Dog }, or neither.`,
      ]);
    }
    if (discriminator !== undefined) {
      this.cases = pairsOf(subtypes as Record<string, unknown>).map(([value, subtype]) => [
        value,
        isClass(subtype) ? new MappingDefinition(source, subtype, { extends: this } as StatedSettings) : subtype,
      ]);
    }
    this.settings = (
      this.cases ? { ...settings, subtypes: this.cases.map(([, subtype]) => subtype) } : settings
    ) as Settings;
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
  setting<K extends 'nulls' | 'unmapped' | 'naming'>(name: K): StatedSettings[K] {
    return this.layers.findLast((layer) => layer[name] !== undefined)?.[name];
  }

  private turnRound(overrides: StatedSettings): MappingDefinition<never, unknown> {
    if (!isClass(this.source)) {
      throw new MappingConfigurationError([
        `The mapping to ${this.target.name} has several sources, so it has no inverse.`,
      ]);
    }
    const unmapped = overrides.unmapped ?? this.setting('unmapped');
    const naming = this.setting('naming');
    const fields = turnFields(
      { source: this.source, target: this.target, fields: this.fields, naming },
      { overridden: Object.keys(overrides.fields ?? {}), isStrict: (unmapped ?? 'error') === 'error' },
    );
    return new MappingDefinition(this.target, this.source, {
      nulls: this.setting('nulls'),
      unmapped,
      naming,
      subtypes: overrides.subtypes ?? (this.turnedSubtypes() as Settings['subtypes']),
      ...overrides,
      fields: { ...fields, ...overrides.fields },
    });
  }

  /** On the way back, the class chooses the subtype, which writes its value of the discriminator. */
  private turnedSubtypes(): MappingDefinition<never, unknown>[] | undefined {
    const { discriminator, subtypes } = this.settings;
    if (discriminator === undefined) return subtypes?.map((subtype) => subtype.turned());
    const classes = new Set(subtypes!.map(({ target }) => target));
    if (classes.size < subtypes!.length || classes.has(Object)) {
      throw new MappingConfigurationError([
        `The subtypes of the mapping to ${this.target.name} do not each have a class of their own, so "${discriminator}" cannot be mapped back. State subtypes in inverse().`,
      ]);
    }
    return subtypes!.map((subtype, index) =>
      subtype.turnRound({ fields: { [discriminator]: { constant: this.cases![index]![0] } } }),
    );
  }
}

/**
 * Stands for an interface as the source or target of `defineMapping`.
 * As a target it needs each property stated in `fields`, since an interface is gone at run time.
 */
export function plainObject<T extends object>(): PlainObject<T> {
  return Object as unknown as PlainObject<T>;
}

/** Defines a mapping that the compiler checks, for classes that carry no decorators. */
export function defineMapping<S extends Sources, Target, IsPlain = false>(
  source: S,
  target: MaybePlain<Target, IsPlain> &
    NoInfer<Complete<'State these target properties in fields', Unmapped<S, Target, IsPlain>>>,
): MappingDefinition<SourceOf<S>, Target, object>;
export function defineMapping<
  S extends Sources,
  Target,
  Policy extends UnmappedPolicy = 'error',
  Base = unknown,
  Inherited = object,
  const Stated = object,
  IsPlain = false,
  N extends Naming = never,
>(
  source: S,
  target: MaybePlain<Target, IsPlain>,
  options: DefinitionOptions<NoInfer<SourceOf<S>>, NoInfer<Target>, Policy, Base, Inherited, N> &
    Noting<
      Stated,
      NoInfer<Fields<S, Target, Missing<Respelt<S, N>, Target, Policy, Base, IsPlain>, Respelt<S, N>, Stated>>
    >,
): MappingDefinition<SourceOf<S>, Target, [Policy, N] extends ['error', never] ? Extended<Inherited, Stated> : unknown>;
export function defineMapping(source: Sources, target: Class, options: object = {}): MappingDefinition<never, unknown> {
  return new MappingDefinition(source, target, options);
}
