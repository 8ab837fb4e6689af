import { VALUE_CLASSES } from '../../database/value/value-type.js';
import type { Planner } from '../../mapper/internals.js';
import type { Input, InputField, Leaf } from './input.js';

/** Whether mapping a form runs none of the app's code, and sets nothing but one property for each field that has a value. */
export function isPlainForm({ definition, schema, hasHooks, closed, fields, mapped }: Input): boolean {
  const isAssigned = ({ kind, assignment, otherColumns }: InputField): boolean =>
    kind !== 'group' &&
    assignment?.to.length === 1 &&
    !assignment.isConverted &&
    !assignment.isFilledOnce &&
    !otherColumns?.length &&
    Object.entries(assignment.options).every(([name, value]) => name === 'path' || value === undefined);
  return (
    !definition &&
    !schema &&
    !hasHooks &&
    !closed?.size &&
    mapped.length === fields.size &&
    [...fields.values()].every(isAssigned)
  );
}

/** Whether the value of a field of such a form reaches its column as it is. */
export function isCopied(leaf: Leaf, planner: Planner): boolean {
  if (leaf.kind !== 'value' || leaf.type !== leaf.column?.type) return false;
  const { kind } = leaf.type;
  const own = kind === 'enum' ? String : VALUE_CLASSES[kind];
  // The mapper converts a value for a property of another class.
  return own !== undefined && (leaf.assignment!.type ?? own) === own && !planner.hasConverter(undefined, own);
}
