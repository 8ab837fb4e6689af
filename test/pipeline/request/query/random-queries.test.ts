import fc from 'fast-check';
import { beforeAll, it } from 'vitest';
import { describeApp } from '../../../support/app.js';
import { expectAnswer } from '../../../support/assertions.js';
import { clubEntities, PATHS, type Row, seedClub, type Value, VALUES } from './club.js';

type Term = { path: string; operator: string; operands: Value[] };
type Filter = Term | { join: ';' | ','; parts: Filter[] };
type Sort = { path: string; descending: boolean };

const COLLECTION = /\b(skills|goals|players)\./;
const FRAGMENTS = [...VALUES.text, 'a', 'N', '%', '_', '\\', '!', '[', ']', '?', '^', 'NÉ', ' '];

const term = fc.constantFrom(...Object.keys(PATHS)).chain((path): fc.Arbitrary<Term> => {
  const values: Value[] = VALUES[PATHS[path]!];
  const of = (operators: string[], operands: Value[], maxLength = 1) =>
    fc.record({
      path: fc.constant(path),
      operator: fc.constantFrom(...operators),
      operands: fc.array(fc.constantFrom(...operands), { minLength: 1, maxLength }),
    });
  const listable = values.filter((value) => value !== '' && !String(value).includes(','));
  return fc.oneof(
    { weight: 3, arbitrary: of(['eq', 'ne', 'gt', 'gte', 'lt', 'lte'], values) },
    { weight: 2, arbitrary: of(['in', 'nin'], listable, 4) },
    { weight: 1, arbitrary: of(['null'], [true, false]) },
    {
      weight: 4,
      arbitrary:
        PATHS[path] === 'text'
          ? of(['contains', 'startsWith', 'endsWith'], FRAGMENTS)
          : of(['ne', 'gte', 'lte'], values),
    },
  );
});

const filterOf = (depth: number): fc.Arbitrary<Filter> =>
  depth === 0
    ? term
    : fc.oneof(
        term,
        fc.record({
          join: fc.constantFrom(';', ','),
          parts: fc.array(filterOf(depth - 1), { minLength: 2, maxLength: 3 }),
        }),
      );

const sorts = fc.uniqueArray(
  fc.record({
    path: fc.constantFrom(...Object.keys(PATHS).filter((path) => !COLLECTION.test(path))),
    descending: fc.boolean(),
  }),
  { maxLength: 3, selector: ({ path }) => path },
);

function toRsql(filter: Filter): string {
  if ('join' in filter) return `(${filter.parts.map(toRsql).join(filter.join)})`;
  const operands = filter.operands.map((operand) => `"${String(operand).replace(/["\\]/g, '\\$&')}"`).join();
  return `${filter.path}=${filter.operator}=${/^n?in$/.test(filter.operator) ? `(${operands})` : operands}`;
}

/** One value for a path of to-one steps, and one per related row across a collection. */
function valuesAt(row: Row, path: string): Value[] {
  let found: unknown[] = [row];
  for (const name of path.split('.')) {
    const absent = COLLECTION.test(`${name}.`) ? [] : null;
    found = found.flatMap((owner) => (owner as Row | null)?.[name] ?? absent);
  }
  return found.map((value) => (value && typeof value === 'object' ? (value as Row).id : (value as Value)));
}

