import { type Assignment, createAssignment, type Pairing } from './assignment.js';
import type { ClassShape, FieldShape } from './class-shape.js';
import { type Class, isClass } from './class.js';
import { declaredFields } from './decorators.js';
import type { MappingDefinition } from './definition.js';
import { didYouMean } from './nearest-name.js';
import type { FieldOptions, UnmappedPolicy } from './options.js';
import { namesIn, type PathResult, type Shapes } from './shapes.js';
import type { Warning } from './warning.js';

export interface Pair {
  readonly source: Class;
  readonly target: Class;
  readonly definition?: MappingDefinition<never, unknown>;
}

export interface Strictness {
  /** What a source field with no place on the target causes. */
  readonly source: UnmappedPolicy;
  /** What a target field with no source causes. */
  readonly target: UnmappedPolicy;
  readonly isForm: (type: Class) => boolean;
}

/** Everything that is known about mapping one class to another, before any value is seen. */
export interface Plan extends Pair {
  readonly assignments: readonly Assignment[];
  readonly problems: readonly string[];
  readonly warnings: readonly Warning[];
}

const DEFINE_FIELDS = 'compile with "useDefineForClassFields": true (for SWC, under jsc.transform in .swcrc)';

export function planPair(pair: Pair, shapes: Shapes, strictness: Strictness): Plan {
  return new Matcher(pair, shapes, strictness).match();
}

/** Pairs the fields of two classes: stated target fields first, then stated source fields, then equal names. */
class Matcher {
  private readonly assignments: Assignment[] = [];
  private readonly problems: string[] = [];
  private readonly warnings: Warning[] = [];
  private readonly source: ClassShape;
  private readonly target: ClassShape;
  private readonly hasSeveralSources: boolean;
  private readonly settledSources = new Set<string>();
  private readonly neededSources = new Set<string>();
  private readonly settledTargets = new Set<string>();
  /** The source field that has claimed each target path. */
  private readonly writers = new Map<string, string>();

  constructor(
    private readonly pair: Pair,
    private readonly shapes: Shapes,
    private readonly strictness: Strictness,
  ) {
    const sources = pair.definition?.source ?? pair.source;
    this.hasSeveralSources = !isClass(sources);
    this.source = isClass(sources) ? shapes.of(sources) : shapeOfSources(sources);
    this.target = shapes.of(pair.target);
  }

  match(): Plan {
    if (this.checkClasses()) {
      for (const [name, options] of this.statedTargets()) this.readInto(name, options);
      for (const [name, options] of declaredFields(this.pair.source)) this.writeFrom(name, options);
      for (const name of this.unstatedTargets()) this.readInto(name, undefined);
      for (const field of this.source.fields.values()) {
        const isUsed = this.settledSources.has(field.name) || this.neededSources.has(field.name);
        if (field.writable && field.readable && !isUsed) this.writeFrom(field.name, undefined);
      }
    }
    return { ...this.pair, assignments: this.assignments, problems: this.problems, warnings: this.warnings };
  }

  private checkClasses(): boolean {
    const { problems, warnings } = this;
    for (const { type, open, fields } of new Set([this.source, this.target])) {
      if (!open && fields.size === 0) {
        problems.push(`${type.name} has no known field. Put @Mapping() on its fields, or ${DEFINE_FIELDS}.`);
      }
    }
    if (this.target.open && !this.pair.definition?.settings.factory) {
      problems.push(
        this.target.type === Object
          ? 'A plain object declares no field, so it cannot be a target. Use a class.'
          : `${this.target.type.name} cannot be constructed without arguments. Use defineMapping with a factory.`,
      );
    }
    if (this.target.hidesPlainFields && this.strictness.target !== 'ignore') {
      const subject = this.target.type.name;
      warnings.push({
        kind: 'fields-lost',
        subject,
        message: `${subject} loses its fields that have no decorator. To keep them, ${DEFINE_FIELDS}.`,
      });
    }
    return problems.length === 0;
  }

  /** A decorator that only gives a target field's type leaves it to others to say where the value comes from. */
  private statedTargets(): Map<string, FieldOptions> {
    const defined = this.pair.definition?.fields ?? new Map<string, FieldOptions>();
    const fromSource = [...declaredFields(this.pair.source)]
      .filter(([, options]) => !onlyDescribes(options))
      .flatMap(([name, { path }]) => [name, path ?? name]);
    const claimed = new Set([...defined.keys(), ...fromSource].map((path) => namesIn(path, this.target)[0]));
    const declared = [...declaredFields(this.pair.target)].filter(
      ([name, options]) => !onlyDescribes(options) || !claimed.has(name),
    );
    return new Map([...declared, ...defined]);
  }

  private unstatedTargets(): string[] {
    // A class that needs arguments does not show its fields, so its factory is offered all of the source's.
    const hasFactory = this.pair.definition?.settings.factory !== undefined;
    const offered = hasFactory
      ? [this.source, ...this.namedSources()].flatMap(({ fields }) => [...fields.values()])
      : [];
    const readable = new Set(offered.filter((field) => field.readable).map(({ name }) => name));
    const names = this.target.open
      ? [...readable].filter((name) => this.pathsByName(name).length === 1)
      : [...this.target.fields.values()]
          .filter(({ name, writable }) => writable || readable.has(name))
          .map(({ name }) => name);
    return names.filter((name) => !this.settledTargets.has(name));
  }

