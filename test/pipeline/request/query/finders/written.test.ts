import {
  CrudRepository,
  currentRequest,
  DefaultCrudService,
  ListQuery,
  RestRepository,
  RestResource,
  RestService,
  SortingDefault,
} from 'restzilla';
import { Column, Entity, In, LessThan, ManyToOne, MoreThan, PrimaryGeneratedColumn } from 'typeorm';
import { beforeAll, beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../../../support/app.js';
import { expectAnswer, expectProblem, pageOf } from '../../../../support/assertions.js';

@Entity()
@RestResource()
class Team {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

@Entity()
@SortingDefault('name')
@RestResource({
  queries: [
    { parameters: ['active', 'version=1'], method: 'findAllByActive' },
    { parameters: ['active', 'version=1', 'olderThan'], method: 'findSeniors' },
    { parameters: ['youngerThan'], method: 'findJuniors' },
    { parameters: ['ranking=top'], method: 'findRanking' },
    { parameters: ['nickname'], method: 'findByNickname', unique: true },
    { parameters: ['team', 'seenAt', 'free'], method: 'echo' },
    { parameters: ['count', 'flag', 'since'], method: 'echoTyped' },
  ],
})
class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column() age!: number;
  @Column() active!: boolean;
  @Column({ type: Date, nullable: true }) seenAt!: Date | null;
  @ManyToOne(() => Team) team!: Team | null;
}

const Reflected = (): MethodDecorator => () => {};
const calls: unknown[][] = [];

@RestRepository(User)
class UserRepository extends CrudRepository<User> {
  findAllByActive(active: boolean, query: ListQuery<User>) {
    calls.push(['repository', active, query]);
    return this.findPage(query.where({ active }));
  }

  findSeniors(active: boolean, age: string, query: ListQuery<User>) {
    return this.findPage(query.where({ active }).where({ age: MoreThan(Number(age)) }));
  }

  findJuniors(age: string) {
    return this.findBy({ age: LessThan(Number(age)) });
  }

  findRanking() {
    return this.find({ where: { id: In([1, 2, 3]) }, order: { age: 'DESC' } });
  }

  findByNickname(): never {
    throw new Error('The method of the service comes first.');
  }
}

@RestService(User)
class UserService extends DefaultCrudService<User> {
  findByNickname(nickname: string) {
    return this.repository.findOneBy({ name: nickname.replace('@', '') });
  }

  echo(...values: unknown[]) {
    calls.push([...values, currentRequest()?.operation]);
    return [];
  }

  @Reflected()
  echoTyped(count: number, flag: boolean, since: Date) {
    calls.push([count, flag, since]);
    return [];
  }
}

const user = (id: number, name: string, age: number, active: boolean) => ({
  id,
  name,
  age,
  active,
  seenAt: null,
  team: { id: 1 },
});
const [cy, ada, bob, di] = [
  user(1, 'Cy', 30, true),
  user(2, 'Ada', 20, true),
  user(3, 'Bob', 40, false),
  user(4, 'Di', 50, true),
];

describeApp('written queries', { entities: [Team, User], providers: [UserRepository, UserService] }, (app) => {
  const get = (query: string) => app.http.get(`/user?${query}`);

  beforeAll(async () => {
    await app.dataSource.manager.insert(Team, { name: 'Core' });
    await app.dataSource.manager.insert(
      User,
      [cy, ada, bob, di].map(({ id, ...row }) => row),
    );
  });
  beforeEach(() => void (calls.length = 0));

  it('passes the converted parameter and the query, but not the fixed parameter', async () => {
    expectAnswer(await get('version=1&active=TRUE'), 200, [ada, cy, di]);
    expect(calls).toEqual([['repository', true, expect.any(ListQuery)]]);
  });

  it('is not chosen without all of its parameters, or with another fixed value', async () => {
    expectAnswer(await get('active=false'), 200, [bob]);
    for (const query of ['active=true&version=2', 'active=true&version=01', 'version=1'])
      expectProblem(await get(query), 400, 'invalid_query', { version: expect.any(String) });
    expect(calls).toEqual([]);
  });

  it('chooses the match with the most parameters', async () => {
    expectAnswer(await get('olderThan=25&active=true&version=1'), 200, [cy, di]);
  });

  it('filters, sorts and pages through findPage', async () => {
    const response = await get('active=true&version=1&age[gt]=20&sort=age,desc&size=1&page=1');
    expectAnswer(response, 200, pageOf([cy], 1, 1, 2));
    expect(response.headers['x-total-count']).toBe('2');
  });

  it('sorts and pages an array, and shows its rows like any others', async () => {
    expectAnswer(await get('youngerThan=45&sort=age,desc'), 200, [bob, cy, ada]);
    expectAnswer(await get('youngerThan=45&sort=name&size=2&page=1'), 200, pageOf([cy], 1, 2, 3));
    expectAnswer(await get('youngerThan=45&size=2&page=5'), 200, pageOf([], 5, 2, 3));
    expectAnswer(await get('youngerThan=1&page=0'), 200, pageOf([], 0, 10, 0));
  });

  it('gives an array the default order when the request names none', async () => {
    expectAnswer(await get('ranking=top'), 200, [ada, bob, cy]);
  });

  it.each([
    ['a page', 'active=true&version=1', [ada, cy], [di]],
    ['an array', 'youngerThan=45', [ada, cy], [bob]],
  ])('walks %s with a cursor', async (_, query, first, second) => {
    const response = await get(`${query}&sort=age&size=2&cursor=`);
    expectAnswer(response, 200, { content: first, size: 2, nextCursor: expect.any(String) });
    const next = await get(`${query}&sort=age&size=2&cursor=${response.body.nextCursor}`);
    expectAnswer(next, 200, { content: second, size: 2, nextCursor: null });
  });

  it('applies include and fields to rows that the method has loaded itself', async () => {
    const shown = { name: 'Ada', team: { id: 1, name: 'Core' } };
    expectAnswer(await get('youngerThan=25&include=team&fields=name,team'), 200, [shown]);
    expectAnswer(await get('nickname=@Ada&include=team&fields=name,team'), 200, shown);
  });

  it('refuses a filter that the method would not apply', async () => {
    expectProblem(await get('youngerThan=45&name=Ada'), 400, 'invalid_query');
    expectProblem(await get('nickname=@Ada&age=99'), 400, 'invalid_query');
  });

  it('answers a unique query, of the service first, with one row or 404', async () => {
    expectAnswer(await get('nickname=@Bob'), 200, bob);
    expectProblem(await get('nickname=@Eve'), 404, 'not_found');
  });

  it('converts by the property, else by the reflected type, else not at all', async () => {
    expectAnswer(await get('free=007&seenAt=2024-01-31T12:00:00+01:00&team=3'), 200, []);
    expectAnswer(await get('count=1.5&flag=0&since=2024-01-31T00:00:00Z'), 200, []);
    expect(calls).toEqual([
      [3, new Date('2024-01-31T11:00:00Z'), '007', expect.any(ListQuery), 'findAll'],
      [1.5, false, new Date('2024-01-31T00:00:00Z')],
    ]);
  });

  it.each([
    ['active=maybe&version=1', { active: 'must be true or false' }],
    ['active=&version=1', { active: 'must be true or false' }],
    ['active=true&active=false&version=1', { active: 'must be given once' }],
    ['count=many&flag=1&since=2024-01-31T00:00:00Z', { count: 'must be a number' }],
    ['active=true&version=1&nmae=Ada', { nmae: expect.stringContaining('Did you mean "name"?') }],
    ['youngerThen=3', { youngerThen: expect.stringContaining('Did you mean "youngerThan"?') }],
  ])('refuses ?%s before it calls the method', async (query, errors) => {
    expectProblem(await get(query), 400, 'invalid_query', errors);
    expect(calls).toEqual([]);
  });
});
