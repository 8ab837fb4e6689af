import { Mapping, RestField, RestResource } from 'restzilla';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, stored } from '../../support/assertions.js';

enum Rank {
  Junior,
  Senior,
}

class PlaceForm {
  zip_code!: string;
}

class AgentForm {
  first_name!: string;
  pay_grade?: number;
  home_office?: number;
  @Mapping({ values: Rank }) job_rank!: string;
  @Mapping({ type: () => PlaceForm }) home_place!: PlaceForm;
}

class AgentResult {
  id!: number;
  first_name!: string;
  pay_grade!: number;
  pin_code!: string;
  @Mapping('homeOffice') home_office_id!: number | null;
  @Mapping({ values: Rank }) job_rank!: keyof typeof Rank;
}

class Place {
  @Column() zipCode!: string;
}

@Entity()
class Office {
  @PrimaryGeneratedColumn() id!: number;
  @Column() city!: string;
}

@Entity()
@RestResource({ inputType: AgentForm, resultType: AgentResult })
class Agent {
  @PrimaryGeneratedColumn() id!: number;
  @Column() firstName!: string;
  @RestField({ read: "hasRole('HR')", write: "hasRole('HR')" }) @Column({ default: 1 }) payGrade!: number;
  @Column({ select: false, default: '0000' }) pinCode!: string;
  @Column({ type: 'simple-enum', enum: Rank }) jobRank!: Rank;
  @Column(() => Place) homePlace!: Place;
  @ManyToOne(() => Office) homeOffice!: Office;
}

const body = { first_name: 'Ada', job_rank: 'Senior', home_office: 1, home_place: { zip_code: '11' } };
const shown = { id: 1, first_name: 'Ada', home_office_id: 1, job_rank: 'Senior' };
const [hr, guest] = [as({ roles: ['HR'] }), as({ roles: [] })];

describeApp(
  'snake_case names and the names of a numeric enum',
  { entities: [Office, Agent], options: { mapper: { naming: 'snake_case' } } },
  (app) => {
    beforeEach(async () => {
      await app.reset();
      await app.dataSource.manager.insert(Office, { city: 'Delft' });
      await app.http.post('/agent').send(body).expect(201, shown);
    });

    it('reach columns, embedded objects and relations', async () => {
      expect(await stored(app, Agent, 'homeOffice')).toEqual([
        {
          id: 1,
          firstName: 'Ada',
          payGrade: 1,
          jobRank: Rank.Senior,
          homePlace: { zipCode: '11' },
          homeOffice: { id: 1, city: 'Delft' },
        },
      ]);
    });

    it('are the only names that a client can use', async () => {
      expectAnswer(await app.http.get('/agent?first_name=Ada&job_rank=Senior&sort=first_name'), 200, [shown]);
      expectAnswer(await app.http.get('/agent?job_rank=Junior'), 200, []);
      await app.http.get('/agent?firstName=Ada').expect(400);
      expectInvalid(await app.http.patch('/agent/1').send({ payGrade: 9, job_rank: 0 }), {
        payGrade: 'is not a known field',
        job_rank: expect.stringContaining('Junior, Senior'),
      });
      expectAnswer(await app.http.patch('/agent/1').send({ job_rank: 'Junior' }), 200, {
        ...shown,
        job_rank: 'Junior',
      });
    });

    it('keep the rules of their columns', async () => {
      await app.http.patch('/agent/1').set(guest).send({ pay_grade: 9 }).expect(403);
      for (const query of ['pay_grade=1', 'sort=pay_grade', 'pin_code=0000']) {
        await app.http.get(`/agent?${query}`).set(guest).expect(400);
      }
      expectAnswer(await app.http.patch('/agent/1').set(hr).send({ pay_grade: 9 }), 200, { ...shown, pay_grade: 9 });
    });
  },
);
