import { type Class, classOf, isClass } from '../../foundation/class.js';
import type { Code } from '../../foundation/code.js';
import { MappingDefinition } from '../definition/definition.js';
import type { Destination } from '../plan/registry.js';

/** Gives the target, or in an asynchronous call perhaps a promise of it. */
export type MapFunction<Rest extends unknown[]> = (source: object, ...rest: Rest) => object;

type Compile<Rest extends unknown[]> = (source: object, dispatcher: Dispatcher<Rest>) => MapFunction<Rest>;

/** Finds the function for a source's class, among those that map to one destination. */
export class Dispatcher<Rest extends unknown[]> {
  /** Takes any source. It is the function used last, which hands over if the source is not of its class. */
  map: MapFunction<Rest> = (source, ...rest) => this.select(source)(source, ...rest);
  /** The one that was asked for after this one. A loop with several mappings asks in the same order again. */
  next: Dispatcher<Rest> = this;
  private readonly functions = new Map<Class, MapFunction<Rest>>();

  constructor(
    readonly destination: Destination,
    private readonly compile: Compile<Rest>,
  ) {}

  /**
   * The first statement of the function for `type`. There the check sees one class only, and costs next to nothing.
   * `constructor` may be data, so a mismatch only means that the prototype has to be asked.
   */
  guardCode(type: Class, parameters: string, code: Code): string {
    const self = code.refer(this);
    return `if (source.constructor !== ${code.refer(type)} && ${self}.select(source) !== map)
      return ${self}.map(${parameters});`;
  }

  select(source: object): MapFunction<Rest> {
    const type = classOf(source);
    let map = this.functions.get(type);
    if (!map) this.functions.set(type, (map = this.compile(source, this)));
    return (this.map = map);
  }
}

/** Finds the dispatcher for a destination. */
export class Dispatchers<Rest extends unknown[]> {
  private readonly byDestination = new Map<unknown, Dispatcher<Rest>>();
  /** A loop asks for the same one each time. Both start with real values, which spares V8 checks of their type. */
  private lastDestination: unknown = Object;
  private last: Dispatcher<Rest> = new Dispatcher(Object, (source, dispatcher) => this.compile(source, dispatcher));

  constructor(private readonly compile: Compile<Rest>) {}

  to(destination: unknown): Dispatcher<Rest> {
    if (destination !== this.lastDestination) {
      const { last } = this;
      if (destination !== last.next.destination) {
        last.next = this.byDestination.get(destination) ?? this.add(destination);
      }
      this.last = last.next;
      this.lastDestination = destination;
    }
    return this.last;
  }

  private add(destination: unknown): Dispatcher<Rest> {
    if (!isClass(destination) && !(destination instanceof MappingDefinition)) {
      throw new TypeError('The target must be a class or a mapping. Is there a circular import?');
    }
    const dispatcher = new Dispatcher(destination as Destination, this.compile);
    this.byDestination.set(destination, dispatcher);
    return dispatcher;
  }
}
