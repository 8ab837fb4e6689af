// The requests and answers of nestjsx/crud and @dataui/crud.
import { STATUS_CODES } from 'node:http';
import { tryParseOperand } from '../../database/value/value-type.js';
import { joinPath } from '../../foundation/dotted-path.js';
import { remember } from '../../foundation/maps.js';
import { Problem } from '../../foundation/problem.js';
import type { Caller } from '../../resource/access/caller.js';
import type { Limits } from '../../resource/declare/options.js';
import type { Resource } from '../../resource/model/resource.js';
import { fieldNamed } from '../../resource/model/view.js';
import { asObject } from '../request/body/body.js';
import { ALL_FIELDS, KEY_FIELDS } from '../request/query/fieldset.js';
import { wholeNumber } from '../request/query/paging.js';
import { type Filter, type Parameters, queryProblem } from '../request/query/parameters.js';
import { ConditionReader } from './nestjsx-conditions.js';
import { type Protocol, rangeOf, requireRest } from './protocol.js';

const PAGING = ['limit', 'per_page', 'offset', 'page'];

/** Other messages continue the name of their field. */
const WHOLE_SENTENCE = /^(\p{Lu}|each value in )/u;

export const nestjsxCrud: Protocol = {
  mergesPut: true,
  deleted: 'nothing',

  translate(parameters, shape, caller) {
    const { resource, operation } = caller;
    checkKey(caller);
    for (const name of [...parameters.rest().keys()]) {
      const [, plain] = /^(fields|select|filter|or|join|sort)\[\d+\]$/.exec(name) ?? [];
      if (plain) parameters.add(plain, ...parameters.takeAll(name));
      else if (name === 'cache' || name.startsWith('extra.')) parameters.takeAll(name);
    }
    const joins = translateFields(parameters, shape === 'aggregate');
    const pathOf = (field: string): string => {
      const [first] = field.split('.');
      const join = fieldNamed(operation.view, first!) ? undefined : joins.find((path) => path.endsWith(`.${first}`));
      return join ? join + field.slice(first!.length) : field;
    };
    const showsDeleted = wholeNumber(parameters, 'include_deleted', 0) === 1 && operation.name.startsWith('find');
    if (showsDeleted && resource.operations.restore.isEnabled) parameters.add('deleted', 'include');

    const sorts = parameters.takeAll('sort');
    if (shape === 'list' || shape === 'aggregate') {
      translateFilters(parameters, resource.catalog.settings.limits, pathOf);
      parameters.add('sort', ...sorts.map((sort) => sort.replace(/^[^,]*/, pathOf)));
    }
    if (shape === 'aggregate') return;
    // Our own `size` would go with a `page` that counts from 0.
    if (parameters.peek('size')) throw queryProblem('size', 'is not a parameter of this route. Use "limit"');
    // With no range, a download has every row even where lists are always paged.
    const isAsked = PAGING.some((name) => parameters.peek(name));
    const { offset, size } = takePaging(parameters, resource);
    if (shape === 'list' && isAsked && (offset > 0 || size)) {
      parameters.range = rangeOf(offset, size, resource, 'offset');
    }
  },

  list(list, asked, resource) {
    const { content, total } = list;
    const { offset, size, isPaged } = takePaging(asked, resource);
    if (!size && offset > 0) requireRest(list);
    if (!isPaged || !size) return content;
    return {
      data: content,
      count: content.length,
      total,
      page: Math.floor(offset / size) + 1,
      pageCount: Math.ceil(total / size) || 1,
    };
  },

  problem(errors, problem, shape) {
    const error = STATUS_CODES[problem.getStatus()];
    if (problem.code !== 'validation_failed') return { error };
    const named = errors.map(({ field, message }) => ({
      field: shape === 'bulk' ? joinPath('bulk', field) : field,
      message,
    }));
    const sentences = named.map(({ field, message }) =>
      WHOLE_SENTENCE.test(message) ? message : `${field} ${message}`,
    );
    return { errors: named, message: sentences, error };
  },
};

