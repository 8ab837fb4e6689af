import type { Schema } from '../../database/value/value-type.js';
import { PROBLEM_STATUSES } from '../../foundation/problem.js';
import { jsonServer } from '../../pipeline/protocol/json-server.js';
import type { Protocol } from '../../pipeline/protocol/protocol.js';
import type { Operation } from '../../resource/model/resource.js';
import type { View } from '../../resource/model/view.js';
import type { Components } from './components.js';
import type { ReadSchemas } from './read-schemas.js';
import { arrayOf, objectSchema } from './schema-parts.js';

const [TEXT, INTEGER, BOOLEAN] = [{ type: 'string' }, { type: 'integer' }, { type: 'boolean' }];

const ERRORS = {
  400: 'The request is not valid.',
  401: 'The caller has to log in.',
  403: 'The caller may not do this.',
  404: 'There is no such row.',
  409: 'The request conflicts with the stored rows.',
  412: 'If-Match is stale.',
  413: 'The body is too large.',
  414: 'The key is too long for the HTTP adapter.',
  415: 'The body is not JSON.',
  503: 'The database is not available.',
};

export type ErrorStatus = keyof typeof ERRORS;

const closed = (properties: Record<string, Schema>): Schema =>
  objectSchema(Object.entries(properties), Object.keys(properties));

export function jsonResponse(description: string, schema: Schema, headers: Record<string, string> = {}): Schema {
  const described = Object.entries(headers).map(([name, text]) => [
    name,
    { description: text, schema: name === 'X-Total-Count' ? INTEGER : TEXT },
  ]);
  return {
    description,
    content: { 'application/json': { schema } },
    ...(described.length > 0 && { headers: Object.fromEntries(described) }),
  };
}

export function errorResponses(
  components: Components,
  statuses: readonly ErrorStatus[],
  protocol?: Protocol,
): Record<string, Schema> {
  const problem = components.refer(protocol ?? ERRORS, 'problem', 'Problem', () => {
    const always = {
      title: TEXT,
      status: INTEGER,
      code: { ...TEXT, enum: Object.keys(PROBLEM_STATUSES) },
      detail: TEXT,
      statusCode: INTEGER,
      message: protocol && protocol !== jsonServer ? { anyOf: [TEXT, arrayOf(TEXT)] } : TEXT,
    };
    const list = arrayOf(closed({ field: TEXT, message: TEXT }));
    const named =
      protocol === jsonServer
        ? { errors: { type: 'object', additionalProperties: TEXT }, errorList: list }
        : { errors: list, ...(protocol && { error: TEXT }) };
    return objectSchema(Object.entries({ ...always, ...named }), Object.keys(always));
  });
  // What guards, overrides and the HTTP adapter throw keeps Nest's own format.
  const nestError = components.refer(ERRORS, 'nest', 'NestError', () =>
    objectSchema(
      [
        ['statusCode', INTEGER],
        ['message', {}],
        ['error', TEXT],
      ],
      ['statusCode'],
    ),
  );
  const content = { 'application/problem+json': { schema: problem }, 'application/json': { schema: nestError } };
  const other = {
    description: 'The HTTP adapter or the app refuses the request.',
    content: { 'application/json': { schema: nestError } },
  };
  return {
    ...Object.fromEntries(statuses.map((status) => [status, { description: ERRORS[status], content }])),
    default: other,
  };
}

/** Every form that the list route can answer in. */
export function listSchema(
  components: Components,
  reads: ReadSchemas,
  { view: own, isEnabled, action, resource }: Operation,
  protocol?: Protocol,
): Schema {
  const { includes, declaration } = resource;
  const finders = action ? [] : resource.finders;
  const listsOf = (view: View): Schema[] => {
    const row = reads.of(view, includes);
    const name = String(row.$ref).split('/').at(-1)!;
    const content = (): Schema => arrayOf(reads.of(view, includes));
    if (protocol === jsonServer) return [arrayOf(row)];
    if (protocol) {
      const totals = { count: INTEGER, total: INTEGER, page: INTEGER, pageCount: INTEGER };
      const page = components.refer(view, `crud page of ${name}`, `GetMany${name}ResponseDto`, () =>
        closed({ data: content(), ...totals }),
      );
      return [...(declaration.options.pagedOnly ? [] : [arrayOf(row)]), page];
    }
    const counts = {
      number: INTEGER,
      size: INTEGER,
      numberOfElements: INTEGER,
      totalElements: INTEGER,
      totalPages: INTEGER,
    };
    return [
      ...(declaration.options.pagedOnly ? [] : [arrayOf(row)]),
      components.refer(view, `page of ${name}`, `${name}Page`, () =>
        closed({ content: content(), ...counts, first: BOOLEAN, last: BOOLEAN, empty: BOOLEAN }),
      ),
      components.refer(view, `cursor page of ${name}`, `${name}CursorPage`, () =>
        closed({ content: content(), size: INTEGER, nextCursor: { ...TEXT, nullable: true } }),
      ),
    ];
  };
  const forms = [
    ...(isEnabled ? listsOf(own) : []),
    ...finders.flatMap(({ isUnique, view }) => (isUnique ? [reads.of(view, includes)] : listsOf(view))),
  ];
  const distinct = [...new Map(forms.map((form) => [JSON.stringify(form), form])).values()];
  return finders.length > 0 ? { anyOf: distinct } : { oneOf: distinct };
}
