import { didYouMean } from '../../foundation/names.js';
import type { FieldShape } from '../definition/class-shape.js';
import { declaredFields } from '../definition/decorators.js';
import type { FieldOptions, UnmappedPolicy } from '../definition/options.js';
import { isScalarType } from '../definition/scalars.js';
import { namesIn, type Shapes } from '../definition/shapes.js';
import type { Warning } from '../warning.js';
import { type Assignment, createAssignment, type Pairing } from './assignment.js';
import { wholesFirst } from './overlaps.js';
import type { Strictness } from './roles.js';
import { DEFINE_FIELDS, type Pair, Sides } from './sides.js';

/** Everything that is known about mapping one class to another, before any value is seen. */
export interface Plan extends Pair {
  readonly assignments: readonly Assignment[];
  readonly problems: readonly string[];
  readonly warnings: readonly Warning[];
  /** The target may have fields that nobody has told of, so a property of a source that is not read may be lost. */
  readonly mayLoseFields: boolean;
}

export function planPair(pair: Pair, shapes: Shapes, strictness: Strictness): Plan {
  return new Matcher(pair, shapes, strictness).match();
}

/** Pairs the fields of two classes: stated target fields first, then stated source fields, then equal names. */
class Matcher {
  private readonly assignments: Assignment[] = [];
  private readonly problems: string[] = [];
  private readonly warnings: Warning[] = [];
  private readonly sides: Sides;
  private readonly settledSources = new Set<string>();
  private readonly neededSources = new Set<string>();
  private readonly settledTargets = new Set<string>();
  /** The target's fields that a path writes into. They need no source, but may have one for the rest. */
  private readonly enteredTargets = new Set<string>();
  /** The source field that has named each target path. */
  private readonly writers = new Map<string, string>();

  constructor(
    private readonly pair: Pair,
    private readonly shapes: Shapes,
    private readonly strictness: Strictness,
  ) {
    this.sides = new Sides(pair, shapes);
  }

  match(): Plan {
    const { pair, sides, problems, warnings } = this;
    if (this.checkClasses()) {
      for (const [name, options] of this.statedTargets()) this.readInto(name, options);
      for (const [name, options] of declaredFields(pair.source)) this.writeFrom(name, options);
      for (const name of sides.namesToFill()) {
        if (!this.settledTargets.has(name) && !this.enteredTargets.has(name)) this.readInto(name, undefined);
      }
      for (const field of sides.source.fields.values()) {
        if (this.isLeftOver(field)) this.writeFrom(field.name, undefined);
      }
      this.fillBackingFields();
      this.checkIgnoredParts();
    }
    const mayLoseFields =
      sides.isTargetOnTrust && !sides.target.hidesPlainFields && this.strictness.target !== 'ignore';
    return { ...pair, assignments: wholesFirst(this.assignments), problems, warnings, mayLoseFields };
  }

  private checkClasses(): boolean {
    const { source, target } = this.sides;
    this.problems.push(...this.sides.obstacles());
    const discriminator = this.pair.definition?.settings.discriminator;
    const found = discriminator === undefined ? undefined : this.shapes.follow(source, [discriminator], 'readable');
    if (found && !found.steps) {
      const miss = this.sides.describeMiss(found, source);
      this.problems.push(`The mapping to ${target.type.name} has its discriminator on ${miss} Name one that it has.`);
    }
    if (target.hidesPlainFields && this.strictness.target !== 'ignore') {
      const subject = target.type.name;
      this.warnings.push({
        kind: 'fields-lost',
        subject,
        message: `${subject} loses its fields that have no decorator. To keep them, ${DEFINE_FIELDS}.`,
      });
    }
    return this.problems.length === 0;
  }

  /** A decorator that only gives a target field's type leaves it to others to say where the value comes from. */
  private statedTargets(): Map<string, FieldOptions> {
    const defined = this.pair.definition?.fields ?? new Map<string, FieldOptions>();
    const fromSource = [...declaredFields(this.pair.source)]
      .filter(([, options]) => !onlyDescribes(options))
      .flatMap(([name, { path }]) => [this.sides.targetName(name), path ?? name]);
    const named = new Set([...defined.keys(), ...fromSource].map((path) => namesIn(path, this.sides.target)[0]));
    const declared = [...declaredFields(this.pair.target)].filter(
      ([name, options]) => !onlyDescribes(options) || !named.has(name),
    );
    return new Map([...declared, ...defined]);
  }

