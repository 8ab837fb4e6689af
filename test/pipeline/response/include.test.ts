import { expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectProblem, pageOf } from '../../support/assertions.js';
import { ids, ok, seeded } from '../../support/exchange.js';
import { ann, bob, core, cy, docs, entities, seed, skills } from '../../support/fixtures/company.js';

describeApp('references and include', { entities }, (app) => {
  const call = seeded(app, seed);
  const get = (path: string) => call(undefined, `GET ${path}`);

  it.each<[string, string, unknown]>([
    ['owning to-one relations as references, and no others', '/worker', [ann, bob, cy]],
    ['no inverse side', '/desk', ids(1, 2)],
    ['a many-to-one', '/worker?include=team', [{ ...ann, team: core }, { ...bob, team: core }, cy]],
    [
      'a one-to-many',
      '/team?include=workers',
      [
        { ...core, workers: [ann, bob] },
        { ...docs, workers: [] },
      ],
    ],
    ['a many-to-many', '/worker/1?include=skills', { ...ann, skills: skills(1, 2) }],
    ['the inverse of a many-to-many', '/skill/1?include=workers', { id: 1, name: 'a', workers: [ann] }],
    [
      'the inverse of a one-to-one',
      '/desk?include=worker',
      [
        { id: 1, worker: ann },
        { id: 2, worker: null },
      ],
    ],
    ['several relations', '/worker/1?include=team,skills', { ...ann, team: core, skills: skills(1, 2) }],
    [
      'a repeated parameter',
      '/worker/1?include=team&include=skills,team',
      { ...ann, team: core, skills: skills(1, 2) },
    ],
    ['nothing for an empty parameter', '/worker/1?include=', ann],
    [
      'a path',
      '/team/1?include=workers.skills',
      {
        ...core,
        workers: [
          { ...ann, skills: skills(1, 2) },
          { ...bob, skills: [] },
        ],
      },
    ],
    [
      'an entity that the include option lists',
      '/worker/2?include=team.country',
      { ...bob, team: { ...core, country: { id: 1, name: 'Norway' } } },
    ],
    [
      'an ancestor as a reference',
      '/worker/1?include=team.workers',
      { ...ann, team: { ...core, workers: [{ id: 1 }, bob] } },
    ],
    [
      'chosen fields',
      '/team/1?include=workers&fields=name,workers.name',
      { name: 'Core', workers: [{ name: 'Ann' }, { name: 'Bob' }] },
    ],
    [
      'a filtered parent once, with its whole collection',
      '/worker?skills.name=a&include=skills',
      [{ ...ann, skills: skills(1, 2) }],
    ],
    ['a parent once for several matches', '/team?workers.id[gt]=0&page=0', pageOf([core])],
    [
      'a page of parents, not of joined rows',
      '/team?include=workers&size=1',
      { ...pageOf([{ ...core, workers: [ann, bob] }]), size: 1, totalElements: 2, totalPages: 2, last: false },
    ],
    [
      'relations on a cursor page',
      '/team?include=workers&cursor=&size=1',
      { content: [{ ...core, workers: [ann, bob] }], size: 1, nextCursor: expect.any(String) },
    ],
    ['no parent for a soft-deleted match', '/worker?skills.name=retired', []],
    ['no parent for the key of a soft-deleted match', '/worker?skills=4', []],
    ['the rows with a key, also of an entity that is no resource', '/team?country=1', [core]],
  ])('shows %s', async (_, path, expected) => {
    expect(await get(path)).toEqual(ok(expected));
  });

  it.each(['nothing', 'name', 'team.name', 'team..workers', 'team.', '__proto__', 'constructor', '*'])(
    'refuses include=%s',
    async (include) => {
      expectProblem(await get(`/worker?include=${include}`), 400, 'invalid_query', ['include']);
      expectProblem(await get(`/worker/1?include=${include}`), 400, 'invalid_query', ['include']);
    },
  );

  it('suggests the nearest relation', async () => {
    expect((await get('/worker?include=skils')).body).toHaveProperty('detail', expect.stringContaining('"skills"'));
  });

  it('keeps an entity that is no resource closed without the include option', async () => {
    expectProblem(await get('/team?include=country'), 400, 'invalid_query', ['include']);
    expectProblem(await get('/team?country.name=Norway'), 400, 'invalid_query', ['country.name']);
    expectProblem(await get('/team?sort=country.name'), 400, 'invalid_query', ['sort']);
    expectProblem(await get('/team?fields=country.name'), 400, 'invalid_query', ['fields']);
    expect(await get('/worker?team.country.name=Norway')).toEqual(ok([ann, bob]));
  });

  it.each(['workers.name', 'workers', 'workers.desk.id'])('refuses to sort by %s', async (path) => {
    expectProblem(await get(`/team?sort=${path}`), 400, 'invalid_query', ['sort']);
  });

  it('follows three relations in a path, and no more', async () => {
    expect(await get('/desk/1?include=worker.team.country')).toEqual(
      ok({ id: 1, worker: { ...ann, team: { ...core, country: { id: 1, name: 'Norway' } } } }),
    );
    for (const query of ['include=worker.team.workers.skills', 'worker.team.workers.skills.name=a']) {
      expectProblem(await get(`/desk?${query}`), 400, 'limit_exceeded', [], /includeDepth/);
    }
  });
});
