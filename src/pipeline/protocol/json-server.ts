// The requests of ra-data-json-server and @refinedev/simple-rest.
import { groupBy } from '../../foundation/maps.js';
import type { Caller } from '../../resource/access/caller.js';
import { LIST_PARAMETERS, type Resource } from '../../resource/model/resource.js';
import { fieldNamed } from '../../resource/model/view.js';
import type { Operator } from '../request/query/comparison.js';
import { wholeNumber } from '../request/query/paging.js';
import { type Filter, type Parameters, queryProblem } from '../request/query/parameters.js';
import { type Protocol, rangeOf, requireRest } from './protocol.js';

const SUFFIXES: Readonly<Record<string, Operator>> = { ne: 'ne', gte: 'gte', lte: 'lte', like: 'contains' };

export const jsonServer: Protocol = {
  mergesPut: true,
  deleted: 'row',

  translate(parameters, shape, caller) {
    const embedded = parameters.takeList('_embed');
    if (shape === 'list' || shape === 'aggregate') {
      translateFilters(parameters, caller);
      translateSort(parameters);
      if (shape === 'list') translateRange(parameters, caller.resource);
    }
    parameters.add('include', ...embedded);
  },

  list(list, asked) {
    if (asked.peek('_start') && !asked.peek('_end')) requireRest(list);
    return list.content;
  },

  // The forms of both clients take a message for each input by its name.
  problem(errors) {
    if (errors.length === 0) return {};
    const byField = [...groupBy(errors, ({ field }) => field)];
    const messages = byField.map(([field, own]) => [field, own.map(({ message }) => message).join(', ')]);
    return { errors: Object.fromEntries(messages), errorList: errors };
  },
};

function translateFilters(parameters: Parameters, { operation: { view } }: Caller): void {
  for (const parameter of [...parameters.rest().keys()]) {
    const isField = !!fieldNamed(view, parameter);
    const [, stem, suffix] = /^(.+)_(ne|gte|lte|like)$/s.exec(parameter) ?? [];
    // These clients mean a field by its name, even if one of our own parameters has it too.
    const isShadowed = isField && parameter !== 'q' && LIST_PARAMETERS.includes(parameter);
    if (!(isShadowed || (suffix && !isField))) continue;
    const values = parameters.takeAll(parameter);
    const [path, operator] = isShadowed ? [parameter, 'eq' as const] : [stem!, SUFFIXES[suffix!]!];
    const term = (operands: readonly string[]): Filter => ({ kind: 'term', parameter, path, operator, operands });
    if (operator === 'eq' || operator === 'ne') parameters.filters.push(term(values));
    else if (operator !== 'contains') parameters.filters.push(...values.map((value) => term([value])));
    // Refine sends an empty search box too.
    else if (!values.includes('')) {
      parameters.filters.push({ kind: 'anyOf', filters: values.map((value) => term([value])) });
    }
  }
}

function translateSort(parameters: Parameters): void {
  const [paths, directions] = [parameters.takeList('_sort'), parameters.takeList('_order')];
  if (directions.some((direction) => !/^(asc|desc)$/i.test(direction))) {
    throw queryProblem('_order', 'must be "asc" or "desc"');
  }
  parameters.add('sort', ...paths.map((path, index) => `${path},${directions[index] ?? 'asc'}`));
}

function translateRange(parameters: Parameters, resource: Resource): void {
  const [start, end] = [wholeNumber(parameters, '_start', 0), wholeNumber(parameters, '_end', 0)];
  if (end !== undefined && end < (start ?? 0)) throw queryProblem('_end', 'must not be less than "_start"');
  const ids = parameters.peek('id')?.length ?? 0;
  if (start !== undefined || end !== undefined) {
    parameters.range = rangeOf(start ?? 0, end === undefined ? undefined : end - (start ?? 0), resource, '_start');
  } else if (
    ids > 0 &&
    resource.declaration.options.pagedOnly &&
    !['page', 'size', 'cursor'].some((name) => parameters.peek(name))
  ) {
    // A request for some rows by their ids has to get them all.
    parameters.range = rangeOf(0, ids, resource, 'id');
  }
}
