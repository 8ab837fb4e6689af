// What the protocols write differently. Filters, `q`, `include` and `format` are the same in all.
import type { SortPayload } from 'react-admin';
import type { Json, ResourceModel } from '../model/types';
import type { Query } from './http';

/** Pages count from 1. */
export function pageQuery({ protocol }: ResourceModel, page: number, size: number): Query {
  const numbers = {
    restzilla: { page: page - 1, size },
    'json-server': { _start: (page - 1) * size, _end: page * size },
    'nestjsx-crud': { page, limit: size },
  }[protocol];
  return Object.entries(numbers).map(([name, value]) => [name, String(value)]);
}

export function sortQuery({ protocol }: ResourceModel, sort: SortPayload | undefined): Query {
  if (!sort?.field) return [];
  if (protocol === 'json-server') return Object.entries({ _sort: sort.field, _order: sort.order });
  return [['sort', `${sort.field},${protocol === 'restzilla' ? sort.order.toLowerCase() : sort.order}`]];
}

/** The filter form takes dots and brackets in a name for nesting. */
export const filterName = (path: string, operator: string): string => `${path.replaceAll('.', ':')}~${operator}`;

export function filterQuery(filter: Json = {}): Query {
  return Object.entries(filter)
    .filter(([, value]) => value != null && value !== '')
    .map(([name, value]) => [name.replaceAll(':', '.').replace(/~(\w+)$/, '[$1]'), String(value)]);
}

export const includeQuery = (names: readonly string[]): Query => (names.length > 0 ? [['include', names.join()]] : []);
