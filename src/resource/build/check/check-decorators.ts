// Finds the decorators of class-transformer and class-validator that do not do what their author thinks.
import { ValidationTypes } from 'class-validator';
import { type Class, lineage } from '../../../foundation/class.js';
import { classOptionsOf, membersOf, shownName } from '../../../foundation/transformer-metadata.js';
import { relationsOver } from '../../access/field-rules.js';
import { declaredRestFields } from '../../declare/declarations.js';
import { standardSchemaOf } from '../../declare/standard-schema.js';
import { type Warning, warning } from '../../declare/warning.js';
import type { Catalog } from '../../model/catalog.js';
import { columnsOf, type InputField, type InputObject, isSendable } from '../../model/input.js';
import type { Operation } from '../../model/resource.js';
import { CRUD_GROUPS, type ValidatorRule, Validators } from '../../model/validators.js';
import { fieldAt, type View, type ViewField } from '../../model/view.js';
import { classesInside, isConvertedTo, isDynamic, statedType } from '../../transform/stated-type.js';
import { isInwardOnly, isOutwardOnly } from '../../transform/transforms.js';
import type { ReachedObject } from './reachable.js';

function ignored(type: Class, name: string, finding: string): Warning {
  return warning('metadata-ignored', `${type.name}.${name}`, finding);
}

/** Options that no route follows, on a class and on those that `@Type()` puts inside it. */
export function ignoredOptions(outer: Class): Warning[] {
  const inside = [...membersOf(outer).values()].flatMap((member) => [...classesInside(member)]);
  return [...new Set([outer, ...inside])].flatMap((type) => [
    ...classOptionsOf(type).map((option) =>
      ignored(
        type,
        option,
        'is an option of @Expose() or @Exclude() on the class, where it does nothing. Put it on the properties.',
      ),
    ),
    ...[...membersOf(type).values()]
      .filter(({ expose, inward, outward }) =>
        [expose, ...[...inward, ...outward].map(({ options }) => options)].some(
          (options) => options?.since ?? options?.until,
        ),
      )
      .map(({ name }) =>
        ignored(
          type,
          name,
          'has "since" or "until", but routes have no class-transformer version, so it holds for all. Remove them, and give each version a controller with its own resultType.',
        ),
      ),
  ]);
}

export function ignoredInResponses(catalog: Catalog, view: View): Warning[] {
  const classes = view.entity && !view.isResult ? view.entity.subtypes.map(({ type }) => type) : [view.type];
  return [
    ...classes.flatMap(ignoredOptions),
    ...(view.isResult && standardSchemaOf(view.type) ? classes : []).map((type) =>
      ignored(
        type,
        'schema',
        'does not run on responses, which show the fields of the class as they are stored. Use a plain class as the result, with a @Transform where the schema changes a value.',
      ),
    ),
    ...classes
      .flatMap((type) => lineage(type).filter(({ prototype }) => Object.hasOwn(prototype as object, 'toJSON')))
      .map((type) =>
        ignored(
          type,
          'toJSON',
          'is not called, so responses show what it leaves out. Hide those properties with @Exclude(), and remove the method.',
        ),
      ),
    ...[...view.fields.values()].flatMap((field) => ignoredOnField(catalog, view, field, classes)),
  ];
}

function ignoredOnField({ rules }: Catalog, view: View, field: ViewField, classes: readonly Class[]): Warning[] {
  const holder = classes.find((type) => membersOf(type).has(field.property));
  if (!holder || (field.kind === 'relation' && field.origin === 'foreign')) return [];
  const member = membersOf(holder).get(field.property)!;
  const subject = `${holder.name}.${field.property}`;
  const warnings: Warning[] = [];
  if (!view.isResult && member.outward.some((one) => !isOutwardOnly(one) && !isInwardOnly(one)) && !field.isMasked) {
    warnings.push(
      warning(
        'transform-both-ways',
        subject,
        'has a @Transform with no direction. It runs on bodies and again on responses, and filters compare with the stored value, so it hides nothing. Add { toClassOnly: true }, or { toPlainOnly: true } for a mask.',
      ),
    );
  }
  for (const type of classes.slice(1)) {
    if ([field.name, field.property].includes(shownName(type, field.property))) continue;
    warnings.push(
      ignored(
        type,
        field.property,
        `has an @Expose({ name }), but the routes of ${view.type.name} call it "${field.name}" for every subclass. Give it one name in all of them.`,
      ),
    );
  }
  const column = field.kind === 'value' && field.joins.length === 0 ? field.column : undefined;
  const isKey =
    column && (column.metadata.isPrimary || column === column.entity.version || relationsOver(column).length > 0);
  if (isKey && field.isMasked) {
    warnings.push(
      warning(
        'key-transformed',
        subject,
        'has a @Transform for responses, but URLs, references, cursors and ETags have the stored value. Remove it, or make it a transformer of the column.',
      ),
    );
  }
  const shown =
    field.kind === 'relation' ? field.relation.target.type : field.kind === 'object' ? field.view.type : undefined;
  const stated = statedType(member);
  const isAkin = (one: Class, other: Class): boolean => lineage(one).includes(other) || lineage(other).includes(one);
  if (shown && (isDynamic(member) || (stated && !isConvertedTo(stated) && !isAkin(shown, stated)))) {
    warnings.push(
      ignored(
        holder,
        field.property,
        `has a @Type() that does not name ${shown.name}, which is the class that responses show. Remove it, and name the other class in a resultType.`,
      ),
    );
  }
  for (const type of field.kind === 'value' ? classesInside(member) : []) {
    for (const name of declaredRestFields(type).keys()) {
      if (!(rules.of(type, name).read || []).some(({ kind }) => kind === 'function')) continue;
      warnings.push(
        ignored(
          type,
          name,
          'has a function as its read rule. Inside a JSON value none is asked, so nobody is shown it. Use an expression, or @Expose({ groups }).',
        ),
      );
    }
  }
  return warnings;
}

