import { Controller } from '@nestjs/common';
import { Exclude } from 'class-transformer';
import { Mapping, RestField, RestResource, SortingDefault } from 'restzilla';
import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectInvalid, expectProblem, pageOf } from '../../support/assertions.js';
import { created, ids, ok, seeded } from '../../support/exchange.js';

const HR = "hasRole('HR')";

class Home {
  @Column({ default: 'Oslo' }) city!: string;
  @Column({ default: 'Main' }) @RestField({ read: async ({ user }) => user?.role === 'HR' }) street!: string;
}

@Entity()
@RestResource()
class Office {
  @PrimaryGeneratedColumn() id!: number;
  @OneToMany(() => Person, (person) => person.office, { cascade: true }) people!: Person[];
}

@Entity()
@RestResource({ searchable: ['name', 'home.street'], bulk: true })
class Person {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column('int', { default: 0 }) @RestField({ read: HR }) salary!: number;
  @Column('int', { default: 1 }) @RestField({ write: HR }) grade!: number;
  @Column({ default: 'pw' }) @RestField({ read: false }) password!: string;
  @Column({ default: 'hash', select: false }) passwordHash!: string;
  @Column('int', { default: 0 }) @Exclude() isAdmin!: number;
  @Column(() => Home) home!: Home;
  @ManyToOne(() => Office, (office) => office.people) office!: Relation<Office> | null;
  @Column('int', { nullable: true }) coachId!: number | null;
  @ManyToOne(() => Person) @RestField({ read: HR }) coach!: Relation<Person> | null;
}

class CardResult {
  id!: number;
  @Mapping('salary') pay!: number;
  @Mapping('coach.name') coachName!: string;
  @RestField({ read: HR }) name!: string;
}

class CardForm {
  @Mapping('grade') rank!: number;
  @RestField({ write: HR }) name!: string;
}

@Controller('card')
@RestResource({ entityType: Person, resultType: CardResult, inputType: CardForm })
class CardController {}

@Entity()
@RestResource()
@SortingDefault('score')
class Candidate {
  @PrimaryGeneratedColumn() id!: number;
  @Column() @RestField({ read: HR }) score!: string;
}

const seed = {
  office: [{}],
  person: [
    { name: 'Ann', salary: 900, office: { id: 1 } },
    { name: 'Bob', salary: 500, coachId: 1 },
  ],
  candidate: [{ score: 'confidential-1' }, { score: 'confidential-2' }],
};
const [hr, clerk] = [{ role: 'HR' }, { role: 'CLERK' }];
const ann = { id: 1, name: 'Ann', grade: 1, home: { city: 'Oslo' }, office: { id: 1 } };
const bob = { ...ann, id: 2, name: 'Bob', office: null };
const fullAnn = { ...ann, salary: 900, home: { city: 'Oslo', street: 'Main' }, coachId: null, coach: null };
const defaults = {
  salary: 0,
  grade: 1,
  password: 'pw',
  passwordHash: 'hash',
  isAdmin: 0,
  homeCity: 'Oslo',
  homeStreet: 'Main',
};

