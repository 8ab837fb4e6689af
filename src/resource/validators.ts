import * as classValidator from 'class-validator';
import type { Class } from '../mapper/class.js';

export interface ValidatorRule {
  readonly type: string;
  readonly name?: string;
  readonly propertyName: string;
  readonly constraints?: readonly unknown[];
  readonly each?: boolean;
  readonly message?: unknown;
  readonly validateIf?: unknown;
}

/** class-validator exports the name of each of its own rules as a constant. */
const BUILT_IN = new Set<unknown>(Object.values(classValidator).filter((value) => typeof value === 'string'));
const NUMERIC = ['isNumber', 'isInt', 'min', 'max', 'isPositive', 'isNegative', 'isDivisibleBy'];

/** The class-validator decorators of one class. */
export class Validators {
  readonly rules: readonly ValidatorRule[];
  /** No rule can look at another field than its own. */
  readonly areFieldLocal: boolean;

  constructor(type: Class) {
    this.rules = classValidator.getMetadataStorage().getTargetValidationMetadatas(type, '', false, false);
    this.areFieldLocal = this.rules.every(
      ({ name, validateIf, message }) => BUILT_IN.has(name) && !validateIf && typeof message !== 'function',
    );
  }

  of(name: string): ValidatorRule[] {
    return this.rules.filter(({ propertyName }) => propertyName === name);
  }

  /** Whether the rules of a field refuse a missing value. */
  requires(name: string): boolean {
    const rules = this.of(name);
    const isRefusing = (rule: ValidatorRule): boolean =>
      BUILT_IN.has(rule.name) && !['isEmpty', 'notEquals', 'isNotIn'].includes(rule.name!);
    return (
      rules.some(isRefusing) && !rules.some(({ type, validateIf }) => type === 'conditionalValidation' || validateIf)
    );
  }

  /** The class of value that a field's rules are written for, where they tell. */
  expectedClass(name: string): Class | undefined {
    const names = this.of(name)
      .filter(({ each }) => !each)
      .map((rule) => rule.name ?? '');
    if (names.some((rule) => NUMERIC.includes(rule))) return Number;
    if (names.some((rule) => ['isDate', 'minDate', 'maxDate'].includes(rule))) return Date;
    return names.some((rule) =>
      /^(isString|isDateString|isIso8601|isDecimal|isNumberString|matches|isBase64)$/.test(rule),
    )
      ? String
      : undefined;
  }

  validate(object: object): Promise<classValidator.ValidationError[]> {
    return classValidator.validate(object, {
      forbidUnknownValues: false,
      validationError: { target: false, value: false },
    });
  }
}
