import { type Class, isClass } from '../../foundation/class.js';
import { didYouMean } from '../../foundation/names.js';
import { type ClassShape, type FieldShape, UNSAFE_NAMES } from '../definition/class-shape.js';
import type { MappingDefinition } from '../definition/definition.js';
import { camelCase, namesakeIn, spellingsOf } from '../definition/naming.js';
import type { Naming } from '../definition/options.js';
import { namesIn, type PathResult, type Shapes } from '../definition/shapes.js';

export interface Pair {
  readonly source: Class;
  readonly target: Class;
  readonly definition?: MappingDefinition<never, unknown>;
  readonly naming?: Naming;
}

export const DEFINE_FIELDS = 'compile with "useDefineForClassFields": true (for SWC, under jsc.transform in .swcrc)';

/** The fields on both sides of a pair, and which of them go by the same name. */
export class Sides {
  readonly source: ClassShape;
  readonly target: ClassShape;
  /** The target is a class with fields that only the definition has told of, so it may have yet more. */
  readonly isTargetOnTrust: boolean;
  private readonly hasSeveralSources: boolean;

  constructor(
    private readonly pair: Pair,
    private readonly shapes: Shapes,
  ) {
    const sources = pair.definition?.source ?? pair.source;
    const stated = [...(pair.definition?.fields ?? [])];
    const read = stated.flatMap(([name, options]) => [
      ...(options.ignore || options.compute || 'constant' in options ? [] : [options.path ?? name]),
      ...(options.needs ?? []),
    ]);
    const written = stated.map(([name]) => name);
    const target = shapes.of(pair.target);
    const isInterface = pair.target === Object && stated.length > 0;
    this.hasSeveralSources = !isClass(sources);
    this.source = isClass(sources)
      ? this.withHidden(shapes.of(sources), [...read, ...[pair.definition?.settings.discriminator ?? []].flat()])
      : shapeOfSources(sources);
    this.target = isInterface ? withFields({ ...target, open: false }, written) : this.withHidden(target, written);
    this.isTargetOnTrust = !isInterface && this.target.fields.size > target.fields.size;
  }

  /** What rules out any mapping between the two. */
  obstacles(): string[] {
    const { definition } = this.pair;
    const isStated = !!definition && (definition.fields.size > 0 || definition.cases !== undefined);
    const problems = [...new Set([this.source, this.target])]
      .filter(({ open, fields }) => !open && fields.size === 0 && !isStated)
      .map(({ type }) => `${type.name} has no known field. Put @Mapping() on its fields, or ${DEFINE_FIELDS}.`);
    if (this.target.open && !definition?.settings.factory && !definition?.cases) {
      problems.push(
        this.target.type === Object
          ? `A plain object declares no field, so it cannot be a target. ${definition ? 'State each property in fields, or use' : 'Use'} a class.`
          : `${this.target.type.name} cannot be constructed without arguments. Use defineMapping with a factory.`,
      );
    }
    return problems;
  }

  /** The target's fields that are filled by name, unless something else is stated. */
  namesToFill(): string[] {
    // A class that needs arguments does not show its fields, so its factory is offered all of the source's.
    const offered = this.pair.definition?.settings.factory
      ? [this.source, ...this.namedSources().map(([, shape]) => shape)].flatMap(({ fields }) => [...fields.values()])
      : [];
    const readable = offered.filter((field) => field.readable).map(({ name }) => name);
    if (this.target.open) {
      const respelt = this.pair.naming && this.target.type !== Object ? readable.map(camelCase) : [];
      return [...new Set([...readable, ...respelt])].filter((name) => this.sourcePaths(name).length === 1);
    }
    const isOffered = (name: string): boolean =>
      [name, ...spellingsOf(name, this.pair.naming)].some((spelling) => readable.includes(spelling));
    return [...this.target.fields.values()]
      .filter(({ name, writable }) => writable || isOffered(name))
      .map(({ name }) => name);
  }

  /** Each path on the source that a target's field could come from by name. */
  sourcePaths(name: string): string[][] {
    const own = namesakeIn(this.source, name, this.pair.naming);
    if (own !== undefined || !this.hasSeveralSources) return [[own ?? name]];
    const known = this.namedSources().flatMap(([owner, shape]) => {
      const namesake = namesakeIn(shape, name, this.pair.naming);
      return namesake === undefined ? [] : [[owner, namesake]];
    });
    const possible = this.namedSources().flatMap(([owner, { type }]) => (type === Object ? [[owner, name]] : []));
    return [known, possible].find(({ length }) => length > 0) ?? [[name]];
  }

  /** Follows one of `sourcePaths`. How a plain object spells the name shows only when it is read. */
  followByName(path: readonly string[]): PathResult {
    const found = this.shapes.follow(this.source, path, 'readable');
    const owner = path.length > 1 ? this.shapes.of(found.steps?.[0]!.type ?? Object) : this.source;
    const aliases = owner.open && !owner.fields.has(path.at(-1)!) ? spellingsOf(path.at(-1)!, this.pair.naming) : [];
    return found.steps && aliases.length > 0
      ? { steps: found.steps.with(-1, { ...found.steps.at(-1)!, aliases }) }
      : found;
  }

  /** The name on the target for a field of the source. */
  targetName(name: string): string {
    return namesakeIn(this.target, name, this.pair.naming) ?? name;
  }

  /** The end of a sentence about a path that leads nowhere on one of the sides. */
  describeMiss(result: PathResult, shape: ClassShape): string {
    if (result.steps) return `${shape.type.name}.`;
    const owner =
      this.hasSeveralSources && result.owner === 'Object' ? [...shape.fields.keys()].join(' or ') : result.owner;
    return `${owner}, which has no "${result.missing}".${didYouMean(result.missing, result.known)}`;
  }

  private namedSources(): [name: string, shape: ClassShape][] {
    const sources = this.hasSeveralSources ? [...this.source.fields.values()] : [];
    return sources.map(({ name, type }) => [name, this.shapes.of(type!)]);
  }

  /** The compiler has checked a definition's paths, so they count where a class cannot show its fields. */
  private withHidden(shape: ClassShape, paths: readonly string[]): ClassShape {
    return shape.mayHideFields && !this.shapes.isKnown(shape.type) ? withFields(shape, paths) : shape;
  }
}

function withFields(shape: ClassShape, paths: readonly string[]): ClassShape {
  const added = paths
    .map((path) => namesIn(path, shape)[0]!)
    .filter((name) => !shape.fields.has(name) && !UNSAFE_NAMES.has(name))
    .map((name): [string, FieldShape] => [name, { name, readable: true, writable: true }]);
  return added.length === 0 ? shape : { ...shape, fields: new Map([...shape.fields, ...added]) };
}

function shapeOfSources(sources: Readonly<Record<string, Class>>): ClassShape {
  const fields = Object.entries(sources).map(([name, type]): [string, FieldShape] => [
    name,
    { name, type, readable: true, writable: false },
  ]);
  return { type: Object, fields: new Map(fields), open: false, hidesPlainFields: false };
}
