// The expressions and statements that reach an assignment's place on the target.
import { type Code, member } from '../../foundation/code.js';
import type { FieldShape } from '../definition/class-shape.js';
import type { Assignment } from '../plan/assignment.js';
import { isPartOf } from '../plan/overlaps.js';
import type { CodeContext } from './code-context.js';
import { copyOf } from './runtime.js';

function targetCode(steps: readonly FieldShape[]): string {
  return steps.reduce(
    (object, step, index) => member(object, index === steps.length - 1 ? step.name : (step.heldIn ?? step.name)),
    'target',
  );
}

export function currentCode(steps: readonly FieldShape[]): string {
  return steps.reduce((object, step) => member(`${object}?.`, step.heldIn ?? step.name), 'target');
}

/** The nested object to update in place. A request that is no patch replaces a document. */
export function existingCode(to: readonly FieldShape[]): string {
  const existing = `(into ?? kept) && ${currentCode(to)}`;
  return to.at(-1)!.isDocument
    ? `run.options?.request && !run.options.mergedStates ? undefined : ${existing}`
    : existing;
}

/** Whether the default applies. `also` is one more reason for it than that the field is new or has no value. */
export function defaultCondition({ to, isPart }: Assignment, also: string): string {
  const isEmpty = `${currentCode(to)} === undefined`;
  const isNew = isPart ? `(into === undefined && ${isEmpty})` : 'into === undefined';
  return `!run.options?.mergedStates && (${also} || ${isNew} || (!run.options?.request && ${isEmpty}))`;
}

export function writeCode(to: readonly FieldShape[], code: Code): string {
  const parents = to.slice(0, -1).map((step, index) => {
    const path = to.slice(0, index + 1);
    return `if (${currentCode(path)} == null) ${targetCode(path)} = ${step.type ? `new ${code.refer(step.type)}()` : '{}'};`;
  });
  return `${parents.join(' ')} ${targetCode(to)} = value;`;
}

/** Null creates no parent, so it waits until the other fields have had the chance to. */
export function nullCode(to: readonly FieldShape[]): string {
  const write = `${targetCode(to)} = null;`;
  if (to.length === 1) return write;
  return `(lateNulls ??= []).push(() => { if (${currentCode(to.slice(0, -1))} != null) ${write} });`;
}

/** A value that passes as it is still belongs to the source, so it is copied before other assignments write into it. */
export function detachCode(whole: Assignment, { code, plan, planner }: CodeContext): string {
  const depth = whole.to.length;
  const isMapped = !whole.options.convert && planner.destinationOf(whole) !== undefined;
  const isShared = ({ type }: FieldShape, index: number): boolean =>
    !isMapped || (index >= depth && !planner.shapes.isStructured(type));
  const copies = plan.assignments
    .filter((part) => isPartOf(part, whole) && !part.to.some(({ link }) => link))
    .flatMap(({ to }) =>
      to
        .slice(0, -1)
        .flatMap((step, index) => (index >= depth - 1 && isShared(step, index) ? [to.slice(0, index + 1)] : [])),
    )
    .map(
      (path) => `if (${currentCode(path)} != null) ${targetCode(path)} = ${code.refer(copyOf)}(${currentCode(path)});`,
    );
  return copies.length === 0 ? '' : `if (value !== undefined) { ${[...new Set(copies)].join('\n')} }`;
}