  private readInto(name: string, stated: FieldOptions | undefined): void {
    const options = stated ?? {};
    this.settledTargets.add(name).add(namesIn(name, this.target)[0]!);
    if (options.ignore) return;
    const label = `${this.target.type.name}.${name}`;
    const to = this.shapes.follow(this.target, name, this.pair.definition?.settings.factory ? 'readable' : 'writable');
    if (!to.steps) return this.report('error', label, `cannot be written.${didYouMean(to.missing, to.known)}`);
    const backwards = !this.pair.definition && this.strictness.isForm(this.pair.target);
    const pairing = { name, declaredOn: 'target', to: to.steps, options, backwards } as const;
    for (const path of options.needs ?? []) {
      const needed = this.shapes.follow(this.source, path, 'readable');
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

    const paths = options.path === undefined ? this.pathsByName(name) : [options.path];
    if (paths.length > 1) {
      const choices = paths.map((path) => [path].flat().join('.')).join(' or ');
      return this.report('error', label, `could come from ${choices}. State which in fields.`);
    }
    const from = this.shapes.follow(this.source, paths[0]!, 'readable');
    const isDiverted = !stated && this.settledSources.has(name) && declaredFields(this.pair.source).has(name);
    if (from.steps && !isDiverted) {
      this.settledSources.add(from.steps[0]!.name);
      return this.add(label, { ...pairing, from: from.steps });
    }
    if (options.path === undefined && 'default' in options) return this.add(label, pairing);
    if (options.path === undefined && to.steps[0]!.isDerived) return;
    const remedy = this.pair.definition
      ? 'State it in fields, or ignore it there.'
      : 'Rename it, or add @Mapping() with a path or ignore.';
    const policy = options.path === undefined ? this.strictness.target : 'error';
    this.report(policy, label, `has no source on ${this.describeMiss(from, this.source)} ${remedy}`);
  }

  private writeFrom(name: string, stated: FieldOptions | undefined): void {
    const options = stated ?? {};
    const path = options.path ?? name;
    if (options.ignore) return void this.settledSources.add(name);
    // A result's computed fields describe how it is filled, not what it fills.
    const isForm = this.strictness.isForm(this.pair.source);
    if (!isForm && (options.compute || 'constant' in options)) return void this.settledSources.add(name);
    const label = `${this.source.type.name}.${name}`;
    const rival = this.writers.get(path);
    if (rival !== undefined) {
      this.settledSources.add(name);
      const clash = `and ${this.source.type.name}.${rival} both write ${this.target.type.name}.${path}.`;
      return this.report(this.strictness.source, label, `${clash} Give one of them another path, or ignore it.`);
    }
    if (this.settledTargets.has(path)) {
      const declared = declaredFields(this.pair.target).get(path);
      const isContested = declared && !declared.ignore && !this.pair.definition?.fields.has(path);
      if (!isForm || onlyDescribes(options) || !isContested) return;
      return this.report(
        'error',
        label,
        `and ${this.target.type.name}.${path} both have a @Mapping(). Keep one of them.`,
      );
    }
    const to = this.shapes.follow(this.target, options.path ?? [name], 'writable');
    if (!to.steps) {
      const policy = options.path !== undefined && isForm ? 'error' : this.strictness.source;
      if (stated && policy === 'ignore') return;
      this.settledSources.add(name);
      return this.report(
        policy,
        label,
        `has no place on ${this.describeMiss(to, this.target)} Rename it, or add @Mapping() with a path or ignore.`,
      );
    }
    this.settledSources.add(name);
    for (const written of [path, to.steps[0]!.name]) {
      this.settledTargets.add(written);
      this.writers.set(written, name);
    }
    const from = options.compute || 'constant' in options ? undefined : [this.source.fields.get(name)!];
    this.add(label, { name, declaredOn: 'source', from, to: to.steps, options, backwards: !isForm });
  }

  private namedSources(): ClassShape[] {
    return this.hasSeveralSources ? [...this.source.fields.values()].map(({ type }) => this.shapes.of(type!)) : [];
  }

  private pathsByName(name: string): string[][] {
    if (!this.hasSeveralSources || this.source.fields.has(name)) return [[name]];
    const owners = [...this.source.fields.values()].filter((source) => this.shapes.of(source.type!).fields.has(name));
    return owners.length === 0 ? [[name]] : owners.map((owner) => [owner.name, name]);
  }

  private describeMiss(result: PathResult, shape: ClassShape): string {
    if (result.steps) return `${shape.type.name}.`;
    const owner =
      this.hasSeveralSources && result.owner === 'Object' ? [...shape.fields.keys()].join(' or ') : result.owner;
    return `${owner}, which has no "${result.missing}".${didYouMean(result.missing, result.known)}`;
  }

  private add(label: string, pairing: Pairing): void {
    try {
      this.assignments.push(createAssignment(pairing));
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
  return Object.keys(options).every((option) => option === 'type');
}

function shapeOfSources(sources: Readonly<Record<string, Class>>): ClassShape {
  const fields = Object.entries(sources).map(([name, type]): [string, FieldShape] => [
    name,
    { name, type, readable: true, writable: false },
  ]);
  return { type: Object, fields: new Map(fields), open: false, hidesPlainFields: false };
}
