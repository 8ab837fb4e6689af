import { Controller, SerializeOptions } from '@nestjs/common';
import { Expose, Transform, Type } from 'class-transformer';
import { IsString, Min, MinLength } from 'class-validator';
import { Mapping, RestField, RestResource } from 'restzilla';
import { Column, Entity, JoinColumn, ManyToOne, OneToMany, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, expectProblem, stored } from '../../support/assertions.js';

const [admin, member] = [as({ groups: ['admin'], roles: ['ADMIN'] }), as({ groups: [] })];
const ForAdmins = Expose({ groups: ['admin'] });

class Contract {
  @Column({ default: 40 }) hours!: number;
  @Column({ default: 0 }) @ForAdmins bonus!: number;
}

class Notes {
  open?: string;
  @ForAdmins closed?: string;
}

@Entity()
@RestResource({ include: ['staff'] })
class Office {
  @PrimaryGeneratedColumn() id!: number;
  @OneToMany(() => Employee, (employee) => employee.office, { cascade: true }) staff!: Employee[];
}

@Entity()
@RestResource({ bulk: true })
class Employee {
  @PrimaryGeneratedColumn() id!: number;
  @Column() @Transform(({ value }) => `${value}!`, { groups: ['admin'], toPlainOnly: true }) name!: string;
  @Column({ default: 0 }) @ForAdmins salary!: number;
  @Column(() => Contract) contract!: Contract;
  @Column('simple-json', { nullable: true }) @Type(() => Notes) notes!: Notes;
  @ManyToOne(() => Office, (office) => office.staff) office!: Relation<Office>;
}

class PayForm {
  name!: string;
  salary?: number;
}

@Controller('payroll')
@RestResource({
  entityType: Employee,
  inputType: PayForm,
  findOne: { decorators: [SerializeOptions({ groups: ['admin'] })] },
})
class PayrollController {}

const employee = {
  name: 'Ann',
  salary: 5000,
  contract: { hours: 32, bonus: 7 },
  notes: { open: 'a', closed: 'b' },
  office: { id: 1 },
};
const open = { id: 1, name: 'Ann', contract: { hours: 32 }, notes: { open: 'a' }, office: { id: 1 } };
const setup = { entities: [Office, Employee], controllers: [PayrollController] };

async function seed(app) {
  await app.reset();
  await app.dataSource.manager.save(Office, {});
  await app.dataSource.manager.save(Employee, { ...employee });
}

describeApp('@Expose({ groups })', { ...setup, options: { groups: ({ user }) => user!.groups as string[] } }, (app) => {
  beforeEach(() => seed(app));

  it('shows a field only to a caller in one of its groups', async () => {
    for (const caller of [{}, member]) {
      expectAnswer(await app.http.get('/employee').set(caller), 200, [open]);
      expectAnswer(await app.http.get('/office/1?include=staff').set(caller), 200, { id: 1, staff: [open] });
      for (const query of [
        'salary=5000',
        'sort=salary',
        'fields=salary',
        'contract.bonus[gt]=1',
        'office.staff.salary=1',
      ]) {
        await app.http.get(`/employee?${query}`).set(caller).expect(400);
      }
    }
    expectAnswer(await app.http.get('/employee?salary=5000').set(admin), 200, [{ ...employee, id: 1, name: 'Ann!' }]);
  });

  it('refuses everyone else who writes it, on every path', async () => {
    expectProblem(await app.http.patch('/employee/1').send({ salary: 1 }), 401, 'unauthorized');
    for (const [path, body] of [
      ['/employee/1', { salary: 5000 }],
      ['/employee/1', { contract: { bonus: 1 } }],
      ['/employee/1', { notes: { closed: 'x' } }],
      ['/employee', [{ id: 1, salary: 1 }]],
      ['/office/1', { staff: [{ id: 1, salary: 1 }] }],
      ['/payroll/1', { salary: 1 }],
    ] as const) {
      expectProblem(await app.http.patch(path).set(member).send(body), 403, 'forbidden');
    }
    await app.http
      .put('/employee/1')
      .set(member)
      .send({ ...open, notes: { open: 'z' } })
      .expect(200);
    expect(await stored(app, Employee)).toMatchObject([
      { salary: 5000, contract: { bonus: 7 }, notes: { open: 'z', closed: 'b' } },
    ]);
    await app.http.patch('/employee/1').set(admin).send({ salary: 6000 }).expect(200);
    expect(await stored(app, Employee)).toMatchObject([{ salary: 6000 }]);
  });
});

describeApp('@Expose({ groups }) without the groups option', setup, (app) => {
  beforeEach(() => seed(app));

  it('takes the groups of @SerializeOptions, for reading only', async () => {
    expect((await app.http.get('/payroll/1')).body.salary).toBe(5000);
    expectAnswer(await app.http.get('/payroll'), 200, [open]);
    await app.http.patch('/employee/1').set(admin).send({ salary: 1 }).expect(403);
  });

  it('lets a form that names the field write it, as nobody else could', async () => {
    await app.http.patch('/payroll/1').send({ salary: 1 }).expect(200);
    expect(await stored(app, Employee)).toMatchObject([{ salary: 1 }]);
  });
});

class AccountResult {
  id!: number;
  name!: string;
  @RestField({ read: "hasRole('ADMIN')" }) @Mapping('credit') limit!: number;
  @ForAdmins @Mapping('office') officeId!: number;
  @RestField({ write: false }) tier!: string;
}

@Entity()
@RestResource({ resultType: AccountResult })
class Account {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column({ default: 10 }) credit!: number;
  @Column({ default: 'free' }) tier!: string;
  @ManyToOne(() => Office) office!: Office;
}

