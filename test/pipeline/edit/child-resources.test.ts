import { ConflictException, UseGuards } from '@nestjs/common';
import { MinLength } from 'class-validator';
import { DefaultCrudService, Mapping, RestField, RestResource, RestService } from 'restzilla';
import {
  Column,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectInvalid, expectProblem } from '../../support/assertions.js';
import { created, ok, seeded } from '../../support/exchange.js';

const calls: string[] = [];
const role = (name: string) => `hasRole('${name}')`;

class TaskForm {
  @Mapping('title') @MinLength(2) label!: string;
}

@Entity()
@RestResource()
class Project {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'a', select: false }) tenant!: string;
  @OneToMany(() => Task, (task) => task.project, { cascade: true }) tasks!: Task[];
  @OneToMany(() => Audit, (audit) => audit.project, { cascade: true }) audits!: Audit[];
  @OneToMany(() => Vault, (vault) => vault.project, { cascade: true }) vaults!: Vault[];
  @OneToMany(() => Budget, (budget) => budget.project, { cascade: true }) budgets!: Budget[];
  @OneToMany(() => Wiki, (wiki) => wiki.project, { cascade: true }) wikis!: Wiki[];
  @OneToMany(() => Account, (account) => account.home) residents!: Account[];
  @ManyToMany(() => Account, (account) => account.manages) managers!: Account[];
}

@Entity()
@RestResource({
  inputType: TaskForm,
  create: { secured: role('C') },
  update: { secured: role('U') },
  delete: { secured: role('D') },
})
class Task {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @Column('int', { default: 0 }) edits!: number;
  @ManyToOne(() => Project, (project) => project.tasks, { orphanedRowAction: 'delete' }) project!: Relation<Project>;
}

@RestService(Task)
class TaskService extends DefaultCrudService<Task> {
  override create(task: Task) {
    calls.push(`create ${task.title}`);
    if (task.title === 'clash') throw new ConflictException();
    return super.create(task);
  }

  override update(task: Task, previous: Task) {
    calls.push(`update ${previous.title} to ${task.title}`);
    task.edits++;
    return super.update(task, previous);
  }

  override delete(task: Task) {
    calls.push(`delete ${task.title}`);
    return super.delete(task);
  }
}

abstract class Part {
  @PrimaryGeneratedColumn() id!: number;
  @Column('int', { default: 5 }) amount!: number;
}

@Entity()
@RestResource({ readOnly: true })
class Audit extends Part {
  @ManyToOne(() => Project, (project) => project.audits) project!: Relation<Project>;
}

@Entity()
@RestResource({ decorators: [UseGuards({ canActivate: () => false })] })
class Vault extends Part {
  @ManyToOne(() => Project, (project) => project.vaults) project!: Relation<Project>;
}

@Entity()
@RestResource({ secured: role('FINANCE') })
class Budget extends Part {
  @ManyToOne(() => Project, (project) => project.budgets) project!: Relation<Project>;
}

@Entity()
@RestResource({ scope: () => ({ project: { tenant: 'a' } }) })
class Wiki extends Part {
  @ManyToOne(() => Project, (project) => project.wikis) project!: Relation<Project>;
}

@Entity()
@RestResource()
class Account {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Project, (project) => project.residents)
  @RestField({ write: role('ADMIN') })
  home!: Relation<Project>;
  @ManyToMany(() => Project, (project) => project.managers)
  @JoinTable({ name: 'manager' })
  @RestField({ write: role('ADMIN') })
  manages!: Project[];
}

const project = { id: 1 };
const seed = {
  project: [{}],
  task: ['one', 'two'].map((title) => ({ title, project })),
  ...Object.fromEntries(['audit', 'vault', 'budget', 'wiki'].map((table) => [table, [{ project }]])),
  account: [{ home: project }, {}],
};
const setup = { entities: [Project, Task, Audit, Vault, Budget, Wiki, Account], providers: [TaskService] };

