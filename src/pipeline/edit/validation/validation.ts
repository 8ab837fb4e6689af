import { isDeepStrictEqual } from 'node:util';
import { shallowCopy } from '../../../database/schema/snapshot.js';
import { plainJson } from '../../../database/value/json-types.js';
import { toJson } from '../../../database/value/value-type.js';
import { type Class, classOf, type Properties, readMetadata } from '../../../foundation/class.js';
import { joinPath } from '../../../foundation/dotted-path.js';
import { membersOf } from '../../../foundation/transformer-metadata.js';
import { convertScalar, isScalarType } from '../../../mapper/internals.js';
import type { InputObject, Leaf, ValueInput } from '../../../resource/model/input.js';
import { Validators } from '../../../resource/model/validators.js';
import { fieldAt } from '../../../resource/model/view.js';
import { instantiate } from '../../../resource/transform/stated-type.js';
import type { Draft } from '../../request/body/draft.js';
import { type FailedConstraint, failuresIn } from './messages.js';

export interface Violation extends FailedConstraint {
  /** The field of the row that it is in. */
  readonly leaf: Leaf;
  /** The object that has that field, unless that is a document. */
  readonly object?: InputObject;
}

type Rules = Pick<Draft, 'input' | 'at' | 'grouping' | 'given'> & {
  /** The caller passes over what is found in fields without a value. */
  readonly onlyPresent?: boolean;
};

export function hasValidators(object: InputObject, seen = new Set([object])): boolean {
  const inner = [...object.fields.values()].flatMap((field) =>
    'object' in field && !seen.has(field.object) ? [field.object] : [],
  );
  return object.validators.rules.length > 0 || inner.some((nested) => hasValidators(nested, seen.add(nested)));
}

/** Runs class-validator on an entity or form, and on the objects inside it. Children are validated as rows of their own. */
export function validateObject(draft: Rules, state: object, isPartial = false): Promise<Violation[]> {
  return validateLevel(draft, draft.input, state as Properties, draft.at, undefined, isPartial);
}

async function validateLevel(
  draft: Rules,
  object: InputObject,
  values: Properties,
  at: string,
  owner: Leaf | undefined,
  isPartial: boolean,
): Promise<Violation[]> {
  const violations: Violation[] = [];
  const validators = Validators.of(classOf(values)).in(draft.grouping);
  const state = validators.rules.length > 0 ? asSent(draft, object, validators, values, at) : values;
  const errors = validators.surelyPass(state, draft.onlyPresent) ? [] : await validators.validate(state);
  for (const error of errors) {
    const field = fieldAt(object, error.property);
    const leaf = owner ?? (field?.kind === 'group' ? undefined : field);
    if (!field || !leaf || (owner && isPartial && values[field.property] === undefined)) continue;
    for (const failure of failuresIn(error, at, field.name, field.kind === 'value')) {
      violations.push({ ...failure, leaf, object: owner || failure.error !== error ? undefined : object });
    }
  }

  for (const field of object.fields.values()) {
    // Reading a lazy relation would load it.
    if (!('object' in field)) continue;
    const value = values[field.property];
    if (typeof value !== 'object' || value === null) continue;
    const [label, leaf] = [joinPath(at, field.name), owner ?? (field.kind === 'document' ? field : undefined)];
    if (!Array.isArray(value)) {
      violations.push(...(await validateLevel(draft, field.object, value as Properties, label, leaf, isPartial)));
    } else {
      for (const [index, item] of value.entries()) {
        violations.push(
          ...(await validateLevel(draft, field.object, item as Properties, joinPath(label, index), leaf, false)),
        );
      }
    }
  }
  return violations;
}

/** The object with its values as they were sent, and those that were not as they would have to be. */
function asSent(
  { given, input }: Rules,
  object: InputObject,
  validators: Validators,
  values: Properties,
  at: string,
): Properties {
  let copy: Properties | undefined;
  for (const field of object.fields.values()) {
    if (field.kind !== 'value') continue;
    const value = values[field.property];
    if (value === null || value === undefined) continue;
    const sent = forValidators(
      field,
      values,
      given.size > 0 ? given.get(joinPath(at, field.name)) : undefined,
      validators,
    );
    if (sent === value) continue;
    copy ??= shallowCopy(values);
    Object.defineProperty(copy, field.property, { value: sent, enumerable: true });
  }
  // A rule would load a lazy relation, and what arrives would replace the link that the request has made.
  for (const { metadata, holder, propertyName, heldIn } of input.entity.relations) {
    if (!metadata.isLazy || !(values instanceof holder) || validators.of(propertyName).length === 0) continue;
    copy ??= shallowCopy(values);
    Object.defineProperty(copy, propertyName, { value: Promise.resolve(values[heldIn]) });
  }
  return copy ?? values;
}

/**
 * The value as it was sent, if the validators are written for its type. Otherwise it is converted to theirs, so that the
 * forms that JSON forces pass: `@IsDate()` gets a Date, `@Min(0)` a number for a decimal, `@ValidateNested()` instances.
 */
function forValidators(
  { property, type, column }: ValueInput,
  values: Properties,
  given: unknown,
  validators: Validators,
): unknown {
  const [value, holder] = [values[property], classOf(values)];
  const declared =
    validators.expectedClass(property) ?? readMetadata<Class>('design:type', holder.prototype as object, property);
  const expected = declared && isScalarType(declared) ? declared : classOf(Object(value) as object);
  const isTransformed = typeof given === 'object' && !isDeepStrictEqual(plainJson(given), given);
  if (
    isTransformed ||
    (given !== undefined && typeof given !== 'object' && classOf(Object(given) as object) === expected)
  ) {
    return given;
  }

  if (type.kind === 'json' || type.kind === 'array') {
    return validators.validatesInside(property) ? instantiate(membersOf(holder).get(property), value, values) : value;
  }
  const travelsAsText = [type, column?.type].some((one) =>
    ['decimal', 'bigint', 'date', 'timestamp'].includes(one?.kind ?? ''),
  );
  if (!travelsAsText || (expected === Date && value instanceof Date)) return value;
  const json = toJson(type, value);
  return expected === Number
    ? Number(json)
    : declared === String || expected === Date
      ? convertScalar(json, expected)
      : value;
}
