// Finds the decorators of class-transformer and class-validator that do not do what their author thinks.
import { ValidationTypes } from 'class-validator';
import { type Class, lineage } from '../../../foundation/class.js';
import { classOptionsOf, membersOf, shownName } from '../../../foundation/transformer-metadata.js';
import { relationsOver } from '../../access/field-rules.js';
import { declaredRestFields } from '../../declare/declarations.js';
import { standardSchemaOf } from '../../declare/standard-schema.js';
import { type Warning, warning } from '../../declare/warning.js';
import type { Catalog } from '../../model/catalog.js';
import { columnsOf, type InputField, type InputObject, isSendable, type Leaf } from '../../model/input.js';
import type { Operation } from '../../model/resource.js';
import { CRUD_GROUPS, type ValidatorRule, Validators } from '../../model/validators.js';
import { fieldAt, type View, type ViewField } from '../../model/view.js';
import { withClassesInside } from '../../transform/nested-classes.js';
import { classesInside, isConvertedTo, isDynamic, statedType } from '../../transform/stated-type.js';
import { isInwardOnly, isOutwardOnly } from '../../transform/transforms.js';
import type { ReachedObject } from './reachable.js';

function ignored(type: Class, name: string, finding: string): Warning {
  return warning('metadata-ignored', `${type.name}.${name}`, finding);
}

/** Options that no route follows, on a class and on those that `@Type()` puts inside it. */
function* ignoredOptions(outer: Class): Iterable<Warning> {
  for (const type of new Set(withClassesInside(outer))) {
    for (const option of classOptionsOf(type)) {
      yield ignored(
        type,
        option,
        'is an option of @Expose() or @Exclude() on the class, where it does nothing. Put it on the properties.',
      );
    }
    for (const { name, expose, inward, outward } of membersOf(type).values()) {
      const stated = [expose, ...[...inward, ...outward].map(({ options }) => options)];
      if (!stated.some((options) => options?.since ?? options?.until)) continue;
      yield ignored(
        type,
        name,
        'has "since" or "until", but routes have no class-transformer version, so it holds for all. Remove them, and give each version a controller with its own resultType.',
      );
    }
  }
}

export function* ignoredInResponses(catalog: Catalog, view: View): Iterable<Warning> {
  const classes = view.entity && !view.isResult ? view.entity.subtypes.map(({ type }) => type) : [view.type];
  for (const type of classes) yield* ignoredOptions(type);
  if (view.isResult && standardSchemaOf(view.type)) {
    yield ignored(
      view.type,
      'schema',
      'does not run on responses, which show the fields of the class as they are stored. Use a plain class as the result, with a @Transform where the schema changes a value.',
    );
  }
  for (const type of classes.flatMap(lineage)) {
    if (!Object.hasOwn(type.prototype as object, 'toJSON')) continue;
    yield ignored(
      type,
      'toJSON',
      'is not called, so responses show what it leaves out. Hide those properties with @Exclude(), and remove the method.',
    );
  }
  for (const field of view.fields.values()) yield* ignoredOnField(catalog, view, field, classes);
}

function* ignoredOnField(
  { rules }: Catalog,
  view: View,
  field: ViewField,
  classes: readonly Class[],
): Iterable<Warning> {
  const holder = classes.find((type) => membersOf(type).has(field.property));
  if (!holder || (field.kind === 'relation' && field.origin === 'foreign')) return;
  const member = membersOf(holder).get(field.property)!;
  const subject = `${holder.name}.${field.property}`;
  if (!view.isResult && member.outward.some((one) => !isOutwardOnly(one) && !isInwardOnly(one)) && !field.isMasked) {
    yield warning(
      'transform-both-ways',
      subject,
      'has a @Transform with no direction. It runs on bodies and again on responses, and filters compare with the stored value, so it hides nothing. Add { toClassOnly: true }, or { toPlainOnly: true } for a mask.',
    );
  }
  for (const type of classes.slice(1)) {
    if ([field.name, field.property].includes(shownName(type, field.property))) continue;
    yield ignored(
      type,
      field.property,
      `has an @Expose({ name }), but the routes of ${view.type.name} call it "${field.name}" for every subclass. Give it one name in all of them.`,
    );
  }
  const column = field.kind === 'value' && field.joins.length === 0 ? field.column : undefined;
  const isKey =
    column && (column.metadata.isPrimary || column === column.entity.version || relationsOver(column).length > 0);
  if (isKey && field.isMasked) {
    yield warning(
      'key-transformed',
      subject,
      'has a @Transform for responses, but URLs, references, cursors and ETags have the stored value. Remove it, or make it a transformer of the column.',
    );
  }
  const shown =
    field.kind === 'relation' ? field.relation.target.type : field.kind === 'object' ? field.view.type : undefined;
  const stated = statedType(member);
  const isAkin = (one: Class, other: Class): boolean => lineage(one).includes(other) || lineage(other).includes(one);
  if (shown && (isDynamic(member) || (stated && !isConvertedTo(stated) && !isAkin(shown, stated)))) {
    yield ignored(
      holder,
      field.property,
      `has a @Type() that does not name ${shown.name}, which is the class that responses show. Remove it, and name the other class in a resultType.`,
    );
  }
  for (const type of field.kind === 'value' ? classesInside(member) : []) {
    for (const name of declaredRestFields(type).keys()) {
      if (!(rules.of(type, name).read || []).some(({ kind }) => kind === 'function')) continue;
      yield ignored(
        type,
        name,
        'has a function as its read rule. Inside a JSON value none is asked, so nobody is shown it. Use an expression, or @Expose({ groups }).',
      );
    }
  }
}