describeApp(
  "the rule of a result's field",
  { entities: [Account, Office, Employee], options: { groups: ({ user }) => user!.groups as string[] } },
  (app) => {
    it('guards writing its column', async () => {
      await seed(app);
      await app.http.post('/account').set(admin).send({ name: 'a', credit: 50, office: 1 }).expect(201);
      for (const body of [{ credit: 99 }, { credit: 50 }, { office: null }, { tier: 'gold' }]) {
        expectProblem(await app.http.patch('/account/1').set(member).send(body), 403, 'forbidden');
      }
      await app.http.put('/account/1').set(member).send({ name: 'b', tier: 'free' }).expect(200);
      expect(await stored(app, Account, 'office')).toEqual([
        { id: 1, name: 'b', credit: 50, tier: 'free', office: { id: 1 } },
      ]);
    });
  },
);

class Place {
  @Column({ default: '' }) @Expose({ name: 'zip_code' }) @MinLength(4) zipCode!: string;
}

@Entity()
@RestResource({ include: ['books'] })
class Shelf {
  @PrimaryGeneratedColumn() @Expose({ name: 'shelf_id' }) id!: number;
  @OneToMany(() => Book, (book) => book.shelf, { cascade: true }) @Expose({ name: 'all_books' }) books!: Book[];
}

@Entity()
@RestResource({ bulk: true, searchable: ['fullTitle'] })
class Book {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ unique: true })
  @Expose({ name: 'full_title' })
  @MinLength(2, { message: 'Give $property two letters' })
  fullTitle!: string;
  @Column(() => Place) @Expose({ name: 'kept_at' }) place!: Place;
  @ManyToOne(() => Shelf, (shelf) => shelf.books) @JoinColumn() @Expose({ name: 'on_shelf' }) shelf!: Relation<Shelf>;
}

class TitleForm {
  @Expose({ name: 'the_title' }) @IsString() fullTitle!: string;
  @Expose({ name: 'shelf_no' }) @Mapping('shelf') @Min(1) shelfId!: number;
}

class TitleResult {
  @Expose({ name: 'the_title' }) fullTitle!: string;
}

@Controller('title')
@RestResource({ entityType: Book, inputType: TitleForm, resultType: TitleResult })
class TitleController {}

describeApp('@Expose({ name })', { entities: [Shelf, Book], controllers: [TitleController] }, (app) => {
  const book = { id: 1, full_title: 'Emma', kept_at: { zip_code: '1234' }, on_shelf: { shelf_id: 1 } };

  beforeEach(async () => {
    await app.reset();
    await app.http
      .post('/shelf')
      .send({ all_books: [{ fullTitle: 'Emma', place: { zipCode: '1234' } }] })
      .expect(201, { shelf_id: 1 });
  });

  it('names the field in responses, and queries take both names', async () => {
    for (const query of [
      'full_title=Emma',
      'fullTitle=Emma',
      'kept_at.zip_code=1234',
      'sort=place.zipCode',
      'on_shelf.shelf_id=1',
      'shelf.id=1',
      'q=em',
    ]) {
      expectAnswer(await app.http.get(`/book?${query}`), 200, [book]);
    }
    expectAnswer(await app.http.get('/book/1?fields=fullTitle,kept_at.zipCode'), 200, {
      full_title: 'Emma',
      kept_at: book.kept_at,
    });
    for (const name of ['books', 'all_books'])
      expectAnswer(await app.http.get(`/shelf?include=${name}`), 200, [{ shelf_id: 1, all_books: [book] }]);
    expectAnswer(await app.http.get('/title?the_title=Emma'), 200, [{ the_title: 'Emma' }]);
  });

  it('takes back what it shows', async () => {
    expectAnswer(await app.http.put('/book/1').send(book), 200, book);
    await app.http
      .put('/shelf/1')
      .send({ shelf_id: 1, all_books: [{ ...book, full_title: 'Persuasion' }] })
      .expect(200);
    expectAnswer(await app.http.patch('/book').send([{ id: 1, kept_at: { zip_code: '9999' } }]), 200, [
      { ...book, full_title: 'Persuasion', kept_at: { zip_code: '9999' } },
    ]);
  });

  it('names it in errors', async () => {
    expectInvalid(await app.http.post('/book').send({ fullTitle: 'x', place: { zipCode: '1' }, shelf: 9 }), {
      full_title: 'Give full_title two letters',
      'kept_at.zip_code': 'must be longer than or equal to 4 characters',
      on_shelf: 'refers to a row that does not exist',
    });
    expectInvalid(await app.http.patch('/book/1').send({ fullTitle: 'aa', full_title: 'bb' }), {
      full_title: 'is also sent as "fullTitle"',
    });
    expectProblem(await app.http.post('/title').send({ the_title: 'Emma', shelf_no: 1 }), 409, 'unique_violation', {
      the_title: 'is already taken',
    });
    expectInvalid(await app.http.patch('/title/1').send({ fullTitle: 5 }), { the_title: 'must be text' });
  });

  it('names it in OpenAPI', () => {
    const { schemas } = app.openApi().components!;
    const namesIn = (name: string) => Object.keys(schemas![name]['properties']);
    expect(namesIn('Book')).toEqual(Object.keys(book));
    expect(namesIn('ShelfReference')).toEqual(['shelf_id']);
    expect(schemas!.CreateTitleForm).toMatchObject({
      required: ['the_title', 'shelf_no'],
      properties: { shelf_no: expect.anything() },
    });
  });
});
