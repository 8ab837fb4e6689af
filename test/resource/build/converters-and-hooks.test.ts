import { Controller, ForbiddenException, Get, Injectable, Module } from '@nestjs/common';
import { MinLength } from 'class-validator';
import {
  AfterMapping,
  AfterMappingAll,
  BeforeMapping,
  type Converter,
  type CrudRepository,
  InjectCrudRepository,
  Mapper,
  Mapping,
  MappingError,
  type MappingScope,
  type RequestInfo,
  RestResource,
} from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, stored } from '../../support/assertions.js';

type RouteScope = MappingScope<unknown, RequestInfo | undefined>;
const calls: unknown[] = [];

@Injectable()
class Salt {
  readonly value = 'salt';
}

@Injectable()
class Hasher implements Converter<string, string> {
  constructor(private readonly salt: Salt) {}

  async convert(password: string) {
    calls.push('hash');
    if (password === 'password') throw new MappingError('is too common');
    if (password === 'forbidden') throw new ForbiddenException('Not that one.');
    return `${this.salt.value}:${password}`;
  }
}

@Module({ providers: [Salt, Hasher] })
class HashingModule {}

@Entity()
class Country {
  @PrimaryGeneratedColumn() id!: number;
  @Column() code!: string;
  @Column() name!: string;
}

/** Provided by no module. */
@Injectable()
class CountryName implements Converter<string, string> {
  constructor(@InjectCrudRepository(Country) private readonly countries: CrudRepository<Country>) {}

  async convert(code: string) {
    const country = await this.countries.findOneBy({ code });
    if (!country) throw new MappingError('is not a country');
    return country.name;
  }
}

class AuditedForm {
  @AfterMapping()
  stamp(account: Relation<Account>, { context }: RouteScope) {
    account.changedBy = `${context!.user?.name} ${context!.operation} ${context!.request.method}`;
  }
}

class AccountForm extends AuditedForm {
  @Mapping({ convert: [(name: string) => name.trim(), (name: string) => name.toLowerCase()] }) login!: string;
  @Mapping({ path: 'passwordHash', convert: Hasher }) @MinLength(4) password!: string;
  @Mapping({ convert: CountryName }) country?: string;
  @Mapping({ constant: 'api' }) origin?: string;

  @BeforeMapping()
  note(account: Relation<Account>) {
    calls.push({ form: this instanceof AccountForm, entity: account instanceof Account, login: account.login });
  }
}

class AccountResult {
  id!: number;
  login!: string;
  country!: string;
  @Mapping({ compute: (account: Relation<Account>, { context }: RouteScope) => account.login === context?.user?.name })
  isMe!: boolean;
  @Mapping({ ignore: true }) via!: string;
  @Mapping({ ignore: true }) among!: number;

  @AfterMapping()
  async describe(account: Relation<Account>) {
    this.via = await Promise.resolve(account.origin);
  }

  @AfterMappingAll()
  static async count(results: AccountResult[]) {
    for (const result of results) result.among = results.length;
  }
}

@Entity()
@RestResource({ inputType: AccountForm, resultType: AccountResult })
class Account {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 8 }) login!: string;
  @Column({ select: false }) passwordHash!: string;
  @Column({ type: 'varchar', nullable: true }) country!: string | null;
  @Column() origin!: string;
  @Column() changedBy!: string;
}

class Credentials {
  @Mapping({ path: 'login', convert: Hasher }) token!: string;
}

@Controller('tokens')
class TokenController {
  constructor(private readonly mapper: Mapper) {}

  @Get()
  token() {
    return this.mapper.mapAsync({ login: 'ada' }, Credentials);
  }
}

const setup = { entities: [Account, Country], imports: [HashingModule], controllers: [TokenController] };
const row = { id: 1, login: 'ada', passwordHash: 'salt:old', country: 'Norway', origin: 'seed', changedBy: 'seed' };
const ada = { id: 1, login: 'ada', country: 'Norway', isMe: false, via: 'seed', among: 1 };

