import type { Assignment } from './assignment.js';
import { declaredType } from './class-shape.js';
import { type Class, isClass, lineage } from './class.js';
import { declaredFields, markedPairs } from './decorators.js';
import { MappingDefinition } from './definition.js';
import { Documents } from './documents.js';
import type { MapperOptions } from './options.js';
import { type Pair, type Plan, planPair, type Strictness } from './plan.js';
import { isScalarType } from './scalars.js';
import type { Shapes } from './shapes.js';
import type { Warning } from './warning.js';

export type Destination = Class | MappingDefinition<never, unknown>;

/** Makes one side of a pair strict, whatever its name. */
export type Role = 'form' | 'result';

export interface Findings<Kind extends string = string> {
  readonly problems: Set<string>;
  readonly warnings: Set<Warning<Kind>>;
  readonly plans: Set<Plan>;
}

/** Chooses, keeps and checks the plan for each pair of classes. */
export class Planner {
  private readonly plans = new Map<Destination, Map<Class, Plan>>();
  private readonly roles: Record<Role, Set<Class>> = { form: new Set(), result: new Set() };
  private readonly mappings: readonly MappingDefinition<never, unknown>[];
  private readonly documents: Documents;

  constructor(
    readonly shapes: Shapes,
    private readonly options: MapperOptions,
  ) {
    this.mappings = withSubtypes(options.mappings ?? []);
    this.documents = new Documents(shapes, this.mappings, (type) => this.hasRole(type, 'form'));
  }

  plan(source: Class, destination: Destination): Plan {
    if (!this.plans.has(destination)) this.plans.set(destination, new Map());
    const bySource = this.plans.get(destination)!;
    if (!bySource.has(source)) {
      const pair = this.choose(source, destination);
      const plan = planPair(pair, this.shapes, this.strictnessOf(pair));
      const assignments = plan.assignments.map((one) => this.documents.complete(pair, this.withTypeConverter(one)));
      const mismatches = assignments.flatMap((assignment) => this.mismatchOf(plan, assignment) ?? []);
      const problems = [...plan.problems, ...mismatches, ...unlistedSubtype(source, pair)];
      bySource.set(source, { ...plan, assignments, problems });
    }
    return bySource.get(source)!;
  }

  /** Plans a pair and those nested in it, and adds what is wrong with them to `findings`. */
  check(source: Class, destination: Destination, findings: Findings, role?: Role): Plan {
    const strict = role === 'form' ? source : destination;
    if (role && isClass(strict) && !this.shapes.isKnown(strict) && !this.roles[role].has(strict)) {
      this.roles[role].add(strict);
      this.plans.get(destination)?.delete(source);
    }
    const plan = this.plan(source, destination);
    if (findings.plans.has(plan)) return plan;
    findings.plans.add(plan);
    for (const problem of plan.problems) findings.problems.add(problem);
    for (const warning of plan.warnings) findings.warnings.add(warning);
    for (const subtype of plan.definition?.settings.subtypes ?? []) this.check(sourceOf(subtype), subtype, findings);
    for (const assignment of plan.assignments) {
      const nested = this.nestedPair(assignment);
      if (nested) this.check(...nested, findings, role);
    }
    return plan;
  }

  /**
   * Checks the plan for a subclass of the source of `base`. The parent of one table has the columns of all its
   * subclasses, so one that lacks a sibling's column is mapped as its parent is.
   */
  checkSubclass(source: Class, base: Plan, destination: Destination, findings: Findings): Plan {
    const { definition, problems } = this.plan(source, destination);
    if (!definition && problems.length > 0) this.plans.get(destination)!.set(source, base);
    return this.check(source, destination, findings);
  }

  /** Whether a source class has a say in its mapping, which a plain object in its place has to obey too. */
  directsMapping(type: Class): boolean {
    const hasRules = declaredFields(type).size > 0 || this.mappings.some(({ source }) => source === type);
    return !this.shapes.isKnown(type) && (hasRules || this.hasRole(type, 'form'));
  }

