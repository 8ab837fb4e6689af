import type { Class } from '../../foundation/class.js';
import type { Code } from '../../foundation/code.js';
import type { Converter, NullPolicy, TypeConverter } from '../definition/options.js';
import type { Plan } from '../plan/plan.js';
import type { Planner } from '../plan/planner.js';
import type { Destination } from '../plan/registry.js';
import type { Warning } from '../warning.js';

/** What the generated function for one plan depends on. */
export interface CodeContext {
  readonly code: Code;
  readonly plan: Plan;
  readonly planner: Planner;
  /** The function is all of a call to `map`: it takes the options, and starts and finishes the run. */
  readonly isWholeCall: boolean;
  readonly isAsync: boolean;
  /** The function may be given an existing target, as `into`. */
  readonly updates: boolean;
  readonly isRecursive: boolean;
  /** What holds unless the call says otherwise. */
  readonly nulls: NullPolicy;
  readonly converters: readonly TypeConverter[];
  readonly warn: (warning: Warning) => void;
  converterFor(type: Class<Converter>): Converter;
  /** An expression for the function that maps an object to `destination`. */
  mapperOf(destination: Destination): string;
}

/** An expression that awaits user code, or refuses a promise in a synchronous call. */
export function settle({ isAsync }: CodeContext, call: string): string {
  return isAsync ? `await ${call}` : `run.settled(${call})`;
}

export function scopeCode(declaredOn: 'source' | 'target', extra = ''): string {
  return `{ ${extra}parent: ${declaredOn === 'source' ? 'parentTarget' : 'parentSource'}, context: run.context }`;
}
