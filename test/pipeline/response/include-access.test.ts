import { Controller, UseGuards } from '@nestjs/common';
import { Mapping, RestResource } from 'restzilla';
import { Column, Entity, JoinTable, ManyToMany, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectProblem } from '../../support/assertions.js';
import { ids, ok, seeded } from '../../support/exchange.js';

const ADMIN = "hasRole('ADMIN')";

abstract class Valued {
  @PrimaryGeneratedColumn() id!: number;
  @Column('int') amount!: number;
}

class BadgeResult {
  id!: number;
  @Mapping('amount') points!: number;
}

@Entity()
@RestResource({ secured: ADMIN })
class Salary extends Valued {}

@Entity()
@RestResource({ findAll: { secured: 'denyAll' }, findOne: { resultType: BadgeResult } })
class Badge extends Valued {
  @Column({ default: 'internal' }) remark!: string;
}

@Entity()
@RestResource({ decorators: [UseGuards({ canActivate: () => false })] })
class Guarded extends Valued {}

@Entity()
@RestResource({ findOne: { enabled: false } })
class Unlisted extends Valued {}

@Entity()
class Controlled extends Valued {}

@Controller('controlled')
@RestResource({ entityType: Controlled })
class ControlledController {}

@Entity()
@RestResource()
class Employee {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Salary) salary!: Salary;
  @ManyToOne(() => Badge) badge!: Badge;
  @ManyToOne(() => Guarded) guarded!: Guarded;
  @ManyToOne(() => Unlisted) unlisted!: Unlisted;
  @ManyToOne(() => Controlled) controlled!: Controlled;
  @ManyToMany(() => Salary) @JoinTable({ name: 'offer' }) offers!: Salary[];
}

@Entity()
@RestResource()
class Contract {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Salary, { eager: true }) salary!: Salary;
  @ManyToOne(() => Guarded, { eager: true }) guarded!: Guarded;
}

@Controller('granted')
@RestResource({ entityType: Employee, include: ['guarded', 'unlisted', 'controlled', 'salary'] })
class GrantingController {}

class SummaryResult {
  id!: number;
  @Mapping({ type: () => BadgeResult }) badge!: BadgeResult;
  @Mapping('unlisted.amount') extra!: number;
}

@Controller('summary')
@RestResource({ entityType: Employee, resultType: SummaryResult, include: ['controlled'] })
class SummaryController {}

const one = { id: 1 };
const employee = { id: 1, salary: one, badge: one, guarded: one, unlisted: one, controlled: one };
const valued = { id: 1, amount: 5 };
const seed = {
  ...Object.fromEntries(
    ['salary', 'badge', 'guarded', 'unlisted', 'controlled'].map((t) => [t, [{ amount: 5 }, { amount: 6 }]]),
  ),
  employee: [{ ...employee, id: undefined }],
  offer: [{ employeeId: 1, salaryId: 1 }],
  contract: [{ salary: one, guarded: one }],
};
const [admin, user] = [{ role: 'ADMIN' }, { role: 'USER' }];
const setup = {
  entities: [Salary, Badge, Guarded, Unlisted, Controlled, Employee, Contract],
  controllers: [ControlledController, GrantingController, SummaryController],
};

