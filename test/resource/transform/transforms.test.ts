import { BadRequestException } from '@nestjs/common';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { IsEmail, Length, MaxLength } from 'class-validator';
import { AfterMapping, Mapping, RestField, RestResource, SortingDefault } from 'restzilla';
import {
  ChildEntity,
  Column,
  Entity,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
  TableInheritance,
  VersionColumn,
  ViewColumn,
  ViewEntity,
} from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, expectProblem, stored } from '../../support/assertions.js';

const runs = { hash: 0, mask: 0 };
const Masked = Transform(({ value }) => (runs.mask++, value && `****${value.slice(-2)}`), { toPlainOnly: true });
const Hashed = Transform(async ({ value }) => (runs.hash++, `hash(${value})`), { toClassOnly: true });
const Tidy = Transform(({ value }) => value.trim().toLowerCase(), { toClassOnly: true });

class Bank {
  @Column({ default: '' }) name!: string;
  @Column({ default: '' }) @Masked iban!: string;
}

class Key {
  id!: number;
  label!: string;
  @Masked value!: string;
  @Exclude() issuer?: string;
}

class Settings {
  @Tidy theme: string = 'light';
  @Type(() => Key) keys?: Key[];
  @Exclude({ toPlainOnly: true }) pin?: string;
}

@Entity()
class Plan {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
}

@Entity()
@RestResource({
  bulk: true,
  include: ['cards'],
  searchable: ['email', 'card'],
  queries: [{ parameters: ['mail'], method: 'findAllByEmail' }],
})
class Customer {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ unique: true }) @Tidy @IsEmail() email!: string;
  @Column() @Masked @Length(8, 8) card!: string;
  @Column({ default: '' }) @Hashed @MaxLength(12) code!: string;
  @Column(() => Bank) bank!: Bank;
  @Column('simple-json', { nullable: true }) @Type(() => Settings) settings!: Settings | null;
  @ManyToOne(() => Plan, { eager: true })
  @Transform(({ value }) => value?.title ?? null, { toPlainOnly: true })
  plan!: Plan | null;
  @OneToMany(() => Card, (card) => card.customer, { cascade: true }) cards!: Card[];
  @VersionColumn() version!: number;
}

@Entity()
@SortingDefault('number')
@RestResource()
class Card {
  @PrimaryGeneratedColumn() id!: number;
  @Column() @Masked @Tidy number!: string;
  @Column({ default: '' }) note!: string;
  @ManyToOne(() => Customer, (customer) => customer.cards) customer!: Relation<Customer>;
}

const body = { email: ' Ann@Example.com', card: '11112222', code: 'abc', bank: { name: 'B', iban: 'NL0099' } };
const shown = {
  id: 1,
  email: 'ann@example.com',
  card: '****22',
  code: 'hash(abc)',
  bank: { name: 'B', iban: '****99' },
  settings: null,
  plan: null,
  version: 1,
};

