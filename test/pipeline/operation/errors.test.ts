import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { RestField, RestResource } from 'restzilla';
import { Check, Column, Entity, Index, JoinColumn, ManyToOne, OneToOne, PrimaryGeneratedColumn, Unique } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectInvalid, expectProblem } from '../../support/assertions.js';

@Entity()
@RestResource()
class Team {
  @PrimaryGeneratedColumn() id!: number;
}

@Entity()
@RestResource()
@Unique(['first', 'last'])
@Check('age >= 0')
class Member {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ unique: true, name: 'e_mail' }) email!: string;
  @Column({ nullable: true }) @Index('by handle', { unique: true }) handle!: string;
  @Column({ nullable: true }) first!: string;
  @Column({ nullable: true }) last!: string;
  @Column({ default: 0 }) age!: number;
  @Column({ nullable: true, unique: true }) @RestField({ read: false }) secret!: string;
  @ManyToOne(() => Team) team!: Team;
  @OneToOne(() => Team) @JoinColumn() leads!: Team;
}

const entities = [Team, Member];
const ada = { email: 'ada@example.com', handle: 'ada', first: 'Ada', last: 'L', secret: 'hunter2' };

describeApp('errors', { entities }, (app, { database }) => {
  const members = () => app.dataSource.query('SELECT * FROM member ORDER BY id');
  let before: unknown;

  beforeEach(async () => {
    await app.reset();
    await app.dataSource.manager.save([new Team(), new Team()]);
    await app.dataSource.manager.insert(Member, { ...ada, team: { id: 1 }, leads: { id: 2 } });
    await app.dataSource.manager.insert(Member, { email: 'bo@example.com' });
    before = await members();
  });

  it.each<[string[], object]>([
    [['email'], { email: ada.email }],
    [['handle'], { handle: 'ada' }],
    [['first', 'last'], { first: 'Ada', last: 'L' }],
    [['secret'], { secret: 'hunter2' }],
    [['leads'], { leads: 2 }],
  ])('a taken %j is a 409 that names it, and not its value', async (fields, taken) => {
    const errors = Object.fromEntries(fields.map((field) => [field, 'is already taken']));
    const body = { email: 'new@example.com', ...taken };
    for (const response of [
      await app.http.post('/member').send(body),
      await app.http.put('/member/2').send(body),
      await app.http.patch('/member/2').send(body),
    ]) {
      expectProblem(response, 409, 'unique_violation', errors);
      expect(response.text).not.toMatch(/hunter2|e_mail|insert|update/i);
    }
    expect(await members()).toEqual(before);
  });

  it('a taken value that reads like a database message is still named', async () => {
    const email = "x' for key 'by handle' (handle)=(y)";
    await app.http.post('/member').send({ email }).expect(201);
    const response = await app.http.post('/member').send({ email });
    expectProblem(response, 409, 'unique_violation', { email: 'is already taken' });
  });

  it('a link to a missing row is a 400 that names it', async () => {
    expectInvalid(await app.http.post('/member').send({ email: 'new@example.com', team: 9 }), { team: /exist/ });
    expect(await members()).toEqual(before);
  });

  it('deleting a row that others point to is 409', async () => {
    expectProblem(await app.http.delete('/team/1'), 409, 'row_in_use');
    await app.http.get('/team/1').expect(200, { id: 1 });
  });

  it('a failed check constraint is 400', async () => {
    // TypeORM creates no check constraints on MariaDB.
    if (database === 'mariadb') await app.dataSource.query('ALTER TABLE member ADD CONSTRAINT adult CHECK (age >= 0)');
    for (const response of [
      await app.http.post('/member').send({ email: 'new@example.com', age: -1, secret: 'hunter3' }),
      await app.http.patch('/member/1').send({ age: -1 }),
    ]) {
      expectProblem(response, 400, 'check_violation');
      expect(response.text).not.toMatch(/hunter|>=/);
    }
    expect(await members()).toEqual(before);
  });

  it.each([
    ['get', '/member?emial=x', 'emial', /Did you mean "email"/],
    ['get', '/member/1?page=0', 'page', /not a parameter/],
    ['get', '/member?email=%E0%A4%A', 'email', /percent/],
    ['delete', '/member/2?force=true', 'force', /not a parameter/],
  ] as const)('%s %s names the parameter', async (method, path, name, message) => {
    expectProblem(await app.http[method](path), 400, 'invalid_query', { [name]: message });
    expect(await members()).toEqual(before);
  });

  it('none of these is logged as a fault of the server', () => expect(app.logs.error).toEqual([]));
});

@Catch()
class AppFilter implements ExceptionFilter {
  catch(exception: unknown, host: ArgumentsHost) {
    const status = exception instanceof HttpException ? exception.getStatus() : 500;
    const { code } = (exception as HttpException).getResponse() as { code: string };
    host.switchToHttp().getResponse().status(status).send({ own: code });
  }
}

describeApp('an own global filter', { entities, providers: [{ provide: APP_FILTER, useClass: AppFilter }] }, (app) => {
  it('receives each problem as an HttpException', async () => {
    await app.http.get('/member/1').expect(404, { own: 'not_found' });
    await app.http.post('/member').send({}).expect(400, { own: 'validation_failed' });
    await app.http.post('/member').send([ada, ada]).expect(409, { own: 'unique_violation' });
  });
});
