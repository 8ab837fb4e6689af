import { type Class, classOf } from './class.js';
import type { Code } from './code.js';
import { MappingError } from './errors.js';
import type { MapFunction } from './plan-code.js';
import { isThenable } from './run.js';
import { isCollection } from './runtime.js';

/** Finds the function for a source's class, among those that map to one destination. */
export class Dispatcher {
  /** Takes any source. It is the function used last, which hands over if the source is not of its class. */
  map: MapFunction = (source, ...rest) => this.select(source)(source, ...rest);
  private readonly functions = new Map<Class, MapFunction>();

  constructor(private readonly compile: (source: Class) => MapFunction) {}

  /**
   * The first statement of the function for `type`. There the check sees one class only, and costs next to nothing.
   * `constructor` may be data, so a mismatch only means that the prototype has to be asked.
   */
  guardCode(type: Class, code: Code): string {
    const self = code.refer(this);
    return `if (source.constructor !== ${code.refer(type)} && ${self}.select(source) !== map)
      return ${self}.map(source, run, parentSource, parentTarget, into);`;
  }

  select(source: object): MapFunction {
    if (typeof source !== 'object') throw new MappingError('must be an object');
    const type = classOf(source);
    let map = this.functions.get(type);
    if (!map) {
      if (isCollection(source)) throw new MappingError('must be an object, not a list');
      if (type !== Object && isThenable(source)) throw new MappingError('must be an object, not a promise');
      this.functions.set(type, (map = this.compile(type)));
    }
    return (this.map = map);
  }
}