describeApp('@Transform on an entity', { entities: [Customer, Card, Plan] }, (app) => {
  const customer = async () => (await stored(app, Customer, 'cards'))[0];

  beforeEach(async () => {
    await app.reset();
    Object.assign(runs, { hash: 0, mask: 0 });
    expectAnswer(await app.http.post('/customer').send(body), 201, shown);
  });

  it('runs once in each direction, before any check', async () => {
    expect(runs).toEqual({ hash: 1, mask: 2 });
    expect(await customer()).toMatchObject({ email: 'ann@example.com', card: '11112222', code: 'hash(abc)' });
    expectProblem(
      await app.http.post('/customer').send({ ...body, email: 'ANN@example.com' }),
      409,
      'unique_violation',
      { email: 'is already taken' },
    );
    expectInvalid(await app.http.patch('/customer/1').send({ code: 'seven77' }), {
      code: 'must be shorter than or equal to 12 characters',
    });
  });

  it('is a 400 on its field when it throws', async () => {
    expectInvalid(await app.http.post('/customer').send([body, { ...body, email: 5 }]), {
      '1.email': 'is not a value that this field can take',
    });
  });

  it.each(['put', 'patch'])('changes nothing when a %s sends back what was shown', async (method) => {
    const before = await customer();
    expectAnswer(await app.http[method]('/customer/1').send(shown), 200, shown);
    expectAnswer(await app.http.patch('/customer').send([shown]), 200, [shown]);
    expect(await customer()).toEqual(before);
    expect(runs.hash).toBe(1);
  });

  it('stores a new value, and keeps a masked one that a PUT leaves out', async () => {
    await app.http
      .put('/customer/1')
      .send({ email: shown.email, code: 'new', bank: { ...shown.bank, name: 'C' } })
      .expect(200);
    expect(await customer()).toMatchObject({
      card: '11112222',
      code: 'hash(new)',
      bank: { name: 'C', iban: 'NL0099' },
    });
    await app.http.patch('/customer/1').send({ card: '33334444' }).expect(200);
    expect((await customer()).card).toBe('33334444');
  });

  it('closes a mask to filters, sorting and search', async () => {
    for (const query of [
      'card=11112222',
      'card[startsWith]=1',
      'card[null]=true',
      'filter=card==1',
      'sort=card',
      'bank.iban=x',
      'cards.number=x',
    ]) {
      const response = await app.http.get(`/customer?${query}`);
      expectProblem(response, 400, 'invalid_query', [expect.any(String)], /is not shown as it is stored/);
    }
    expectAnswer(await app.http.get('/customer?q=1111'), 200, []);
    expectAnswer(await app.http.get('/customer?q=ann&fields=card'), 200, [{ card: '****22' }]);
    expectAnswer(await app.http.get('/customer?mail=ann@example.com'), 200, [shown]);
    expect(app.openApi().paths['/customer'].get!.parameters!.map(({ name }) => name)).not.toContain('card');
  });

  it('holds for children, and keeps a masked sort value out of the cursor', async () => {
    await app.http
      .patch('/customer/1')
      .send({ cards: [{ number: ' AB12 ' }, { number: 'CD34' }] })
      .expect(200);
    const { body: whole } = await app.http.get('/customer/1?include=cards');
    expect(whole.cards.map(({ number }) => number)).toEqual(['****12', '****34']);
    whole.cards[1].note = 'spare';
    await app.http.put('/customer/1').send(whole).expect(200);
    expect(await stored(app, Card)).toEqual([
      { id: 1, number: 'ab12', note: '' },
      { id: 2, number: 'cd34', note: 'spare' },
    ]);

    const { nextCursor } = (await app.http.get('/card?cursor=&size=1')).body;
    expect(Buffer.from(nextCursor, 'base64url').toString()).not.toContain('ab12');
    expect((await app.http.get(`/card?cursor=${nextCursor}&size=1`)).body.content).toMatchObject([{ id: 2 }]);
  });

  it('shows a relation through its transform, and takes that back', async () => {
    await app.dataSource.manager.save(Plan, { title: 'Gold' });
    const { body: linked } = await app.http.patch('/customer/1').send({ plan: 1 });
    expect(linked).toEqual({ ...shown, plan: 'Gold', version: 2 });
    expectAnswer(await app.http.put('/customer/1').send(linked), 200, linked);
  });

  it('holds inside a JSON column, whose hidden keys survive a PUT', async () => {
    const keys = [
      { id: 1, label: 'a', value: 'k-11' },
      { id: 2, label: 'b', value: 'k-22' },
    ];
    await app.http
      .patch('/customer/1')
      .send({ settings: { theme: ' DARK', pin: '1234', keys } })
      .expect(200);
    await app.dataSource.manager.update(Customer, 1, {
      settings: { theme: 'dark', pin: '1234', keys: [{ ...keys[0], issuer: 'x' }, keys[1]] },
    });
    const { body: whole } = await app.http.get('/customer/1');
    expect(whole.settings).toEqual({
      theme: 'dark',
      keys: [
        { ...keys[0], value: '****11' },
        { ...keys[1], value: '****22' },
      ],
    });

    const [first, second] = whole.settings.keys;
    const settings = { keys: [second, { id: 3, label: 'c', value: 'k-33' }, { ...first, label: 'z' }] };
    await app.http
      .put('/customer/1')
      .send({ ...whole, settings })
      .expect(200);
    expect((await customer()).settings).toEqual({
      theme: 'light',
      pin: '1234',
      keys: [keys[1], settings.keys[1], { ...keys[0], label: 'z', issuer: 'x' }],
    });
    expectInvalid(await app.http.patch('/customer/1').send({ settings: { keys: [{ issuer: 'me' }] } }), {
      'settings.keys.0.issuer': 'is not a known field',
    });
  });
});

