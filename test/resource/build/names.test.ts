import { IsEmail, MinLength } from 'class-validator';
import { Mapping, RestResource } from 'restzilla';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, expectProblem, pageOf, stored } from '../../support/assertions.js';

class MemberForm {
  @Mapping('fullName') @MinLength(2) name!: string;
  @Mapping('emailAddress') @IsEmail() email!: string;
  @Mapping('ageInYears') age!: number;
  @Mapping('club') clubId?: number;
}

class MemberResult {
  @Mapping('id') number!: number;
  @Mapping('fullName') name!: string;
  @Mapping('emailAddress') email!: string;
  @Mapping('ageInYears') age!: number;
  @Mapping('club') clubId!: number;
  @Mapping('club.title') clubName!: string;
  @Mapping({ path: 'isActive', values: { true: 'on', false: 'off' } }) state!: string;
  @Mapping({ compute: (member: Member) => member.fullName[0] }) initial!: string;
}

@Entity()
class Club {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
}

@Entity()
@RestResource({ inputType: MemberForm, resultType: MemberResult, searchable: ['name', 'clubName'], bulk: true })
class Member {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 10 }) fullName!: string;
  @Column({ unique: true }) emailAddress!: string;
  @Column() ageInYears!: number;
  @Column({ default: true }) isActive!: boolean;
  @Column({ default: 'none' }) remark!: string;
  @ManyToOne(() => Club) club!: Club | null;
}

const ada = {
  number: 1,
  name: 'Ada',
  email: 'a@x.org',
  age: 36,
  clubId: 2,
  clubName: 'Chess',
  state: 'on',
  initial: 'A',
};
const bob = {
  number: 2,
  name: 'Bob',
  email: 'b@x.org',
  age: 20,
  clubId: 1,
  clubName: 'Rowing',
  state: 'off',
  initial: 'B',
};
const cy = {
  number: 3,
  name: 'Cy',
  email: 'c@x.org',
  age: 50,
  clubId: null,
  clubName: null,
  state: 'on',
  initial: 'C',
};