export function* ignoredInBodies(catalog: Catalog, { object, input }: ReachedObject): Iterable<Warning> {
  const { type, validators } = object;
  const isLost = (name: string): boolean =>
    !input.isForm &&
    object === input &&
    !fieldAt(object, name) &&
    !input.entity.namesUnder('').includes(name) &&
    !fieldAt(catalog.viewOf(input.entity), name);
  const marked = [
    ...validators.rules.map(({ propertyName }) => propertyName),
    ...[...membersOf(type).values()].flatMap(({ name, inward }) => (inward.length > 0 ? name : [])),
  ];
  yield* ignoredOptions(type);
  for (const name of new Set(marked.filter(isLost))) {
    yield ignored(
      type,
      name,
      'has validators or a @Transform, but is no column, so bodies cannot have it. Move it to a form.',
    );
  }
  for (const { context, propertyName, type: kind } of validators.rules) {
    if (context !== undefined) {
      yield ignored(
        type,
        propertyName,
        'has a validator with a "context", which errors do not carry. Put what clients need in its message.',
      );
    } else if (kind === ValidationTypes.PROMISE_VALIDATION) {
      yield ignored(type, propertyName, 'has @ValidatePromise(), but no body holds a promise. Remove it.');
    }
  }
  for (const field of object.fields.values()) {
    if (input.isForm && isSendable(input, field)) yield* ignoredOnFormField(catalog, object, field);
  }
}

function* ignoredOnFormField({ planner }: Catalog, object: InputObject, field: InputField): Iterable<Warning> {
  const { type } = object;
  const member = membersOf(type).get(field.property);
  if (field.kind === 'relation' && !field.relation.holdsChildren) {
    const nested = planner.shapes.of(type).fields.get(field.property)?.type;
    const keys = field.relation.keys.map(({ propertyName }) => propertyName);
    const rules = nested && nested !== field.relation.target.type ? Validators.of(nested).rules : [];
    if (rules.some((rule) => !keys.includes(rule.propertyName) && Validators.of(nested!).requires(rule.propertyName))) {
      return yield ignored(
        type,
        field.property,
        `links a ${field.relation.target.name} by its key, so the other fields of ${nested!.name} are neither checked nor stored. Remove them.`,
      );
    }
  } else if (field.kind !== 'value' && member && (member.type?.options?.discriminator ?? isDynamic(member))) {
    return yield ignored(
      type,
      field.property,
      'has a @Type() that chooses among classes, which works only for a JSON column whose field has no class as its type. Name one class.',
    );
  }
  if (field.kind !== 'group') yield* skippedValidators(object, field);
}

function* skippedValidators({ type, validators }: InputObject, field: Leaf): Iterable<Warning> {
  const isCheck = ({ type: kind }: ValidatorRule): boolean =>
    kind === ValidationTypes.CUSTOM_VALIDATION || kind === ValidationTypes.IS_DEFINED;
  const own = validators.of(field.property).filter(isCheck);
  const isCovered = (rule: ValidatorRule): boolean =>
    own.some(({ name }) => name === rule.name || !!field.assignment?.isConverted);
  for (const { holder, propertyName } of field.kind === 'relation' ? [field.relation] : columnsOf(field)) {
    if (holder === type || Validators.of(holder).of(propertyName).filter(isCheck).every(isCovered)) continue;
    yield warning(
      'entity-validators',
      `${holder.name}.${propertyName}`,
      `has validators that do not run, since ${type.name}.${field.property} sets it. Put them on that field too, or remove them from the entity.`,
    );
  }
}

export function* unchosenGroups({ name, validationGroups, resource }: Operation, type: Class): Iterable<Warning> {
  for (const holder of validationGroups ? [] : withClassesInside(type)) {
    for (const { groups = [], propertyName } of Validators.of(holder).rules) {
      if (groups.every((group) => group === CRUD_GROUPS.create || group === CRUD_GROUPS.update)) continue;
      yield warning(
        'validation-groups',
        `${holder.name}.${propertyName}`,
        `has validators in groups, and ${name} on ${resource.name} runs those of every group. Choose with ${name}: { validationGroups: [ … ] }.`,
      );
    }
  }
}
