// Most values are scalars of the right type already. One test settles those, in code short enough for V8 to inline.
import type { Class } from '../../foundation/class.js';
import { literal, member } from '../../foundation/code.js';
import type { NullPolicy } from '../definition/options.js';
import { convertScalar, SCALARS } from '../definition/scalars.js';
import type { Assignment } from '../plan/assignment.js';
import type { Plan } from '../plan/plan.js';
import type { CodeContext } from './code-context.js';

/** Whether a value needs at most the built-in conversion to a primitive type, and lands on the target itself. */
export function isPlain(assignment: Assignment, { converters }: CodeContext): boolean {
  const { type, collection, translate, takesKey, options, from, to } = assignment;
  const mayBeList = collection ?? options.type;
  const isTranslated =
    translate ?? from?.at(-1)!.unwrap ?? (takesKey || converters.some((converter) => converter.to === type));
  const isOwnField = to.length === 1 && !to[0]!.link;
  return SCALARS.get(type)?.tag !== undefined && !mayBeList && !isTranslated && isOwnField && !('default' in options);
}

/** Converts and writes `value`. */
export function plainCode(assignment: Assignment, context: CodeContext): string {
  return `if (${fitsCode(assignment)} || (${fitCode(assignment, context)}) !== undefined) ${writeCode(assignment, 'value')}`;
}

/** Whether each value is plain and comes straight from a field, so that no converter can see the target too early. */
export function isFlat({ assignments }: Plan, context: CodeContext): boolean {
  return assignments.every((assignment) => {
    const { from, options } = assignment;
    const isOwnField = from?.length === 1 && !(from[0]!.name in Object.prototype) && !from[0]!.link;
    return isOwnField && !from[0]!.aliases && !options.convert && !options.when && isPlain(assignment, context);
  });
}

/** Makes `target` once all values are in hand. V8 then writes each of its fields once instead of twice. */
export function flatCode({ assignments, target }: Plan, context: CodeContext): string {
  const reads = assignments.map(
    (assignment, index) => `field = ${literal(assignment.name)}; value = ${member('source', assignment.from![0]!.name)};
      if (!(${fitsCode(assignment)})) { ${fitCode(assignment, context)}; allFit = false; }
      const value${index} = value;`,
  );
  const writes = assignments.map(
    (assignment, index) => `field = ${literal(assignment.name)};
      if (allFit || value${index} !== undefined) ${writeCode(assignment, `value${index}`)}`,
  );
  return `let allFit = true; ${reads.join('\n')} target = new ${context.code.refer(target)}(); ${writes.join('\n')}`;
}

function fitsCode({ type }: Assignment): string {
  return type === Boolean
    ? 'value === true || value === false'
    : `typeof value === ${literal(SCALARS.get(type)!.tag!)}`;
}

function fitCode({ type }: Assignment, { code, nulls }: CodeContext): string {
  return `value = ${code.refer(fit)}(value, ${code.refer(type)}, run.nulls ?? ${literal(nulls)})`;
}

function writeCode({ to }: Assignment, variable: string): string {
  return `${member('target', to[0]!.name)} = ${variable};`;
}

/** What a field gets for a value that is not of its type. `undefined` leaves the field alone. */
function fit(value: unknown, type: Class, nulls: NullPolicy): unknown {
  if (value === undefined || value === null) return nulls === 'set' ? value : undefined;
  return convertScalar(value, type);
}
