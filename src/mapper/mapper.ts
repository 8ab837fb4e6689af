import { type Class, classOf, isThenable } from '../foundation/class.js';
import { codeGenerationProblems } from '../foundation/code.js';
import { Compiler, type Host } from './compile/compiler.js';
import { type Dispatcher, Dispatchers } from './compile/dispatcher.js';
import type { Step, WholeCall } from './compile/plan-code.js';
import { Run } from './compile/run.js';
import { MappingDefinition } from './definition/definition.js';
import type { MapOptions, MapperOptions } from './definition/options.js';
import { locate, MappingError } from './errors.js';
import { noFindings } from './plan/planner.js';
import { type Destination, sourceOf } from './plan/registry.js';

type To<Source, Target> = Class<Target> | MappingDefinition<NoInfer<NonNullable<Source>>, Target>;

/** `String`, `Number`, `Boolean` or `BigInt`, which give a primitive where a class gives an instance. */
type Primitive = StringConstructor | NumberConstructor | BooleanConstructor | BigIntConstructor;

/** The target, or the source's own null or undefined. */
type Mapped<Source, Target> = 0 extends 1 & Source ? Target : Source extends null | undefined ? Source : Target;

type Nothing = null | undefined;

/** `Given` notes whether the list itself may be null. */
type Many<Source, Given> = Given & (Iterable<Source> | Nothing);

/** Maps objects to other classes. Inject it in a Nest app, or create one anywhere. */
export class Mapper {
  /** @internal */
  readonly compiler: Compiler;
  /** Not kept by the compiler, because one more object on the way shows in the time of a small mapping. */
  private readonly wholeCalls = new Dispatchers<WholeCall>((source, dispatcher) =>
    this.compiler.compile(source, dispatcher, { isWholeCall: true }),
  );

  constructor(options?: MapperOptions);
  /** @internal A host checks the mappings itself, to report them together with its own mistakes. */
  constructor(options: MapperOptions | undefined, host: Host);
  constructor(options: MapperOptions = {}, host?: Host) {
    this.compiler = new Compiler(options, host ?? {});
    if (host) return;
    const findings = { ...noFindings(), problems: new Set(codeGenerationProblems()) };
    for (const mapping of options.mappings ?? []) this.compiler.planner.check(sourceOf(mapping), mapping, findings);
    this.compiler.report(findings);
  }

  /** The value as text, a number, a boolean or a bigint. Null gives null. */
  map<Source, P extends Primitive>(source: Source, target: P, options?: MapOptions): Mapped<Source, ReturnType<P>>;
  /** A new instance of the target. Null gives null. */
  map<Source, Target>(source: Source, target: To<Source, Target>, options?: MapOptions): Mapped<Source, Target>;
  map(source: unknown, target: unknown, options?: MapOptions): unknown {
    const dispatcher = this.wholeCalls.to(target);
    return source === null || source === undefined ? source : dispatcher.map(source, options);
  }

  /** Each value as text, a number, a boolean or a bigint. Null gives null. */
  mapAll<Source, P extends Primitive, Given = Iterable<Source>>(
    sources: Many<Source, Given>,
    target: P,
    options?: MapOptions,
  ): Mapped<Given, Mapped<Source, ReturnType<P>>[]>;
  /** A new instance for each of the sources. Null gives null. */
  mapAll<Source, Target, Given = Iterable<Source>>(
    sources: Many<Source, Given>,
    target: To<Source, Target>,
    options?: MapOptions,
  ): Mapped<Given, Mapped<Source, Target>[]>;
  mapAll(sources: Iterable<unknown> | Nothing, target: unknown, options?: MapOptions): unknown {
    const run = new Run('mapAll', options);
    const dispatcher = this.compiler.create.sync.to(target);
    if (sources === null || sources === undefined) return sources;
    refuseText(sources);
    const mapped: unknown[] = [];
    try {
      for (const source of sources) mapped.push(mapOne(dispatcher, source, run));
    } catch (error) {
      throw locate(error, mapped.length);
    }
    run.finish();
    return mapped;
  }

