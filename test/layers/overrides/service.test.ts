import { ConflictException, Injectable, Module } from '@nestjs/common';
import {
  type CrudService,
  DefaultCrudService,
  type EntityId,
  getCrudServiceToken,
  InjectCrudService,
  type ListQuery,
  RestResource,
  RestService,
} from 'restzilla';
import { Column, DeleteDateColumn, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, expectProblem, pageOf, stored } from '../../support/assertions.js';

class TaskResult {
  id!: number;
  title!: string;
}

@Entity()
@RestResource({ resultType: TaskResult, bulk: true, restore: { enabled: true } })
class Task {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @Column() slug!: string;
  @Column({ default: false }) isArchived!: boolean;
  @Column({ select: false, default: 'x' }) secret!: string;
  @DeleteDateColumn() deletedAt!: Date | null;
}

@Entity()
@RestResource()
class Seat {
  @PrimaryColumn() line!: number;
  @PrimaryColumn() place!: string;
}

@Injectable()
class Journal {
  readonly calls: unknown[][] = [];

  add(method: string, ...values: unknown[]) {
    this.calls.push([
      method,
      ...values.map((value) => (value instanceof Task ? Object.assign(new Task(), value) : value)),
    ]);
  }
}

@RestService(Task)
class TaskService extends DefaultCrudService<Task> {
  constructor(private readonly journal: Journal) {
    super();
  }

  override findAll(query: ListQuery<Task>) {
    this.journal.add('findAll', query.page, query.size, query.sort);
    return super.findAll(query.where({ isArchived: false }));
  }

  override async findOne(id: EntityId) {
    const task = await super.findOne(id);
    return task?.isArchived ? null : task;
  }

  override create(task: Task) {
    this.journal.add('create', task);
    if (task.title === 'taken') throw new ConflictException('That title is taken.');
    if (task.title !== 'no slug') task.slug ??= task.title.toLowerCase();
    return super.create(task);
  }

  override update(task: Task, previous: Readonly<Task>) {
    this.journal.add('update', task, previous);
    task.slug = task.title.toLowerCase();
    return super.update(task, previous);
  }

  override delete(task: Task) {
    this.journal.add('delete', task);
    return super.delete(task);
  }

  override restore(id: EntityId) {
    this.journal.add('restore', id);
    return super.restore(id);
  }
}

/** Keeps its rows outside the database. */
@RestService(() => Seat)
class SeatService implements CrudService<Seat, { line: number; place: string }> {
  readonly seats: Seat[] = [];

  async findAll() {
    return { content: this.seats, totalElements: this.seats.length };
  }
  async findOne({ line, place }: { line: number; place: string }) {
    return this.seats.find((seat) => seat.line === line && seat.place === place) ?? null;
  }
  async create(seat: Seat) {
    this.seats.push(seat);
    return seat;
  }
  async update(seat: Seat) {
    return seat;
  }
  async delete({ line, place }: Seat) {
    this.seats.splice(
      this.seats.findIndex((seat) => seat.line === line && seat.place === place),
      1,
    );
  }
}

@Injectable()
class Planner {
  constructor(@InjectCrudService(Task) readonly tasks: CrudService<Task>) {}
}

@Module({ providers: [Journal, TaskService, SeatService] })
class TaskModule {}

const task = (id: number, title: string, more = {}) =>
  Object.assign(new Task(), { id, title, slug: title.toLowerCase(), isArchived: false, deletedAt: null, ...more });
const [one, two, old] = [task(1, 'One'), task(2, 'Two'), task(3, 'Old', { isArchived: true })];

