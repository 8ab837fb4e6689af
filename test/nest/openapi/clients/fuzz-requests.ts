import fc, { type Arbitrary } from 'fast-check';
import { as } from '../../../support/app.js';
import type { ApiDocument, Operation, Schema } from '../../../support/document.js';
import { ADMIN, firstAt, MEMBER } from '../../../support/fixtures/every-feature.js';
import { awkwardText, awkwardValue, mostly, valuesOf } from '../../../support/fuzz-values.js';

export interface FuzzRequest {
  method: string;
  url: string;
  headers: Record<string, string | undefined>;
  body?: string;
}

const OPERATORS = 'eq ne gt gte lt lte in nin null contains startsWith endsWith'.split(' ');

const asText = (value: unknown) => (typeof value === 'object' && value !== null ? JSON.stringify(value) : `${value}`);
// Through a buffer, since encodeURIComponent refuses half a surrogate pair.
const encode = (value: unknown) => encodeURIComponent(Buffer.from(asText(value)).toString());
const pair = (name: string, values: Arbitrary<unknown>) => values.map((value) => `${name}=${encode(value)}`);
const rarely = <T>(values: Arbitrary<T>, odds = 9) => mostly(fc.constant(undefined), values, odds);
const brokenEscapes = fc.constantFrom('%', '%zz', '%C3', '%ED%A0%80', '%00', '%2F', '%252F', '1;a', '+1');

/** Text that now and then has a character dropped or something put in. */
const slipped = (texts: Arbitrary<string>, odds = 12) =>
  mostly(
    texts,
    fc.tuple(texts, fc.nat(), fc.nat(1), awkwardText).map(([text, position, dropped, added]) => {
      const at = position % (text.length + 1);
      return text.slice(0, at) + (dropped ? '' : added) + text.slice(at + dropped);
    }),
    odds,
  );

interface Field {
  path: string;
  schema: Schema;
  isNested: boolean;
}

/** The paths into a response, through arrays and alternatives. */
function fieldsOf(document: ApiDocument, described: Schema, prefix = '', levels = 3): Field[] {
  const schema = document.resolve(described);
  const first = schema.items ?? (schema.anyOf ?? schema.oneOf)?.[0];
  if (first || levels === 0) return first ? fieldsOf(document, first, prefix, levels) : [];
  return Object.entries(schema.properties ?? {}).flatMap(([name, part]) => {
    const inner = fieldsOf(document, part, `${prefix}${name}.`, levels - 1);
    return [{ path: prefix + name, schema: inner[0]?.schema ?? part, isNested: inner.length > 0 }, ...inner];
  });
}

function queryParts(document: ApiDocument, { path, parameters, responses }: Operation) {
  const base = `/${path.split('/')[1]}`;
  const one = document.operations.find((other) => other.method === 'GET' && other.path.startsWith(`${base}/`))!;
  // A nested route shows other rows than the first segment of its path names.
  const own = (responses[200] ?? responses[201])?.content?.['application/json']?.schema;
  const all = fieldsOf(document, own ?? document.answer(`GET ${one.path}`));
  const top = all.filter((field) => !field.path.includes('.'));
  const pick = <T>(make: (field: Field) => Arbitrary<T>) =>
    mostly(fc.oneof(...top.map(make)), fc.oneof(...all.map(make)), 2);
  const names = (fields: Field[]) => {
    const name = fields.length > 0 ? fc.constantFrom(...fields.map(({ path }) => path)) : fc.constant('');
    return slipped(fc.array(name, { minLength: 1, maxLength: 2 }).map(String));
  };

  const terms = pick(({ path, schema }) => {
    const value = valuesOf(document, schema, 3);
    return fc.oneof(
      fc.tuple(fc.constant(path), fc.constantFrom(...OPERATORS.slice(0, 8)), value),
      fc.tuple(fc.constant(path), fc.constantFrom(...OPERATORS), mostly(value, awkwardText, 2)),
      fc.tuple(fc.constant(path), fc.constantFrom('eq', 'null'), fc.constantFrom('true', '0')),
    );
  });
  const comparison = terms.map(
    ([name, operator, value]) => `${name}${operator === 'eq' ? '==' : `=${operator}=`}${JSON.stringify(asText(value))}`,
  );
  const joined = (parts: Arbitrary<string>) =>
    fc.tuple(parts, fc.constantFrom(';', ',', ' or '), comparison).map((three) => `(${three.join('')})`);
  const direction = fc.constantFrom('', ',desc', ',ASC');
  const sort = pair(
    'sort',
    slipped(
      fc
        .tuple(
          pick((f) => fc.constant(f.path)),
          direction,
        )
        .map((two) => two.join('')),
    ),
  );
  const special: Record<string, Arbitrary<string>> = {
    sort,
    filter: pair('filter', slipped(fc.oneof(comparison, joined(comparison), joined(joined(comparison))))),
    include: pair('include', names(all.filter(({ path, isNested }) => isNested && !path.endsWith('address')))),
    fields: pair('fields', mostly(names(top), names(all))),
    cursor: pair('cursor', mostly(fc.constant(''), awkwardText)),
    older: fc.constant('older=true&age=1'),
  };
  const documented = parameters
    .filter((parameter) => parameter.in === 'query')
    .map(({ name, schema }) => special[name] ?? pair(name, valuesOf(document, schema.items ?? schema)));
  const operator = terms.map(([name, operator, value]) => `${name}[${operator}]=${encode(value)}`);
  const noise = fc.oneof(
    fc.tuple(awkwardText, awkwardText).map((two) => two.map(encode).join('=')),
    brokenEscapes.map((text) => `id=${text}`),
    fc.constantFrom('=', 'id', 'id[]=1', 'id[eq][eq]=1', 'id[=1', 'id[constructor]=1', '_=1', 'secret=x', 'sort=pin'),
  );
  const isList = parameters.some(({ name }) => name === 'sort');
  const usual = fc.oneof(fc.constant(''), ...documented);
  const listed = fc.oneof(usual, usual, operator, operator, sort, special.filter!);
  return { part: mostly(isList ? listed : usual, noise, 25), sort };
}

