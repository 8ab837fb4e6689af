import type { Column } from '../../database/schema/column.js';
import { nullable } from '../../database/value/json-types.js';
import type { Schema } from '../../database/value/value-type.js';
import type { Class } from '../../foundation/class.js';
import { declaredRestFields } from '../../resource/declare/declarations.js';
import type { Catalog } from '../../resource/model/catalog.js';
import { marksOf } from '../../resource/model/marks.js';
import {
  expansionMode,
  keyFieldsOf,
  type RelationField,
  type ValueField,
  type View,
  type ViewField,
} from '../../resource/model/view.js';
import type { Components } from './components.js';
import { JsonSchemas } from './json-schemas.js';
import { annotated, arrayOf, objectSchema, ruleNote } from './schema-parts.js';
import { statedSchema } from './swagger-metadata.js';

/** The schemas of responses. */
export class ReadSchemas {
  readonly json: JsonSchemas;

  constructor(
    private readonly catalog: Catalog,
    private readonly components: Components,
  ) {
    this.json = new JsonSchemas(catalog.rules, components);
  }

  /** `grants` are the relation paths that `include` options allow. Each set of them makes a schema of its own. */
  of(view: View, grants: readonly string[]): Schema {
    const paths = [...new Set(grants)].sort();
    return this.components.refer(view, `read ${paths.join()}`, view.type.name, () => {
      const fields = [...view.fields.values()].flatMap((field) => {
        const schema = this.fieldSchema(view, field, paths);
        return schema ? [{ field, schema }] : [];
      });
      const required = fields
        .filter(({ field }) => !field.isOptional && field.read.length === 0)
        .map(({ field }) => field.name);
      return objectSchema(
        fields.map(({ field, schema }) => [field.name, schema]),
        required,
      );
    });
  }

  reference(owner: Class, keys: readonly Column[], names = keys.map(({ shownName }) => shownName)): Schema {
    return this.components.refer(owner, `reference ${names.join()}`, `${owner.name}Reference`, () =>
      objectSchema(
        keys.map(({ type }, index) => [names[index]!, type.schema]),
        names,
      ),
    );
  }

  private fieldSchema(view: View, field: ViewField, grants: readonly string[]): Schema | undefined {
    // The index of a tree can be filtered and sorted by, but no row shows it.
    if (field.kind === 'value' && field.column?.isTreeIndex && !view.isResult) return undefined;
    const own =
      field.kind === 'value'
        ? field.type.schema
        : field.kind === 'object'
          ? this.objectSchema(field, grants)
          : this.relationSchema(field, grants);
    if (!own) return undefined;
    const known = field.schema ?? own;
    const schema = field.kind === 'value' && Object.keys(known).length === 0 ? this.jsonSchema(view, field) : known;
    const isOwned = field.kind === 'value' && field.joins.length === 0 && field.column?.isServerOwned;
    const stated = annotated(schema, {
      ...(isOwned && { readOnly: true }),
      // Swagger UI would show an integer column's lowest value.
      ...(schema.type === 'integer' && { example: 1 }),
      ...ruleNote(field.read, 'read'),
      ...statedSchema(view.type, field.property, schema),
    });
    return field.isNullable ? nullable(stated) : stated;
  }

  private jsonSchema({ type, isResult }: View, field: ValueField): Schema {
    const { property, column, isVerbatim, joins } = field;
    if (field.isAltered || field.type.heldClass || joins.some(({ isMany }) => isMany)) return {};
    // With a `@RestField`, a result shows the value as it is stored.
    const isCopy = column && isVerbatim && !(isResult && declaredRestFields(type).has(property));
    return this.json.of([{ classes: [type], property }, ...(isCopy ? [marksOf(column)] : [])]);
  }

  private objectSchema(
    { view, joins, isMany }: Extract<ViewField, { kind: 'object' }>,
    grants: readonly string[],
  ): Schema {
    const whole = this.of(view, joins.length > 0 ? [] : grants);
    const one = view.entity && contains(view, view, new Set()) ? { anyOf: [whole, ...this.referencesTo(view)] } : whole;
    return isMany ? arrayOf(one) : one;
  }

  private relationSchema(field: RelationField, grants: readonly string[]): Schema | undefined {
    const { relation, origin, joins } = field;
    const expansion = this.catalog.expansionOf(relation, grants, expansionMode(field));
    const isReferenced = origin === 'named' || (origin === 'declared' && relation.isOwner);
    if (!expansion && !isReferenced) return undefined;
    const reference = this.reference(relation.target.type, relation.keys);
    // A row that is already above it in the response is shown as a reference too.
    const forms = expansion
      ? [this.of(expansion.view, expansion.grants), reference, ...this.referencesTo(expansion.view)]
      : [reference];
    const distinct = [...new Map(forms.map((form) => [form.$ref, form])).values()];
    const one = distinct.length > 1 ? { anyOf: distinct } : distinct[0]!;
    return relation.isMany || joins.some(({ isMany }) => isMany) ? arrayOf(one) : one;
  }

  private referencesTo(view: View): Schema[] {
    const { type, keys } = view.entity!;
    const shown = keyFieldsOf(view);
    const names = shown.map(({ name }) => name);
    const isOwnForm = shown.some(
      (field, index) =>
        field.type.schema.type !== keys[index]!.type.schema.type || field.name !== keys[index]!.shownName,
    );
    return [
      this.reference(type, keys),
      ...(isOwnForm
        ? [
            objectSchema(
              shown.map((field) => [field.name, field.type.schema]),
              names,
            ),
          ]
        : []),
    ];
  }
}

function contains(outer: View, wanted: View, seen: Set<View>): boolean {
  seen.add(outer);
  return [...outer.fields.values()].some(
    (field) =>
      field.kind === 'object' &&
      (field.view === wanted || (!seen.has(field.view) && contains(field.view, wanted, seen))),
  );
}
