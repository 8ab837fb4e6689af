// `_name` and the accessor `name` are two ways to one value.
import { Controller } from '@nestjs/common';
import { Exclude, Expose } from 'class-transformer';
import { Mapping, RestField, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { as } from '../../support/app.js';
import { expectAnswer, expectProblem, stored } from '../../support/assertions.js';
import { onDatabases } from '../../support/on-databases.js';

const ADMINS = "hasRole('ADMIN')";
const user = as({ id: 2 });
const admin = as({ id: 1, roles: ['ADMIN'] });

@Entity()
@RestResource()
class Member {
  @PrimaryGeneratedColumn() id!: number;

  @Column({ default: 'low' }) _rank!: string;
  @RestField({ write: ADMINS }) get rank(): string {
    return this._rank;
  }
  set rank(value: string) {
    this._rank = value;
  }

  @Column({ default: 'free' }) @RestField({ write: ADMINS }) _plan!: string;
  @RestField() get plan(): string {
    return this._plan;
  }
  set plan(value: string) {
    this._plan = value;
  }

  @Column({ default: 'late' }) _note!: string;
  @RestField({ read: ADMINS }) get note(): string {
    return this._note;
  }

  @Column({ default: 'high' }) @RestField({ read: ADMINS }) _pay!: string;
  @Expose() get pay(): string {
    return this._pay;
  }

  @Column({ default: '1234' }) _pin!: string;
  @RestField({ read: false }) set pin(value: string) {
    this._pin = value;
  }

  @Column({ default: 'Ann' }) @Exclude() _name!: string;
  @Expose() get name(): string {
    return this._name;
  }

  @Column({ default: 0 }) @RestField({ read: false, write: false }) _credit!: number;
  @Expose() get credit(): number {
    return this._credit;
  }
  set credit(value: number) {
    this._credit = value;
  }

  @Column({ default: 'rome' }) @RestField({ read: false, write: false }) _city!: string;
  @RestField() get city(): string {
    return this._city;
  }
  set city(value: string) {
    this._city = value.toLowerCase();
  }
}

class MemberForm {
  @Mapping() credit?: number;
  @Mapping() plan!: string;
  @Mapping('_rank') level!: string;
}

class MemberResult {
  @Mapping() plan!: string;
  @Mapping() pay!: string;
  @Mapping('_note') remark!: string;
}

@Controller('formed')
@RestResource({ entityType: Member, inputType: MemberForm, resultType: MemberResult })
class FormedController {}

class GuardedResult {
  @Mapping() @RestField({ write: ADMINS }) team!: string;
  @Mapping('_desk') @RestField({ write: ADMINS }) desk!: string;
}

@Entity()
@RestResource({ resultType: GuardedResult })
class Clerk {
  @PrimaryGeneratedColumn() id!: number;

  @Column({ default: 'none' }) _team!: string;
  get team(): string {
    return this._team;
  }

  @Column({ default: 'none' }) _desk!: string;
  @RestField() get desk(): string {
    return this._desk;
  }
  set desk(value: string) {
    this._desk = value;
  }
}

class SeatForm {
  @Mapping('desk') seat?: string;
}

@Controller('seated')
@RestResource({ entityType: Clerk, inputType: SeatForm, resultType: GuardedResult })
class SeatedController {}

onDatabases(
  'a column behind an accessor',
  { entities: [Member, Clerk], controllers: [FormedController, SeatedController] },
  (app) => {
    const open = { id: 1, _rank: 'low', rank: 'low', _plan: 'free', plan: 'free', name: 'Ann', city: 'rome' };
    beforeEach(async () => {
      await app.dataSource.manager.save(new Member());
    });

    it('has the read rule of either under both names', async () => {
      expectAnswer(await app.http.get('/member/1').set(user), 200, open);
      expectAnswer(await app.http.get('/formed/1').set(user), 200, { plan: 'free' });
      for (const filter of ['_note=late', '_pin=1234']) await app.http.get(`/member?${filter}`).set(user).expect(400);
      const all = { ...open, _note: 'late', note: 'late', _pay: 'high', pay: 'high' };
      expectAnswer(await app.http.get('/member/1').set(admin), 200, all);
    });

    it.each([
      ['/member/1', 'rank', '_rank'],
      ['/member/1', '_rank', '_rank'],
      ['/member/1', 'plan', '_plan'],
      ['/member/1', '_plan', '_plan'],
      ['/formed/1', 'plan', '_plan'],
      ['/formed/1', 'level', '_rank'],
    ])('has the write rule of either at %s under %s', async (path, name, column) => {
      const body = { [name]: 'top' };
      expectProblem(await app.http.patch(path).set(user).send(body), 403, 'forbidden');
      await app.http.patch(path).set(admin).send(body).expect(200);
      expect((await stored(app, Member))[0][column]).toBe('top');
    });

    it.each([
      ['/clerk/1', '_team', '_team'],
      ['/clerk/1', 'desk', '_desk'],
      ['/seated/1', 'seat', '_desk'],
    ])(
      "has the write rule of a result's field that shows the other name, at %s under %s",
      async (path, name, column) => {
        await app.dataSource.manager.save(new Clerk());
        const body = { [name]: 'top' };
        expectProblem(await app.http.patch(path).set(user).send(body), 403, 'forbidden');
        await app.http.patch(path).set(admin).send(body).expect(200);
        expect((await stored(app, Clerk))[0][column]).toBe('top');
      },
    );

    it('is closed under both names, unless the other has a @RestField too', async () => {
      await app.http.patch('/formed/1').set(admin).send({ credit: 5 }).expect(400);
      await app.http.patch('/member/1').set(user).send({ city: 'OSLO' }).expect(200);
      expect((await stored(app, Member))[0]).toMatchObject({ _credit: 0, _city: 'oslo' });
    });

    it('is not reset by a PUT that has its accessor', async () => {
      await app.http.put('/member/1').set(admin).send({ plan: 'top' }).expect(200);
      expect((await stored(app, Member))[0]._plan).toBe('top');
    });

    it('can be sent back as it was shown', async () => {
      const answer = await app.http
        .patch('/member/1')
        .set(user)
        .send({ ...open, city: 'OSLO' });
      expectAnswer(answer, 200, { ...open, city: 'oslo' });
      await app.http.put('/formed/1').set(user).send({ plan: 'free' }).expect(200, { plan: 'free' });
    });
  },
);
