// class-validator sorts its rules anew for each object, which takes longer than running them.
import { getMetadataStorage, type ValidationArguments } from 'class-validator';
import type { Properties } from '../../foundation/class.js';
import type { ValidatorRule } from './validators.js';

/** Whether a property surely passes its rules. Only class-validator can say why it does not. */
export type QuickCheck = (object: Properties) => boolean;

const PLAIN_TYPES = ['customValidation', 'isDefined'];

/** For the built-in rules of one property, which may run twice since they have no effects. */
export function quickCheck(property: string, rules: readonly ValidatorRule[]): QuickCheck {
  const isOptional = ({ type, name }: ValidatorRule): boolean =>
    type === 'conditionalValidation' && name === 'isOptional';
  const plain = rules.filter((rule) => !isOptional(rule));
  if (plain.some(({ type, each }) => each || !PLAIN_TYPES.includes(type))) return () => false;
  const mayBeMissing = plain.length < rules.length;
  const tests = plain.flatMap(({ constraintCls, constraints }) =>
    getMetadataStorage()
      .getTargetValidatorConstraints(constraintCls as () => void)
      .map((constraint) => ({ constraint, constraints })),
  );
  let isTrusted = true;
  return (object) => {
    const value = object[property];
    if (mayBeMissing && (value === undefined || value === null)) return true;
    const targetName = object.constructor.name;
    return tests.every(({ constraint, constraints }) => {
      const details = { targetName, property, object, value, constraints } as ValidationArguments;
      const result = isTrusted && constraint.instance.validate(value, details);
      if (typeof result === 'boolean') return result;
      // An app's asynchronous rule has taken the name of a built-in one.
      Promise.resolve(result).catch(() => undefined);
      return (isTrusted = false);
    });
  };
}
