import { Controller } from '@nestjs/common';
import { RestResource } from 'restzilla';
import {
  Column,
  Entity,
  Equal,
  In,
  IsNull,
  Like,
  ManyToOne,
  MoreThan,
  Not,
  OneToMany,
  PrimaryGeneratedColumn,
  Raw,
  type Relation,
} from 'typeorm';
import { expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectProblem, pageOf } from '../../support/assertions.js';
import { created, ids, ok, seeded } from '../../support/exchange.js';

let scope: () => unknown;

@Entity()
class Owner {
  @PrimaryGeneratedColumn() id!: number;
  @Column() city!: string;
}

class Site {
  @Column({ default: 'none' }) region!: string;
}

@Entity()
@RestResource({ scope: () => scope() as object, bulk: true })
class Project {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'none' }) tenant!: string;
  @Column('int', { default: 0 }) level!: number;
  @Column(() => Site) site!: Site;
  @ManyToOne(() => Owner) owner!: Relation<Owner> | null;
  @OneToMany(() => Member, (member) => member.project) members!: Member[];
}

@Entity()
class Member {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @ManyToOne(() => Project, (project) => project.members) project!: Relation<Project>;
}

@Entity()
@RestResource({ scope: ({ user }) => ({ tenant: user.tenant }) })
class Invoice {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ select: false }) tenant!: string;
}

@Controller('bills')
@RestResource({ entityType: Invoice })
class BillController {}

const seed = {
  owner: [{ city: 'Oslo' }, { city: 'Rome' }],
  project: [
    { tenant: 'a', level: 1, site: { region: 'north' }, owner: { id: 1 } },
    { tenant: 'b', level: 2, site: { region: 'south' }, owner: { id: 2 } },
    { tenant: 'a', level: 3, site: { region: 'south' } },
  ],
  member: ['ann', 'ann', 'bob'].map((name, index) => ({ name, project: { id: index < 2 ? 1 : 2 } })),
  invoice: [{ tenant: 'a' }, { tenant: 'b' }],
};
const first = { id: 1, tenant: 'a', level: 1, site: { region: 'north' }, owner: { id: 1 } };
const blank = { id: 4, tenant: 'none', level: 0, site: { region: 'none' }, owner: null };
const blankRow = { tenant: 'none', level: 0, siteRegion: 'none' };
const user = { id: 1 };

