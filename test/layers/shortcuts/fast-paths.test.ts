import fc from 'fast-check';
import { type CrudRepository, getCrudRepositoryToken, ListQuery } from 'restzilla';
import { beforeEach, expect, it } from 'vitest';
import { describeApp, type Target } from '../../support/app.js';
import { specimensFor, twinsFor } from './twins.js';

type Body = Record<string, unknown>;

const entities = new Map<Target, ReturnType<typeof twinsFor>>();

function setup(target: Target) {
  entities.set(target, twinsFor(target.database));
  return { entities: Object.values(entities.get(target)!) };
}

describeApp('fast paths', setup, (app, target) => {
  const seed = target.adapter === 'express' ? 101 : 202;
  const specimens = Object.entries(specimensFor(target.database));
  const fields: Record<string, fc.Arbitrary<unknown>> = {
    ...Object.fromEntries(specimens.map(([name, [, json]]) => [name, fc.option(json)])),
    box: fc.record({ width: fc.option(fc.nat(3)), unit: fc.constantFrom('cm', 'in') }, { requiredKeys: [] }),
    owner: fc.constantFrom(null, 1, 2, { id: 2 }),
  };
  const anyFields = fc.record(fields, { requiredKeys: [] });
  const fewFields = fc
    .subarray(Object.entries({ ...fields, version: fc.nat(3), origin: fc.constant('other'), owner: fc.nat(2) }), {
      maxLength: 3,
    })
    .chain((chosen) => fc.record(Object.fromEntries(chosen)));
  let id = 0;

  beforeEach(async () => {
    await app.reset();
    await app.dataSource.manager.insert('Owner', [{ id: 1 }, { id: 2 }]);
  });

  /** Sends one request to both twins, asserts equal answers and equal stored rows, and gives the answer. */
  async function sendToBoth(method: 'post' | 'put' | 'patch', body: Body) {
    const [plain, observed] = await Promise.all(
      ['plain', 'observed'].map(async (name) => {
        const response = await app.http[method](method === 'post' ? `/${name}` : `/${name}/${id}`).send(body);
        const [row] = await app.dataSource.query(`SELECT * FROM ${name} WHERE id = ${id}`);
        if (response.ok) expect((await app.http.get(`/${name}/${id}`)).text).toBe(response.text);
        return { status: response.status, body: response.body as Body, row };
      }),
    );
    expect(plain).toEqual(observed);
    return plain!;
  }

  it('writes the twins in different ways', async () => {
    const queriesOf = (name: string) =>
      app.queriesOf(async () => {
        await app.http.post(`/${name}`).send({ id: 1 }).expect(201);
        await app.http.patch(`/${name}/1`).send({ whole: 1 }).expect(200);
      });
    const plain = await queriesOf('plain');
    expect(plain.length).toBeLessThan((await queriesOf('observed')).length);
    // MariaDB's UPDATE cannot return the row.
    if (target.database !== 'mariadb') expect(plain.map((sql) => sql.split(' ')[0])).toEqual(['INSERT', 'UPDATE']);
  });

  it.each(specimens)('stores "%s" as sent, and counts a version only for a change', async (name, [, json]) => {
    const value = fc.option(json, { freq: 4 });
    await fc.assert(
      fc.asyncProperty(value, value, async (first, second) => {
        const created = await sendToBoth('post', { id: ++id, [name]: first });
        expect([created.status, created.body[name]]).toEqual([201, first]);
        expect(await sendToBoth('patch', { [name]: first })).toEqual({ ...created, status: 200 });
        const replaced = await sendToBoth('put', { ...created.body, [name]: second });
        const version = JSON.stringify(first) === JSON.stringify(second) ? 1 : 2;
        expect(replaced.body).toEqual({ ...created.body, [name]: second, version });
      }),
      { seed, numRuns: 3 },
    );
  });

  it('gives equal answers and rows for any series of writes', { timeout: 180_000 }, async () => {
    const update = fc.oneof(
      { weight: 4, arbitrary: fc.tuple(fc.constant('patch' as const), fewFields) },
      { weight: 1, arbitrary: fc.tuple(fc.constantFrom('patch' as const, 'put' as const), anyFields) },
    );
    await fc.assert(
      fc.asyncProperty(anyFields, fc.array(update, { minLength: 2, maxLength: 5 }), async (first, updates) => {
        expect((await sendToBoth('post', { ...first, id: ++id })).status).toBe(201);
        for (const [method, body] of updates)
          expect([200, 400, 409]).toContain((await sendToBoth(method, body)).status);
      }),
      { seed, numRuns: 25, endOnFailure: true },
    );
  });

  it("reads the same entities as TypeORM's find", async () => {
    const { Plain, Observed } = entities.get(target)!;
    const bodies = fc.sample(anyFields, { seed, numRuns: 60 }).map((body, index) => ({ ...body, id: index + 1 }));
    for (const entity of [Plain, Observed]) {
      await app.http.post(`/${entity.name.toLowerCase()}`).send(bodies).expect(201);
      const repository = app.nest.get<CrudRepository<InstanceType<typeof Plain>>>(getCrudRepositoryToken(entity));
      for (const where of [{}, { owner: { id: 2 } }, [{ box: { unit: 'in' } }, { id: 1 }]]) {
        const content = await app.dataSource.manager.find(entity, { where, order: { id: 'ASC' } });
        const page = await repository.findPage(new ListQuery<InstanceType<typeof Plain>>().where(where));
        expect(content).not.toEqual([]);
        expect(page).toStrictEqual({ content, totalElements: content.length });
      }
    }
  });
});