class AddressForm {
  @Tidy city!: string;
  @Hashed door!: string;
}

class MemberForm {
  @Tidy name!: string;
  @Transform(({ value }) => {
    if (value === 'root') throw new BadRequestException('is reserved');
    return value;
  })
  @Hashed
  @Mapping('secret')
  password!: string;
  card!: string;
  @Transform(({ value }) => value.split(',')) tags?: string[];
  @Type(() => Date) born?: Date;
  @Type(() => AddressForm) addresses?: AddressForm[];
  @Mapping({ compute: (form: Relation<MemberForm>) => `${form.name}/${form.card}` }) handle?: string;

  @AfterMapping() shout(member: Relation<Member>) {
    member.loud = this.name?.toUpperCase() ?? member.loud;
  }
}

class SponsorResult {
  card!: string;
  @Transform(({ obj }) => obj.loud, { toClassOnly: true }) name!: string;
}

@Exclude()
class MemberResult {
  @Expose() id!: number;
  @Expose() name!: string;
  @Expose() card!: string;
  @Expose() addresses!: unknown;
  @Expose() @Transform(({ value }) => value.getUTCFullYear()) joined!: string;
  @Expose() @Transform(({ value }) => value?.title) plan!: string;
  @Expose() @Transform(({ obj }) => obj.sponsor?.name ?? 'nobody') invitedBy!: string;
  @Expose() @Mapping('sponsor.card') sponsorCard!: string | null;
  @Expose() @Type(() => SponsorResult) sponsor!: unknown;
  @Expose() greeting() {
    return `Hello, ${this.name}`;
  }
}

@Entity()
@RestResource({ inputType: MemberForm, resultType: MemberResult })
class Member {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column() loud!: string;
  @Column() handle!: string;
  @Column({ select: false }) secret!: string;
  @Column() @Masked card!: string;
  @Column('simple-array', { nullable: true }) tags!: string[];
  @Column('date', { nullable: true }) born!: string;
  @Column() joined: Date = new Date('2020-06-01T00:00:00Z');
  @Column('simple-json', { nullable: true }) addresses!: object[];
  @ManyToOne(() => Plan) plan!: Plan;
  @ManyToOne(() => Member) sponsor!: Member;
}

