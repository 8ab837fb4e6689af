import { Transform } from 'class-transformer';
import { Mapping, type MappingScope, type RequestInfo, RestField, RestResource } from 'restzilla';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { expectAnswer, expectProblem, stored } from '../../support/assertions.js';

const isBoss = (_: unknown, { context }: MappingScope<unknown, RequestInfo>) => !!context.user?.roles?.includes('BOSS');
const isListed = (worker: Worker) => worker.isListed;

class WorkerForm {
  name!: string;
  isListed!: boolean;
  @Mapping({ when: (form: WorkerForm) => form.isListed }) phone?: string | null;
  @Mapping({ when: isBoss, default: 5 }) level?: number;
  @Mapping({ when: () => true }) salary?: number;
  @Mapping('team') teamId?: number;
}

class TeamResult {
  title!: string;
  budget!: number;
}

class WorkerResult {
  id!: number;
  name!: string;
  @Mapping({ when: isListed }) phone?: string | null;
  @Mapping({ when: isListed }) badge?: string;
  @Mapping({ when: () => true }) salary?: number;
  @Mapping({ when: isListed, type: () => TeamResult }) team?: TeamResult;
  @Mapping({ when: isListed, path: 'team' }) teamId?: number;
  @Mapping({ when: isListed, path: 'team' }) teamRow?: object;
}

@Entity()
class Team {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @RestField({ read: "hasRole('BOSS')" }) @Column() budget!: number;
}

@Entity()
@RestResource({ inputType: WorkerForm, resultType: WorkerResult })
class Worker {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column() isListed!: boolean;
  @Column({ type: 'varchar', nullable: true }) phone!: string | null;
  @Transform(({ value }) => `${value[0]}**`, { toPlainOnly: true }) @Column({ default: 'B12' }) badge!: string;
  @Column({ default: 0 }) level!: number;
  @RestField({ read: "hasRole('BOSS')", write: "hasRole('BOSS')" }) @Column({ default: 10 }) salary!: number;
  @ManyToOne(() => Team) team!: Team;
}

const [boss, guest] = [as({ roles: ['BOSS'] }), as({ roles: [] })];
const ada = { id: 1, name: 'Ada', isListed: true, phone: '1', badge: 'B12', level: 7, salary: 10 };
const bo = { id: 2, name: 'Bo', isListed: false, phone: '2', badge: 'B12', level: 7, salary: 10 };

describeApp('when on a route', { entities: [Team, Worker] }, (app) => {
  beforeEach(async () => {
    await app.reset();
    await app.dataSource.manager.insert(Team, { title: 'Core', budget: 99 });
    await app.dataSource.manager.insert(
      Worker,
      [ada, bo].map(({ id: _, ...worker }) => ({ ...worker, team: { id: 1 } })),
    );
  });

  it('goes by a column that the result does not show, and keeps the read rules', async () => {
    const team = { title: 'Core' };
    expectAnswer(await app.http.get('/worker').set(guest), 200, [
      { id: 1, name: 'Ada', phone: '1', badge: 'B**', team, teamId: 1, teamRow: { id: 1, ...team } },
      { id: 2, name: 'Bo' },
    ]);
    expectAnswer(await app.http.get('/worker/2').set(boss), 200, { id: 2, name: 'Bo', salary: 10 });
  });

  it.each(['phone=2', 'sort=phone', 'filter=phone==2', 'teamId=1', 'team.title=Core', 'sort=team.title', 'teamRow=1'])(
    'lets no %s tell what it holds back',
    async (query) => {
      const response = await app.http.get(`/worker?${query}`);
      expectProblem(response, 400, 'invalid_query', [expect.any(String)], /cannot be filtered or sorted on/);
    },
  );

  it('is optional and no filter in OpenAPI', () => {
    const { components, paths } = app.openApi();
    expect(components!.schemas!.WorkerResult).toHaveProperty('required', ['id', 'name']);
    const names = paths['/worker']!.get!.parameters!.map((parameter) => 'name' in parameter && parameter.name);
    expect(names.filter((name) => /^(name|phone|team)/.test(String(name)))).toEqual(['name']);
  });

  it('leaves a new row to the defaults where it does not hold', async () => {
    const body = { name: 'Cy', isListed: false, phone: '3', level: 9 };
    await app.http.post('/worker').set(guest).send(body).expect(201);
    await app.http
      .post('/worker')
      .set(boss)
      .send({ ...body, isListed: true })
      .expect(201);
    expect((await stored(app, Worker)).slice(2)).toEqual([
      { ...body, id: 3, phone: null, badge: 'B12', level: 5, salary: 10 },
      { ...body, id: 4, isListed: true, badge: 'B12', salary: 10 },
    ]);
  });

  it('is not passed by a PUT, whether that sends the field or leaves it out', async () => {
    await app.http.put('/worker/2').set(guest).send({ name: 'Bo', isListed: false, phone: null, level: 9 }).expect(200);
    await app.http.put('/worker/2').set(guest).send({ name: 'Bo', isListed: false }).expect(200);
    expect(await stored(app, Worker)).toEqual([ada, bo]);
  });

  it('keeps the write rule of the column', async () => {
    await app.http.patch('/worker/1').set(guest).send({ salary: 99 }).expect(403);
    expect(await stored(app, Worker)).toEqual([ada, bo]);
  });
});

class LampForm {
  isOn?: boolean;
  @Mapping({ when: (form: LampForm) => form.isOn }) colour?: string;
}

@Entity()
@RestResource({ inputType: LampForm })
class Lamp {
  @PrimaryGeneratedColumn() id!: number;
  @Column() isOn!: boolean;
  @Column({ default: 'white' }) colour!: string;
}

describeApp('when in a PATCH', { entities: [Lamp] }, (app) => {
  it('sees the merged state', async () => {
    await app.http.post('/lamp').send({ isOn: true }).expect(201);
    expectAnswer(await app.http.patch('/lamp/1').send({ colour: 'red' }), 200, { id: 1, isOn: true, colour: 'red' });
    expectAnswer(await app.http.patch('/lamp/1').send({ isOn: false, colour: 'blue' }), 200, {
      id: 1,
      isOn: false,
      colour: 'red',
    });
  });
});
