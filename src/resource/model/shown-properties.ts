import { Column } from '../../database/schema/column.js';
import type { Relation } from '../../database/schema/relation.js';
import { remember } from '../../foundation/maps.js';
import { relationsOver } from '../access/field-rules.js';
import { columnsOf, type Leaf } from './input.js';
import type { View, ViewField } from './view.js';

/** The fields of a view that show one of these properties. A foreign key is also shown by its relation. */
export function fieldsShowing(view: View, properties: readonly (Column | Relation)[] | Leaf): ViewField[] {
  return pathsOf(properties).flatMap((name) => shownProperties(view).get(name) ?? []);
}

/** The dotted paths of the properties on their entity, or of those that a field of a body sets. */
export function pathsOf(given: readonly (Column | Relation)[] | Leaf): string[] {
  const own = !('kind' in given)
    ? given
    : given.kind === 'relation'
      ? [given.relation, ...columnsOf(given)]
      : columnsOf(given);
  const properties = own.flatMap((property) =>
    property instanceof Column ? [...relationsOver(property), property] : property,
  );
  return 'kind' in given && properties.length === 0
    ? [given.path.join('.')]
    : [...new Set(properties.map(({ name }) => name))];
}

const shown = new WeakMap<View, Map<string, ViewField[]>>();

/** The fields of a view by the name of the property that they show. Names, since a `queryType` has columns of its own. */
function shownProperties(view: View): ReadonlyMap<string, readonly ViewField[]> {
  return remember(shown, view, () => {
    const byProperty = new Map<string, ViewField[]>();
    const seen = new Set<View>();
    const visit = (object: View, outer?: ViewField): void => {
      seen.add(object);
      for (const own of object.fields.values()) {
        // What hides an object hides everything in it.
        const field = outer
          ? { ...own, read: [...outer.read, ...own.read], isMasked: outer.isMasked || own.isMasked }
          : own;
        if (field.kind === 'object' && field.joins.length === 0 && !seen.has(field.view)) visit(field.view, field);
        const name =
          propertyOf(field)?.name ??
          (field.joins.length === 0 && field.kind !== 'relation' ? field.property : undefined);
        if (name !== undefined) remember(byProperty, name, () => []).push(field);
      }
    };
    visit(view);
    return byProperty;
  });
}

function propertyOf(field: ViewField): Column | Relation | undefined {
  const [first, ...further] = field.joins;
  if (field.kind === 'relation') return first || field.origin === 'foreign' ? undefined : field.relation;
  if (!first) return field.kind === 'value' ? field.column : undefined;
  // A flattened `category.name` does not tell a client which category to send back.
  return further.length === 0 && (field.kind === 'object' || (field.column && first.keys.includes(field.column)))
    ? first
    : undefined;
}
