import { declaredType } from './class-shape.js';
import { type Class, isClass } from './class.js';
import type {
  DefinitionOptions,
  FieldRules,
  Fields,
  Settings,
  SourceOf,
  Sources,
  Unmapped,
} from './definition-types.js';
import { MappingConfigurationError } from './errors.js';
import type { FieldOptions, UnmappedPolicy } from './options.js';
import { isReversible, pairsOf, reverse } from './value-table.js';

/** A mapping made by `defineMapping`. Pass it to a mapper in place of a target class. */
export class MappingDefinition<in Source, out Target> {
  /** Ties the definition to its types for the compiler. It has no value. */
  declare readonly signature?: (source: Source) => Target;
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
   * A field with a converter or a `type` cannot be turned round: state it in `overrides.fields`.
   */
  inverse<S extends Source = Source, T = Target>(
    overrides?: NoInfer<DefinitionOptions<T, S> & { readonly fields?: FieldRules<Class<T>, S> }>,
  ): MappingDefinition<NoInfer<T>, NoInfer<S>> {
    const inverse = overrides ? this.turnRound(overrides as Settings) : (this.turnedRound ??= this.turnRound({}));
    return inverse as MappingDefinition<T, S>;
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
    const overridden = Object.keys(overrides.fields ?? {});
    const fields: Record<string, FieldOptions> = {};
    const problems: string[] = [];
    for (const [name, options] of this.fields) {
      const path = options.path ?? name;
      if (overridden.some((other) => `${path}.`.startsWith(`${other}.`))) continue;
      if (options.ignore || options.compute || 'constant' in options) continue;
      const obstacle = obstacleTo(options);
      if (obstacle) {
        problems.push(
          `${this.source.name}.${path} cannot be mapped back from ${this.target.name}.${name}, which has ${obstacle}. State it in inverse({ fields }).`,
        );
      } else fields[path] = turnField(name, options);
    }
    if (problems.length > 0) throw new MappingConfigurationError(problems);
    return new MappingDefinition(this.target, this.source, {
      nulls: this.setting('nulls'),
      unmapped: this.setting('unmapped'),
      subtypes: (overrides.subtypes ??
        this.settings.subtypes?.map((subtype) => subtype.inverse())) as Settings['subtypes'],
      ...overrides,
      fields: { ...fields, ...overrides.fields },
    });
  }
}

function obstacleTo({ convert, type, values }: FieldOptions): string | undefined {
  if (convert) return 'a converter';
  if (values && !isReversible(pairsOf(values))) return 'a table with a repeated value';
  return type && !declaredType(type).definition ? 'a type that is not a mapping' : undefined;
}

function turnField(name: string, { type, values, dateFormat, timeZone }: FieldOptions): FieldOptions {
  const nested = declaredType(type);
  const turned = (): MappingDefinition<never, unknown> => nested.definition!.inverse();
  return {
    path: name,
    dateFormat,
    timeZone,
    values: values && new Map(reverse(pairsOf(values))),
    type: type && (() => (nested.collection ? [turned()] : turned())),
  };
}

type Complete<S, Target> = [Unmapped<S, Target>] extends [never]
  ? unknown
  : { 'These target properties have no source; state them in fields': Unmapped<S, Target> };

/** Defines a mapping that the compiler checks, for classes that carry no decorators. */
export function defineMapping<S extends Sources, Target>(
  source: S,
  target: Class<Target> & NoInfer<Complete<S, Target>>,
): MappingDefinition<SourceOf<S>, Target>;
export function defineMapping<S extends Sources, Target, Policy extends UnmappedPolicy = 'error', Base = unknown>(
  source: S,
  target: Class<Target>,
  options: DefinitionOptions<NoInfer<SourceOf<S>>, NoInfer<Target>, Policy, Base> &
    NoInfer<Fields<S, Target, Policy, Base>>,
): MappingDefinition<SourceOf<S>, Target>;
export function defineMapping(source: Sources, target: Class, options: object = {}): MappingDefinition<never, unknown> {
  return new MappingDefinition(source, target, options);
}