describeApp('@Transform on forms and results', { entities: [Member, Plan] }, (app) => {
  const form = {
    name: ' Ann ',
    password: 'pw',
    card: '1234',
    tags: 'a,b',
    born: '1990-05-01',
    addresses: [{ city: 'DELFT', door: '7' }],
  };
  const row = (id: number) =>
    app.dataSource.getRepository(Member).createQueryBuilder('m').addSelect('m.secret').where({ id }).getOne();

  beforeEach(async () => {
    await app.reset();
    await app.http.post('/member').send(form).expect(201);
  });

  it('runs on a form and on the classes nested in it', async () => {
    expect(await row(1)).toMatchObject({
      name: 'ann',
      secret: 'hash(pw)',
      tags: ['a', 'b'],
      born: '1990-05-01',
      addresses: [{ city: 'delft', door: 'hash(7)' }],
    });
    expectInvalid(await app.http.patch('/member/1').send({ addresses: [{ city: 5, door: '1' }] }), {
      'addresses.0.city': 'is not a value that this field can take',
    });
  });

  it('tells the client the message of an HttpException', async () => {
    expectInvalid(await app.http.patch('/member/1').send({ password: 'root' }), { password: 'is reserved' });
  });

  it('gives a result the values of the entity, and keeps the masks of the entity', async () => {
    await app.http
      .post('/member')
      .send({ ...form, name: 'bob', card: '5678' })
      .expect(201);
    await app.dataSource.manager.save(Plan, { title: 'Gold' });
    await app.dataSource.manager.update(Member, 2, { plan: { id: 1 }, sponsor: { id: 1 } });
    expectAnswer(await app.http.get('/member/2'), 200, {
      id: 2,
      name: 'bob',
      card: '****78',
      addresses: [{ city: 'delft', door: 'hash(7)' }],
      joined: 2020,
      plan: 'Gold',
      invitedBy: 'ann',
      sponsorCard: '****34',
      sponsor: { card: '****34', name: 'ANN' },
      greeting: 'Hello, bob',
    });
    expectAnswer(await app.http.get('/member/2?fields=invitedBy'), 200, { invitedBy: 'ann' });
    for (const query of ['card=5678', 'sponsorCard=1234', 'sort=sponsor.card', 'sort=joined', 'plan=1'])
      await app.http.get(`/member?${query}`).expect(400);
  });

  it('gives hooks and computed fields the stored value of what is sent back', async () => {
    const { body: whole } = await app.http.get('/member/1');
    await app.http
      .put('/member/1')
      .send({ ...whole, addresses: [{ ...whole.addresses[0], city: 'Breda' }] })
      .expect(200);
    expect(await row(1)).toMatchObject({
      card: '1234',
      loud: 'ANN',
      handle: 'ann/1234',
      secret: 'hash(pw)',
      addresses: [{ city: 'breda', door: 'hash(7)' }],
    });
  });
});

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'type' } })
@RestResource()
class Pet {
  @PrimaryGeneratedColumn() id!: number;
  @Column() chip!: string;
}

@ChildEntity()
class Dog extends Pet {
  @Masked @Tidy declare chip: string;
}

@ViewEntity({ expression: 'SELECT id, pin FROM locker' })
class LockerView {
  @ViewColumn() id!: number;
  @ViewColumn() pin!: string;
}

@Entity()
@RestResource({ queryType: LockerView })
class Locker {
  @PrimaryGeneratedColumn() id!: number;
  @Column() @Masked @RestField({ write: "hasRole('ADMIN')" }) pin: string = '0042';
}

describeApp('@Transform through subclasses and views', { entities: [Pet, Dog, Locker, LockerView] }, (app) => {
  it("follows the row's own class", async () => {
    await app.http
      .post('/pet')
      .send([
        { type: 'Pet', chip: 'AB12' },
        { type: 'Dog', chip: 'CD34' },
      ])
      .expect(201);
    expectAnswer(await app.http.get('/pet?fields=chip'), 200, [{ chip: 'AB12' }, { chip: '****34' }]);
    await app.http.put('/pet/2').send({ chip: '****34' }).expect(200);
    expect((await stored(app, Pet)).map(({ chip }) => chip)).toEqual(['AB12', 'cd34']);
    await app.http.get('/pet?chip=cd34').expect(400);
  });

  it('masks the column of a view, and a write rule does not confirm a guess', async () => {
    expectAnswer(await app.http.post('/locker').send({}), 201, { id: 1, pin: '****42' });
    expectAnswer(await app.http.put('/locker/1').set(as({})).send({ pin: '****42' }), 200, { id: 1, pin: '****42' });
    for (const pin of ['0042', '0043']) await app.http.patch('/locker/1').set(as({})).send({ pin }).expect(403);
    await app.http.get('/locker?pin=0042').expect(400);
  });
});
