import type { ClassShape } from './class-shape.js';
import { type Class, construct } from './class.js';
import type { CodeContext } from './code-context.js';
import { Code } from './code.js';
import { type Dispatcher, Dispatchers, type MapFunction } from './dispatcher.js';
import { MappingConfigurationError } from './errors.js';
import type { Converter, MapperOptions } from './options.js';
import { hasHooks, planCode, type Step } from './plan-code.js';
import type { Plan } from './plan.js';
import { type Findings, noFindings, Planner } from './planner.js';
import { type KnownFields, Shapes } from './shapes.js';
import type { Warning } from './warning.js';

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
  private readonly converters = new Map<Class, Converter>();
  private readonly warned = new Set<string>();

  constructor(
    private readonly options: MapperOptions,
    private readonly host: Host,
  ) {
    this.planner = new Planner(new Shapes(host.knownFields, host.describe), options);
  }

  /** Logs each warning once, and throws one error for all problems. */
  report({ problems, warnings }: Findings): void {
    for (const warning of warnings) {
      if (this.warned.has(warning.message)) continue;
      this.warned.add(warning.message);
      if (this.host.warn) this.host.warn(warning);
      else console.warn(warning.message);
    }
    if (problems.size > 0) throw new MappingConfigurationError([...problems]);
  }

  compile<Rest extends unknown[]>(
    source: Class,
    dispatcher: Dispatcher<Rest>,
    { isWholeCall = false, isAsync = false, updates = false }: Variant,
  ): MapFunction<Rest> {
    const findings = noFindings();
    const plan = this.planner.check(source, dispatcher.destination, findings);
    this.report(findings);
    const code = new Code();
    const waits = isAsync && this.mayWait(plan);
    const steps = (updates ? this.update : this.create)[waits ? 'async' : 'sync'];
    const context: CodeContext = {
      code,
      planner: this.planner,
      isWholeCall,
      isAsync: waits,
      updates,
      isRecursive: this.planner.isRecursive(plan),
      nulls: plan.definition?.setting('nulls') ?? 'set',
      converters: this.options.converters ?? [],
      converterFor: (type) => this.converterFor(type),
      mapperOf: (nested) => `${code.refer(steps.to(nested))}.map`,
    };
    return code.compile(planCode(plan, (parameters) => dispatcher.guardCode(source, parameters, code), context));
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
          this.planner.destinationOf(assignment) ??
          this.options.converters?.some(({ to }) => to === assignment.type),
      )
    );
  }

  private converterFor(type: Class<Converter>): Converter {
    if (!this.converters.has(type)) this.converters.set(type, this.host.converterFor?.(type) ?? construct(type));
    return this.converters.get(type)!;
  }
}
