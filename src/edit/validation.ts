import { plainToInstance } from 'class-transformer';
import type { ValidationError } from 'class-validator';
import { shallowCopy } from '../entity/snapshot.js';
import { type FieldError, joinPath } from '../errors/problem.js';
import { readMetadata } from '../mapper/class-shape.js';
import { type Class, classOf, type Properties } from '../mapper/class.js';
import { convertScalar, isScalarType } from '../mapper/scalars.js';
import type { InputField, InputObject, Leaf } from '../resource/input.js';
import { Validators } from '../resource/validators.js';
import { toJson } from '../value/value-type.js';

export interface Violation extends FieldError {
  /** The field of the row that it is in. */
  readonly leaf: Leaf;
}

const validatorsOfSubtypes = new WeakMap<Class, Validators>();

export function hasValidators(object: InputObject, seen = new Set([object])): boolean {
  const inner = [...object.fields.values()].flatMap((field) =>
    'object' in field && !seen.has(field.object) ? [field.object] : [],
  );
  return object.validators.rules.length > 0 || inner.some((nested) => hasValidators(nested, seen.add(nested)));
}

/** Runs class-validator on an entity or form, and on the objects inside it. Children are validated as rows of their own. */
export async function validateObject(
  object: InputObject,
  instance: object,
  at: string,
  owner?: Leaf,
  isPartial = false,
): Promise<Violation[]> {
  const violations: Violation[] = [];
  const values = instance as Properties;
  const validators = validatorsFor(object, instance);
  for (const error of validators.rules.length > 0
    ? await validators.validate(asValidatorsExpect(object, validators, values))
    : []) {
    const field = object.fields.get(error.property);
    const leaf = owner ?? (field?.kind === 'group' ? undefined : field);
    if (!field || !leaf || (owner && isPartial && values[field.name] === undefined)) continue;
    violations.push(...messagesOf(error, at, field.kind === 'value').map((found) => ({ ...found, leaf })));
  }
  for (const field of object.fields.values()) {
    const value = values[field.name];
    if (!('object' in field) || typeof value !== 'object' || value === null) continue;
    const [label, leaf] = [joinPath(at, field.name), owner ?? (field.kind === 'document' ? field : undefined)];
    if (!Array.isArray(value)) violations.push(...(await validateObject(field.object, value, label, leaf, isPartial)));
    else {
      for (const [index, item] of value.entries()) {
        violations.push(...(await validateObject(field.object, item as object, joinPath(label, index), leaf)));
      }
    }
  }
  return violations;
}

function validatorsFor(object: InputObject, instance: object): Validators {
  const type = classOf(instance);
  if (type === object.type) return object.validators;
  if (!validatorsOfSubtypes.has(type)) validatorsOfSubtypes.set(type, new Validators(type));
  return validatorsOfSubtypes.get(type)!;
}

function messagesOf(
  { property, constraints = {}, children = [] }: ValidationError,
  at: string,
  descends: boolean,
): FieldError[] {
  const field = joinPath(at, property);
  const own = Object.entries(constraints).filter(([rule]) => descends || rule !== 'nestedValidation');
  return [
    ...own.map(([, message]) => ({
      field,
      message: message.startsWith(`${property} `) ? message.slice(property.length + 1) : message,
    })),
    ...(descends ? children.flatMap((child) => messagesOf(child, field, true)) : []),
  ];
}

/** An entity holds a decimal as text and JSON as plain objects, while `@Min(0)` wants a number and `@ValidateNested()` a class. */
function asValidatorsExpect(object: InputObject, validators: Validators, values: Properties): object {
  let copy: Properties | undefined;
  for (const field of object.fields.values()) {
    const value = values[field.name];
    const adapted = value === null || value === undefined ? value : adapt(field, value, validators, classOf(values));
    if (adapted === value) continue;
    copy ??= shallowCopy(values);
    Object.defineProperty(copy, field.name, { value: adapted, enumerable: true });
  }
  return copy ?? values;
}

function adapt(field: InputField, value: unknown, validators: Validators, type: Class): unknown {
  if (field.kind !== 'value') return value;
  const { kind } = field.type;
  if (kind === 'json' && validators.of(field.name).some((rule) => rule.type === 'nestedValidation')) {
    return (plainToInstance(type as new () => Properties, { [field.name]: value }) as Properties)[field.name];
  }
  if (kind !== 'decimal' && kind !== 'bigint' && kind !== 'date' && kind !== 'timestamp') return value;
  const expected =
    validators.expectedClass(field.name) ?? readMetadata<Class>('design:type', type.prototype as object, field.name);
  if (!isScalarType(expected) || (expected === Date && value instanceof Date)) return value;
  const json = toJson(field.type, value);
  return expected === Number
    ? Number(json)
    : expected === String || expected === Date
      ? convertScalar(json, expected)
      : value;
}
