// The same rows behind Restzilla, at /user, and behind @dataui/crud, at /theirs/user.
import { Crud, CrudValidationGroups } from '@dataui/crud';
import { TypeOrmCrudService } from '@dataui/crud-typeorm';
import { Controller, Inject } from '@nestjs/common';
import { IsOptional, Min, MinLength } from 'class-validator';
import { DefaultCrudService, Mapping, RestAction, RestResource, RestService } from 'restzilla';
import {
  Column,
  DataSource,
  DeleteDateColumn,
  Entity,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';
import type { AppSetup } from '../../support/app.js';
import type { DatabaseName } from '../../support/databases.js';
import { LONG_AGO, type Seed } from '../../support/exchange.js';

const { UPDATE } = CrudValidationGroups;

export function crudFixture(database: DatabaseName) {
  @Entity('company')
  @RestResource({ pagedOnly: true, aggregate: true, csv: true })
  class Company {
    @PrimaryGeneratedColumn() id!: number;
    @Column() name!: string;
  }

  @Entity('team')
  @RestResource()
  class Team {
    @PrimaryGeneratedColumn() id!: number;
    @Column() name!: string;
    @Column('int', { nullable: true }) floor!: number | null;
    @ManyToOne(() => Company) company!: Relation<Company> | null;
  }

  @Entity('user')
  @RestResource({ restore: { enabled: true } })
  class User {
    @PrimaryGeneratedColumn() id!: number;
    @Column() @IsOptional({ groups: [UPDATE] }) @MinLength(2, { always: true }) name!: string;
    @Column('varchar', { nullable: true }) nick!: string | null;
    @Column('int', { nullable: true })
    @IsOptional({ always: true })
    @Min(0, { always: true, message: 'Nobody is that young' })
    age!: number | null;
    @Column({ default: true }) active!: boolean;
    @Column('date', { nullable: true }) born!: string | null;
    @Column(
      database === 'postgres'
        ? { type: 'text', array: true, nullable: true }
        : { type: 'simple-array', nullable: true },
    )
    tags!: string[] | null;
    @Column('int', { nullable: true }) teamId!: number | null;
    @ManyToOne(() => Team) team!: Relation<Team> | null;
    @OneToMany(() => Post, (post) => post.user) posts!: Relation<Post>[];
    @DeleteDateColumn() deletedAt!: Date | null;
  }

  @Entity('post')
  @RestResource()
  class Post {
    @PrimaryGeneratedColumn() id!: number;
    @Column() title!: string;
    @ManyToOne(() => User, (user) => user.posts) user!: Relation<User>;
    @DeleteDateColumn() deletedAt!: Date | null;
  }

  @Entity('token')
  @RestResource()
  class Token {
    @PrimaryGeneratedColumn('uuid') id!: string;
    @Column({ select: false, default: 'hash' }) hash!: string;
  }

  class InitialsForm {
    @Min(1) limit!: number;
  }

  class Initials {
    @Mapping() text!: string;
  }

  @RestService(User)
  class UserService extends DefaultCrudService<User> {
    @RestAction({ method: 'GET', inputType: InitialsForm, resultType: Initials })
    initials({ name }: User, { limit }: InitialsForm): Initials {
      return { text: name.slice(0, limit) };
    }
  }

  const setup: AppSetup = {
    entities: [Company, Team, User, Post, Token],
    providers: [UserService],
    options: { protocol: 'nestjsx-crud' },
  };

  function withTheirs(): AppSetup {
    @Crud({
      model: { type: User },
      query: { softDelete: true, join: { team: {}, 'team.company': {}, posts: {}, 'posts.user': {} } },
    })
    @Controller('theirs/user')
    class TheirUsers {
      readonly service;
      constructor(@Inject(DataSource) source: DataSource) {
        this.service = new TypeOrmCrudService(source.getRepository(User));
      }
    }

    @Crud({ model: { type: Company }, query: { alwaysPaginate: true, limit: 10 } })
    @Controller('theirs/company')
    class TheirCompanies {
      readonly service;
      constructor(@Inject(DataSource) source: DataSource) {
        this.service = new TypeOrmCrudService(source.getRepository(Company));
      }
    }

    @Crud({ model: { type: Token }, params: { id: { field: 'id', type: 'uuid', primary: true } } })
    @Controller('theirs/token')
    class TheirTokens {
      readonly service;
      constructor(@Inject(DataSource) source: DataSource) {
        this.service = new TypeOrmCrudService(source.getRepository(Token));
      }
    }

    return {
      ...setup,
      controllers: [TheirUsers, TheirCompanies, TheirTokens],
      // Express 5 no longer reads `filter[0]` as a list by itself.
      configure: (app) => app.getHttpAdapter().getInstance().set('query parser', 'extended'),
    };
  }

  return { setup, withTheirs };
}

const USERS = [
  ['Ann', 'annie', 30, true, '1994-03-01', ['a', 'b'], 1],
  ['Bob', null, 25, false, '1999-12-31', ['b'], 1],
  ['anna', 'An', null, true, null, [], 2],
  ['Cy', 'bob', 41, true, '1983-07-15', null, null],
  ['Dan', '50%', 30, false, '1994-03-01', ['c', 'a'], 3],
  ['Joanne', null, 0, true, '2024-02-29', ['a', 'b', 'c'], 2],
  ['BOB', '007', 25, true, null, ['c'], null],
  ['Gone', 'annie', 30, true, '1990-01-01', ['a'], 1],
] as const;

export const DELETED_POST = 6;

export const SEED: Seed = {
  company: Array.from({ length: 12 }, (_, index) => ({ name: ['Acme', 'Bolt'][index] ?? `Firm ${index}` })),
  team: [
    { name: 'Core', floor: 1, company: { id: 1 } },
    { name: 'annex', floor: null, company: { id: 2 } },
    { name: 'Ops', floor: 30, company: null },
  ],
  user: USERS.map(([name, nick, age, active, born, tags, teamId]) => ({
    ...{ name, nick, age, active, born, tags, teamId },
    deletedAt: name === 'Gone' ? LONG_AGO : null,
  })),
  token: [{ hash: 'hash' }],
  post: [1, 1, 2, 5, 8, 2].map((id, index) => ({
    title: `Post ${index + 1}`,
    user: { id },
    deletedAt: index + 1 === DELETED_POST ? LONG_AGO : null,
  })),
};
