import * as classValidator from 'class-validator';
import type { Class, Properties } from '../../foundation/class.js';
import { groupBy, remember } from '../../foundation/maps.js';
import { withClassesInside } from '../transform/nested-classes.js';
import { isPure, type QuickCheck, quickCheck } from './quick-check.js';

export interface ValidatorRule {
  readonly type: string;
  readonly name?: string;
  readonly propertyName: string;
  readonly constraints?: readonly unknown[];
  readonly each?: boolean;
  readonly message?: unknown;
  readonly validateIf?: unknown;
  readonly groups?: readonly string[];
  readonly context?: unknown;
  readonly constraintCls?: unknown;
}

/** class-validator exports the name of each of its own rules as a constant. */
const BUILT_IN = new Set<unknown>(Object.values(classValidator).filter((value) => typeof value === 'string'));
const NUMERIC = ['isNumber', 'isInt', 'min', 'max', 'isPositive', 'isNegative', 'isDivisibleBy'];

/** The groups of nestjsx/crud, which follow their operation. */
export const CRUD_GROUPS = { create: 'CRUD-CREATE', update: 'CRUD-UPDATE' } as const;

/** Which validation groups a write runs. */
export interface Grouping {
  readonly write: keyof typeof CRUD_GROUPS;
  /** The `validationGroups` option. */
  readonly stated?: readonly string[];
}

const known = new WeakMap<Class, Validators>();

export function isBuiltIn({ name }: ValidatorRule): boolean {
  return BUILT_IN.has(name);
}

/** The class-validator decorators of one class. */
export class Validators {
  readonly rules: readonly ValidatorRule[];
  private readonly options: classValidator.ValidatorOptions;
  private readonly grouped = new Map<Grouping['stated'] | Grouping['write'], Validators>();
  private arePure?: boolean;
  private quickChecks?: readonly (readonly [property: string, check: QuickCheck])[];

  private constructor(
    private readonly type: Class,
    groups?: readonly string[],
  ) {
    // With `always`, the validators that have no group run beside those of the chosen ones.
    const chosen = groups ? { groups: [...groups], always: true, strictGroups: true } : {};
    this.options = { ...chosen, forbidUnknownValues: false, validationError: { target: true, value: true } };
    this.rules = classValidator
      .getMetadataStorage()
      .getTargetValidationMetadatas(type, '', !!groups, !!groups, chosen.groups);
  }

  /** Those of all groups. */
  static of(type: Class): Validators {
    return remember(known, type, () => new Validators(type));
  }

  /** No rule has an effect, or can look at another field than its own. Asked late, since an app's container makes rules. */
  get areFieldLocal(): boolean {
    return (this.arePure ??= this.rules.every(isPure));
  }

  /** The groups that its rules name, and those of the classes inside it. */
  get groups(): string[] {
    const rules = withClassesInside(this.type).flatMap((type) => Validators.of(type).rules);
    return [...new Set(rules.flatMap(({ groups }) => groups ?? []))];
  }

  in({ write, stated }: Grouping): Validators {
    return remember(this.grouped, stated ?? write, () => {
      const other = CRUD_GROUPS[write === 'create' ? 'update' : 'create'];
      const groups = stated ?? (this.groups.includes(other) ? this.groups.filter((one) => one !== other) : undefined);
      return groups ? new Validators(this.type, groups) : this;
    });
  }

  of(name: string): ValidatorRule[] {
    return this.rules.filter(({ propertyName }) => propertyName === name);
  }

  /** Whether the rules of a field refuse a missing value. */
  requires(name: string): boolean {
    const rules = this.of(name);
    const isRefusing = (rule: ValidatorRule): boolean =>
      isBuiltIn(rule) && !['isEmpty', 'notEquals', 'isNotIn'].includes(rule.name!);
    return (
      rules.some(isRefusing) && !rules.some(({ type, validateIf }) => type === 'conditionalValidation' || validateIf)
    );
  }

  /** Whether a field has `@ValidateNested()`. */
  validatesInside(name: string): boolean {
    return this.of(name).some(({ type }) => type === 'nestedValidation');
  }

  /** Whether they refuse every value, as `@IsEmpty()` does for a field that must not change. */
  forbids(name: string): boolean {
    return this.of(name).some((rule) => rule.name === 'isEmpty' && !rule.validateIf);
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

  /** Whether `validate` would surely find nothing, or with `onlyPresent` nothing in the fields that have a value. */
  surelyPass(object: Properties, onlyPresent = false): boolean {
    if (!this.areFieldLocal) return false;
    this.quickChecks ??= [...groupBy(this.rules, ({ propertyName }) => propertyName)].map(([property, rules]) => [
      property,
      quickCheck(property, rules),
    ]);
    return this.quickChecks.every(
      ([property, check]) => (onlyPresent && object[property] === undefined) || check(object),
    );
  }

  validate(object: object): Promise<classValidator.ValidationError[]> {
    return classValidator.validate(object, this.options);
  }
}
