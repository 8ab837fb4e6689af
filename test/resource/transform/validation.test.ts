import { ValidationPipe } from '@nestjs/common';
import { Exclude, Transform, Type } from 'class-transformer';
import {
  IsBoolean,
  IsEmpty,
  IsInt,
  IsMilitaryTime,
  IsNotEmpty,
  IsNumber,
  IsNumberString,
  IsOptional,
  IsString,
  IsUppercase,
  Matches,
  Min,
  MinLength,
  ValidateBy,
  ValidateNested,
} from 'class-validator';
import { RestResource } from 'restzilla';
import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, stored } from '../../support/assertions.js';

const [CREATE, UPDATE] = [{ groups: ['CRUD-CREATE'] }, { groups: ['CRUD-UPDATE'] }];

@Entity()
@RestResource()
class Company {
  @PrimaryGeneratedColumn() id!: number;
  @Column() @IsNotEmpty(CREATE) @IsEmpty(UPDATE) domain!: string;
  @Column() @MinLength(2) name!: string;
  @OneToMany(() => Branch, (branch) => branch.company, { cascade: true }) branches!: Branch[];
}

@Entity()
class Branch {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: '' }) @IsNotEmpty(CREATE) @IsEmpty(UPDATE) city!: string;
  @ManyToOne(() => Company, (company) => company.branches) company!: Relation<Company>;
}

class Limits {
  @Min(10, { groups: ['publish'] }) words!: number;
}

@Entity()
@RestResource({ create: { validationGroups: [] }, update: { validationGroups: ['publish'] } })
class Article {
  @PrimaryGeneratedColumn() id!: number;
  @Column() @MinLength(2) @MinLength(5, { groups: ['publish'] }) @IsUppercase({ groups: ['print'] }) title!: string;
  @Column('simple-json', { nullable: true }) @IsOptional() @ValidateNested() @Type(() => Limits) limits!: Limits;
}

describeApp('validation groups', { entities: [Company, Branch, Article] }, (app) => {
  beforeEach(() => app.reset());

  it("of nestjsx/crud follow their operation, and a child's its own", async () => {
    expectInvalid(await app.http.post('/company').send({ domain: '', name: 'A' }), {
      domain: 'should not be empty',
      name: 'must be longer than or equal to 2 characters',
    });
    await app.http.post('/company').send({ domain: 'a.nl', name: 'Acme' }).expect(201);
    expectInvalid(await app.http.patch('/company/1').send({ domain: 'b.nl' }), { domain: 'must be empty' });
    expectAnswer(await app.http.put('/company/1').send({ name: 'Apex' }), 200, { id: 1, domain: 'a.nl', name: 'Apex' });
    await app.http
      .patch('/company/1')
      .send({ branches: [{ city: 'Delft' }] })
      .expect(200);
    expectInvalid(await app.http.patch('/company/1').send({ branches: [{ id: 1, city: 'Breda' }] }), {
      'branches.0.city': 'must be empty',
    });
  });

  it('are chosen per operation, beside the validators that have none', async () => {
    expectInvalid(await app.http.post('/article').send({ title: 'a' }), {
      title: 'must be longer than or equal to 2 characters',
    });
    await app.http
      .post('/article')
      .send({ title: 'abc', limits: { words: 1 } })
      .expect(201);
    expectInvalid(await app.http.patch('/article/1').send({ title: 'abcd', limits: { words: 2 } }), {
      title: 'must be longer than or equal to 5 characters',
      'limits.words': 'must not be less than 10',
    });
    await app.http.patch('/article/1').send({ title: 'abcde' }).expect(200);
    const { CreateArticle, ReplaceArticle } = app.openApi().components!.schemas!;
    expect([CreateArticle, ReplaceArticle].map((schema) => schema['properties'].title.minLength)).toEqual([2, 5]);
  });
});

class CreateSlotDto {
  @IsOptional() @IsNumber() size?: string;
  @IsOptional() @IsNumber() price?: string;
  @IsOptional() @IsNumberString() seats?: number;
  @IsOptional() @IsMilitaryTime() opens?: string;
  @IsOptional() @Matches(/^\d+\.\d$/) rate?: string;
}

@Entity()
@RestResource({ inputType: CreateSlotDto })
class Slot {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ nullable: true }) size!: string;
  @Column('decimal', { precision: 6, scale: 2, nullable: true }) price!: string;
  @Column({ nullable: true }) seats!: number;
  @Column('time', { nullable: true }) opens!: string;
  @Column('decimal', { precision: 6, scale: 2, nullable: true }) rate!: string;
}

const NotThePassword = ValidateBy({
  name: 'notThePassword',
  validator: {
    validate: (value, about) => value !== 'same' || !about,
    defaultMessage: (about) => `must differ from ${about!.object['password']} and ${about!.object['recovery']}`,
  },
});

