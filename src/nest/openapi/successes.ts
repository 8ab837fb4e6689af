import type { Schema } from '../../database/value/value-type.js';
import { jsonServer } from '../../pipeline/protocol/json-server.js';
import { MEASURES } from '../../pipeline/request/query/aggregates.js';
import type { GeneratedRoute } from '../controller/route-table.js';
import { isLink } from '../controller/routes.js';
import type { ActionSchemas } from './action-schemas.js';
import type { Components } from './components.js';
import type { ReadSchemas } from './read-schemas.js';
import { jsonResponse, listSchema } from './responses.js';
import { arrayOf, objectSchema } from './schema-parts.js';

interface Schemas {
  readonly components: Components;
  readonly reads: ReadSchemas;
  readonly actions: ActionSchemas;
}

const UNCHANGED = { 304: { description: 'The response is unchanged.' } };

/** What a route answers when all is well. */
export function successesOf(
  generated: GeneratedRoute,
  { components, reads, actions }: Schemas,
): Record<number, Schema> {
  const { route, operation, status, protocol } = generated;
  const { resource, action } = operation;
  const unchanged = route.method === 'GET' ? UNCHANGED : {};
  const isEmpty =
    status === 204 || (route.kind === 'delete' && protocol?.deleted === 'nothing' && !operation.hasOwnResult);
  if (isEmpty) return { [status]: { description: isLink(route) ? 'Done.' : 'Deleted.' } };
  if (action) return Object.assign(actions.successes(operation, action, protocol), unchanged);
  if (route.kind === 'aggregate') {
    return { 200: jsonResponse('One element for each group.', arrayOf(groupSchema(components))), ...UNCHANGED };
  }
  if (route.kind === 'findAll') {
    const schema = listSchema(components, reads, operation, protocol);
    const json = jsonResponse(
      protocol === jsonServer ? 'The rows.' : 'An array, or a page when one is asked for.',
      schema,
      {
        'X-Total-Count': `The number of matching rows${protocol ? '' : ', except with a cursor'}.`,
      },
    );
    const csv = resource.declaration.options.csv && { 'text/csv': { schema: { type: 'string' } } };
    return { 200: { ...json, content: { ...(json.content as Schema), ...csv } }, ...UNCHANGED };
  }

  const row = reads.of(operation.view, resource.includes);
  const tag: Record<string, string> =
    resource.entity.version && route.operation !== 'delete' ? { ETag: 'For If-Match and If-None-Match.' } : {};
  if (route.kind === 'create') {
    const headers = { Location: 'Where a single new row is.', ...tag };
    return {
      201: jsonResponse('The new row, or an array of them for an array.', { oneOf: [row, arrayOf(row)] }, headers),
    };
  }
  if (route.kind.endsWith('All')) return { [status]: jsonResponse('The rows.', arrayOf(row)) };
  return Object.assign({ 200: jsonResponse('The row.', row, tag) }, unchanged);
}

function groupSchema(components: Components): Schema {
  const byField = { type: 'object', additionalProperties: {}, description: 'By the fields that the request names.' };
  const measures = MEASURES.map((measure) => [measure, byField] as const);
  return components.refer(MEASURES, 'group', 'Aggregate', () =>
    objectSchema([['group', byField], ['count', { type: 'integer' }], ...measures], ['group', 'count']),
  );
}