  /** Whether a call maps a pair field by field although there is a converter for it. A route loads for the fields. */
  insistsOnFields(source: Class, destination: Destination): boolean {
    return this.roles.result.has(destination as Class) || this.choose(source, destination).definition !== undefined;
  }

  /** What updates an existing object: a mapping to a class above its own fits it too. */
  destinationInPlace(source: Class, target: Class): Class {
    if (this.mappings.length === 0) return target;
    return lineage(target).find((type) => this.choose(source, type).definition) ?? target;
  }

  /** Where the values of an assignment are mapped to, if they are mapped field by field. */
  destinationOf({ definition, type }: Assignment): Destination | undefined {
    const isMapped = this.shapes.isStructured(type) || this.mappings.some((mapping) => mapping.target === type);
    return definition ?? (isMapped ? type : undefined);
  }

  /** The pair that an assignment maps, as far as declarations tell. */
  nestedPair(assignment: Assignment): [Class, Destination] | undefined {
    const destination = this.destinationOf(assignment);
    const source = assignment.options.convert ? undefined : assignment.from?.at(-1)?.type;
    if (!destination || this.hasConverter(source, assignment.type)) return undefined;
    if (this.shapes.isStructured(source)) return [source, destination];
    if (isScalarType(source)) return undefined;
    if (assignment.definition) return [sourceOf(assignment.definition), destination];
    return this.mappings.some((mapping) => mapping.target === destination) ? undefined : [Object, destination];
  }

  /** Whether a target can contain another of its kind. Only then can a mapping meet a cycle. */
  isRecursive(plan: Plan): boolean {
    const reached = new Set<Class | undefined>(plan.assignments.map((assignment) => assignment.type));
    const definitions = new Set<MappingDefinition<never, unknown>>();
    for (const definition of [...this.mappings, ...plan.assignments.map((assignment) => assignment.definition)]) {
      addDefinition(definition, definitions);
    }
    for (const type of reached) {
      if (!type || isScalarType(type)) continue;
      if (lineage(plan.target).includes(type)) return true;
      for (const field of this.shapes.isStructured(type) ? this.shapes.of(type).fields.values() : []) {
        reached.add(field.type);
        addDefinition(field.definition, definitions);
      }
      for (const definition of definitions) {
        if (!lineage(definition.target).includes(type)) continue;
        reached.add(definition.target);
        for (const options of definition.fields.values()) reached.add(declaredType(options.type).type);
      }
    }
    return false;
  }

  private choose(source: Class, destination: Destination): Pair {
    const definition =
      destination instanceof MappingDefinition
        ? destination
        : nearest(
            source,
            this.mappings.filter((mapping) => mapping.target === destination),
          );
    if (!definition) return { source, target: destination as Class };
    const subtype = nearest(source, definition.settings.subtypes);
    return subtype
      ? this.choose(source, subtype)
      : { source: sourceOf(definition), target: definition.target, definition };
  }

  private strictnessOf({ source, target, definition }: Pair): Strictness {
    const stated = definition?.setting('unmapped') ?? this.options.unmapped;
    const isForm = (type: Class): boolean => this.hasRole(type, 'form');
    const checksSource = this.isStrict(source, 'form');
    const checksTarget = this.isStrict(target, 'result') || (!checksSource && (definition ?? stated) !== undefined);
    const policy = stated ?? 'error';
    return { source: checksSource ? policy : 'ignore', target: checksTarget ? policy : 'ignore', isForm };
  }

  private isStrict(type: Class, role: Role): boolean {
    return this.options.strict === false ? this.isMarked(type, role) : this.hasRole(type, role);
  }

  private isMarked(type: Class, role: Role): boolean {
    return this.roles[role].has(type) || markedPairs.some((pair) => pair.marked === type && pair.role === role);
  }