@Entity()
@RestResource()
class Login {
  @PrimaryGeneratedColumn() id!: number;
  @Column() @MinLength(3, { message: '$value is too short' }) @NotThePassword name!: string;
  @Column()
  @Exclude({ toPlainOnly: true })
  @Matches(/\d/, { message: '$value needs a digit' })
  @Matches(/^.{6}/, { message: ({ value }) => `${value} is too short` })
  password!: string;
  @Column() @Exclude() recovery: string = 'r-secret';
  @Column({ default: '' })
  @Transform(() => '***', { toPlainOnly: true })
  @IsOptional()
  @MinLength(4, { message: 'is $value' })
  pin!: string;
}

describeApp('a validator', { entities: [Slot, Login] }, (app) => {
  it('sees the value as it was sent, and not as its column stores it', async () => {
    const response = await app.http.post('/slot').send({ size: 5, price: 5, seats: '12', opens: '09:30', rate: '1.5' });
    expectAnswer(response, 201, { id: 1, size: '5', price: '5.00', seats: 12, opens: '09:30:00', rate: '1.50' });
    expectInvalid(await app.http.post('/slot').send({ size: 'five', rate: '1.25' }), {
      size: expect.stringContaining('must be a number'),
      rate: expect.stringContaining('must match'),
    });
  });

  it('never echoes a value that the caller cannot read', async () => {
    expectInvalid(await app.http.post('/login').send({ name: 'ab', password: 'pa$$word', pin: '123' }), {
      name: 'ab is too short',
      password: '(hidden) needs a digit',
      pin: 'is (hidden)',
    });
    expectInvalid(await app.http.post('/login').send({ name: 'abc', password: 'pw1' }), {
      password: '(hidden) is too short',
    });
    await app.http.post('/login').send({ name: 'ann', password: 'secret1' }).expect(201);
    expectInvalid(await app.http.patch('/login/1').send({ name: 'same' }), {
      name: 'must differ from (hidden) and (hidden)',
    });
  });

  it("has its form's name in OpenAPI without a stutter", () => {
    expect(
      Object.keys(app.openApi().components!.schemas!)
        .filter((name) => name.includes('Dto'))
        .toSorted(),
    ).toEqual(['CreateSlotDto', 'PatchSlotDto', 'ReplaceSlotDto']);
  });
});

@Entity()
@RestResource()
class Switch {
  @PrimaryGeneratedColumn() id!: number;
  @Column() @IsString() label!: string;
  @Column() @IsInt() level!: number;
  @Column() @IsBoolean() lit!: boolean;
}

describeApp(
  'enableImplicitConversion in a global pipe',
  {
    entities: [Switch],
    configure: (nest) =>
      nest.useGlobalPipes(new ValidationPipe({ transformOptions: { enableImplicitConversion: true } })),
  },
  (app) => {
    it('converts to the declared types', async () => {
      await app.http
        .post('/switch')
        .send([
          { label: 7, level: '1e1', lit: 1 },
          { label: true, level: true, lit: 'false' },
        ])
        .expect(201);
      expect(await stored(app, Switch)).toEqual([
        { id: 1, label: '7', level: 10, lit: true },
        { id: 2, label: 'true', level: 1, lit: false },
      ]);
    });
  },
);

@Entity()
@RestResource()
class Project {
  @PrimaryGeneratedColumn() id!: number;
  @OneToMany(() => Issue, (issue) => issue.project) issues!: Issue[];
}

class IssueForm {
  title!: string;
}

@Entity()
@RestResource({ inputType: IssueForm })
class Issue {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @ManyToOne(() => Project, (project) => project.issues, { nullable: false }) project!: Relation<Project>;
}

describeApp('a required foreign key', { entities: [Project, Issue] }, (app) => {
  it('keeps children whose relation has neither cascade nor orphanedRowAction', async () => {
    await app.dataSource.manager.save(Project, {});
    await app.dataSource.manager.save(
      Issue,
      ['a', 'b'].map((title) => ({ title, project: { id: 1 } })),
    );
    expectInvalid(await app.http.patch('/project/1').send({ issues: [] }), {
      issues: expect.stringContaining('Delete or move'),
    });
    await app.http
      .patch('/project/1')
      .send({ issues: [2, 1] })
      .expect(200);
    expect(await stored(app, Issue)).toHaveLength(2);
  });

  it('is named, at start-up and in the answer, when it is outside the form', async () => {
    expect(app.logs.warn).toContainEqual(expect.stringContaining('[required-unfilled:Issue.project]'));
    expectInvalid(await app.http.post('/issue').send({ title: 'c' }), { project: 'is required' });
  });
});
