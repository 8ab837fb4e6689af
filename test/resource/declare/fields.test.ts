import { Exclude } from 'class-transformer';
import { RestField, RestResource } from 'restzilla';
import { BeforeInsert, Column, CreateDateColumn, Entity, PrimaryGeneratedColumn, UpdateDateColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, pageOf } from '../../support/assertions.js';

@Entity()
@RestResource()
class Account {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column({ default: 0 }) @RestField({ write: false }) score!: number;
  @Column({ default: 'none' }) @RestField({ read: false }) password!: string;
  @Column({ default: 'none', select: false }) token!: string;
  @Column({ default: 'none', select: false }) @RestField({ read: false }) passcode!: string;
  @Column({ default: false }) @Exclude() isAdmin!: boolean;
  @Column({ default: 'none' }) @Exclude({ toPlainOnly: true }) answer!: string;
  @Column({ default: 'none' }) @Exclude({ toClassOnly: true }) badge!: string;
  @Column({ default: 'none' }) @RestField({ read: false, write: false }) internal!: string;
}

const hashed: unknown[] = [];

@Entity()
@RestResource()
class Login {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column() @RestField({ read: false }) password!: string;
  @CreateDateColumn() createdAt!: Date;
  @UpdateDateColumn() updatedAt!: Date;

  @BeforeInsert() hash() {
    hashed.push(this);
    this.password &&= `hash of ${this.password}`;
  }
}

const secrets = { password: 'p', token: 't', passcode: '1', isAdmin: true, answer: 'a', internal: 'i' };
const shown = { id: 1, name: 'Ada', score: 5, badge: 'gold' };
const original = { ...shown, ...secrets };

describeApp('hidden and server-owned fields', { entities: [Account, Login] }, (app) => {
  const stored = () =>
    app.dataSource.manager
      .createQueryBuilder(Account, 'a')
      .addSelect(['a.token', 'a.passcode'])
      .orderBy('a.id')
      .getMany();

  beforeEach(async () => {
    await app.reset();
    await app.dataSource.manager.insert(Account, { ...original });
    hashed.length = 0;
  });

  it('hidden ones are in no response', async () => {
    await app.http.get('/account/1').expect(200, shown);
    await app.http.get('/account').expect(200, [shown]);
    await app.http.get('/account?page=0').expect(200, pageOf([shown]));
  });

  it('write-only ones are stored and not answered', async () => {
    const sent = { name: 'Bo', password: 'q', passcode: '2', answer: 'b' };
    const answer = { id: 2, name: 'Bo', score: 0, badge: 'none' };
    await app.http.post('/account').send(sent).expect(201, answer);
    await app.http.patch('/account/1').send({ password: 'r', passcode: '3' }).expect(200, shown);
    expect(await stored()).toEqual([
      { ...original, password: 'r', passcode: '3' },
      { ...answer, ...sent, token: 'none', isAdmin: false, internal: 'none' },
    ]);
  });

  it.each(['post', 'put', 'patch'] as const)('closed ones are unknown to %s', async (method) => {
    const body = { name: 'Bo', token: 'x', isAdmin: false, internal: 'x' };
    const unknown = 'is not a known field';
    expectInvalid(await app.http[method](method === 'post' ? '/account' : '/account/1').send(body), {
      token: unknown,
      isAdmin: unknown,
      internal: unknown,
    });
    expect(await stored()).toEqual([original]);
  });

  it('closed ones are never suggested', async () => {
    expectInvalid(await app.http.patch('/account/1').send({ isAdmn: true }), { isAdmn: 'is not a known field' });
  });

  it.each(Object.keys(secrets))('sorting by %s is refused like an unknown name', async (name) => {
    const unknown = await app.http.get('/account?sort=zzzzzzzzzz').expect(400);
    await app.http.get(`/account?sort=${name}`).expect(400, unknown.text.replaceAll('zzzzzzzzzz', name));
  });

  it('server-owned ones are ignored in a body', async () => {
    const owned = { score: 99, badge: 'forged' };
    await app.http.patch('/account/1').send(owned).expect(200, shown);
    await app.http
      .post('/account')
      .send({ name: 'Bo', ...owned })
      .expect(201, { id: 2, name: 'Bo', score: 0, badge: 'none' });
  });

  it('PUT keeps both kinds', async () => {
    await app.http
      .put('/account/1')
      .send({ name: 'Bo' })
      .expect(200, { ...shown, name: 'Bo' });
    expect(await stored()).toEqual([{ ...original, name: 'Bo' }]);
  });

  it('a listener hashes a password once, on a real instance', async () => {
    const response = await app.http.post('/login').send({ name: 'Ada', password: 'p' });
    const { password, ...row } = await app.dataSource.manager.findOneByOrFail(Login, { id: 1 });
    expectAnswer(response, 201, JSON.parse(JSON.stringify(row)));
    expect(password).toBe('hash of p');
    expect(hashed).toEqual([expect.any(Login)]);
  });

  it('timestamps belong to the server', async () => {
    const past = '2001-01-01T00:00:00.000Z';
    const forged = await app.http.post('/login').send({ name: 'Ada', password: 'p', createdAt: past }).expect(201);
    expect(forged.body.createdAt).not.toBe(past);

    await app.dataSource.manager.update(Login, 1, { createdAt: new Date(past), updatedAt: new Date(past) });
    const { body } = await app.http.put('/login/1').send({ ...forged.body, name: 'Bo', updatedAt: past });
    expect(body).toEqual({ id: 1, name: 'Bo', createdAt: past, updatedAt: expect.not.stringContaining('2001-') });
    await app.http.get('/login/1').expect(200, body);
    expect(await app.dataSource.manager.findOneBy(Login, { id: 1 })).toMatchObject({ password: 'hash of p' });
  });
});
