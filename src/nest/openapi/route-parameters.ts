// The parameters of each route, in the protocol that it speaks.
import { jsonServer } from '../../pipeline/protocol/json-server.js';
import { NESTJSX_OPERATORS } from '../../pipeline/protocol/nestjsx-conditions.js';
import type { Protocol } from '../../pipeline/protocol/protocol.js';
import { MEASURES } from '../../pipeline/request/query/aggregates.js';
import type { GeneratedRoute } from '../controller/route-table.js';
import { isLink, shapeOf } from '../controller/routes.js';
import {
  bulkKeyParameters,
  deletedParameters,
  fieldsetParameters,
  formParameters,
  header,
  listParameters,
  OPERATORS_NOTE,
  pathParameters,
  query,
} from './query-parameters.js';
import { arrayOf } from './schema-parts.js';
import type { Parameter } from './swagger-metadata.js';

const [TEXT, COUNT] = [{ type: 'string' }, { type: 'integer', minimum: 0 }];
const PAGING = ['page', 'size', 'cursor', 'fields', 'include'];

export function parametersOf(generated: GeneratedRoute): Parameter[] {
  const { route, operation, protocol } = generated;
  const { action } = operation;
  const own = [...pathParameters(generated), ...(action && route.method === 'GET' ? formParameters(action) : [])];
  const common = shapeOf(route) === 'list' || route.kind === 'aggregate' ? ofList(generated) : ofRow(generated);
  const spoken = protocol ? common.flatMap((parameter) => inProtocol(parameter, protocol)) : common;
  return [...own, ...spoken.filter(({ name }) => !own.some((one) => one.in === 'query' && one.name === name))];
}

function ofList({ route, operation }: GeneratedRoute): Parameter[] {
  const { resource, view } = operation;
  const parameters = listParameters(resource, view, route.kind === 'findAll' ? resource.finders : []);
  if (route.kind === 'findAll' && resource.declaration.options.csv) {
    return [
      ...parameters.filter(({ name }) => name !== 'format'),
      query('format', { ...TEXT, enum: ['json', 'csv'] }, 'With `csv`, the list is a download.'),
    ];
  }
  if (route.kind !== 'aggregate') return parameters;
  const own = [
    query('groupBy', TEXT, 'Fields, separated by commas. A date takes `:year`, `:month` or `:day`.'),
    ...MEASURES.map((measure) => query(measure, TEXT, `The fields to give the ${measure} of, separated by commas.`)),
  ];
  return [...own, ...parameters.filter(({ name }) => !PAGING.includes(name) && !own.some((one) => one.name === name))];
}

function ofRow({ route, operation, status, resource: parent }: GeneratedRoute): Parameter[] {
  const { resource, action, view } = operation;
  const isGet = route.method === 'GET';
  const isOnOneRow = !/^create|All$/.test(route.kind) && !(action && isGet);
  const conditional = isGet
    ? header('If-None-Match', 'An earlier ETag. If the response is unchanged, it is 304.')
    : header('If-Match', 'An earlier ETag. If the row has changed since, it is 412.');
  return [
    ...(route.kind === 'deleteAll' ? bulkKeyParameters(resource) : []),
    ...(status === 204 ? [] : fieldsetParameters(resource, view)),
    ...(isGet ? deletedParameters(resource) : []),
    ...(isOnOneRow && (isLink(route) ? parent : resource).entity.version ? [conditional] : []),
  ];
}

/** What stands in the place of one of our own parameters. */
function inProtocol(parameter: Parameter, protocol: Protocol): Parameter[] {
  const { name } = parameter;
  const renamed = (other: string): Parameter[] => [{ ...parameter, name: other }];
  const jsonServerParameters: Record<string, Parameter[]> = {
    page: [query('_start', COUNT, 'The first row, counted from 0.')],
    size: [query('_end', COUNT, 'The row after the last.')],
    sort: [
      query('_sort', TEXT, 'Fields, separated by commas.'),
      query('_order', TEXT, '`asc` or `desc` for each of them.'),
    ],
    include: renamed('_embed'),
    cursor: [],
  };
  const nestjsxParameters: Record<string, Parameter[]> = {
    page: [query('page', COUNT, 'The page, counted from 1.'), query('offset', COUNT, 'The rows to skip.')],
    size: [query('limit', COUNT, 'The most rows to give. With `page` or `offset`, the answer is a page.')],
    filter: [
      query('filter', arrayOf(TEXT), 'Conditions that all hold, each as `field||$operator||value`.'),
      query('or', arrayOf(TEXT), 'Conditions of which one holds.'),
      query('s', TEXT, 'The conditions as JSON, in place of `filter` and `or`.'),
    ],
    include: [
      {
        ...parameter,
        name: 'join',
        schema: arrayOf(TEXT),
        description: String(parameter.description).replace(
          'separated by commas',
          'each as `name` or `name||field,field`',
        ),
      },
    ],
    deleted: [
      query(
        'include_deleted',
        { ...COUNT, maximum: 1 },
        'With 1, shows soft-deleted rows to those who may restore them.',
      ),
    ],
    cursor: [],
  };
  const replacements = protocol === jsonServer ? jsonServerParameters : nestjsxParameters;
  if (Object.hasOwn(replacements, name)) return replacements[name]!;
  return protocol !== jsonServer && /^(offset|limit|per_page|or|s|join|select|cache|include_deleted)$/.test(name)
    ? renamed(`${name}[eq]`)
    : [parameter];
}

export function filterNote(protocol: Protocol | undefined): string {
  if (!protocol) return OPERATORS_NOTE;
  return protocol === jsonServer
    ? 'Filter with `field=value`, or with `_ne`, `_gte`, `_lte` or `_like` after the name of the field.'
    : `The operators are ${NESTJSX_OPERATORS.join(', ')}.`;
}
