import * as mappedTypes from '@nestjs/mapped-types';
import * as swagger from '@nestjs/swagger';
import { Type } from 'class-transformer';
import { IsEmail, IsString, ValidateNested } from 'class-validator';
import { Controller } from '@nestjs/common';
import { Mapping, RestField, RestResource } from 'restzilla';
import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { describe, expect, it, onTestFinished } from 'vitest';
import { as, startApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, stored } from '../../support/assertions.js';
import { databases } from '../../support/databases.js';

class Name {
  @Column() first!: string;
}

@Entity()
class Team {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'Core' }) title!: string;
  @OneToMany(() => User, (user) => user.team, { cascade: true }) users!: User[];
}

@Entity()
class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column() @IsEmail() email!: string;
  @Column(() => Name) name!: Name;
  @Column({ default: 0 }) age!: number;
  @Column({ default: '', select: false }) note!: string;
  @Column({ default: '' }) @RestField({ read: false }) pin!: string;
  @ManyToOne(() => Team, (team) => team.users) team!: Relation<Team>;
}

async function serve(database, options, entityType: object = User) {
  @Controller('it')
  @RestResource({ entityType, ...options })
  class ItController {}
  const app = await startApp({ database, adapter: 'express' }, { entities: [User, Team], controllers: [ItController] });
  onTestFinished(app.close);
  await app.dataSource.manager.save(Team, {});
  await app.dataSource.manager.save(User, { email: 'a@example.com', name: { first: 'Ann' }, age: 30, team: { id: 1 } });
  return app;
}

const user = { id: 1, email: 'a@example.com', name: { first: 'Ann' }, age: 30 };

describe.each(databases)('mapped types (%s)', (database) => {
  describe.each([
    ['@nestjs/swagger', swagger],
    ['@nestjs/mapped-types', mappedTypes],
  ])('of %s', (_, { PickType, OmitType, PartialType, IntersectionType }) => {
    it("keep an entity's plain columns in a result", async () => {
      class Badge {
        @Mapping('team.title') teamTitle!: string;
      }
      const app = await serve(database, {
        readOnly: true,
        resultType: PickType(User, ['id', 'email']),
        findAll: { resultType: OmitType(User, ['email']) },
        queries: [
          {
            parameters: ['age'],
            method: 'findAllByAge',
            resultType: IntersectionType(PickType(PartialType(User), ['age', 'team']), Badge),
          },
        ],
      });
      expectAnswer(await app.http.get('/it/1'), 200, { id: 1, email: user.email });
      expectAnswer(await app.http.get('/it'), 200, [{ ...user, email: undefined }]);
      expectAnswer(await app.http.get('/it?age=30'), 200, [
        { age: 30, teamTitle: 'Core', team: { id: 1, title: 'Core' } },
      ]);
      expect(app.logs.warn).toEqual([]);
    });

    it('keep them in a form, and open no relation or hidden column that they do not name', async () => {
      const app = await serve(database, {
        create: { inputType: PickType(User, ['email', 'name', 'note']) },
        update: { inputType: PartialType(OmitType(User, ['age'])) },
      });
      await app.http
        .post('/it')
        .send({ email: 'b@example.com', name: { first: 'Bob' }, note: 'new' })
        .expect(201);
      expectInvalid(await app.http.patch('/it/2').send({ email: 'b', note: 'x' }), {
        email: 'must be an email',
        note: expect.stringContaining('is not a known field'),
      });
      await app.http
        .patch('/it/2')
        .send({ name: { first: 'Rob' }, pin: '12', age: 9, team: 1 })
        .expect(200);
      expect((await stored(app, User, 'team'))[1]).toEqual({
        id: 2,
        email: 'b@example.com',
        name: { first: 'Rob' },
        age: 0,
        pin: '12',
        team: null,
      });
    });

    it("keep a form's mappings, rules and plain fields", async () => {
      class CreateUserDto {
        @IsString() @Mapping({ path: 'pin', convert: (text: string) => `hash(${text})` }) password!: string;
        @RestField({ write: "hasRole('ADMIN')" }) age!: number;
        email!: string;
      }
      class UpdateUserDto extends PartialType(CreateUserDto) {}
      const app = await serve(database, { create: { enabled: false }, update: { inputType: UpdateUserDto } });
      await app.http.patch('/it/1').set(as({})).send({ age: 1 }).expect(403);
      await app.http.patch('/it/1').send({ password: 'pw', email: 'c@example.com' }).expect(200);
      expect(await stored(app, User)).toMatchObject([{ pin: 'hash(pw)', email: 'c@example.com', age: 30 }]);
    });
  });

  it('takes the class of a list from @Type(), so that children hold only its fields', async () => {
    class UserDto {
      @IsEmail() email!: string;
      name!: Name;
    }
    class TeamDto {
      @ValidateNested({ each: true }) @Type(() => UserDto) users!: UserDto[];
    }
    const app = await serve(database, { inputType: TeamDto }, Team);
    await app.http
      .post('/it')
      .send({ users: [{ email: 'b@example.com', name: { first: 'Bob' }, pin: '1' }] })
      .expect(400);
    await app.http
      .post('/it')
      .send({ users: [{ email: 'b@example.com', name: { first: 'Bob' } }] })
      .expect(201);
    expect(await stored(app, User)).toHaveLength(2);
  });

  it('starts, and says so, where only @Type() shows that a class does not fit', async () => {
    class UserDto {
      @IsEmail() mail!: string;
    }
    class TeamDto {
      @Type(() => UserDto) users!: UserDto[];
    }
    const app = await serve(database, { inputType: TeamDto }, Team);
    expect(app.logs.warn).toEqual([expect.stringMatching(/has no place on User.*\[class-mismatch:UserDto.mail\]/)]);
  });
});

it('has seen every mapped type that Nest exports', () => {
  const helpers = (library: object) =>
    Object.keys(library)
      .filter((name) => /^[A-Z]\w*Type$/.test(name))
      .toSorted();
  expect(helpers(mappedTypes)).toEqual(['IntersectionType', 'OmitType', 'PartialType', 'PickType']);
  expect(helpers(swagger)).toEqual(['DeepPartialType', 'IntersectionType', 'OmitType', 'PartialType', 'PickType']);
});

it('DeepPartialType keeps the columns too', async () => {
  const app = await serve('sqlite', { readOnly: true, resultType: swagger.DeepPartialType(User) });
  expectAnswer(await app.http.get('/it/1'), 200, user);
});
