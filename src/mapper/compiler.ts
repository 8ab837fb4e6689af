import type { CodeContext } from './assignment-code.js';
import { type Class, construct, isClass } from './class.js';
import { Code } from './code.js';
import { MappingDefinition } from './definition.js';
import { Dispatcher } from './dispatcher.js';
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

/** Each gets its own function: V8 fills an object much faster when it can see that the object is new. */
type Action = 'create' | 'update';

/** Turns each plan into a plain function, once. */
export class Compiler {
  readonly planner: Planner;
  private readonly dispatchers: Record<Action, Record<'sync' | 'async', Map<Destination, Dispatcher>>> = {
    create: { sync: new Map(), async: new Map() },
    update: { sync: new Map(), async: new Map() },
  };
  private readonly converters = new Map<Class, Converter>();
  private readonly warned = new Set<string>();

  constructor(
    private readonly options: MapperOptions,
    private readonly host: Host,
  ) {
    this.planner = new Planner(new Shapes(host.knownFields), options);
  }

  dispatcher(destination: Destination, isAsync: boolean, action: Action = 'create'): Dispatcher {
    const dispatchers = this.dispatchers[action][isAsync ? 'async' : 'sync'];
    let dispatcher = dispatchers.get(destination);
    if (!dispatcher) {
      if (!isClass(destination) && !(destination instanceof MappingDefinition)) {
        throw new TypeError('The target must be a class or a mapping. Is there a circular import?');
      }
      dispatcher = new Dispatcher((source) => this.compile(source, destination, isAsync, action));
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

  private compile(source: Class, destination: Destination, isAsync: boolean, action: Action): MapFunction {
    const findings = noFindings();
    const plan = this.planner.check(source, destination, findings);
    this.report(findings);
    const code = new Code();
    const waits = isAsync && this.mayWait(plan);
    const context: CodeContext = {
      code,
      planner: this.planner,
      isAsync: waits,
      updates: action === 'update',
      isRecursive: this.planner.isRecursive(plan),
      skipsNulls: plan.definition?.setting('nulls') === 'skip',
      converters: this.options.converters ?? [],
      converterFor: (type) => this.converterFor(type),
      mapperOf: (nested) => `${code.refer(this.dispatcher(nested, waits, action))}.map`,
    };
    const guard = this.dispatcher(destination, isAsync, action).guardCode(source, code);
    return code.compile(planCode(plan, guard, context));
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