describeApp('children that are resources', setup, (app) => {
  const call = seeded(app, seed);
  const patch = (roles: string[], body: object) => call({ roles }, 'PATCH /project/1', body);
  const everyRole = ['C', 'U', 'D'];
  beforeEach(() => void (calls.length = 0));

  it.each([
    ['C', [1, 2, { label: 'new' }], { 'task 3': { title: 'new', edits: 0, projectId: 1 } }, 'create new'],
    ['U', [{ id: 1, label: 'new' }, 2], { 'task 1': { title: 'new', edits: 1 } }, 'update one to new'],
    ['D', [1], { 'task 2': 'gone' as const }, 'delete two'],
  ])(
    'need the role %s for their own operation, which runs once in their service',
    async (needed, tasks, changes, made) => {
      expectProblem(await call(undefined, 'PATCH /project/1', { tasks }), 401, 'unauthorized');
      expectProblem(
        await patch(
          everyRole.filter((name) => name !== needed),
          { tasks },
        ),
        403,
        'forbidden',
      );
      expect(calls).toEqual([]);
      expect(await patch([needed], { tasks })).toEqual(ok(project, changes));
      expect(calls).toEqual([made]);
    },
  );

  it('are created by their service with a new parent', async () => {
    expect(await call({ roles: ['C'] }, 'POST /project', { tasks: [{ label: 'new' }] })).toEqual(
      created({ id: 2 }, { 'project 2': { tenant: 'a' }, 'task 3': { title: 'new', edits: 0, projectId: 2 } }),
    );
    expect(calls).toEqual(['create new']);
  });

  it('need no rule and no service when they are sent back as shown', async () => {
    const { body } = await call({}, 'GET /project/1?include=tasks,audits');
    expect(await patch([], body as object)).toEqual(ok(project));
    expect(calls).toEqual([]);
  });

  it('are validated by their own form, and take nothing outside it', async () => {
    expectInvalid(await patch(everyRole, { tasks: [{ id: 1, label: 'x' }, 2] }), ['tasks.0.label']);
    expect(await patch(everyRole, { tasks: [{ id: 1, edits: 9, title: 'direct' }, 2] })).toEqual(ok(project));
  });

  it('roll the whole request back when their service throws', async () => {
    expect(await patch(everyRole, { tasks: [{ id: 1, label: 'new' }, { label: 'clash' }] })).toEqual({
      status: 409,
      body: { message: 'Conflict', statusCode: 409 },
      changes: {},
    });
  });

  it.each(['audits', 'vaults', 'budgets'])(
    'cannot be written as %s by one who cannot write them directly',
    async (name) => {
      for (const children of [[1, {}], [{ id: 1, amount: 6 }]])
        expectProblem(await patch(everyRole, { [name]: children }), 403, 'forbidden');
      const answer = await patch(everyRole, { [name]: [] });
      if (answer.status === 200) expect(answer).toEqual(ok(project));
      else expectProblem(answer, 403, 'forbidden');
    },
  );

  it.each(['budgets', 'vaults'])('answer a right and a wrong guess at unreadable %s alike', async (name) => {
    const guess = (amount: number) => patch([], { [name]: [{ id: 1, amount }] });
    for (const amount of [5, 6]) expectProblem(await guess(amount), 403, 'forbidden');
  });

  it('are in a scope that leads through their parent, also a new one', async () => {
    expect(await call({}, 'POST /project', { wikis: [{}] })).toEqual(
      created({ id: 2 }, { 'project 2': { tenant: 'a' }, 'wiki 2': { amount: 5, projectId: 2 } }),
    );
  });

  it('cannot be unlinked out of their scope', async () => {
    expectProblem(await call({}, 'PATCH /wiki/1', { project: null }), 403, 'forbidden');
    expectProblem(await patch([], { wikis: [] }), 403, 'forbidden');
  });

  it.each([
    ['added to', { residents: [1, 2] }, { 'account 2': { homeId: 1 } }],
    ['dropped from', { residents: [] }, { 'account 1': { homeId: null } }],
    ['linked to', { managers: [2] }, { 'manager 2/1': {} }],
  ])('keep the write rule of their side of the relation when %s the other side', async (_, body, changes) => {
    expectProblem(await patch([], body), 403, 'forbidden');
    expect(await patch(['ADMIN'], body)).toEqual(ok(project, changes));
  });
});
