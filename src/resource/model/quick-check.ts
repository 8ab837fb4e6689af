// class-validator sorts its rules anew for each object, which takes longer than running them.
import * as classValidator from 'class-validator';
import type { Properties } from '../../foundation/class.js';
import type { ValidatorRule } from './validators.js';

/** Whether a property surely passes its rules. Only class-validator can say why it does not. */
export type QuickCheck = (object: Properties) => boolean;

const EXPORTS = new Map(
  Object.entries(classValidator)
    .filter(([name]) => /^[A-Z][a-z]/.test(name))
    .map(([name, value]) => [name.toLowerCase(), value]),
);

const isOptional = ({ type, name }: ValidatorRule): boolean =>
  type === 'conditionalValidation' && name === 'isOptional';

function constraintsOf({ constraintCls }: ValidatorRule): classValidator.ValidatorConstraintInterface[] {
  const constraints = classValidator.getMetadataStorage().getTargetValidatorConstraints(constraintCls as () => void);
  return constraints.map(({ instance }) => instance);
}

/** Whether a rule is class-validator's own, and so looks only at its value. An app's rule may have the name of one. */
export function isPure(rule: ValidatorRule): boolean {
  if (rule.validateIf || typeof rule.message === 'function') return false;
  if (isOptional(rule)) return true;
  const name = rule.name?.toLowerCase() ?? '';
  const decorator = EXPORTS.get(name) ?? EXPORTS.get(name.replace(/^is/, ''));
  try {
    // All that tells them apart is that the decorator's source has the default message.
    const message = decorator && constraintsOf(rule)[0]?.defaultMessage?.({ constraints: rule.constraints } as never);
    const [, ending] = /(\$property .+)/.exec(message ?? '') ?? [];
    return !!ending && String(decorator).includes(ending);
  } catch {
    return false;
  }
}

/** For the pure rules of one property, which may run twice. */
export function quickCheck(property: string, rules: readonly ValidatorRule[]): QuickCheck {
  if (rules.some(({ each }) => each)) return () => false;
  const mayBeMissing = rules.some(isOptional);
  const tests = rules.flatMap((rule) =>
    constraintsOf(rule).map((constraint) => ({ constraint, details: { constraints: rule.constraints } as never })),
  );
  return ({ [property]: value }) =>
    (mayBeMissing && (value === undefined || value === null)) ||
    tests.every(({ constraint, details }) => constraint.validate(value, details));
}
