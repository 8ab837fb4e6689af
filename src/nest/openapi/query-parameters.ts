import type { Schema } from '../../database/value/value-type.js';
import { fieldSchemaOf } from '../../pipeline/request/body/action-form.js';
import { keyNames } from '../../pipeline/request/keys.js';
import { OPERATORS } from '../../pipeline/request/query/comparison.js';
import { parametersIn } from '../../resource/build/build-path.js';
import {
  type Action,
  fieldNamesOf,
  type Finder,
  LIST_PARAMETERS,
  type Resource,
} from '../../resource/model/resource.js';
import { expansionMode, type View } from '../../resource/model/view.js';
import type { GeneratedRoute } from '../controller/route-table.js';
import { arrayOf } from './schema-parts.js';
import type { Parameter } from './swagger-metadata.js';

const TEXT = { type: 'string' };

export function query(name: string, schema: Schema, description: string, required = false): Parameter {
  // Swagger UI would send an example along with every request.
  const { example, ...plain } = schema;
  return { name, in: 'query', required, description, schema: plain };
}

export function header(name: string, description: string): Parameter {
  return { name, in: 'header', required: false, description, schema: TEXT };
}

export function pathParameters({ resource, home, path, nesting }: GeneratedRoute): Parameter[] {
  const known = [...resource.address, ...resource.params, ...(nesting?.address ?? [])];
  return [...new Set(parametersIn([home.prefix, home.paths[0], path].join('/')))].map((name) => ({
    name,
    in: 'path',
    required: true,
    schema: known.find((one) => one.name === name)?.column.type.schema ?? TEXT,
  }));
}

/** The form of an action that is a GET. */
export function formParameters({ form }: Action): Parameter[] {
  const isRequired = (name: string): boolean =>
    'standard' in form! ? form.required.includes(name) : form!.validators.requires(form!.fields.get(name)!.property);
  return fieldNamesOf(form).map((name) =>
    query(name, fieldSchemaOf(form!, name), 'A field of the form.', isRequired(name)),
  );
}

export function bulkKeyParameters({ entity, operations }: Resource): Parameter[] {
  const names = keyNames(entity.keys, operations.findOne.view);
  return names.map((name, index) =>
    query(name, arrayOf(entity.keys[index]!.type.schema), 'Once for each row to delete.', true),
  );
}

export function fieldsetParameters({ catalog, includes }: Resource, view: View): Parameter[] {
  const relations = [...view.fields.values()].filter(
    (field) => field.kind === 'relation' && catalog.expansionOf(field.relation, includes, expansionMode(field)),
  );
  const names = [...new Set([...relations.map(({ name }) => name), ...includes])];
  return [
    ...(names.length > 0
      ? [query('include', TEXT, `Relations to expand, separated by commas: ${names.join(', ')}. A dot goes further.`)]
      : []),
    query(
      'fields',
      TEXT,
      'The only fields to show, separated by commas. The others are left out, even if the schema requires them.',
    ),
  ];
}

export function deletedParameters({ operations }: Resource): Parameter[] {
  return operations.restore.isEnabled
    ? [
        query(
          'deleted',
          { ...TEXT, enum: ['only', 'include'] },
          'Shows soft-deleted rows, to those who may restore them.',
        ),
      ]
    : [];
}

export function listParameters(resource: Resource, view: View, finders: readonly Finder[]): Parameter[] {
  const { catalog, searchable } = resource;
  const { defaultPageSize, maxPageSize } = catalog.settings;
  const selectors = finders.flatMap(({ parameters, method }) =>
    parameters.map(({ name, type, fixed }) =>
      query(name, fixed === undefined ? type.schema : TEXT, `A parameter of the query ${method}.`),
    ),
  );
  const cursor = query('cursor', TEXT, 'Keyset paging: empty to start, then the `nextCursor` of the last page.');
  const parameters = [
    query('page', { type: 'integer', minimum: 0 }, 'The page, counted from 0. It turns paging on.'),
    query(
      'size',
      { type: 'integer', minimum: 1 },
      `Rows per page: ${defaultPageSize} by default, and at most ${maxPageSize}. It turns paging on.`,
    ),
    query('sort', arrayOf(TEXT), 'Fields and a direction, such as `name,desc`. Repeat it for further fields.'),
    ...(resource.entity.keys.length > 0 ? [{ ...cursor, allowEmptyValue: true }] : []),
    query('filter', TEXT, 'An RSQL expression, such as `age=ge=18;(name==Jan,name=contains=an)`.'),
    ...(searchable.length > 0 ? [query('q', TEXT, `Words that must each occur in ${searchable.join(' or ')}.`)] : []),
    ...fieldsetParameters(resource, view),
    ...deletedParameters(resource),
    ...filterParameters(view, ''),
    ...selectors,
  ];
  return parameters.filter(({ name }, index) => parameters.findIndex((other) => other.name === name) === index);
}

function filterParameters(view: View, prefix: string): Parameter[] {
  return [...view.fields.values()].flatMap((field): Parameter[] => {
    const path = prefix + field.name;
    if (field.isMasked) return [];
    if (field.kind === 'object') {
      return field.joins.length === 0 && !field.view.isResult ? filterParameters(field.view, `${path}.`) : [];
    }
    const isKey =
      field.kind === 'relation' &&
      field.relation.isOwner &&
      field.origin !== 'foreign' &&
      field.relation.keys.length === 1;
    const type =
      field.kind === 'value' ? field.toColumn && field.type : isKey ? field.relation.keys[0]!.type : undefined;
    if (!type) return [];
    const schema = (type.schema.items as Schema | undefined) ?? type.schema;
    return [
      query(
        LIST_PARAMETERS.includes(path) ? `${path}[eq]` : path,
        schema,
        `Equal to this. For other comparisons, use \`${path}[operator]\`.`,
      ),
    ];
  });
}

export const OPERATORS_NOTE = `Filter with \`field=value\` or \`field[operator]=value\`. The operators are ${OPERATORS.join(', ')}.`;
