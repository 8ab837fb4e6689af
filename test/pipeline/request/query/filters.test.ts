import { beforeAll, describe, expect, it } from 'vitest';
import { as, describeApp } from '../../../support/app.js';
import { expectAnswer } from '../../../support/assertions.js';
import { entities, seedBlog } from './blog.js';

const rsql = (expression: string) => `filter=${encodeURIComponent(expression)}`;

const SELECTIONS: Record<string, [query: string, ids: number[]][]> = {
  equality: [
    ['live=true', [1, 3, 4]],
    ['live=FALSE', [2]],
    ['live=0', [2]],
    ['live=true&author.name=Jan', [1, 3]],
    ['live=false&author.name=Jan', []],
    ['author.address.city=Oslo', [1, 3]],
    ['author.mentor.name=Jan', [2]],
    ['author=2', [2]],
    ['author.id=2', [2]],
    ['kind=essay', [3]],
    ['due=2024-02-01', [2]],
    ['serial=9007199254740993', [2]],
    ['title=50%25+off', [1]],
    ["title=%C3%89mile's,%20(draft)", [4]],
    ['title=', []],
    ['size[eq]=XL', [1]],
    ['live=true&_=1700000000', [1, 3, 4]],
  ],
  'any of': [
    ['id=1&id=2', [1, 2]],
    ['id[]=1&id[]=4', [1, 4]],
    ['id[in]=1,2', [1, 2]],
    ['id%5Bin%5D=1%2C2', [1, 2]],
    ['id[in]=1,2&id[in]=4', [1, 2, 4]],
    ['id[in]=', []],
    ['serial[in]=9007199254740993,5', [2]],
    [Array.from({ length: 30 }, (_, index) => `id=${index + 3}`).join('&'), [3, 4]],
  ],
  operators: [
    ['views[eq]=20', [2]],
    ['views[gt]=20', [4]],
    ['views[gte]=20', [2, 4]],
    ['views[lt]=20', [1]],
    ['views[lte]=20', [1, 2]],
    ['views[gt]=10&views[lt]=30', [2]],
    ['views[null]=true', [3]],
    ['views[null]=false', [1, 2, 4]],
    ['author[null]=true', [4]],
    ['serial[gt]=9007199254740992', [2]],
    ['due[lt]=2024-02-01', [1]],
    ['kind[lt]=news', [3]],
  ],
  'negations, which keep nulls': [
    ['views[ne]=20', [1, 3, 4]],
    ['views[nin]=10,20', [3, 4]],
    ['views[nin]=', [1, 2, 3, 4]],
    ['author[ne]=1', [2, 4]],
    ['author.name[ne]=Jan', [2, 4]],
    ['author.address.city[nin]=Oslo', [2, 4]],
    ['postedAt[ne]=2024-01-31T12:00:00Z', [2, 3, 4]],
  ],
  timestamps: [
    ['postedAt=2024-01-31T12:00:00.000Z', [1]],
    ['postedAt=2024-01-31T12:00:01', [2]],
    ['postedAt=2024-01-31%2012:00:01', [2]],
    ['postedAt=2024-01-31T14:00:00%2B02:00', [1]],
    ['postedAt=2024-01-31T14:00:00+02:00', [1]],
    ['postedAt[gt]=2024-01-31T12:00:00.500Z', [2]],
    ['postedAt[lte]=2024-01-31T12:00:00.999Z', [1]],
    ['postedAt[lte]=9999-12-31T23:59:59.999Z', [1, 2]],
  ],
  'a transformer, applied once': [
    ['amount[gt]=10', [2, 4]],
    ['amount=10.01', [2]],
    ['amount[in]=0.5,2000', [3, 4]],
  ],
  'text matching': [
    ['title[contains]=50%25', [1]],
    ['title[contains]=OFF', [1, 2]],
    ['title[startsWith]=core', [3]],
    ['title[startsWith]=off', []],
    ['title[endsWith]=NEWS', [3]],
    ['title[endsWith]=50', []],
    ['title[startsWith]=%C3%A9MILE', [4]],
    ['code[contains]=_', [1]],
    ['code[contains]=%5C', [3]],
    ['code[contains]=!', [4]],
    ['code[contains]=*', []],
    ['code[contains]=a%3Fb', []],
    ['code[contains]=%5Bx%5D', []],
    ['title[contains]=50&title[contains]=00', [2]],
    ["title[contains]='%20OR%20''='", []],
  ],
  collections: [
    ['tags.name=b', [1, 2]],
    ['tags.name[in]=a,b', [1, 2]],
    ['tags=1', [1]],
    ['tags[null]=true', [3, 4]],
    ['tags.name[ne]=b', [1]],
    ['comments.stars=3', [2]],
    ['comments.stars[gt]=4&comments.stars[lt]=2', [1]],
  ],
  RSQL: [
    ['filter=views=ge=20;(author.name==Mia,code==a_b)', [2]],
    [rsql('views==10,views==20;live==false'), [1, 2]],
    [rsql('(views==10,views==20);live==false'), [2]],
    [rsql('views>10 and views<=20 or kind==essay'), [2, 3]],
    [rsql('views!=10'), [2, 3, 4]],
    [rsql('views=in=(10,30)'), [1, 4]],
    [rsql('views=out=(10,30)'), [2, 3]],
    [rsql('views=null=true'), [3]],
    [rsql('title=contains=50%'), [1]],
    [rsql('title=startsWith=core'), [3]],
    [rsql('title=endsWith=OFF'), [1, 2]],
    [rsql(`title=="Émile's, (draft)"`), [4]],
    [rsql(`title=='Émile\\'s, (draft)'`), [4]],
    [rsql('code=="a\\\\b"'), [3]],
    [rsql('code==a*'), []],
    [rsql('size==XL'), [1]],
    [`${rsql('id==1,id==2')}&live=true`, [1]],
    [`${rsql('id==1,id==2')}&${rsql('id==2,id==3')}`, [2]],
    ['filter=', [1, 2, 3, 4]],
  ],
  search: [
    ['q=off', [1, 2]],
    ['q=jan+CORE', [3]],
    ['q=%20jan%20%20off%20', [1]],
    ['q=mia+core', []],
    ['q=%25', [1]],
    ['q=axb', []],
    ['q=embargo', []],
    ['q=off&live=true', [1]],
    ['q=', [1, 2, 3, 4]],
  ],
};