function requestsFor(document: ApiDocument, operation: Operation): Arbitrary<FuzzRequest> {
  const { method, path, parameters, requestBody } = operation;
  const segments = parameters
    .filter((parameter) => parameter.in === 'path')
    .map(({ schema }) => mostly(valuesOf(document, schema).map(encode), brokenEscapes, 30));
  const needed = parameters
    .filter((parameter) => parameter.in === 'query' && parameter.required)
    .map(({ name, schema }) => pair(name, valuesOf(document, schema.items!)));
  const { part } = queryParts(document, operation);
  const parts =
    method === 'GET' ? fc.array(part, { minLength: 1, maxLength: 3 }) : fc.tuple(rarely(part, 2), ...needed);
  const url = fc.tuple(fc.tuple(...segments), parts).map(([keys, query]) => {
    const remaining = [...keys];
    return `${path.replace(/{\w+}/g, () => remaining.shift() || '-')}?${query.filter(Boolean).join('&')}`;
  });

  const tags = fc.constantFrom('*', '"1"', 'W/"1"', '"1", "2"', '"', '', '1', '"é"', `"${'9'.repeat(40)}"`);
  const types = fc.constantFrom(
    ...['application/merge-patch+json', 'APPLICATION/JSON; charset=UTF-8', 'application/json; charset=latin1'],
    ...['text/plain', 'application/x-www-form-urlencoded', 'multipart/form-data', 'application/json;', ';', undefined],
  );
  const headers = fc.record({
    'x-user': mostly(fc.constant(ADMIN), fc.constantFrom(MEMBER, undefined), 4).map((user) => as(user)['x-user']),
    'content-type': requestBody ? mostly(fc.constant('application/json'), types, 15) : rarely(types),
    'if-match': rarely(tags, 15),
    'if-none-match': rarely(tags, 15),
    'content-encoding': rarely(fc.constantFrom('gzip', 'identity', 'unknown'), 60),
    accept: rarely(fc.constantFrom('text/html', '*/*', ';;')),
  });
  const json = (values: Arbitrary<unknown>) => values.map((value) => JSON.stringify(value) ?? '');
  const body = requestBody
    ? slipped(json(valuesOf(document, document.body(`${method} ${path}`))), 30)
    : rarely(json(awkwardValue), 30);
  return fc.record({ method: fc.constant(method), url, headers, body });
}

/** Requests for every operation of the document, most of them valid or one slip away from it. */
export function requests(document: ApiDocument): Arbitrary<FuzzRequest> {
  // Lists have the most ways to go wrong, and a specimen has the most columns.
  const weightOf = ({ operationId: id }: Operation) => (/findAll/.test(id) ? 4 : 1) * (/Specimen/.test(id) ? 4 : 1);
  return fc.oneof(
    ...document.operations.map((each) => ({ arbitrary: requestsFor(document, each), weight: weightOf(each) })),
  );
}

/** The start of a sorted walk by cursor, and a change to make to the cursor that it gives. */
export function cursorWalks(document: ApiDocument) {
  const starts = document.operations
    .filter(({ operationId }) => operationId.includes('_findAll'))
    .map((list) => ({
      weight: list.path === '/specimen' ? 8 : 1,
      arbitrary: fc
        .array(queryParts(document, list).sort, { minLength: 1, maxLength: 2 })
        .map((sorts) => `${firstAt(list.path)}?${sorts.join('&')}&size=1&cursor=`),
    }));
  const changes = fc.tuple(fc.nat(11), fc.nat(), awkwardValue).map(([kind, position, value]) => (cursor: string) => {
    if (kind === 0) return cursor;
    if (kind === 1) return cursor.slice(0, position % cursor.length);
    // The first two parts only identify the sort order. The others reach the database.
    const parts: unknown[] = JSON.parse(Buffer.from(cursor, 'base64url').toString());
    const at = kind === 2 ? position % (parts.length + 1) : 2 + (position % Math.max(1, parts.length - 3));
    parts[at] = kind === 3 ? `${parts[at]}${asText(value)}` : value;
    return Buffer.from(JSON.stringify(parts)).toString('base64url');
  });
  return fc.record({ start: fc.oneof(...starts), change: changes });
}