  /** Whether a field of the source is still to be given a place by its name. */
  private isLeftOver({ name, readable, writable, type }: FieldShape): boolean {
    if (!readable || this.settledSources.has(name) || this.neededSources.has(name)) return false;
    const { target } = this.sides;
    if (target.backingFields?.has(name) && this.settledTargets.has(name.slice(1))) return false;
    if (this.enteredTargets.has(this.sides.targetName(name))) return target.type !== Object && !isScalarType(type);
    return writable || this.strictness.source !== 'ignore';
  }

  /** A copy of a class, or of its JSON, keeps what lies behind an accessor that cannot carry it, such as a lone getter. */
  private fillBackingFields(): void {
    const { source, target } = this.sides;
    for (const name of target.backingFields?.keys() ?? []) {
      const isCarried = this.assignments.some(({ to }) => [name, name.slice(1)].includes(to[0]!.name));
      const isStated = [declaredFields(target.type), this.pair.definition?.fields].some(
        (fields) => fields?.has(name) || fields?.get(name.slice(1))?.ignore,
      );
      if (isCarried || isStated) continue;
      const isReadOnly = !target.fields.get(name.slice(1))?.writable && !this.shapes.isKnown(target.type);
      if (source.backingFields?.has(name)) this.readInto(name, undefined);
      else if (source.open && source.type === Object && isReadOnly) {
        this.readInto(name, undefined, { isFilledOnce: true });
      }
    }
  }

  /** An object is written whole, so a definition that ignores a part of it would not keep that part out. */
  private checkIgnoredParts(): void {
    const { target } = this.sides;
    for (const [path, { ignore }] of this.pair.definition?.fields ?? []) {
      const writes = ({ to }: Assignment): boolean => path.startsWith(`${to.map(({ name }) => name).join('.')}.`);
      const whole = ignore && !target.fields.has(path) ? this.assignments.find(writes) : undefined;
      if (!whole?.from || whole.options.convert) continue;
      const rest = path.split('.').slice(whole.to.length).join('.');
      if (whole.definition?.fields.get(rest)?.ignore) continue;
      const owner = path.slice(0, -rest.length - 1);
      const remedy = `Give "${owner}" a definition as its type, and ignore "${rest}" there.`;
      this.report(
        'error',
        `${target.type.name}.${path}`,
        `cannot be ignored, since all of "${owner}" is mapped. ${remedy}`,
      );
    }
  }

  /** A decorator on the target takes over a field, but must not get at what the source's own `when` holds back. */
  private conditionsOf(name: string, head: string, options: FieldOptions): Partial<Pairing> {
    const { source, definition } = this.pair;
    const { when, compute, ...rest } = declaredFields(source).get(head) ?? {};
    const describesFilling = this.strictness.isResult(source) || compute !== undefined || 'constant' in rest;
    if (!when || definition?.fields.has(name) || (describesFilling && !this.strictness.isForm(source))) return {};
    // A class that is mapped to itself has one `when` on both sides.
    if (when === options.when) return {};
    return { sourceWhen: when, options: { ...options, when: options.when ?? ((): boolean => true) } };
  }

  private readInto(name: string, stated: FieldOptions | undefined, also?: Pick<Pairing, 'isFilledOnce'>): void {
    const { source, target } = this.sides;
    const options = stated ?? {};
    this.settle(name);
    if (options.ignore) return;
    const label = `${target.type.name}.${name}`;
    const to = this.shapes.follow(target, name, this.pair.definition?.settings.factory ? 'readable' : 'writable');
    if (!to.steps) return this.report('error', label, `cannot be written.${didYouMean(to.missing, to.known)}`);
    const backwards = !this.pair.definition && this.strictness.isForm(this.pair.target);
    const pairing = { name, declaredOn: 'target', to: to.steps, options, backwards } as const;
    for (const path of options.needs ?? []) {
      const needed = this.shapes.follow(source, path, 'readable');
      if (needed.steps) this.neededSources.add(needed.steps[0]!.name);
      else {
        this.report(
          'error',
          label,
          `needs "${path}", which ${needed.owner} does not have.${didYouMean(needed.missing, needed.known)}`,
        );
      }
    }
    if (options.compute || 'constant' in options) return this.add(label, pairing);

    const paths = options.path === undefined ? this.sides.sourcePaths(name) : [];
    if (paths.length > 1) {
      const choices = paths.map((path) => path.join('.')).join(' or ');
      return this.report('error', label, `could come from ${choices}. State which in fields.`);
    }
    const [byName] = paths;
    const from = byName ? this.sides.followByName(byName) : this.shapes.follow(source, options.path!, 'readable');
    const head = from.steps?.[0]!.name ?? name;
    const isDiverted = !stated && this.settledSources.has(head) && declaredFields(this.pair.source).has(head);
    if (from.steps && !isDiverted) {
      this.settledSources.add(head);
      return this.add(label, { ...pairing, ...also, ...this.conditionsOf(name, head, options), from: from.steps });
    }
    if (byName && 'default' in options) return this.add(label, pairing);
    if (byName && to.steps[0]!.isDerived) return;
    const remedy = this.pair.definition
      ? 'State it in fields, or ignore it there.'
      : 'Rename it, or add @Mapping() with a path or ignore.';
    const miss = this.sides.describeMiss(from, source);
    this.report(byName ? this.strictness.target : 'error', label, `has no source on ${miss} ${remedy}`);
  }