export function ignoredInBodies(catalog: Catalog, { object, input }: ReachedObject): Warning[] {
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
  return [
    ...ignoredOptions(type),
    ...[...new Set(marked)]
      .filter(isLost)
      .map((name) =>
        ignored(
          type,
          name,
          'has validators or a @Transform, but is no column, so bodies cannot have it. Move it to a form.',
        ),
      ),
    ...validators.rules.flatMap((rule) => {
      if (rule.context !== undefined) {
        return ignored(
          type,
          rule.propertyName,
          'has a validator with a "context", which errors do not carry. Put what clients need in its message.',
        );
      }
      return rule.type === ValidationTypes.PROMISE_VALIDATION
        ? ignored(type, rule.propertyName, 'has @ValidatePromise(), but no body holds a promise. Remove it.')
        : [];
    }),
    ...[...object.fields.values()].flatMap((field) =>
      input.isForm && isSendable(input, field) ? ignoredOnFormField(catalog, object, field) : [],
    ),
  ];
}

function ignoredOnFormField(
  {
    mapper: {
      compiler: { planner },
    },
  }: Catalog,
  { type, validators }: InputObject,
  field: InputField,
): Warning[] {
  const member = membersOf(type).get(field.property);
  if (field.kind !== 'value' && member && (member.type?.options?.discriminator ?? isDynamic(member))) {
    const isLink = field.kind === 'relation' && !field.relation.holdsChildren;
    if (!isLink) {
      return [
        ignored(
          type,
          field.property,
          'has a @Type() that chooses among classes, which works only for a JSON column whose field has no class as its type. Name one class.',
        ),
      ];
    }
  }
  if (field.kind === 'relation' && !field.relation.holdsChildren) {
    const nested = planner.shapes.of(type).fields.get(field.property)?.type;
    const keys = field.relation.keys.map(({ propertyName }) => propertyName);
    const rules = nested && nested !== field.relation.target.type ? Validators.of(nested).rules : [];
    if (rules.some((rule) => !keys.includes(rule.propertyName) && Validators.of(nested!).requires(rule.propertyName))) {
      return [
        ignored(
          type,
          field.property,
          `links a ${field.relation.target.name} by its key, so the other fields of ${nested!.name} are neither checked nor stored. Remove them.`,
        ),
      ];
    }
  }
  if (field.kind === 'group') return [];

  const isCheck = ({ type: kind }: ValidatorRule): boolean =>
    kind === ValidationTypes.CUSTOM_VALIDATION || kind === ValidationTypes.IS_DEFINED;
  const own = validators.of(field.property).filter(isCheck);
  const isCovered = (rule: ValidatorRule): boolean =>
    own.some(({ name }) => name === rule.name || !!field.assignment?.isConverted);
  const properties = field.kind === 'relation' ? [field.relation] : columnsOf(field);
  return properties
    .filter(
      ({ holder, propertyName }) =>
        holder !== type && !Validators.of(holder).of(propertyName).filter(isCheck).every(isCovered),
    )
    .map(({ holder, propertyName }) =>
      warning(
        'entity-validators',
        `${holder.name}.${propertyName}`,
        `has validators that do not run, since ${type.name}.${field.property} sets it. Put them on that field too, or remove them from the entity.`,
      ),
    );
}

export function unchosenGroups(
  { name, validationGroups, resource }: Operation,
  { object: { type } }: ReachedObject,
): Warning[] {
  const isOpen = ({ groups = [] }: ValidatorRule): boolean =>
    groups.some((group) => group !== CRUD_GROUPS.create && group !== CRUD_GROUPS.update);
  const inside = [...membersOf(type).values()].flatMap((member) => [...classesInside(member)]);
  return (validationGroups ? [] : [type, ...inside]).flatMap((holder) =>
    Validators.of(holder)
      .rules.filter(isOpen)
      .map(({ propertyName }) =>
        warning(
          'validation-groups',
          `${holder.name}.${propertyName}`,
          `has validators in groups, and ${name} on ${resource.name} runs those of every group. Choose with ${name}: { validationGroups: [ … ] }.`,
        ),
      ),
  );
}
