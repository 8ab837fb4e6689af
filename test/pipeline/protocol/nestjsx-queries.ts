// Query strings for the users of the fixture, as the client of nestjsx/crud writes them.
import { type CreateQueryParams, type QueryFilter, RequestQueryBuilder } from '@dataui/crud-request';
import fc, { type Arbitrary } from 'fast-check';
import { NESTJSX_OPERATORS } from '../../../src/pipeline/protocol/nestjsx-conditions.js';

type Row = Record<string, unknown>;

const texts = fc.constantFrom('Ann', 'ann', 'an', 'Bob', 'bob', 'b', 'e', 'annie', 'Core', 'annex', 'acme', "o'x");
const numbers = fc.constantFrom(0, 1, 2, 3, 25, 30, 41, -1);
const ORDERED = ['$eq', '$ne', '$gt', '$gte', '$lt', '$lte', '$in', '$notin', '$between', '$isnull', '$notnull'];
const ON_LISTS = ['$contArr', '$intersectsArr'];
const ON_TEXT = NESTJSX_OPERATORS.filter((operator) => !ON_LISTS.includes(operator));
const FIELDS: [names: string[], operators: string[], values: Arbitrary<unknown>][] = [
  [['name', 'nick'], ON_TEXT, texts],
  [['team.name', 'team.company.name', 'company.name'], ON_TEXT, texts],
  [['id', 'age', 'teamId', 'team.id', 'team.floor'], ORDERED, numbers],
  [['active'], ['$eq', '$ne', '$in'], fc.boolean()],
  [['born'], ORDERED, fc.constantFrom('1994-03-01', '1999-12-31', '2000-01-01')],
  [['tags'], [...ON_LISTS, '$isnull'], fc.constantFrom('a', 'b', 'c', 'z')],
];

function operandOf(operator: string, values: Arbitrary<unknown>): Arbitrary<unknown> {
  if (operator.endsWith('null')) return fc.constant(true);
  if (operator === '$between') return fc.tuple(values, values);
  return /^\$(not)?inL?$|Arr$/.test(operator) ? fc.array(values, { minLength: 1, maxLength: 3 }) : values;
}

const onField = <T>(
  make: (field: string, test: Arbitrary<[string, unknown]>, value: Arbitrary<unknown>) => Arbitrary<T>,
) =>
  fc.constantFrom(...FIELDS).chain(([names, operators, values]) => {
    const test = fc.constantFrom(...operators).chain((name) => fc.tuple(fc.constant(name), operandOf(name, values)));
    return fc.constantFrom(...names).chain((field) => make(field, test, field === 'tags' ? fc.constant(null) : values));
  });

const condition = onField((field, test) =>
  test.map(([operator, value]) => ({ field, operator, value }) as QueryFilter),
);
const some = <T>(item: Arbitrary<T>, maxLength = 3) => fc.array(item, { minLength: 1, maxLength });
const oneTest = onField((field, test, value) =>
  fc
    .oneof(
      { arbitrary: test.map((entry) => Object.fromEntries([entry])), weight: 4 },
      fc.option(value),
      some(test).map((entries) => ({ $or: Object.fromEntries(entries) })),
    )
    .map((json): Row => ({ [field]: json })),
);
const allTests = onField((field, test) => some(test).map((entries): Row => ({ [field]: Object.fromEntries(entries) })));
const merged = (parts: Row[]): Row => Object.assign({}, ...parts);

// Leaves out the differences "operators inside $or" and "keys beside $and" or `$not`.
const { search } = fc.letrec<{ search: Row; logic: Row }>((tie) => ({
  search: fc.oneof({ maxDepth: 3, depthIdentifier: 's' }, some(oneTest, 2).map(merged), tie('logic'), tie('logic')),
  logic: fc.tuple(fc.constantFrom('$and', '$or', '$not'), some(tie('search'))).map(([key, all]) => ({ [key]: all })),
}));
const topSearch = fc.oneof(
  search,
  search,
  some(allTests).map(merged),
  fc.tuple(oneTest, search, search).map(([one, ...$or]) => ({ ...one, $or })),
);

const COLUMNS = ['id', 'name', 'nick', 'age', 'active', 'born', 'tags', 'teamId', 'deletedAt'];
const JOINS = { team: ['name', 'floor'], 'team.company': ['id', 'name'], posts: ['id', 'title'] };
const maybe = <T>(value: Arbitrary<T>, freq = 2) => fc.option(value, { nil: undefined, freq });

export const queries = fc
  .record({
    where: fc.oneof(
      fc.record({ filter: maybe(some(condition, 2), 4), or: maybe(some(condition)) }),
      fc.record({ search: topSearch }),
    ),
    fields: maybe(fc.subarray(COLUMNS)),
    joined: fc.subarray(Object.keys(JOINS)),
    selects: fc.record(
      Object.fromEntries(Object.entries(JOINS).map(([path, all]) => [path, maybe(fc.subarray(all, { minLength: 1 }))])),
    ),
    sorted: fc.shuffledSubarray(['name', 'nick', 'age', 'active', 'born', 'team.name', 'company.name'], {
      maxLength: 2,
    }),
    orders: fc.array(fc.constantFrom('ASC', 'DESC'), { minLength: 3, maxLength: 3 }),
    limit: maybe(fc.nat(6), 3),
    offset: maybe(fc.nat(4)),
    page: maybe(fc.nat(3)),
    includeDeleted: maybe(fc.nat(1)),
    resetCache: fc.boolean(),
    isIndexed: fc.boolean(),
    hasAliases: fc.boolean(),
  })
  .map(({ where, fields, joined, selects, sorted, orders, isIndexed, hasAliases, ...rest }) => {
    // There, a relation has to be joined to be named, a column selected to be sorted by, and ties have no order.
    const named = JSON.stringify([where, sorted, joined]);
    const join = Object.keys(JOINS)
      .filter((path) => (path === 'team' ? /team[."]|company/ : RegExp(path.split('.').at(-1)!)).test(named))
      .map((field) => ({
        field,
        select: selects[field] && field !== 'posts' ? [...selects[field], 'name'] : selects[field],
      }));
    const text = RequestQueryBuilder.create({
      ...where,
      ...rest,
      join,
      fields: fields?.length ? [...new Set([...fields, ...sorted.filter((name) => COLUMNS.includes(name))])] : [],
      sort: [...sorted, 'id'].map((field, index) => ({ field, order: orders[index] })),
    } as CreateQueryParams).query();
    const keyed = isIndexed ? text : text.replace(/%5B\d+%5D=/g, '=');
    return hasAliases ? keyed.replace(/\bfields=/, 'select=').replace(/\blimit=/, 'per_page=') : keyed;
  });
