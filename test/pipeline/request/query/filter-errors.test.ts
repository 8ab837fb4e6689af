import type { Response } from 'supertest';
import { beforeAll, describe, expect, it } from 'vitest';
import { describeApp } from '../../../support/app.js';
import { expectAnswer, expectProblem, type Problem } from '../../../support/assertions.js';
import { entities, seedBlog } from './blog.js';

const limits = { filterTerms: 5, bulk: 4, includeDepth: 2, rows: 3 };
const repeat = (text: string, times: number, separator: string) => Array(times).fill(text).join(separator);

describeApp('refused filters', { entities, options: { limits, ignoreParameters: ['lang'] } }, (app) => {
  beforeAll(() => seedBlog(app));

  const get = (query: string) => app.http.get(`/post?${query}`);
  const invalid = (parameter: string, message: RegExp): Problem => [
    400,
    'invalid_query',
    {
      [parameter]: message,
    },
    expect.stringContaining(`"${parameter}"`),
  ];

  it.each([
    ['cdoe=x', 'cdoe', 'code'],
    ['Title=x', 'Title', 'title'],
    ['titel[contains]=x', 'titel[contains]', 'title'],
    ['author.nmae=x', 'author.nmae', 'author.name'],
    ['autor.name=x', 'autor.name', 'author'],
    ['author.address.cty=x', 'author.address.cty', 'author.address.city'],
    ['sotr=title', 'sotr', 'sort'],
    ['views[gtee]=1', 'views[gtee]', 'gte'],
    ['title[startswith]=a', 'title[startswith]', 'startsWith'],
    ['filter=cdoe==x', 'filter', 'code'],
    ['filter=title=contain=x', 'filter', '=contains='],
    ['sort=titel', 'sort', 'title'],
    ['fields=id,titel', 'fields', 'title'],
  ])('suggests the nearest name for ?%s', async (query, parameter, name) => {
    expectProblem(await get(query), ...invalid(parameter, new RegExp(`Did you mean "${name}"\\?`)));
  });

  it.each([
    ['views=1.5', 'views', /whole number/],
    ['views=', 'views', /whole number/],
    ['views[in]=1,x', 'views[in]', /whole number/],
    ['author=me', 'author', /whole number/],
    ['live=yes', 'live', /true or false/],
    ['views[null]=maybe', 'views[null]', /true or false/],
    ['due=01/02/2024', 'due', /YYYY-MM-DD/],
    ['due=2024-02-30', 'due', /YYYY-MM-DD/],
    ['postedAt[gt]=yesterday', 'postedAt[gt]', /ISO 8601/],
    ['kind=poem', 'kind', /news, essay/],
    ['serial=9223372036854775808', 'serial', /between/],
    ['title=%00', 'title', /NUL/],
    ['q=%00', 'q', /NUL/],
    ['title=50%', 'title', /%25/],
    ['views[contains]=1', 'views[contains]', /not text/],
    ['author[contains]=1', 'author[contains]', /relation/],
    ['author.address=Oslo', 'author.address', /city/],
    ['extra=1', 'extra', /cannot be filtered/],
    ['size=XL', 'size', /size\[eq\]/],
    ['title[eq][eq]=x', 'title[eq][eq]', /not a known/],
    ['title.length=1', 'title.length', /not a known/],
    ['__proto__[eq]=1', '__proto__[eq]', /not a known/],
    ['constructor=1', 'constructor', /not a known/],
    ['title[toString]=1', 'title[toString]', /unknown operator/],
    ['deleted=only', 'deleted', /not a known/],
    ['_=1', '_', /not a known/],
    ['filter=title', 'filter', /RSQL/],
    ['filter=(id==1', 'filter', /RSQL/],
    ['filter=id==1;', 'filter', /RSQL/],
    ['filter=title==%22open', 'filter', /RSQL/],
    ['filter=id==(1,2)', 'filter', /=in=/],
    ['filter=views=gt=many', 'filter', /"views".*whole number/],
    ['sort=lower(title)', 'sort', /unknown field/],
    ['sort=comments.stars', 'sort', /to-one/],
    ['sort=extra', 'sort', /cannot be sorted/],
  ])('explains ?%s', async (query, parameter, message) => {
    expectProblem(await get(query), ...invalid(parameter, message));
  });

  it('does not suggest the very parameter that it refuses', async () => {
    expectProblem(await get('deleted=only'), ...invalid('deleted', /^(?!.*Did you mean "deleted")/));
  });

  it('refuses a search where nothing is searchable, and a filter on a single row', async () => {
    expectProblem(await app.http.get('/tag?q=a'), ...invalid('q', /searchable/));
    expectProblem(await app.http.get('/post/1?live=true'), ...invalid('live', /not a parameter/));
  });

  it('skips the parameters that belong to someone else', async () => {
    expectAnswer(await get('lang=nl&id=1&fields=id'), 200, [{ id: 1 }]);
  });

  describe.each([
    ['a hidden column', 'author.passwordHash'],
    ['a field that the caller may not read', 'memo'],
    ['a relation that cannot be included', 'audits.verdict'],
  ])('%s', (_what, path) => {
    it.each(['@=x', '@[null]=true', 'filter=@==x', 'sort=@', 'fields=@'])('is unknown in ?%s', async (form) => {
      const unknown = path.replace(/passwordHash|memo|audits/, 'zzzz');
      const expected = await get(form.replace('@', unknown));
      const actual = await get(form.replace('@', path));
      const masked = ({ status, body }: Response) =>
        JSON.stringify({ status, body }).replace(/zzzz|passwordHash|memo|audits/g, '*');
      expect(actual.status).toBe(400);
      expect(masked(actual)).toBe(masked(expected));
    });

    it('is never suggested', async () => {
      const typo = path.replace(/(Hash|memo|audits)/, '$1x');
      expectProblem(await get(`${typo}=x`), ...invalid(typo, /^is not a known field or parameter\.$/));
    });
  });

  describe('limits', () => {
    const exceeded = (limit: keyof typeof limits): Problem => [
      400,
      'limit_exceeded',
      [],
      expect.stringMatching(`"${limit}" limit allows ${limits[limit]} .+\\. .+\\.$`),
    ];

    it.each<[keyof typeof limits, string, (count: number) => string]>([
      ['filterTerms', 'parameters', (count) => repeat('views[lt]=11', count, '&')],
      ['filterTerms', 'RSQL conditions', (count) => `filter=${repeat('id==1', count, ',')}`],
      ['filterTerms', 'brackets', (count) => `filter=${'('.repeat(count)}id==1${')'.repeat(count)}`],
      ['filterTerms', 'words', (count) => `q=${repeat('50%25', count, '+')}`],
      ['filterTerms', 'mixed conditions', (count) => `id=1&q=off&filter=${repeat('id==1', count - 2, ';')}`],
      ['bulk', 'listed values', (count) => `id[in]=${repeat('1', count, ',')}`],
      ['bulk', 'repeated values', (count) => repeat('id=1', count, '&')],
      ['bulk', 'RSQL values', (count) => `filter=id=in=(${repeat('1', count, ',')})`],
      ['includeDepth', 'relations', (count) => `id=1&author.${repeat('mentor', count - 1, '.')}.name[null]=true`],
    ])('%s bounds the %s', async (limit, _what, query) => {
      expectAnswer(await get(`${query(limits[limit])}&fields=id`), 200, [{ id: 1 }]);
      let answer!: Response;
      const queries = await app.queriesOf(async () => (answer = await get(query(limits[limit] + 1))));
      expectProblem(answer, ...exceeded(limit));
      expect(queries).toEqual([]);
    });

    it('counts an "in" list as one condition, whatever the type of its values', async () => {
      const others = repeat('views[lt]=11', limits.filterTerms - 1, '&');
      const moments = ['2024-01-31T12:00:00Z', '2025-01-01T00:00:00Z'].join();
      expectAnswer(await get(`${others}&id[in]=1,2&fields=id`), 200, [{ id: 1 }]);
      expectAnswer(await get(`${others}&postedAt[in]=${moments}&fields=id`), 200, [{ id: 1 }]);
    });

    it('refuses thousands of brackets without running out of stack', async () => {
      expectProblem(await get(`filter=${'('.repeat(5000)}id==1${')'.repeat(5000)}`), ...exceeded('filterTerms'));
    });

    it('applies the limit on rows after the filter', async () => {
      expectAnswer(await get('live=true&fields=id'), 200, [{ id: 1 }, { id: 3 }, { id: 4 }]);
      expectProblem(await get('id[gt]=0'), ...exceeded('rows'));
    });
  });
});