describeApp('who may follow a relation', setup, (app) => {
  const call = seeded(app, seed);

  it.each<[string, unknown]>([
    ['/employee?include=salary', [{ ...employee, salary: valued }]],
    ['/employee/1?include=offers', { ...employee, offers: [valued] }],
    ['/granted/1?include=salary', { ...employee, salary: valued }],
    ['/employee?salary.amount[gt]=1', [employee]],
    ['/employee?filter=id==9,salary.amount==5', [employee]],
    ['/employee?offers=1', [employee]],
    ['/employee?sort=salary.amount', [employee]],
  ])('needs the rule of the target for %s', async (path, expected) => {
    expect(await call(admin, `GET ${path}`)).toEqual(ok(expected));
    expectProblem(await call(user, `GET ${path}`), 403, 'forbidden');
    expectProblem(await call(undefined, `GET ${path}`), 401, 'unauthorized');
  });

  it('needs no rule for the key that a reference shows', async () => {
    for (const query of ['salary=1', 'salary.id=1', 'sort=salary.id'])
      expect(await call(undefined, `GET /employee?${query}`)).toEqual(ok([employee]));
  });

  it('refuses a write whose answer would include what the caller may not read', async () => {
    expectProblem(await call(user, 'PATCH /employee/1?include=salary', { badge: 2 }), 403, 'forbidden');
  });

  it('uses the rule and the result type of findOne', async () => {
    expect(await call(user, 'GET /employee/1?include=badge')).toEqual(ok({ ...employee, badge: { id: 1, points: 5 } }));
    expect(await call(user, 'GET /employee?badge.points=5&fields=id')).toEqual(ok(ids(1)));
    expectProblem(await call(user, 'GET /employee?badge.amount=5'), 400, 'invalid_query', ['badge.amount']);
    expectProblem(await call(user, 'GET /employee?badge.remark=internal'), 400, 'invalid_query', ['badge.remark']);
  });

  it.each(['guarded', 'unlisted', 'controlled'])(
    'reaches the %s target through the include option alone',
    async (name) => {
      expectProblem(await call(admin, `GET /employee?include=${name}`), 400, 'invalid_query', ['include']);
      expectProblem(await call(admin, `GET /employee?${name}.amount=5`), 400, 'invalid_query', [`${name}.amount`]);
      expectProblem(await call(admin, `GET /employee?sort=${name}.amount`), 400, 'invalid_query', ['sort']);
      expect(await call(user, `GET /granted?include=${name}&${name}.amount=5`)).toEqual(
        ok([{ ...employee, [name]: valued }]),
      );
    },
  );

  it('leaves an eager relation a reference for a caller who may not read it', async () => {
    for (const caller of [admin, user, undefined, admin]) {
      const contract = { id: 1, salary: caller === admin ? valued : one, guarded: one };
      expect(await call(caller, 'GET /contract')).toEqual(ok([contract]));
      expect(await call(caller, 'PUT /contract/1', contract)).toEqual(ok(contract));
    }
    expectProblem(await call(user, 'GET /contract?salary.amount=5'), 403, 'forbidden');
    expectProblem(await call(user, 'GET /contract?fields=salary.amount'), 400, 'invalid_query', ['fields']);
  });

  it('gives a result type the relations that it names, and others only by the include option', async () => {
    const summary = { id: 1, badge: { id: 1, points: 5 }, extra: 5 };
    expect(await call(user, 'GET /summary')).toEqual(ok([summary]));
    expect(await call(user, 'GET /summary/1?include=controlled')).toEqual(ok({ ...summary, controlled: valued }));
    expectProblem(await call(admin, 'GET /summary/1?include=salary'), 400, 'invalid_query', ['include']);
  });

  it('needs the rule of the target for a link', async () => {
    expectProblem(await call(undefined, 'PATCH /employee/1', { salary: 2 }), 401, 'unauthorized');
    for (const body of [{ salary: 2 }, { salary: 99 }, { offers: [1, 2] }])
      expectProblem(await call(user, 'PATCH /employee/1', body), 403, 'forbidden');
    expect(await call(admin, 'PATCH /employee/1', { salary: 2 })).toEqual(
      ok({ ...employee, salary: { id: 2 } }, { 'employee 1': { salaryId: 2 } }),
    );
  });

  it('does not tell a caller who may not read a collection which rows are in it', async () => {
    expectProblem(await call(user, 'PATCH /employee/1', { offers: [2] }), 403, 'forbidden');
    expectProblem(await call(user, 'PATCH /employee/1', { offers: [1] }), 403, 'forbidden');
  });

  it('does not let a caller who may not read a collection empty it', async () => {
    const answer = await call(user, 'PATCH /employee/1', { offers: [] });
    if (answer.status === 200) expect(answer).toEqual(ok(employee));
    else expectProblem(answer, 403, 'forbidden');
  });
});
