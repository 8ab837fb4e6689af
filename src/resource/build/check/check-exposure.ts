// Finds what clients can read or write, though its author hardly means them to.
import type { Column } from '../../../database/schema/column.js';
import { relationsOver } from '../../access/field-rules.js';
import { declaredRestFields, isOnController } from '../../declare/declarations.js';
import { type Warning, warning } from '../../declare/warning.js';
import type { Catalog } from '../../model/catalog.js';
import { inputOf, viewsOf } from '../../model/guarded-input.js';
import { columnsOf } from '../../model/input.js';
import type { Operation, Resource } from '../../model/resource.js';
import { fieldsShowing } from '../../model/shown-properties.js';
import type { View } from '../../model/view.js';
import { servedViews, writesOf } from './reachable.js';

const SECRET = /\b(password|passwd|hash|hashed|salt|secret|token|api ?key)s?\b/;

function isNamedLikeSecret(name: string, { type }: Column): boolean {
  const words = name
    .replace(/([a-z])([A-Z])|([A-Z])([A-Z][a-z])/g, '$1$3 $2$4')
    .replace(/[\W\d_]+/g, ' ')
    .trim()
    .toLowerCase();
  // `hasPassword`, `tokenExpiresAt` and `tokenCount` only speak of one.
  if (['boolean', 'timestamp', 'date', 'time', 'enum'].includes(type.kind)) return false;
  return SECRET.test(['integer', 'float', 'bigint', 'decimal'].includes(type.kind) ? words.split(' ').at(-1)! : words);
}

export function secretsShown({ rules }: Catalog, view: View): Warning[] {
  return [...view.fields.values()].flatMap((field) => {
    const column = field.kind === 'value' ? field.column : undefined;
    if (!column || field.read.length > 0 || field.isMasked || relationsOver(column).length > 0) return [];
    const holder = view.isResult ? view.type : column.holder;
    const stated = declaredRestFields(holder).get(field.property);
    const isMeant = stated && (stated.read !== undefined || stated.write === undefined);
    if (isMeant || ![field.name, column.propertyName].some((name) => isNamedLikeSecret(name, column))) return [];
    const hide = rules.ofProperty(column).write && !view.isResult ? '@Exclude({ toPlainOnly: true })' : '@Exclude()';
    return warning(
      'secret-shown',
      `${holder.name}.${field.property}`,
      `is named like a secret, but responses show it, and filters let it be guessed. Hide it with ${hide}.`,
    );
  });
}

export function rowsShown(catalog: Catalog, view: View): Warning[] {
  return [...view.fields.values()].flatMap((field) => {
    if (field.kind !== 'relation' || field.origin !== 'named' || field.isTransformed) return [];
    const { target, isMany } = field.relation;
    if (catalog.resourceOf(target) || !field.isUntyped) return [];
    const type = isMany ? `[${target.name}Result]` : `${target.name}Result`;
    return warning(
      'row-shown',
      `${view.type.name}.${field.property}`,
      `shows whole ${target.name} rows, since its type is not known at run time. Name its class, as in @Mapping({ type: () => ${type} }).`,
    );
  });
}

export function unseenWrites(operation: Operation): Warning[] {
  const { form, resource } = operation;
  const views = viewsOf(operation);
  if (form || !views.some(({ isResult }) => isResult)) return [];
  return inputOf(operation).leaves.flatMap((leaf) => {
    const [column] = columnsOf(leaf);
    const isSeen = views.some((view) => fieldsShowing(view, leaf).some(({ read }) => read.length === 0));
    if (!column || isSeen || leaf.write.length > 0) return [];
    const property = leaf.kind === 'relation' ? leaf.relation : column;
    const { isStated, read } = resource.catalog.rules.ofProperty(property);
    if (isStated || !read) return [];
    return warning(
      'unseen-write',
      `${property.holder.name}.${property.propertyName}`,
      `is not in the result of ${resource.name}, but anyone who may write a row can set it. Give the resource an inputType, or the property @RestField({ write: false }).`,
    );
  });
}

/** Where a controller offers more than the resource on its entity does. */
export function* widenings(resource: Resource): Iterable<Warning> {
  const { catalog, entity, name, declaration, operations } = resource;
  const own = isOnController(declaration) ? catalog.resourceOf(entity) : undefined;
  if (!own) return;
  if (own.scope && resource.scope !== own.scope) {
    yield warning(
      'controller-scope',
      name,
      `has a scope that replaces that of ${own.name}, so it can show rows that ${own.name} keeps from a caller. Remove it, and put its conditions in the scope of ${own.name}.`,
    );
  }
  for (const operation of Object.values(operations).filter(({ isEnabled }) => isEnabled)) {
    const { isEnabled, guards } = own.operations[operation.name];
    const subject = `${name}.${operation.name}`;
    if (!isEnabled) {
      yield warning(
        'controller-operation',
        subject,
        `is switched off on ${own.name}, but this controller offers it. Add ${operation.name}: { enabled: false }.`,
      );
    } else if (guards.length > 0 && operation.guards.length + operation.rule.length === 0) {
      yield warning(
        'controller-operation',
        subject,
        `has Nest guards on ${own.name}, but none on this controller. Add them to the controller.`,
      );
    }
  }

  const shownBy = (one: Resource): string[] =>
    entity.columns
      .filter((column) => servedViews(one).some((view) => fieldsShowing(view, [column]).length > 0))
      .map((column) => column.name);
  const writtenBy = (one: Resource): string[] =>
    writesOf(one).flatMap((operation) =>
      inputOf(operation)
        .leaves.flatMap(columnsOf)
        .map((column) => column.name),
    );
  const sides = [
    { namesOf: shownBy, verb: 'shows', option: 'resultType' },
    ...(writesOf(own).length > 0 ? [{ namesOf: writtenBy, verb: 'takes', option: 'inputType' }] : []),
  ];
  for (const { namesOf, verb, option } of sides) {
    const allowed = namesOf(own);
    for (const column of new Set(namesOf(resource).filter((one) => !allowed.includes(one)))) {
      yield warning(
        'controller-column',
        `${name}.${column}`,
        `is withheld by ${own.name}, but this controller ${verb} it. Give the controller the same ${option}.`,
      );
    }
  }
}
