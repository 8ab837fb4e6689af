import type { CodeContext } from './assignment-code.js';
import { type Class, classOf, construct } from './class.js';
import { Code } from './code.js';
import { MappingConfigurationError } from './errors.js';
import type { Converter, MapperOptions } from './options.js';
import { hasHooks, type MapFunction, planCode } from './plan-code.js';
import type { Plan } from './plan.js';
import { type Destination, type Findings, noFindings, Planner } from './planner.js';
import { type KnownFields, Shapes } from './shapes.js';

/** What a framework around the mapper supplies. */
export interface Host {
  readonly knownFields?: KnownFields;
  readonly converterFor?: (type: Class<Converter>) => Converter;
  readonly warn?: (message: string) => void;
}

/** Finds the function for a source's class. A call site nearly always sees one class, so the last is kept at hand. */
export class Dispatcher {
  prototype: unknown = undefined;
  map!: MapFunction;
  private readonly functions = new Map<unknown, MapFunction>();

  constructor(private readonly compile: (source: Class) => MapFunction) {}

  functionFor(source: object): MapFunction {
    const prototype: unknown = Object.getPrototypeOf(source);
    if (prototype !== this.prototype) {
      const type = classOf(source);
      if (!this.functions.has(type)) this.functions.set(type, this.compile(type));
      this.map = this.functions.get(type)!;
      this.prototype = prototype;
    }
    return this.map;
  }
}

/** Turns each plan into a plain function, once. */
export class Compiler {
  readonly planner: Planner;
  private readonly syncDispatchers = new Map<Destination, Dispatcher>();
  private readonly asyncDispatchers = new Map<Destination, Dispatcher>();
  private readonly converters = new Map<Class, Converter>();
  private readonly warned = new Set<string>();

  constructor(
    private readonly options: MapperOptions,
    private readonly host: Host,
  ) {
    this.planner = new Planner(new Shapes(host.knownFields), options);
  }

  dispatcher(destination: Destination, isAsync: boolean): Dispatcher {
    const dispatchers = isAsync ? this.asyncDispatchers : this.syncDispatchers;
    let dispatcher = dispatchers.get(destination);
    if (!dispatcher) {
      dispatcher = new Dispatcher((source) => this.compile(source, destination, isAsync));
      dispatchers.set(destination, dispatcher);
    }
    return dispatcher;
  }

  /** Logs each warning once, and throws one error for all problems. */
  report({ problems, warnings }: Findings): void {
    for (const warning of warnings) {
      if (!this.warned.has(warning)) (this.host.warn ?? console.warn)(warning);
      this.warned.add(warning);
    }
    if (problems.size > 0) throw new MappingConfigurationError([...problems]);
  }

  private compile(source: Class, destination: Destination, isAsync: boolean): MapFunction {
    const findings = noFindings();
    const plan = this.planner.check(source, destination, findings);
    this.report(findings);
    const code = new Code();
    const waits = isAsync && this.mayWait(plan);
    const context: CodeContext = {
      code,
      planner: this.planner,
      isAsync: waits,
      isRecursive: this.planner.isRecursive(plan),
      skipsNulls: plan.definition?.setting('nulls') === 'skip',
      converters: this.options.converters ?? [],
      converterFor: (type) => this.converterFor(type),
      mapperOf: (variable, nested) => {
        const dispatcher = code.refer(this.dispatcher(nested, waits));
        // Spelled out here so that each call site gets type feedback of its own.
        return `(Object.getPrototypeOf(${variable}) === ${dispatcher}.prototype ? ${dispatcher}.map : ${dispatcher}.functionFor(${variable}))`;
      },
    };
    return code.compile(planCode(plan, context));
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
