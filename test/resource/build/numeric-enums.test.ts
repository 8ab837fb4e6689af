import { Mapping, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, stored } from '../../support/assertions.js';

enum Level {
  Low,
  High,
}

class TaskForm {
  @Mapping({ values: Level }) named!: string;
  @Mapping({ values: Level }) declared!: Level;
  @Mapping({ values: Level }) inText!: string;
}

class TaskResult {
  @Mapping({ values: Level }) named!: string;
  @Mapping({ values: Level }) declared!: Level;
  @Mapping({ values: Level }) inText!: string;
}

@Entity()
@RestResource({ inputType: TaskForm, resultType: TaskResult })
class Task {
  @PrimaryGeneratedColumn() id!: number;
  @Column('int') named!: Level;
  @Column('int') declared!: Level;
  @Column() inText!: string;
}

const body = { named: 'High', declared: 'Low', inText: 'High' };

describeApp('a numeric enum on a route', { entities: [Task] }, (app) => {
  beforeEach(async () => {
    await app.reset();
    expectAnswer(await app.http.post('/task').send(body), 201, body);
  });

  it('is stored by its numbers, also from a field of the same type as its column', async () => {
    expectAnswer(await app.http.patch('/task/1').send({ declared: 'High' }), 200, { ...body, declared: 'High' });
    expect(await stored(app, Task)).toEqual([{ id: 1, named: 1, declared: 1, inText: '1' }]);
  });

  it('is filtered by its names', async () => {
    expectAnswer(await app.http.get('/task?named=High&declared=Low&inText=High'), 200, [body]);
    expectAnswer(await app.http.get('/task?declared=High'), 200, []);
  });

  it('takes no number', async () => {
    const message = 'must be one of Low, High';
    expectInvalid(await app.http.patch('/task/1').send({ named: 1, declared: 1 }), {
      named: message,
      declared: message,
    });
  });
});
