import { type Class, classOf } from './class.js';
import { Compiler, type Host } from './compiler.js';
import type { MappingDefinition } from './definition.js';
import { type Dispatcher, Dispatchers } from './dispatcher.js';
import { locate } from './errors.js';
import type { MapOptions, MapperOptions } from './options.js';
import type { Step, WholeCall } from './plan-code.js';
import { type Destination, noFindings, sourceOf } from './planner.js';
import { isThenable, Run } from './run.js';

type To<Source, Target> = Class<Target> | MappingDefinition<NoInfer<NonNullable<Source>>, Target>;

/** The target, or the source's own null or undefined. */
type Mapped<Source, Target> = 0 extends 1 & Source ? Target : Source extends null | undefined ? Source : Target;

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
    const findings = noFindings();
    for (const mapping of options.mappings ?? []) this.compiler.planner.check(sourceOf(mapping), mapping, findings);
    this.compiler.report(findings);
  }

  /** A new instance of the target. Null gives null. */
  map<Source extends object | null | undefined, Target>(
    source: Source,
    target: To<Source, Target>,
    options?: MapOptions,
  ): Mapped<Source, Target> {
    const dispatcher = this.wholeCalls.to(target);
    const mapped = source === null || source === undefined ? source : dispatcher.map(source, options);
    return mapped as Mapped<Source, Target>;
  }

  /** A new instance for each of the sources. */
  mapAll<Source extends object | null | undefined, Target>(
    sources: Iterable<Source>,
    target: To<Source, Target>,
    options?: MapOptions,
  ): Mapped<Source, Target>[] {
    const run = new Run('mapAll', options);
    const dispatcher = this.compiler.create.sync.to(target);
    const mapped: unknown[] = [];
    try {
      for (const source of sources) mapped.push(mapOne(dispatcher, source, run));
    } catch (error) {
      throw locate(error, mapped.length);
    }
    run.finish();
    return mapped as Mapped<Source, Target>[];
  }

  /** Updates `target` in place. What is undefined in the source is left alone. */
  mapInto<Target extends object>(source: object | null | undefined, target: Target, options?: MapOptions): Target {
    const run = new Run('mapInto', options);
    mapOne(this.compiler.update.sync.to(this.destinationFor(source, target)), source, run, target);
    run.finish();
    return target;
  }

  /** Like `map`, and awaits converters and hooks. */
  async mapAsync<Source extends object | null | undefined, Target>(
    source: Source,
    target: To<Source, Target>,
    options?: MapOptions,
  ): Promise<Mapped<Source, Target>> {
    const run = new Run('map', options);
    const mapped = await mapOne(this.compiler.create.async.to(target), source, run);
    await run.finishAsync();
    return mapped as Mapped<Source, Target>;
  }

  /** Like `mapAll`, and awaits converters and hooks. */
  async mapAllAsync<Source extends object | null | undefined, Target>(
    sources: Iterable<Source>,
    target: To<Source, Target>,
    options?: MapOptions,
  ): Promise<Mapped<Source, Target>[]> {
    const run = new Run('mapAll', options);
    const dispatcher = this.compiler.create.async.to(target);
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
    return mapped as Mapped<Source, Target>[];
  }

  /** Like `mapInto`, and awaits converters and hooks. */
  async mapIntoAsync<Target extends object>(
    source: object | null | undefined,
    target: Target,
    options?: MapOptions,
  ): Promise<Target> {
    const run = new Run('mapInto', options);
    await mapOne(this.compiler.update.async.to(this.destinationFor(source, target)), source, run, target);
    await run.finishAsync();
    return target;
  }

  private destinationFor(source: object | null | undefined, target: object): Destination {
    return source ? this.compiler.planner.destinationInPlace(classOf(source), classOf(target)) : classOf(target);
  }
}

function mapOne(dispatcher: Dispatcher<Step>, source: unknown, run: Run, into?: object): unknown {
  if (source === null || source === undefined) return source;
  return dispatcher.map(source, run, undefined, undefined, into);
}