  /** Updates `target` in place, by `definition`. That is the way for parsed JSON, which has no class to find one by. */
  mapInto<Source, Base, Target extends Base & object>(
    source: Partial<NoInfer<Source>> | Nothing,
    target: Target,
    definition: MappingDefinition<Source, Base>,
    options?: MapOptions,
  ): Target;
  /** Updates `target` in place. What is undefined in the source is left alone. */
  mapInto<Target extends object>(source: object | Nothing, target: Target, options?: MapOptions): Target;
  mapInto(source: unknown, target: object, ...rest: unknown[]): object {
    const [destination, options] = this.inPlace(source, target, rest);
    const run = new Run('mapInto', options);
    mapOne(this.compiler.update.sync.to(destination), source, run, target);
    run.finish();
    return target;
  }

  /** Like `map`, and awaits converters. */
  mapAsync<Source, P extends Primitive>(
    source: Source,
    target: P,
    options?: MapOptions,
  ): Promise<Mapped<Source, ReturnType<P>>>;
  /** Like `map`, and awaits converters and hooks. */
  mapAsync<Source, Target>(
    source: Source,
    target: To<Source, Target>,
    options?: MapOptions,
  ): Promise<Mapped<Source, Target>>;
  async mapAsync(source: unknown, target: unknown, options?: MapOptions): Promise<unknown> {
    const run = new Run('map', options);
    const mapped = await mapOne(this.compiler.create.async.to(target), source, run);
    await run.finishAsync();
    return mapped;
  }

  /** Like `mapAll`, and awaits converters. */
  mapAllAsync<Source, P extends Primitive, Given = Iterable<Source>>(
    sources: Many<Source, Given>,
    target: P,
    options?: MapOptions,
  ): Promise<Mapped<Given, Mapped<Source, ReturnType<P>>[]>>;
  /** Like `mapAll`, and awaits converters and hooks. Null gives null. */
  mapAllAsync<Source, Target, Given = Iterable<Source>>(
    sources: Many<Source, Given>,
    target: To<Source, Target>,
    options?: MapOptions,
  ): Promise<Mapped<Given, Mapped<Source, Target>[]>>;
  async mapAllAsync(sources: Iterable<unknown> | Nothing, target: unknown, options?: MapOptions): Promise<unknown> {
    const run = new Run('mapAll', options);
    const dispatcher = this.compiler.create.async.to(target);
    if (sources === null || sources === undefined) return sources;
    refuseText(sources);
    const mapped: unknown[] = [];
    try {
      for (const source of sources) {
        run.steps = [mapped.length];
        const one = mapOne(dispatcher, source, run);
        mapped.push(isThenable(one) ? await one : one);
      }
    } catch (error) {
      throw locate(error, mapped.length);
    }
    await run.finishAsync();
    return mapped;
  }

  /** Like `mapInto` with a definition, and awaits converters and hooks. */
  mapIntoAsync<Source, Base, Target extends Base & object>(
    source: Partial<NoInfer<Source>> | Nothing,
    target: Target,
    definition: MappingDefinition<Source, Base>,
    options?: MapOptions,
  ): Promise<Target>;
  /** Like `mapInto`, and awaits converters and hooks. */
  mapIntoAsync<Target extends object>(source: object | Nothing, target: Target, options?: MapOptions): Promise<Target>;
  async mapIntoAsync(source: unknown, target: object, ...rest: unknown[]): Promise<object> {
    const [destination, options] = this.inPlace(source, target, rest);
    const run = new Run('mapInto', options);
    await mapOne(this.compiler.update.async.to(destination), source, run, target);
    await run.finishAsync();
    return target;
  }

  private inPlace(source: unknown, target: object, [first, second]: unknown[]): [Destination, MapOptions | undefined] {
    if (first instanceof MappingDefinition) return [first, second as MapOptions | undefined];
    const type = classOf(target);
    const destination = source ? this.compiler.planner.destinationInPlace(classOf(source), type) : type;
    return [destination, first as MapOptions | undefined];
  }
}

/** Text is iterable, but a query's lone `'12'` is not the list `['1', '2']`. */
function refuseText(sources: Iterable<unknown>): void {
  if (typeof sources === 'string' && sources !== '') throw new MappingError('must be a list');
}

function mapOne(dispatcher: Dispatcher<Step>, source: unknown, run: Run, into?: object): unknown {
  if (source === null || source === undefined) return source;
  return dispatcher.map(source, run, undefined, undefined, into);
}