describeApp('field rules', { entities: [Office, Person, Candidate], controllers: [CardController] }, (app) => {
  const call = seeded(app, seed);

  it('shows each caller their own fields, whoever asked before', async () => {
    for (const user of [hr, clerk, undefined, hr]) {
      const shown = user === hr ? fullAnn : ann;
      expect(await call(user, 'GET /person/1')).toEqual(ok(shown));
      expect(await call(user, 'GET /person?id=1')).toEqual(ok([shown]));
      expect(await call(user, 'GET /person?id=1&page=0')).toEqual(ok(pageOf([shown])));
      expect(await call(user, 'GET /person?id=1&cursor=')).toEqual(
        ok({ content: [shown], size: 10, nextCursor: null }),
      );
      expect(await call(user, 'GET /office?include=people')).toEqual(ok([{ id: 1, people: [shown] }]));
    }
  });

  it('hides them in the answer to a write, and stores a write-only one', async () => {
    expect(await call(clerk, 'POST /person', { name: 'Cy', password: 'p' })).toEqual(
      created({ ...bob, id: 3, name: 'Cy' }, { 'person 3': { ...defaults, name: 'Cy', password: 'p' } }),
    );
    expect(await call(clerk, 'PATCH /person', [{ id: 2, password: 'q' }])).toEqual(
      ok([bob], { 'person 2': { password: 'q' } }),
    );
  });

  const withoutHint = (answer: object) => JSON.stringify(answer).replaceAll(/ Did you mean [^?]*\?/g, '');
  const uses = (field: string) => [
    `/person?${field}=1`,
    `/person?${field}[null]=true`,
    `/person?filter=${field}==1`,
    `/person?sort=${field}`,
    `/person?fields=${field}`,
    `/person/1?fields=${field}`,
    `/person?include=${field}`,
    `/office?people.${field}=1`,
    `/office?include=people&fields=people.${field}`,
    `/person?sort=office.people.${field}`,
  ];

  it.each(['salary', 'password', 'passwordHash', 'isAdmin', 'home.street', 'coach', 'coachId'])(
    'treats %s like an unknown field in every parameter',
    async (field) => {
      const name = field.split('.').at(-1)!;
      for (const [index, path] of uses(field).entries()) {
        const hidden = await call(clerk, `GET ${path}`);
        const unknown = await call(clerk, `GET ${uses(field.replace(name, 'zzzzzzzz'))[index]}`);
        expectProblem(hidden, 400, 'invalid_query', [expect.any(String)]);
        expect(withoutHint(hidden).replaceAll(name, 'zzzzzzzz')).toBe(withoutHint(unknown));
      }
    },
  );

  it('suggests a field only to those who can see it', async () => {
    for (const [request, body] of [
      ['GET /person?salry=1'],
      ['GET /person?sort=salry'],
      ['PATCH /person/1', { salry: 1 }],
    ] as [string, object?][]) {
      expect(JSON.stringify(await call(hr, request, body))).toContain('salary');
      expect(JSON.stringify(await call(clerk, request, body))).not.toContain('salary');
    }
  });

  it('lets those who can read a field filter, sort and search by it', async () => {
    expect(await call(hr, 'GET /person?salary[gt]=600&fields=salary')).toEqual(ok([{ salary: 900 }]));
    expect(await call(hr, 'GET /person?sort=salary&fields=id')).toEqual(ok(ids(2, 1)));
    expect(await call(hr, 'GET /person?q=main&fields=id')).toEqual(ok(ids(1, 2)));
    expect(await call(clerk, 'GET /person?q=main')).toEqual(ok([]));
    expect(await call(clerk, 'GET /person?q=ann')).toEqual(ok([ann]));
  });

  it('keeps an unreadable field of the default order out of the cursor', async () => {
    const { body } = await call(clerk, 'GET /candidate?cursor=&size=1');
    expect(body).toEqual({ content: ids(1), size: 1, nextCursor: expect.any(String) });
    const { nextCursor } = body as { nextCursor: string };
    expect(Buffer.from(nextCursor, 'base64url').toString('latin1')).not.toContain('confidential');
  });

  it.each([{ grade: 2 }, { salary: 1 }, { home: { street: 'Side' } }, { coach: 2 }, { coachId: 2 }])(
    'refuses the change %j on every writing route',
    async (change) => {
      const body = { name: 'Ann', ...change };
      expectProblem(await call(undefined, 'PATCH /person/1', body), 401, 'unauthorized');
      for (const request of ['POST /person', 'PUT /person/1', 'PATCH /person/1'])
        expectProblem(await call(clerk, request, body), 403, 'forbidden');
      expectProblem(await call(clerk, 'POST /person', [{ name: 'Cy' }, body]), 403, 'forbidden');
      expectProblem(await call(clerk, 'PATCH /person', [{ id: 1, ...body }]), 403, 'forbidden');
      expectProblem(await call(clerk, 'PATCH /office/1', { people: [{ id: 1, ...body }] }), 403, 'forbidden');
      expectProblem(await call(clerk, 'POST /office', { people: [body] }), 403, 'forbidden');
    },
  );

  it.each([{ salary: 900 }, { home: { street: 'Main' } }, { coach: null }, { coachId: null }])(
    'refuses %j, so that a right guess at an unreadable value looks like a wrong one',
    async (guess) => {
      expectProblem(await call(clerk, 'PATCH /person/1', guess), 403, 'forbidden');
    },
  );

  it('takes a readable value back unchanged', async () => {
    expect(await call(clerk, 'PUT /person/2', bob)).toEqual(ok(bob));
    expect(await call(clerk, 'PATCH /person/1', { grade: '1', name: 'Anna' })).toEqual(
      ok({ ...ann, name: 'Anna' }, { 'person 1': { name: 'Anna' } }),
    );
  });

  it('lets the role write, and keeps what a PUT of another caller leaves out', async () => {
    expect(await call(hr, 'PATCH /person/1', { grade: 5, home: { street: 'Side' } })).toEqual(
      ok(
        { ...fullAnn, grade: 5, home: { city: 'Oslo', street: 'Side' } },
        { 'person 1': { grade: 5, homeStreet: 'Side' } },
      ),
    );
    expect(await call(clerk, 'PUT /person/1', { name: 'Ann', office: 1 })).toEqual(ok({ ...ann, grade: 5 }));
  });

  it.each(['isAdmin', 'passwordHash'])('takes %s from nobody', async (field) => {
    expectInvalid(await call(hr, 'PATCH /person/1', { [field]: '1' }), [field]);
    expectInvalid(await call(hr, 'PATCH /office/1', { people: [{ id: 1, [field]: '1' }] }), [`people.0.${field}`]);
  });

  it('applies the rules of a result and of the properties behind it', async () => {
    expect(await call(hr, 'GET /card/2')).toEqual(ok({ id: 2, pay: 500, coachName: 'Ann', name: 'Bob' }));
    expect(await call(clerk, 'GET /card/2')).toEqual(ok({ id: 2 }));
    for (const field of ['pay', 'coachName', 'name'])
      expectProblem(await call(clerk, `GET /card?sort=${field}`), 400, 'invalid_query', ['sort']);
  });

  it('applies the rules of a form and of the properties behind it', async () => {
    expectProblem(await call(clerk, 'PATCH /card/2', { rank: 2 }), 403, 'forbidden');
    expectProblem(await call(clerk, 'PATCH /card/2', { name: 'Rob' }), 403, 'forbidden');
    expect(await call(hr, 'PATCH /card/2?fields=id', { rank: 2, name: 'Rob' })).toEqual(
      ok({ id: 2 }, { 'person 2': { grade: 2, name: 'Rob' } }),
    );
  });
});
