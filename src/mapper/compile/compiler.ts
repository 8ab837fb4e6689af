import { type Class, classOf, construct, isClass, isPlainObject, isThenable } from '../../foundation/class.js';
import { Code } from '../../foundation/code.js';
import { remember } from '../../foundation/maps.js';
import { type ClassShape, isCollectionClass } from '../definition/class-shape.js';
import type { MappingDefinition } from '../definition/definition.js';
import type { Converter, MapperOptions } from '../definition/options.js';
import { convertScalar, isScalarType } from '../definition/scalars.js';
import { type KnownFields, Shapes } from '../definition/shapes.js';
import { MappingConfigurationError, MappingError } from '../errors.js';
import type { Plan } from '../plan/plan.js';
import { type Findings, noFindings, Planner } from '../plan/planner.js';
import type { Destination } from '../plan/registry.js';
import type { Warning } from '../warning.js';
import type { CodeContext } from './code-context.js';
import { type Conversion, conversionsOf, convertWhole } from './conversions.js';
import { subtypeChooser } from './discriminator.js';
import { type Dispatcher, Dispatchers, type MapFunction } from './dispatcher.js';
import { hasHooks, planCode, type Step, type WholeCall } from './plan-code.js';
import { Run } from './run.js';
import { isCollection } from './runtime.js';

/** What a framework around the mapper supplies. */
export interface Host {
  readonly knownFields?: KnownFields;
  /** Takes the place of `describeClass`, to add what other libraries' decorators say. */
  readonly describe?: (type: Class) => ClassShape;
  readonly converterFor?: (type: Class<Converter>) => Converter;
  readonly warn?: (warning: Warning<string>) => void;
}

type Variant = Partial<Pick<CodeContext, 'isWholeCall' | 'isAsync' | 'updates'>>;

/** Turns each plan into a plain function, once. */
export class Compiler {
  readonly planner: Planner;
  /** Creating and updating are apart, because V8 fills an object much faster when it can see that it is new. */
  readonly create = { sync: this.steps({}), async: this.steps({ isAsync: true }) };
  readonly update = {
    sync: this.steps({ updates: true }),
    async: this.steps({ updates: true, isAsync: true }),
  };
  private readonly conversions: readonly Conversion[];
  private readonly converters = new Map<Class, Converter>();
  private readonly warned = new Set<string>();

  constructor(
    options: MapperOptions,
    private readonly host: Host,
  ) {
    this.planner = new Planner(new Shapes(host.knownFields, host.describe), options);
    this.conversions = conversionsOf(options.converters ?? [], (type) => this.converterFor(type));
  }

  /** Logs each warning once, and throws one error for all problems. */
  report({ problems, warnings }: Findings): void {
    for (const warning of warnings) this.warn(warning);
    if (problems.size > 0) throw new MappingConfigurationError([...problems]);
  }

  /** The function for the class of `source`. */
  compile<Rest extends unknown[]>(source: object, dispatcher: Dispatcher<Rest>, variant: Variant): MapFunction<Rest> {
    const { destination } = dispatcher;
    const conversion = variant.updates ? undefined : this.conversionOf(source, destination);
    if (conversion) return asVariant(this.converting(conversion, destination, variant), dispatcher, variant);
    const isScalar = isClass(destination) && isScalarType(destination);
    if (isScalar && !this.planner.insistsOnFields(classOf(source), destination)) {
      return asVariant((value) => convertScalar(value, destination) as object, dispatcher, variant);
    }
    const plan = this.checkedPlan(source, destination);
    if (plan.definition?.cases) return asVariant(this.discriminating(plan.definition, variant), dispatcher, variant);
    return this.generate(plan, variant, (parameters, code) => dispatcher.guardCode(classOf(source), parameters, code));
  }

  private warn(warning: Warning<string>): void {
    if (this.warned.has(warning.message)) return;
    this.warned.add(warning.message);
    if (this.host.warn) this.host.warn(warning);
    else console.warn(warning.message);
  }