describeApp(
  'random queries',
  ({ database }) => ({ entities: clubEntities(database) }),
  (app, { database, adapter }) => {
    const seed = adapter === 'express' ? 20240131 : 19900501;
    let players: Row[];
    let collated: Value[];

    beforeAll(async () => {
      players = await seedClub(app.dataSource.manager, seed);
      // The order of text, like the place of nulls, is the database's own.
      const skills: { name: string }[] = await app.dataSource.query('SELECT name FROM skill ORDER BY name');
      collated = skills.map(({ name }) => name);
    });

    function rank(path: string, value: Value): number {
      if (value === null) return database === 'postgres' ? 1000 : -1000;
      const type = PATHS[path]!;
      return type === 'key'
        ? (value as number)
        : (type === 'text' ? collated : (VALUES[type] as Value[])).indexOf(value);
    }

    function holds({ path, operator, operands }: Term, value: Value): boolean {
      if (operator === 'null') return (value === null) === operands[0];
      if (operator === 'eq' || operator === 'in') return operands.includes(value);
      if (operator === 'ne' || operator === 'nin') return !operands.includes(value);
      if (value === null) return false;
      const distance = rank(path, value) - rank(path, operands[0]!);
      const [text, part] = [String(value).toLowerCase(), String(operands[0]).toLowerCase()];
      return {
        gt: distance > 0,
        gte: distance >= 0,
        lt: distance < 0,
        lte: distance <= 0,
        contains: text.includes(part),
        startsWith: text.startsWith(part),
        endsWith: text.endsWith(part),
      }[operator]!;
    }

    function matches(row: Row, filter: Filter): boolean {
      if ('join' in filter) return filter.parts[filter.join === ';' ? 'every' : 'some']((part) => matches(row, part));
      return valuesAt(row, filter.path).some((value) => holds(filter, value));
    }

    function select(filters: Filter[], order: Sort[]) {
      const compare = (a: Row, b: Row) =>
        order
          .map(
            ({ path, descending }) =>
              (rank(path, valuesAt(a, path)[0]!) - rank(path, valuesAt(b, path)[0]!)) * (descending ? -1 : 1),
          )
          .find(Boolean) ?? a.id - b.id;
      return players
        .filter((row) => matches(row, { join: ';', parts: filters }))
        .sort(compare)
        .map(({ id }) => ({ id }));
    }

    function get(parameters: [string, string][], order: Sort[]) {
      const sort = order.map(({ path, descending }): [string, string] => ['sort', descending ? `${path},desc` : path]);
      return app.http.get(`/player?${new URLSearchParams([...parameters, ...sort])}&fields=id`);
    }

    it('selects and sorts by parameters as a plain evaluation does', async () => {
      const terms = fc.uniqueArray(term, {
        minLength: 1,
        maxLength: 2,
        selector: ({ path, operator }) => path + operator,
      });
      await fc.assert(
        fc.asyncProperty(terms, sorts, async (filters, order) => {
          const parameters = filters.map(({ path, operator, operands }): [string, string] => [
            `${path}[${operator}]`,
            operands.join(),
          ]);
          expectAnswer(await get(parameters, order), 200, select(filters, order));
        }),
        { seed, numRuns: 200 },
      );
    });

    it('selects, sorts and pages by RSQL as a plain evaluation does', async () => {
      await fc.assert(
        fc.asyncProperty(
          filterOf(3),
          sorts,
          fc.nat(3),
          fc.integer({ min: 1, max: 15 }),
          async (filter, order, page, size) => {
            const all = select([filter], order);
            const content = all.slice(page * size, (page + 1) * size);
            const totalPages = Math.ceil(all.length / size);
            expectAnswer(
              await get(Object.entries({ filter: toRsql(filter), page: `${page}`, size: `${size}` }), order),
              200,
              {
                content,
                number: page,
                size,
                numberOfElements: content.length,
                totalElements: all.length,
                totalPages,
                first: page === 0,
                last: page >= totalPages - 1,
                empty: content.length === 0,
              },
            );
          },
        ),
        { seed, numRuns: 150 },
      );
    });

    it('finds the rows that have every word in some searchable field', async () => {
      const words = fc.array(fc.constantFrom(...FRAGMENTS.filter((word) => /^\S+$/.test(word))), {
        minLength: 1,
        maxLength: 2,
      });
      const anywhere = (word: string): Filter => ({
        join: ',',
        parts: ['name', 'home.city', 'team.name'].map((path) => ({ path, operator: 'contains', operands: [word] })),
      });
      await fc.assert(
        fc.asyncProperty(words, async (q) => {
          expectAnswer(await get([['q', q.join(' ')]], []), 200, select(q.map(anywhere), []));
        }),
        { seed, numRuns: 40 },
      );
    });
  },
);