describeApp('filters', { entities }, (app) => {
  beforeAll(() => seedBlog(app));

  describe.each(Object.entries(SELECTIONS))('%s', (_topic, selections) => {
    it.each(selections)('?%s', async (query, ids) => {
      const response = app.http.get(`/post?${query}&fields=id`);
      expectAnswer(
        await response,
        200,
        ids.map((id) => ({ id })),
      );
      expect((await response).headers['x-total-count']).toBe(String(ids.length));
    });
  });

  it('neither trims nor repeats a parent that is selected across a collection', async () => {
    const tags = [
      { id: 1, name: 'a' },
      { id: 2, name: 'b' },
    ];
    expectAnswer(await app.http.get('/post?tags.name=a&include=tags'), 200, [
      {
        id: 1,
        title: '50% off',
        code: 'a_b',
        live: true,
        views: 10,
        size: 'XL',
        amount: 10,
        kind: 'news',
        due: '2024-01-31',
        postedAt: '2024-01-31T12:00:00.000Z',
        serial: '9007199254740992',
        extra: null,
        author: { id: 1 },
        tags,
      },
    ]);
  });

  it('counts parents, not their matching children', async () => {
    expectAnswer(await app.http.get('/post?comments.stars[gte]=1&size=1&page=1&fields=id'), 200, {
      content: [{ id: 2 }],
      number: 1,
      size: 1,
      numberOfElements: 1,
      totalElements: 2,
      totalPages: 2,
      first: false,
      last: true,
      empty: false,
    });
  });

  it('searches and filters on a guarded field for those who may read it', async () => {
    for (const query of ['q=embargo', 'memo=embargo']) {
      const response = app.http.get(`/post?${query}&fields=id`).set(as({ roles: ['EDITOR'] }));
      expectAnswer(await response, 200, [{ id: 4 }]);
    }
  });

  it('shows only the named fields, in lists and in single rows', async () => {
    expectAnswer(await app.http.get('/post/2?fields=title,author'), 200, { title: '500 off', author: { id: 2 } });
    expectAnswer(await app.http.get('/post?fields=code&fields=live&views[gte]=20&sort=views,desc'), 200, [
      { code: 'a!b', live: true },
      { code: 'axb', live: false },
    ]);
    expectAnswer(await app.http.get('/author/1?fields=address'), 200, { address: { city: 'Oslo' } });
  });

  it('binds every operand instead of writing it into SQL', async () => {
    const queries = await app.queriesOf(() =>
      app.http.get('/post?title=zebra&code[in]=zebra,x&size[contains]=zebra&q=zebra&filter=author.name!=zebra'),
    );
    expect(queries).toEqual([expect.not.stringMatching(/zebra/i)]);
  });
});