  private writeFrom(name: string, stated: FieldOptions | undefined): void {
    const { source, target } = this.sides;
    // A result's computed fields and conditions describe how it is filled, not what it fills.
    const isForm = this.strictness.isForm(this.pair.source);
    const isResult = !isForm && this.strictness.isResult(this.pair.source);
    const options = stated?.when && isResult ? { ...stated, when: undefined } : (stated ?? {});
    const isMade = options.compute !== undefined || 'constant' in options;
    if (options.ignore || (!isForm && isMade)) return void this.settledSources.add(name);
    const path = options.path ?? this.sides.targetName(name);
    const label = `${source.type.name}.${name}`;
    const field = source.fields.get(name)!;
    // A getter may well be a helper rather than data.
    const policy = stated || field.writable ? this.strictness.source : this.strictness.doubt;
    const rival = this.writers.get(path);
    if (rival !== undefined) {
      this.settledSources.add(name);
      const clash = `and ${source.type.name}.${rival} both write ${target.type.name}.${path}.`;
      const clashPolicy = policy === 'ignore' && stated ? this.strictness.doubt : policy;
      return this.report(clashPolicy, label, `${clash} Give one of them another path, or ignore it.`);
    }
    if (this.settledTargets.has(path)) {
      const declared = declaredFields(this.pair.target).get(path);
      const isContested = declared && !declared.ignore && !this.pair.definition?.fields.has(path);
      if (!isForm || onlyDescribes(options) || !isContested) return;
      return this.report('error', label, `and ${target.type.name}.${path} both have a @Mapping(). Keep one of them.`);
    }
    const to = this.shapes.follow(target, options.path ?? [path], 'writable');
    if (!to.steps) {
      const miss = `has no place on ${this.sides.describeMiss(to, target)}`;
      const missPolicy = options.path !== undefined && isForm ? 'error' : policy;
      if (stated && missPolicy === 'ignore') return this.doubtPath(name, options, miss);
      this.settledSources.add(name);
      return this.report(missPolicy, label, `${miss} Rename it, or add @Mapping() with a path or ignore.`);
    }
    this.settledSources.add(name);
    this.settle(path);
    this.writers.set(path, name);
    const from = isMade ? undefined : [field];
    this.add(label, { name, declaredOn: 'source', from, to: to.steps, options, backwards: !isForm });
  }

  /** On a class that is no form, a path that leads nowhere is a typo, or is meant for another class. */
  private doubtPath(name: string, { path }: FieldOptions, miss: string): void {
    if (path === undefined || this.settledSources.has(name)) return;
    const remedy = `Correct the path or, if it is meant for another class, map this pair by a definition with unmapped: 'ignore'.`;
    this.report(this.strictness.doubt, `${this.pair.source.name}.${name}`, `${miss} ${remedy}`);
  }

  private settle(path: string): void {
    const [head, ...rest] = namesIn(path, this.sides.target);
    this.settledTargets.add(path);
    if (rest.length > 0) this.enteredTargets.add(head!);
  }

  private add(label: string, pairing: Pairing): void {
    try {
      this.assignments.push(createAssignment({ ...pairing, naming: this.pair.naming }));
    } catch (error) {
      this.report('error', label, `${(error as Error).message}.`);
    }
  }

  /** `finding` continues a sentence that starts with the field's label. */
  private report(policy: UnmappedPolicy, label: string, finding: string): void {
    const message = `${label} ${finding}`;
    if (policy === 'error') this.problems.push(message);
    if (policy === 'warn') this.warnings.push({ kind: 'unmapped', subject: label, message });
  }
}

/** Whether a field's options do no more than give its type. */
export function onlyDescribes(options: FieldOptions): boolean {
  return Object.keys(options).every((option) => option === 'type' || option === 'collection');
}
