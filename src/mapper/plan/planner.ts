import { type Class, isClass, lineage } from '../../foundation/class.js';
import { remember } from '../../foundation/maps.js';
import { declaredType, isCollectionClass } from '../definition/class-shape.js';
import { declaredFields } from '../definition/decorators.js';
import type { MappingDefinition } from '../definition/definition.js';
import type { MapperOptions } from '../definition/options.js';
import { isScalarType } from '../definition/scalars.js';
import type { Shapes } from '../definition/shapes.js';
import type { Warning } from '../warning.js';
import type { Assignment } from './assignment.js';
import { Documents } from './documents.js';
import { type Plan, planPair } from './plan.js';
import { type Destination, Registry, sourceOf } from './registry.js';
import { type Role, Roles } from './roles.js';
import type { Pair } from './sides.js';

export interface Findings<Kind extends string = string> {
  readonly problems: Set<string>;
  readonly warnings: Set<Warning<Kind>>;
  readonly plans: Set<Plan>;
}

/** Chooses, keeps and checks the plan for each pair of classes. */
export class Planner {
  private readonly plans = new Map<Destination, Map<Class, Plan>>();
  private readonly roles: Roles;
  private readonly registry: Registry;
  private readonly documents: Documents;

  constructor(
    readonly shapes: Shapes,
    private readonly options: MapperOptions,
  ) {
    this.roles = new Roles(shapes, options);
    this.registry = new Registry(options);
    this.documents = new Documents(shapes, this.registry.mappings, (type) => this.roles.has(type, 'form'));
  }

  plan(source: Class, destination: Destination): Plan {
    const bySource = remember(this.plans, destination, () => new Map());
    if (!bySource.has(source)) {
      const pair = this.registry.choose(source, destination);
      const plan = planPair(pair, this.shapes, this.roles.strictnessOf(pair));
      const assignments = plan.assignments.map((one) => this.documents.complete(pair, this.withTypeConverter(one)));
      const mismatches = assignments.flatMap((assignment) => this.mismatchOf(plan, assignment) ?? []);
      const problems = [...plan.problems, ...mismatches, ...unlistedSubtype(source, pair)];
      const warnings = [...plan.warnings, ...this.registry.warningsAbout(pair.definition)];
      bySource.set(source, { ...plan, assignments, problems, warnings });
    }
    return bySource.get(source)!;
  }