describeApp('row scope', { entities: [Owner, Project, Member, Invoice], controllers: [BillController] }, (app) => {
  const call = seeded(app, seed);

  it.each<[string, unknown, number[]]>([
    ['{}', {}, [1, 2, 3]],
    ['equality', { tenant: 'a' }, [1, 3]],
    ['two conditions', { tenant: 'a', level: 3 }, [3]],
    ['a promise', Promise.resolve({ tenant: 'b' }), [2]],
    ['alternatives', [{ tenant: 'b' }, { level: 3 }], [2, 3]],
    ['no alternatives', [], []],
    ['a zero', { level: 0 }, []],
    ['empty text', { tenant: '' }, []],
    ['text that looks like SQL', { tenant: "a' OR '1'='1" }, []],
    ['In', { level: In([1, 2]) }, [1, 2]],
    ['an empty In', { level: In([]) }, []],
    ['Not', { tenant: Not('a') }, [2]],
    ['Like', { site: { region: Like('s%') } }, [2, 3]],
    ['IsNull', { owner: IsNull() }, [3]],
    ['Raw with an OR', { level: Raw((level) => `${level} = :low OR ${level} = :high`, { low: 1, high: 3 }) }, [1, 3]],
    ['an embedded column', { site: { region: 'north' } }, [1]],
    ['the key of a relation', { owner: { id: 2 } }, [2]],
    ['an entity', { owner: Object.assign(new Owner(), { id: 2, city: 'stale' }) }, [2]],
    ['a column of a relation', { owner: { city: 'Oslo' } }, [1]],
    ['alternatives in a relation', { owner: [{ city: 'Oslo' }, { id: 2 }] }, [1, 2]],
    ['no alternatives in a relation', { owner: [] }, []],
    ['a collection', { members: { name: 'ann' } }, [1]],
  ])('selects rows by %s', async (_, where, expected) => {
    scope = () => where;
    expect(await call(user, 'GET /project?fields=id&page=0')).toEqual(ok(pageOf(ids(...expected))));
    expect(await call(user, 'GET /project?fields=id&filter=id==1,id==2')).toEqual(
      ok(ids(...expected.filter((id) => id < 3))),
    );
    for (const id of [1, 2, 3]) {
      const answer = await call(user, `GET /project/${id}?fields=id`);
      if (expected.includes(id)) expect(answer).toEqual(ok({ id }));
      else expectProblem(answer, 404, 'not_found');
    }
  });

  it.each<[string, () => unknown]>([
    ['no result', () => undefined],
    ['null', () => null],
    ['true', () => true],
    ['text', () => '1=1'],
    ['a promise of nothing', async () => undefined],
    ['an undefined value', () => ({ tenant: undefined })],
    ['a null value', () => ({ tenant: null })],
    ['one undefined value of two', () => ({ level: 1, tenant: undefined })],
    ['an empty alternative', () => [{}]],
    ['one empty alternative of two', () => [{ tenant: 'a' }, {}]],
    ['an undefined alternative', () => [{ tenant: 'a' }, undefined]],
    ['an empty relation', () => ({ owner: {} })],
    ['an undefined key', () => ({ owner: { id: undefined } })],
    ['an entity without a key', () => ({ owner: new Owner() })],
    ['an empty collection condition', () => ({ members: [{}] })],
    ['an empty embedded object', () => ({ site: {} })],
    ['an empty object for a column', () => ({ tenant: {} })],
    ['undefined in an operator', () => ({ tenant: Not(undefined as never) })],
    ['undefined in a list', () => ({ tenant: Not(In([undefined])) })],
    ['NaN', () => ({ level: Number(undefined) })],
    ['a throw', () => JSON.parse('')],
    ['a rejection', () => Promise.reject(new Error('no'))],
  ])('refuses every route for %s', async (_, given) => {
    scope = given;
    expectProblem(await call(undefined, 'GET /project'), 401, 'unauthorized');
    for (const request of ['GET /project', 'GET /project/1', 'DELETE /project/3', 'DELETE /project?id=3'])
      expectProblem(await call(user, request), 403, 'forbidden');
    for (const request of ['POST /project', 'PUT /project/1', 'PATCH /project/1'])
      expectProblem(await call(user, request, { level: 9 }), 403, 'forbidden');
  });

  it.each([{ tenant: 0 }, { tenant: false }, { tenant: { tenant: 1 } }, { level: '1st' }, { level: 1.4 }])(
    'does not widen for %j, whose type is not that of the column',
    async (where) => {
      scope = () => where;
      const answer = await call(user, 'GET /project');
      if (answer.status === 200) expect(answer).toEqual(ok([]));
      else expectProblem(answer, 403, 'forbidden');
    },
  );

  it('serves an anonymous caller where it needs no user', async () => {
    scope = () => ({ level: 1 });
    expect(await call(undefined, 'GET /project')).toEqual(ok([first]));
  });

  it.each<[string, object, object, object]>([
    ['a column', { tenant: 'a' }, { tenant: 'a' }, { tenant: 'a' }],
    ['Equal()', { level: Equal(7) }, { level: 7 }, { level: 7 }],
    ['a single alternative', [{ tenant: 'a' }], { tenant: 'a' }, { tenant: 'a' }],
    ['an embedded column', { site: { region: 'west' } }, { site: { region: 'west' } }, { siteRegion: 'west' }],
    ['a relation', { owner: { id: 2 } }, { owner: { id: 2 } }, { ownerId: 2 }],
    ['the equality beside an operator', { tenant: 'a', level: Not(5) }, { tenant: 'a' }, { tenant: 'a' }],
  ])('stamps %s on a new row', async (_, where, shown, stored) => {
    scope = () => where;
    expect(await call(user, 'POST /project', {})).toEqual(
      created({ ...blank, ...shown }, { 'project 4': { ...blankRow, ...stored } }),
    );
  });

  it('stamps nothing from alternatives, and takes a row that meets one', async () => {
    scope = () => [{ tenant: 'a' }, { level: 7 }];
    expect(await call(user, 'POST /project', { level: 7 })).toEqual(
      created({ ...blank, level: 7 }, { 'project 4': { ...blankRow, level: 7 } }),
    );
    expectProblem(await call(user, 'POST /project', {}), 403, 'forbidden');
  });

  it.each<[string, unknown, object]>([
    ['an equality', { tenant: 'a' }, { tenant: 'b' }],
    ['an operator', { level: MoreThan(0) }, { level: 0 }],
    ['every alternative', [{ level: 1 }, { level: 2 }], { level: 3 }],
    ['an embedded column', { site: { region: 'north' } }, { site: { region: 'south' } }],
    ['the key of a relation', { owner: { id: 1 } }, { owner: 2 }],
    ['the key of a relation, by null', { owner: { id: 1 } }, { owner: null }],
    ['a column of a relation', { owner: { city: 'Oslo' } }, { owner: 2 }],
    ['a collection', { members: { name: 'ann' } }, { members: [] }],
  ])('refuses a write that breaks %s', async (_, where, body) => {
    scope = () => where;
    for (const request of ['POST /project', 'PUT /project/1', 'PATCH /project/1'])
      expectProblem(await call(user, request, body), 403, 'forbidden');
    expectProblem(await call(user, 'POST /project', [{ ...first, id: undefined }, body]), 403, 'forbidden');
    expectProblem(await call(user, 'PATCH /project', [{ id: 1, ...body }]), 403, 'forbidden');
  });

  it('takes no new row and changes none when it matches nothing', async () => {
    scope = () => [];
    expectProblem(await call(user, 'POST /project', {}), 403, 'forbidden');
    expectProblem(await call(user, 'PATCH /project/1', { level: 9 }), 404, 'not_found');
    expectProblem(await call(user, 'DELETE /project/3'), 404, 'not_found');
  });

  it('lets a row move between alternatives', async () => {
    scope = () => [{ level: 1 }, { level: 2 }];
    expect(await call(user, 'PATCH /project/1', { level: 2 })).toEqual(
      ok({ ...first, level: 2 }, { 'project 1': { level: 2 } }),
    );
  });

  it('keeps the stamped fields that a PUT leaves out', async () => {
    scope = () => ({ tenant: 'a', owner: { id: 1 }, site: { region: 'north' } });
    expect(await call(user, 'PUT /project/1', { level: 5 })).toEqual(
      ok({ ...first, level: 5 }, { 'project 1': { level: 5 } }),
    );
  });

  it.each(['invoice', 'bills'])('works on a hidden column, at /%s', async (path) => {
    const member = { tenant: 'a' };
    expectProblem(await call(undefined, `GET /${path}`), 401, 'unauthorized');
    expectProblem(await call({}, `GET /${path}`), 403, 'forbidden');
    expect(await call(member, `GET /${path}`)).toEqual(ok(ids(1)));
    expect(await call(member, `PUT /${path}/1`, {})).toEqual(ok({ id: 1 }));
    expect(await call(member, `PATCH /${path}/1`, {})).toEqual(ok({ id: 1 }));
    expectProblem(await call(member, `PUT /${path}/2`, {}), 404, 'not_found');
    expect(await call(member, `POST /${path}`, {})).toEqual(created({ id: 3 }, { 'invoice 3': { tenant: 'a' } }));
  });

  it('keeps parallel callers apart', async () => {
    const tenants = Array.from({ length: 20 }, (_, index) => (index % 2 ? 'b' : 'a'));
    const answers = await Promise.all(tenants.map((tenant) => call({ tenant }, 'GET /invoice')));
    expect(answers).toEqual(tenants.map((tenant) => ok(ids(tenant === 'a' ? 1 : 2))));
  });
});