describeApp('converters and hooks on routes', setup, (app) => {
  const accounts = () =>
    app.dataSource.getRepository(Account).createQueryBuilder('a').addSelect('a.passwordHash').orderBy('a.id').getMany();

  beforeEach(async () => {
    await app.reset();
    await app.dataSource.manager.insert(Country, { code: 'IT', name: 'Italy' });
    await app.dataSource.manager.insert(Account, { ...row, id: undefined });
    calls.length = 0;
  });

  it('runs each converter and hook once, with its dependencies and the request', async () => {
    const response = await app.http
      .post('/account')
      .set(as({ name: 'bob' }))
      .send({ login: '   BOB      ', password: 'secret', country: 'IT' });
    expectAnswer(response, 201, { id: 2, login: 'bob', country: 'Italy', isMe: true, via: 'api', among: 1 });
    expect(calls).toEqual([{ form: true, entity: true, login: undefined }, 'hash']);
    expect(await accounts()).toEqual([
      row,
      {
        id: 2,
        login: 'bob',
        passwordHash: 'salt:secret',
        country: 'Italy',
        origin: 'api',
        changedBy: 'bob create POST',
      },
    ]);
  });

  it('converts only what a PATCH sends, and stores what a hook sets', async () => {
    await app.http
      .patch('/account/1')
      .set(as({ name: 'eve' }))
      .send({ login: 'Ida' })
      .expect(200);
    expect(calls).toEqual([{ form: true, entity: true, login: 'ada' }]);
    expect(await accounts()).toEqual([{ ...row, login: 'ida', origin: 'api', changedBy: 'eve update PATCH' }]);
  });

  it('changes a hidden column that the form names', async () => {
    expectAnswer(await app.http.patch('/account/1').send({ password: 'newer' }), 200, { ...ada, via: 'api' });
    expect((await accounts())[0]!.passwordHash).toBe('salt:newer');
  });

  it('keeps the password when a PUT leaves it out', async () => {
    const response = await app.http.put('/account/1').send({ login: 'ada', country: 'IT' });
    expectAnswer(response, 200, { ...ada, country: 'Italy', via: 'api' });
    expect((await accounts())[0]!.passwordHash).toBe('salt:old');
  });

  it.each([
    [{ password: 'abc' }, { password: 'must be longer than or equal to 4 characters' }],
    [{ password: 'password' }, { password: 'is too common' }],
    [{ country: 'XX' }, { country: 'is not a country' }],
    [{ login: 'much too long' }, { login: 'must be at most 8 characters long' }],
    [{ login: 7 }, { login: 'must be text' }],
    [{ passwordHash: 'x' }, { passwordHash: expect.stringMatching(/^is not a known field/) }],
  ])('refuses %j', async (body, errors) => {
    expectInvalid(await app.http.patch('/account/1').send(body), errors);
    expect(await accounts()).toEqual([row]);
  });

  it('does not convert a value that failed validation', async () => {
    await app.http.post('/account').send({ login: 'bob', password: 'abc' }).expect(400);
    expect(calls).not.toContain('hash');
  });

  it('lets an HTTP exception of a converter through', async () => {
    const response = await app.http.patch('/account/1').send({ password: 'forbidden' });
    expectAnswer(response, 403, { statusCode: 403, error: 'Forbidden', message: 'Not that one.' });
  });

  it('runs a batched hook once for a whole list, and computes for each caller', async () => {
    const created = await app.http.post('/account').send(['bob', 'cy'].map((login) => ({ login, password: 'secret' })));
    const others = [
      { id: 2, login: 'bob' },
      { id: 3, login: 'cy' },
    ].map((one) => ({ ...one, country: null, isMe: false, via: 'api' }));
    expectAnswer(
      created,
      201,
      others.map((one) => ({ ...one, among: 2 })),
    );
    const listed = await app.http.get('/account').set(as({ name: 'ada' }));
    expectAnswer(
      listed,
      200,
      [{ ...ada, isMe: true }, ...others].map((one) => ({ ...one, among: 3 })),
    );
  });

  it('gives a hook every column, whatever fields are asked for', async () => {
    expectAnswer(await app.http.get('/account/1?fields=via'), 200, { via: 'seed' });
  });

  it('does not exhaust the pool when converters of parallel writers query', async () => {
    const post = () => app.http.post('/account').send({ login: 'bob', password: 'secret', country: 'IT' }).expect(201);
    await Promise.all(Array.from({ length: 25 }, post));
    expect(await stored(app, Account)).toHaveLength(26);
  });

  it('injects a Mapper whose converters come from the container', async () => {
    expectAnswer(await app.http.get('/tokens'), 200, { token: 'salt:ada' });
  });
});