  /** Plans a pair and those nested in it, and adds what is wrong with them to `findings`. */
  check(source: Class, destination: Destination, findings: Findings, role?: Role): Plan {
    const strict = role === 'form' ? source : this.registry.withoutNaming(destination);
    if (role && isClass(strict) && !this.shapes.isKnown(strict) && !this.roles.given[role].has(strict)) {
      this.roles.given[role].add(strict);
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
    const hasRules = declaredFields(type).size > 0 || this.registry.mappings.some(({ source }) => source === type);
    return !this.shapes.isKnown(type) && (hasRules || this.roles.has(type, 'form'));
  }

  /** Whether a call maps a pair field by field although there is a converter for it. A route loads for the fields. */
  insistsOnFields(source: Class, destination: Destination): boolean {
    return (
      this.roles.given.result.has(destination as Class) ||
      this.registry.choose(source, destination).definition !== undefined
    );
  }

  /** What updates an existing object: a mapping to a class above its own fits it too. */
  destinationInPlace(source: Class, target: Class): Class {
    if (this.registry.mappings.length === 0) return target;
    return lineage(target).find((type) => this.registry.choose(source, type).definition) ?? target;
  }

  /** Where the values of an assignment are mapped to, if they are mapped field by field. */
  destinationOf({ definition, type, naming }: Assignment): Destination | undefined {
    const isMapped = this.shapes.isStructured(type) || this.registry.to(type).length > 0;
    return definition ?? (isMapped ? this.registry.withNaming(type!, naming) : undefined);
  }

  /** The definitions that could map a plain object in a nested field, for which nothing declares a class. */
  candidatesFor(
    { source }: Plan,
    { from, to, type, definition, options }: Assignment,
  ): MappingDefinition<never, unknown>[] {
    // A converter's product has the target's names already, and a relation takes a plain object for a reference.
    if (!from || !type || definition || options.convert || to.at(-1)!.link) return [];
    const isDeclared = this.shapes.isStructured(from.at(-1)!.type) || this.shapes.isKnown(source);
    return isDeclared ? [] : this.registry.candidatesFor(type);
  }

  /** The pair that an assignment maps, as far as declarations tell. */
  nestedPair(assignment: Assignment): [Class, Destination] | undefined {
    const destination = this.destinationOf(assignment);
    const source = assignment.options.convert ? undefined : assignment.from?.at(-1)?.type;
    if (!destination || this.hasConverter(source, assignment.type)) return undefined;
    if (this.shapes.isStructured(source)) return [source, destination];
    if (isScalarType(source)) return undefined;
    if (assignment.definition) return [sourceOf(assignment.definition), destination];
    return this.registry.to(assignment.type).length > 0 ? undefined : [Object, destination];
  }

  /** Whether a target can contain another of its kind. Only then can a mapping meet a cycle. */
  isRecursive(plan: Plan): boolean {
    const reached = new Set<Class | undefined>(plan.assignments.map((assignment) => assignment.type));
    const definitions = new Set<MappingDefinition<never, unknown>>();
    for (const definition of [
      ...this.registry.mappings,
      ...plan.assignments.map((assignment) => assignment.definition),
    ]) {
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

  /** Notes where declarations tell that one of the mapper's `converters` will change a value's type. */
  private withTypeConverter(assignment: Assignment): Assignment {
    const { from, to, type, translate } = assignment;
    const source = from?.at(-1)?.type;
    // A value of unknown type may well be a scalar or a key that needs no converter.
    const isCertain = source ? source !== type : !isScalarType(type) && !to.at(-1)!.link;
    const applies = from && isCertain && !translate && this.hasConverter(source, type);
    return applies ? { ...assignment, isConverted: true, takesKey: false } : assignment;
  }

  /** Whether one of the mapper's `converters` may take a value of the first class to the second. */
  hasConverter(source: Class | undefined, target: Class | undefined): boolean {
    const converters = this.options.converters ?? [];
    return converters.some(({ from, to }) => to === target && (!source || lineage(source).includes(from as Class)));
  }

  private mismatchOf(plan: Plan, assignment: Assignment): string | undefined {
    const { from, to, type, options } = assignment;
    const source = from?.at(-1)?.type;
    if (!from || !type || options.convert || assignment.translate || this.hasConverter(source, type)) return undefined;
    const label = `${(assignment.declaredOn === 'source' ? plan.source : plan.target).name}.${assignment.name}`;
    const isList = from.some((step, index) => step.collection && from[index + 1]?.name !== 'length');
    const joinsList = this.options.converters?.some((one) => one.to === type && isCollectionClass(one.from));
    if (isList && !assignment.collection && joinsList) return undefined;
    if (isList && !assignment.collection && isScalarType(type)) {
      return `${label} maps a list to a single ${type.name}. Make it a list, or add a converter.`;
    }
    if (!source || source === Object || assignment.takesKey || to.at(-1)!.link) return undefined;
    const isImpossible =
      isScalarType(source) !== isScalarType(type) || [source, type].every((t) => t === Boolean || t === Date);
    return isImpossible && source !== type
      ? `${label} cannot be converted from ${source.name} to ${type.name}. Add a converter.`
      : undefined;
  }
}

export function noFindings<Kind extends string = string>(): Findings<Kind> {
  return { problems: new Set(), warnings: new Set(), plans: new Set() };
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

function unlistedSubtype(source: Class, pair: Pair): string[] {
  const isByClass = pair.definition?.settings.subtypes && !pair.definition.cases;
  const isUnlisted = isByClass && source !== pair.source && source !== Object;
  return isUnlisted
    ? [
        `${source.name} is not among the subtypes of the mapping from ${pair.source.name} to ${pair.target.name}. Add it.`,
      ]
    : [];
}