/** The rows of `POST …/bulk`. */
export function rowsInBulk(body: unknown): unknown {
  const { bulk, ...rest } = asObject(body);
  const [other] = Object.keys(rest);
  if (other !== undefined) {
    throw new Problem('invalid_body', `The body has "${other}", but takes nothing beside "bulk".`);
  }
  if (Array.isArray(bulk) && bulk.length > 0) return bulk;
  throw new Problem('invalid_body', 'The body must have "bulk", an array of at least one row.');
}

/** There, a key of the wrong form is a 400. Its form says nothing about the rows. */
function checkKey({ resource, info }: Caller): void {
  for (const { name, column } of resource.address) {
    const [text, { kind }] = [info.request.params[name], column.type];
    if (text === undefined) continue;
    if ((kind === 'integer' || kind === 'bigint') && !/^-?\d+$/.test(text)) {
      throw queryProblem(name, 'must be a whole number');
    }
    if (kind === 'uuid' && tryParseOperand(column.type, text) === undefined) throw queryProblem(name, 'must be a UUID');
  }
}

/** Gives the paths that are joined. A level that names its fields also gets its key. */
function translateFields(parameters: Parameters, isAggregate: boolean): string[] {
  const chosen = new Map([['', [...parameters.takeList('fields'), ...parameters.takeList('select')]]]);
  for (const join of parameters.takeAll('join').filter(Boolean)) {
    const [path = '', fields = '', ...conditions] = join.split('||');
    if (conditions.length > 0 || /^on(\[|%5B)/.test(fields)) {
      throw queryProblem(
        'join',
        `has conditions on "${path}", but a relation is shown whole. Use "filter" to choose the rows`,
      );
    }
    for (let end = path.indexOf('.'); end >= 0; end = path.indexOf('.', end + 1)) {
      remember(chosen, path.slice(0, end), () => []);
    }
    remember(chosen, path, () => []).push(...fields.split(',').filter(Boolean));
  }
  const joins = [...chosen.keys()].slice(1);
  if (isAggregate) return joins;
  parameters.add('include', ...joins);
  for (const [path, fields] of [...chosen.values()].some(({ length }) => length > 0) ? chosen : []) {
    parameters.fields.push(
      ...(fields.length > 0 ? [KEY_FIELDS, ...fields] : [ALL_FIELDS]).map((name) => joinPath(path, name)),
    );
  }
  return joins;
}

function translateFilters(parameters: Parameters, limits: Limits, pathOf: (field: string) => string): void {
  const search = parameters.takeOne('s');
  const [all, any] = ['filter', 'or'].map((parameter) => {
    const [texts, reader] = [parameters.takeAll(parameter), new ConditionReader(parameter, limits, pathOf)];
    return search ? [] : texts.filter(Boolean).map((text) => reader.condition(text));
  }) as [Filter[], Filter[]];
  if (search) parameters.filters.push(new ConditionReader('s', limits, pathOf).search(search));
  else if (any.length === 0) parameters.filters.push(...all);
  else if (all.length === 0) parameters.filters.push({ kind: 'anyOf', filters: any });
  else parameters.filters.push({ kind: 'anyOf', filters: [all, any].map((filters) => ({ kind: 'allOf', filters })) });
}

/** As there, a page without a size is passed over, and only a page or an offset makes the answer a page. */
function takePaging(
  parameters: Parameters,
  { catalog, declaration }: Resource,
): { offset: number; size?: number; isPaged: boolean } {
  const [limit, perPage, skipped, page] = PAGING.map((name) => wholeNumber(parameters, name, 0));
  const { pagedOnly = false } = declaration.options;
  const size = (limit ?? perPage) || (pagedOnly ? catalog.settings.defaultPageSize : undefined);
  const offset = page && size ? size * (page - 1) : (skipped ?? 0);
  return { offset, size, isPaged: pagedOnly || page !== undefined || skipped !== undefined };
}