describeApp('the names of a form and a result', { entities: [Club, Member] }, (app) => {
  beforeEach(async () => {
    await app.reset();
    await app.dataSource.manager.insert(Club, [{ title: 'Rowing' }, { title: 'Chess' }]);
    await app.dataSource.manager.insert(Member, [
      { fullName: 'Ada', emailAddress: 'a@x.org', ageInYears: 36, isActive: true, remark: 'kept', club: { id: 2 } },
      { fullName: 'Bob', emailAddress: 'b@x.org', ageInYears: 20, isActive: false, club: { id: 1 } },
      { fullName: 'Cy', emailAddress: 'c@x.org', ageInYears: 50, isActive: true },
    ]);
  });

  it('shows one row, a list and a page as results', async () => {
    expectAnswer(await app.http.get('/member/1'), 200, ada);
    expectAnswer(await app.http.get('/member'), 200, [ada, bob, cy]);
    expectAnswer(await app.http.get('/member?page=1&size=2'), 200, pageOf([cy], 1, 2, 3));
  });

  it('creates a row from a form', async () => {
    const response = await app.http.post('/member').send({ name: 'Di', email: 'd@x.org', age: '41', clubId: 2 });
    expectAnswer(response, 201, { ...ada, number: 4, name: 'Di', email: 'd@x.org', age: 41, initial: 'D' });
    expect(response.headers.location).toBe('/member/4');
    expect((await stored(app, Member, 'club'))[3]).toEqual({
      id: 4,
      fullName: 'Di',
      emailAddress: 'd@x.org',
      ageInYears: 41,
      isActive: true,
      remark: 'none',
      club: { id: 2, title: 'Chess' },
    });
  });

  it('reports validators, columns and links together, by the names of the form', async () => {
    expectInvalid(
      await app.http.post('/member').send({ name: 'Far too long a name', email: 'x', age: 1.5, clubId: 9 }),
      {
        name: 'must be at most 10 characters long',
        email: 'must be an email',
        age: 'must be a whole number',
        clubId: expect.any(String),
      },
    );
    expect(await stored(app, Member)).toHaveLength(3);
  });

  it('names missing and null fields as the form does', async () => {
    expectInvalid(await app.http.post('/member').send({ name: 'Di', email: 'd@x.org' }), { age: 'is required' });
    expectInvalid(await app.http.put('/member/1').send({ name: 'Di', email: 'd@x.org' }), { age: 'is required' });
    expectInvalid(await app.http.patch('/member/1').send({ name: null }), { name: 'must not be null' });
  });

  it('names the form field in a unique violation', async () => {
    const single = await app.http.patch('/member/2').send({ email: 'a@x.org' });
    expectProblem(single, 409, 'unique_violation', { email: expect.any(String) });
    expect(single.text).not.toContain('emailAddress');
    const rows = ['d@x.org', 'a@x.org'].map((email) => ({ name: 'Di', email, age: 1 }));
    expectProblem(await app.http.post('/member').send(rows), 409, 'unique_violation', {
      '1.email': expect.any(String),
    });
    expectAnswer(await app.http.get('/member'), 200, [ada, bob, cy]);
  });

  it.each(['fullName', 'remark', 'isActive', 'club', 'id'])(
    'refuses the property %s of the entity in a body',
    async (name) => {
      expectInvalid(await app.http.patch('/member/1').send({ [name]: 1 }), {
        [name]: expect.stringMatching(/^is not a known field/),
      });
    },
  );

  it('takes a response back, ignores what only the result has, and keeps what is outside the form', async () => {
    const response = await app.http.put('/member/1').send({ ...ada, age: 37, state: 'off', clubName: 'Go' });
    expectAnswer(response, 200, { ...ada, age: 37 });
    expect((await stored(app, Member))[0]).toMatchObject({ ageInYears: 37, isActive: true, remark: 'kept' });
  });

  it('knows the key by its new name', async () => {
    expectInvalid(await app.http.put('/member/1').send({ ...ada, number: 2 }), { number: expect.any(String) });
    expectAnswer(await app.http.patch('/member').send([{ number: 2, age: 21 }]), 200, [{ ...bob, age: 21 }]);
    expectAnswer(await app.http.delete('/member?number=1&number=3'), 204, {});
    expectAnswer(await app.http.get('/member'), 200, [{ ...bob, age: 21 }]);
  });

  it.each([
    ['sort=age', [bob, ada, cy]],
    ['sort=name,desc', [cy, bob, ada]],
    ['sort=number,desc', [cy, bob, ada]],
    ['sort=clubName,desc&clubId[null]=false', [bob, ada]],
    ['sort=clubId&clubId[null]=false', [bob, ada]],
    ['age[gte]=36', [ada, cy]],
    ['clubName=Chess', [ada]],
    ['clubName[null]=true', [cy]],
    ['clubId=1', [bob]],
    ['state=off', [bob]],
    ['state[in]=on', [ada, cy]],
    ['filter=name==Cy,clubName==Rowing', [bob, cy]],
    ['q=chess', [ada]],
    ['fields=name,initial&number=2', [{ name: 'Bob', initial: 'B' }]],
  ])('answers ?%s', async (query, rows) => {
    expectAnswer(await app.http.get(`/member?${query}`), 200, rows);
  });

  it('walks a cursor by a renamed field', async () => {
    const first = await app.http.get('/member?cursor=&size=2&sort=age,desc');
    expectAnswer(first, 200, { content: [cy, ada], size: 2, nextCursor: expect.any(String) });
    const second = await app.http.get('/member').query({ cursor: first.body.nextCursor, size: 2, sort: 'age,desc' });
    expectAnswer(second, 200, { content: [bob], size: 2, nextCursor: null });
  });

  it.each([
    ['sort=fullName', 'sort'],
    ['sort=id', 'sort'],
    ['sort=remark', 'sort'],
    ['sort=club.title', 'sort'],
    ['sort=initial', 'sort'],
    ['remark=kept', 'remark'],
    ['club.title=Chess', 'club.title'],
    ['initial=A', 'initial'],
    ['state=true', 'state'],
    ['filter=ageInYears==36', 'filter'],
    ['fields=remark', 'fields'],
    ['include=club', 'include'],
  ])('refuses ?%s', async (query, parameter) => {
    expectProblem(await app.http.get(`/member?${query}`), 400, 'invalid_query', { [parameter]: expect.any(String) });
  });

  it('suggests the names of the result only', async () => {
    expect((await app.http.get('/member?sort=emial')).body.detail).toContain('Did you mean "email"?');
    expect((await app.http.get('/member?sort=emailAdress')).text).not.toContain('emailAddress');
    expect((await app.http.patch('/member/1').send({ emailAdress: 'x' })).text).not.toContain('emailAddress');
  });

  it('keeps the names of the entity out of the OpenAPI document', () => {
    expect(JSON.stringify(app.openApi())).not.toMatch(/fullName|emailAddress|ageInYears|isActive|remark/);
  });
});