  private discriminating(
    definition: MappingDefinition<never, unknown>,
    { isAsync, updates }: Variant,
  ): MapFunction<Step> {
    const choose = subtypeChooser(definition);
    const steps = (updates ? this.update : this.create)[isAsync ? 'async' : 'sync'];
    return (source, run, parentSource, parentTarget, into) =>
      steps.to(choose(source, into, parentTarget === undefined)).map(source, run, parentSource, parentTarget, into);
  }

  private conversionOf(source: object, destination: Destination): Conversion | undefined {
    const conversion = this.conversions.find(
      ({ from, to }) => to === destination && Object(source) instanceof (from as Class),
    );
    return conversion && !this.planner.insistsOnFields(classOf(source), destination) ? conversion : undefined;
  }

  private converting(conversion: Conversion, destination: Destination, { isAsync }: Variant): MapFunction<Step> {
    const byFields = new Map<Class, MapFunction<Step>>();
    return (source, run, ...rest) => {
      if (!conversion.isConverting(source)) {
        const converted = convertWhole(conversion, source, run.context);
        return (isAsync ? converted : run.settled(converted)) as object;
      }
      if (isScalarType(destination as Class)) return convertScalar(source, destination as Class) as object;
      const generate = (): MapFunction<Step> =>
        this.generate(this.checkedPlan(source, destination), { isAsync }, () => '');
      return remember(byFields, classOf(source), generate)(source, run, ...rest);
    };
  }

  private checkedPlan(source: object, destination: Destination): Plan {
    if (typeof source !== 'object') throw new MappingError('must be an object');
    if (isCollection(source)) throw new MappingError('must be an object, not a list');
    if (!isPlainObject(source) && isThenable(source)) throw new MappingError('must be an object, not a promise');
    const findings = noFindings();
    const plan = this.planner.check(classOf(source), destination, findings);
    this.report(findings);
    return plan;
  }

  private generate<Rest extends unknown[]>(
    plan: Plan,
    { isWholeCall = false, isAsync = false, updates = false }: Variant,
    guard: (parameters: string, code: Code) => string,
  ): MapFunction<Rest> {
    const code = new Code();
    const waits = isAsync && this.mayWait(plan);
    const steps = (updates ? this.update : this.create)[waits ? 'async' : 'sync'];
    const context: CodeContext = {
      code,
      plan,
      planner: this.planner,
      isWholeCall,
      isAsync: waits,
      updates,
      isRecursive: this.planner.isRecursive(plan),
      nulls: plan.definition?.setting('nulls') ?? 'set',
      converters: this.conversions,
      warn: (warning) => this.warn(warning),
      converterFor: (type) => this.converterFor(type),
      mapperOf: (nested) => `${code.refer(steps.to(nested))}.map`,
    };
    const text = planCode(plan, (parameters) => guard(parameters, code), context);
    return code.compile(text, `map${plan.source.name}To${plan.target.name}`);
  }

  private steps(variant: Variant): Dispatchers<Step> {
    return new Dispatchers((source, dispatcher) => this.compile(source, dispatcher, variant));
  }

  private mayWait(plan: Plan): boolean {
    return (
      hasHooks(plan) ||
      plan.assignments.some(
        (assignment) =>
          assignment.options.convert ??
          assignment.options.compute ??
          assignment.options.when ??
          this.planner.destinationOf(assignment) ??
          this.conversions.some(({ to }) => to === assignment.type || (assignment.collection && isCollectionClass(to))),
      )
    );
  }

  private converterFor(type: Class<Converter>): Converter {
    return remember(this.converters, type, () => this.host.converterFor?.(type) ?? construct(type));
  }
}

/** Gives a function that is not generated the guard and the parameters of one that is. */
function asVariant<Rest extends unknown[]>(
  step: MapFunction<Step>,
  dispatcher: Dispatcher<Rest>,
  { isWholeCall }: Variant,
): MapFunction<Rest> {
  const map: MapFunction<Rest> = (source, ...rest) => {
    if (dispatcher.select(source) !== map) return dispatcher.map(source, ...rest);
    if (!isWholeCall) return step(source, ...(rest as unknown as Step));
    const run = new Run('map', (rest as unknown as WholeCall)[0]);
    const target = step(source, run);
    run.finish();
    return target;
  };
  return map;
}