  /** A form stays a form when checks are off, since that decides which way its options are read. */
  private hasRole(type: Class, role: Role): boolean {
    if (this.isMarked(type, role)) return true;
    if (this.shapes.isKnown(type)) return false;
    const { strict } = this.options;
    const { formSuffix = 'Form', resultSuffix = 'Result' } = typeof strict === 'object' ? strict : {};
    return type.name.endsWith(role === 'form' ? formSuffix : resultSuffix);
  }

  /** Notes where declarations tell that one of the mapper's `converters` will change a value's type. */
  private withTypeConverter(assignment: Assignment): Assignment {
    const { from, to, type, translate } = assignment;
    const source = from?.at(-1)?.type;
    // A value of unknown type may well be a scalar or a key that needs no converter.
    const isCertain = source ? source !== type : !isScalarType(type) && !to.at(-1)!.link;
    const applies = from && isCertain && !translate && this.hasConverter(source, type);
    return applies ? { ...assignment, isConverted: true, takesKey: false } : assignment;
  }

  private hasConverter(source: Class | undefined, target: Class | undefined): boolean {
    const converters = this.options.converters ?? [];
    return converters.some(({ from, to }) => to === target && (!source || lineage(source).includes(from as Class)));
  }

  private mismatchOf(plan: Plan, assignment: Assignment): string | undefined {
    const { from, to, type, options } = assignment;
    const source = from?.at(-1)?.type;
    if (!from || !type || options.convert || assignment.translate || this.hasConverter(source, type)) return undefined;
    const label = `${(assignment.declaredOn === 'source' ? plan.source : plan.target).name}.${assignment.name}`;
    const isList = from.some((step, index) => step.collection && from[index + 1]?.name !== 'length');
    if (isList && !assignment.collection && isScalarType(type)) {
      return `${label} maps a list to a single ${type.name}. Make it a list, or add a converter.`;
    }
    if (!source || assignment.takesKey || to.at(-1)!.link) return undefined;
    const isImpossible =
      isScalarType(source) !== isScalarType(type) || [source, type].every((t) => t === Boolean || t === Date);
    return isImpossible && source !== type
      ? `${label} cannot be converted from ${source.name} to ${type.name}. Add a converter.`
      : undefined;
  }
}

export function sourceOf(definition: MappingDefinition<never, unknown>): Class {
  return isClass(definition.source) ? definition.source : Object;
}

export function noFindings<Kind extends string = string>(): Findings<Kind> {
  return { problems: new Set(), warnings: new Set(), plans: new Set() };
}

function withSubtypes(definitions: readonly MappingDefinition<never, unknown>[]): MappingDefinition<never, unknown>[] {
  return [...definitions, ...definitions.flatMap(({ settings }) => withSubtypes(settings.subtypes ?? []))];
}

/** Adds a definition and all that it uses. */
function addDefinition(
  definition: MappingDefinition<never, unknown> | undefined,
  known: Set<MappingDefinition<never, unknown>>,
): void {
  if (!definition || known.has(definition)) return;
  known.add(definition);
  for (const subtype of definition.settings.subtypes ?? []) addDefinition(subtype, known);
  for (const { type } of definition.fields.values()) addDefinition(declaredType(type).definition, known);
}

function nearest(
  source: Class,
  definitions: readonly MappingDefinition<never, unknown>[] = [],
): MappingDefinition<never, unknown> | undefined {
  return lineage(source).flatMap((type) => definitions.filter((definition) => definition.source === type))[0];
}

function unlistedSubtype(source: Class, pair: Pair): string[] {
  const isUnlisted = pair.definition?.settings.subtypes && source !== pair.source && source !== Object;
  return isUnlisted
    ? [
        `${source.name} is not among the subtypes of the mapping from ${pair.source.name} to ${pair.target.name}. Add it.`,
      ]
    : [];
}
