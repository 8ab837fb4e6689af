import { Controller } from '@nestjs/common';
import { Mapping, RestField, RestResource } from 'restzilla';
import {
  Column,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  RelationId,
} from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { as } from '../../support/app.js';
import { expectAnswer, expectInvalid, stored } from '../../support/assertions.js';
import { onDatabases, UNLISTED } from '../../support/on-databases.js';

const MISSING = 'refers to a row that does not exist';

for (const [way, options] of [
  ['its own SQL', {}],
  ['TypeORM', UNLISTED],
] as const) {
  @Entity()
  @RestResource({ scope: () => ({ isOpen: true }) })
  class Skill {
    @PrimaryGeneratedColumn() id!: number;
    @Column('boolean') isOpen!: boolean;
  }

  @Entity()
  @RestResource()
  class Firm {
    @PrimaryGeneratedColumn() id!: number;
    @OneToMany(() => Worker, (worker) => worker.firm) workers!: object[];
    @RelationId('workers') workerIds!: number[];
  }

  @Entity()
  @RestResource()
  class Worker {
    @PrimaryGeneratedColumn() id!: number;
    @Column('varchar', { default: '', ...options }) name!: string;
    @ManyToOne(() => Firm, (firm) => firm.workers) firm!: Firm;
    @RelationId('firm') firmId!: number;
    @RestField({ read: "hasRole('ADMIN')" }) @ManyToOne(() => Firm) payer!: Firm;
    @RelationId('payer') payerId!: number;
    @ManyToMany(() => Skill) @JoinTable() skills!: Skill[];
    @RelationId('skills') skillIds!: number[];
  }

  class WorkerDto {
    @Mapping() firmId!: number;
    @Mapping({ type: [Number] }) skillIds!: number[];
  }

  @Controller('hire')
  @RestResource({ entityType: Worker, inputType: WorkerDto, resultType: WorkerDto })
  class HireController {}

  onDatabases(
    `@RelationId, written by ${way}`,
    { entities: [Skill, Firm, Worker], controllers: [HireController] },
    (app) => {
      beforeEach(async () => {
        await app.dataSource.manager.insert(
          Skill,
          [true, true, false].map((isOpen) => ({ isOpen })),
        );
        await app.http.post('/firm').send([{}, {}]).expect(201);
      });
      const shown = (firmId, skillIds) => ({ id: 1, name: '', firm: firmId && { id: firmId }, firmId, skillIds });

      it('links, filters and sorts by a foreign key', async () => {
        expectAnswer(await app.http.post('/worker').send({ firmId: 2 }), 201, shown(2, []));
        await app.http.post('/worker').send({ firm: 1 }).expect(201);
        expectAnswer(await app.http.get('/worker?firmId=2'), 200, [shown(2, [])]);
        expectAnswer(await app.http.get('/worker?sort=firmId&fields=id'), 200, [{ id: 2 }, { id: 1 }]);
        expectAnswer(await app.http.get('/firm/2'), 200, { id: 2, workerIds: [1] });
        expectInvalid(await app.http.patch('/worker/1').send({ firmId: 9 }), { firmId: MISSING });
        expectAnswer(await app.http.put('/worker/1').send({ ...shown(2, []), firmId: 1 }), 200, shown(1, []));
        expectAnswer(await app.http.put('/worker/1').send({ ...shown(1, []), firm: 2 }), 200, shown(2, []));
        expectAnswer(await app.http.patch('/worker/1').send({ firmId: null }), 200, shown(null, []));
      });

      it('shows and changes only the links that the caller may see', async () => {
        await app.dataSource.manager.save(Worker, { skills: [{ id: 1 }, { id: 3 }] });
        expectAnswer(await app.http.get('/worker/1'), 200, shown(null, [1]));
        const queries = await app.queriesOf(() =>
          app.http
            .put('/worker/1')
            .send(shown(null, [1]))
            .expect(200),
        );
        expect(queries.filter((sql) => /^(INSERT|UPDATE|DELETE)/.test(sql))).toEqual([]);
        expectAnswer(await app.http.patch('/worker/1').send({ skillIds: [2] }), 200, shown(null, [2]));
        expectInvalid(await app.http.patch('/worker/1').send({ skillIds: [3] }), { 'skillIds.0': MISSING });
        expect((await stored(app, Worker))[0].skillIds.sort()).toEqual([2, 3]);
      });

      it('takes whichever of the ids and the relation differs from what is stored', async () => {
        await app.http
          .post('/worker')
          .send({ skillIds: [1] })
          .expect(201);
        const patch = (skillIds, skills) => app.http.patch('/worker/1').send({ skillIds, skills });
        expectAnswer(await patch([1], [{ id: 2 }]), 200, shown(null, [2]));
        expectAnswer(await patch([1, 2], [{ id: 2 }]), 200, shown(null, [1, 2]));
        expectInvalid(await patch([1], [2]), { skillIds: 'disagrees with "skills"' });
      });

      it("keeps its relation's rule", async () => {
        await app.http.post('/worker').send({ payerId: 1 }).expect(401);
        const admin = as({ roles: ['ADMIN'] });
        expect((await app.http.post('/worker').set(admin).send({ payerId: 1 })).body.payerId).toBe(1);
        expectAnswer(await app.http.get('/worker/1'), 200, shown(null, []));
        await app.http.get('/worker?payerId=1').expect(400);
      });

      it('works in forms and results', async () => {
        expectAnswer(await app.http.post('/hire').send({ firmId: 2, skillIds: [1, 2] }), 201, {
          firmId: 2,
          skillIds: [1, 2],
        });
        expectAnswer(await app.http.patch('/hire/1').send({ skillIds: [2] }), 200, { firmId: 2, skillIds: [2] });
        expectAnswer(await app.http.get('/worker/1'), 200, shown(2, [2]));
      });
    },
  );
}
