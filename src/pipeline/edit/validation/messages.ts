// What class-validator's errors say to a client.
import {
  getMetadataStorage,
  type ValidationArguments,
  type ValidationError,
  type ValidatorConstraintInterface,
} from 'class-validator';
import type { Databases } from '../../../database/connection/databases.js';
import { classOf, type Properties } from '../../../foundation/class.js';
import { joinPath } from '../../../foundation/dotted-path.js';
import { shownName } from '../../../foundation/transformer-metadata.js';
import { isBuiltIn, type ValidatorRule, Validators } from '../../../resource/model/validators.js';

/** One constraint that one value fails. */
export interface FailedConstraint {
  readonly field: string;
  /** What clients call the value. */
  readonly name: string;
  /** The properties that lead to the value, inside that of the field. */
  readonly inside: readonly string[];
  readonly error: ValidationError;
  readonly constraint: string;
}

export const HIDDEN = '(hidden)';

/** With `descends`, also those that `@ValidateNested()` has found inside the value. */
export function failuresIn(error: ValidationError, at: string, name: string, descends: boolean): FailedConstraint[] {
  const field = joinPath(at, name);
  const constraints = Object.keys(error.constraints ?? {}).filter(
    (constraint) => descends || constraint !== 'nestedValidation',
  );
  const inner = (descends && error.children) || [];
  return [
    ...constraints.map((constraint) => ({ field, name, inside: [], error, constraint })),
    ...inner.flatMap((child) =>
      failuresIn(child, field, shownName(classOf(child.target!), child.property), true).map((failure) => ({
        ...failure,
        inside: [child.property, ...failure.inside],
      })),
    ),
  ];
}

/**
 * The message, as it continues a sentence that starts with the field's name. It is written anew from what the caller may
 * read: cutting a secret out of the finished text would show where the text has it.
 */
export function messageOf(
  { name, error, constraint }: FailedConstraint,
  mayRead: (property: string) => boolean,
  databases: Databases,
): string {
  const { property, value, target = {} } = error;
  const original = error.constraints![constraint]!;
  const full = { targetName: classOf(target).name, property, value: value as unknown, object: target };
  const rules = Validators.of(classOf(target))
    .of(property)
    .filter((candidate) => (constraintOf(candidate)?.name || candidate.type) === constraint);
  // An error does not say which of two rules of one kind has failed.
  const rule = rules.find((one) => write(one, full) === original) ?? rules.findLast(({ message }) => message);

  const isHidden = !mayRead(property);
  const readable = Object.entries(target as Properties).map(([key, held]) => [
    key,
    mayRead(key) || held === undefined ? withoutRows(held, databases) : HIDDEN,
  ]);
  const object = Object.setPrototypeOf(Object.fromEntries(readable), Object.getPrototypeOf(target) as object) as object;
  // class-validator's own messages hold no value, though some depend on it.
  const isOwn = !!rule && isBuiltIn(rule) && !rule.message;
  const safe = {
    ...full,
    property: name,
    object,
    value: isOwn ? full.value : isHidden ? HIDDEN : withoutRows(value, databases),
  };
  const message = rule ? write(rule, safe) : isHidden && original.includes(String(value)) ? undefined : original;
  return message?.startsWith(`${name} `) ? message.slice(name.length + 1) : (message ?? 'is not valid');
}

/** Related rows are loaded for a write whatever their rules say. Only the key of a to-one is part of the row itself. */
function withoutRows(held: unknown, databases: Databases, showsKey = true): unknown {
  if (Array.isArray(held)) return held.map((item) => withoutRows(item, databases, false));
  const entity = typeof held === 'object' && held !== null ? databases.find(classOf(held)) : undefined;
  if (!entity) return held;
  const isShown = (name: string): boolean => showsKey && entity.keys.some((key) => key.name === name);
  return Object.fromEntries(
    Object.entries(held as Properties).map(([name, value]) => [name, isShown(name) ? value : HIDDEN]),
  );
}

function constraintOf({
  constraintCls,
}: ValidatorRule): { name: string; instance: ValidatorConstraintInterface } | undefined {
  return getMetadataStorage().getTargetValidatorConstraints(constraintCls as () => unknown)[0];
}

/** Fills in a rule's message as class-validator does. */
function write(rule: ValidatorRule, about: Omit<ValidationArguments, 'constraints'>): string | undefined {
  const constraints = [...(rule.constraints ?? [])];
  const template =
    rule.message || ((given: ValidationArguments) => constraintOf(rule)?.instance.defaultMessage?.(given));
  const tokens = new Map<string, unknown>([
    ...constraints.map((one, index) => [`$constraint${index + 1}`, Array.isArray(one) ? one.join(', ') : one] as const),
    ...(['string', 'boolean', 'number'].includes(typeof about.value) ? [['$value', about.value] as const] : []),
    ['$property', about.property],
    ['$target', about.targetName],
  ]);
  try {
    const text: unknown = typeof template === 'function' ? template({ ...about, constraints }) : template;
    return String(text ?? '').replace(/\$(constraint\d|value|property|target)/g, (token) =>
      tokens.has(token) ? String(tokens.get(token)) : token,
    );
  } catch {
    return undefined;
  }
}