describeApp('a service override', { entities: [Task, Seat], imports: [TaskModule], providers: [Planner] }, (app) => {
  const calls = () => app.nest.get(Journal).calls;

  beforeEach(async () => {
    await app.reset();
    await app.dataSource.manager.insert(
      Task,
      [one, two, old].map(({ id, ...row }) => row),
    );
    calls().length = 0;
  });

  it('is the one instance that its class and its token give', () => {
    expect(app.nest.get(Planner).tasks).toBe(app.nest.get(TaskService));
    expect(app.nest.get(getCrudServiceToken(Task))).toBe(app.nest.get(TaskService));
  });

  it('narrows a list, and keeps its filter, order and totals', async () => {
    const response = await app.http.get('/task?size=1&sort=title,desc&title[contains]=o');
    expectAnswer(response, 200, pageOf([{ id: 2, title: 'Two' }], 0, 1, 2));
    expect(calls()).toEqual([['findAll', 0, 1, [{ property: 'title', direction: 'desc' }]]]);
  });

  it('hides a row from every route through findOne', async () => {
    for (const response of [
      await app.http.get('/task/3'),
      await app.http.put('/task/3').send({ title: 'x' }),
      await app.http.patch('/task/3').send({ title: 'x' }),
      await app.http.delete('/task/3'),
      await app.http.patch('/task').send([
        { id: 1, title: 'x' },
        { id: 3, title: 'x' },
      ]),
      await app.http.delete('/task?id=1&id=3'),
    ])
      expectProblem(response, 404, 'not_found');
    expect(await stored(app, Task)).toEqual([one, two, old]);
  });

  it('creates each row once, from a real instance, and fills a required column', async () => {
    const response = await app.http.post('/task').send([{ title: 'Four' }, { title: 'Five' }]);
    expectAnswer(response, 201, [
      { id: 4, title: 'Four' },
      { id: 5, title: 'Five' },
    ]);
    expect(calls()).toStrictEqual(['Four', 'Five'].map((title) => ['create', Object.assign(new Task(), { title })]));
    expect(await stored(app, Task)).toEqual([one, two, old, task(4, 'Four'), task(5, 'Five')]);
  });

  it('keeps the hidden column that it is not given', async () => {
    await app.dataSource.manager.update(Task, 1, { secret: 'kept' });
    await app.http.put('/task/1').send({ title: 'Uno' }).expect(200);
    expect(await app.dataSource.manager.countBy(Task, { secret: 'kept', title: 'Uno' })).toBe(1);
  });

  it('names a required column that it has not filled', async () => {
    expectInvalid(await app.http.post('/task').send({ title: 'no slug' }), { slug: 'is required' });
  });

  it('answers with its exception, and keeps no row of the request', async () => {
    const response = await app.http.post('/task').send([{ title: 'Four' }, { title: 'taken' }]);
    expectAnswer(response, 409, { statusCode: 409, error: 'Conflict', message: 'That title is taken.' });
    expect(await stored(app, Task)).toEqual([one, two, old]);
  });

  it.each(['put', 'patch'] as const)(
    'gets the changed and the previous row of a %s, with every column',
    async (method) => {
      expectAnswer(await app.http[method]('/task/1').send({ title: 'Uno' }), 200, { id: 1, title: 'Uno' });
      expect(calls()).toStrictEqual([['update', task(1, 'Uno', { slug: 'one' }), one]]);
      expect(await stored(app, Task)).toEqual([task(1, 'Uno'), two, old]);
    },
  );

  it('updates only the rows that change', async () => {
    await app.http
      .patch('/task')
      .send([
        { id: 1, title: 'One' },
        { id: 2, title: 'Due' },
      ])
      .expect(200);
    expect(calls()).toStrictEqual([['update', task(2, 'Due', { slug: 'two' }), two]]);
  });

  it('answers a write that makes findOne hide the row', async () => {
    expectAnswer(await app.http.patch('/task/1').send({ isArchived: true }), 200, { id: 1, title: 'One' });
    expect(await stored(app, Task)).toEqual([{ ...one, isArchived: true }, two, old]);
  });

  it('deletes and restores each row once', async () => {
    await app.http.delete('/task?id=1&id=2&id=1').expect(204);
    expectAnswer(await app.http.post('/task/2/restore'), 200, { id: 2, title: 'Two' });
    expect(calls()).toStrictEqual([
      ['delete', one],
      ['delete', two],
      ['restore', 2],
    ]);
    expect(await stored(app, Task)).toEqual([{ ...one, deletedAt: expect.any(Date) }, two, old]);
  });

  it('is not called for a request that is refused', async () => {
    await app.http
      .post('/task')
      .send([{ title: 'Fine' }, { title: 7 }])
      .expect(400);
    await app.http.get('/task?sort=nothing').expect(400);
    expect(calls()).toEqual([]);
  });

  it('works outside a request', async () => {
    const { tasks } = app.nest.get(Planner);
    const created = await tasks.create(Object.assign(new Task(), { title: 'Four' }));
    const found = (await tasks.findOne(String(created.id)))!;
    expect(found).toStrictEqual(task(4, 'Four'));
    await tasks.update(task(4, 'Vier'), found);
    await tasks.delete(task(1, 'One'));
    expect(await tasks.findOne('nonsense')).toBeNull();
    expect((await app.http.get('/task')).body).toEqual([
      { id: 2, title: 'Two' },
      { id: 4, title: 'Vier' },
    ]);
  });

  it('may implement the interface alone, and gets a composite key as an object', async () => {
    const seat = { line: 4, place: 'B' };
    expectAnswer(await app.http.post('/seat').send(seat), 201, seat);
    expectAnswer(await app.http.get('/seat'), 200, [seat]);
    expectAnswer(await app.http.get('/seat/4/B'), 200, seat);
    expect(await app.dataSource.manager.count(Seat)).toBe(0);
    await app.http.delete('/seat/4/B').expect(204);
    expectProblem(await app.http.get('/seat/4/B'), 404, 'not_found');
  });
});
