import {
  RestField,
  RestResource,
  type RestResourceOptions,
  RestzillaConfigurationError,
  RestzillaModule,
  type RestzillaOptions,
  SortingDefault,
} from 'restzilla';
import { BeforeInsert, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { boot, sqlite } from '../../support/boot.js';

type EntityClass = new () => object;

function book(options: object = {}, ...decorators: ClassDecorator[]) {
  @Entity()
  @RestResource(options as RestResourceOptions)
  class Book {
    @PrimaryGeneratedColumn() id!: number;
    @Column() title!: string;
    @Column('simple-json', { nullable: true }) notes!: object;
  }
  for (const decorate of decorators) decorate(Book);
  return Book;
}

function shelf(options: RestResourceOptions) {
  @Entity()
  @RestResource(options)
  class Shelf {
    @PrimaryGeneratedColumn() id!: number;
  }
  return Shelf;
}

async function expectMistakes(entities: EntityClass[], options: object, ...mistakes: RegExp[]) {
  const imports = [sqlite({ entities }), RestzillaModule.forRoot(options as RestzillaOptions)];
  const error = await boot({ imports }).then(
    () => 'The app started.',
    (reason) => reason,
  );
  expect(error).toBeInstanceOf(RestzillaConfigurationError);
  expect(error.problems).toEqual(expect.arrayContaining(mistakes.map((mistake) => expect.stringMatching(mistake))));
  expect(error.problems).toHaveLength(mistakes.length);
  for (const problem of error.problems) expect(error.message).toContain(problem);
}

class BookResult {
  @RestField() titel!: string;
}

class BookForm {
  @RestField() title!: string;
  @RestField() isbn!: string;
}

describe('a mistake stops the start-up', () => {
  it('and one error lists all of them', async () => {
    const Book = book(
      {
        secured: "hasRole('A'",
        resultType: BookResult,
        inputType: BookForm,
        queries: [{ parameters: ['year'], method: 'findRecent' }],
      },
      SortingDefault('tilte'),
    );
    await expectMistakes(
      [Book, shelf({ basePath: 'book' })],
      { limits: { bulk: 0 } },
      /bulk: 0/,
      /Book and Shelf .*\/book.*basePath/,
      /Book .*"tilte".*Did you mean "title"/,
      /Book.* findRecent .*Write the method/,
      /Book .*hasRole\('A'/,
      /BookResult\.titel .*Did you mean "title"/,
      /BookForm\.isbn /,
    );
  });

  it.each<[string, object, RegExp]>([
    ['a misspelt option', { secure: 'denyAll' }, /^Book .*"secure".*Did you mean "secured"/],
    ['a misspelt option of an operation', { delete: { enable: false } }, /^Book .*"enable".*"enabled"/],
    ['an operation that is just false', { delete: false }, /^Book .*delete.*enabled/],
    ['a misspelt side of a rule', { secured: { write: 'denyAll' } }, /^Book .*"write"/],
    ['a rule of an operation that does not parse', { create: { secured: 'hasRoles(A)' } }, /^Book.*hasRoles/],
    ['a class that a circular import left undefined', { resultType: undefined }, /^Book .*resultType: \(\) =>/],
    ['a scope that is no function', { scope: { id: 1 } }, /^Book .*scope/],
    ['an unknown relation to include', { include: ['author'] }, /^Book .*"author" in include/],
    ['a number to search in', { searchable: ['id'] }, /^Book .*"id" in searchable/],
    ['restore without soft delete', { restore: { enabled: true } }, /^Book .*@DeleteDateColumn/],
    ['an unknown data source', { dataSource: 'archive' }, /^Book .*"archive"/],
    ['a queryType that is no entity', { queryType: BookResult }, /^Book .*queryType BookResult/],
  ])('%s', (_, options, mistake) => expectMistakes([book(options)], {}, mistake));

  it.each<[string, object, RegExp]>([
    ['a misspelt module option', { maxPagesize: 5 }, /"maxPagesize".*Did you mean "maxPageSize"/],
    ['a misspelt limit', { limits: { row: 5 } }, /"row".*Did you mean "rows"/],
    ['a page size that is still text', { defaultPageSize: '20' }, /defaultPageSize: .20.\. .*whole number/],
    ['a limit that is no number', { limits: { rows: Number(undefined) } }, /rows: NaN/],
    ['a default page above the maximum', { defaultPageSize: 20, maxPageSize: 5 }, /defaultPageSize .*maxPageSize/],
    ['a module rule that does not parse', { secured: 'isAuthenticated(' }, /^RestzillaModule .*isAuthenticated\(/],
    ['a misspelt side of the module rule', { secured: { write: 'denyAll' } }, /^RestzillaModule .*"write"/],
    ['a listed class that is no resource', { resources: [BookForm] }, /^BookForm .*@RestResource/],
  ])('%s', (_, options, mistake) => expectMistakes([book()], options, mistake));

  it.each(['/book/', 'Book'])('the path %s beside /book', (basePath) =>
    expectMistakes([book(), shelf({ basePath })], {}, /Book and Shelf are both served/),
  );

  it('a default order on JSON', () => expectMistakes([book({}, SortingDefault('notes'))], {}, /^Book .*"notes"/));

  it('a default order in an unknown direction', () =>
    expectMistakes([book({}, SortingDefault('title', 'down' as 'desc'))], {}, /^Book .*"down"/));

  it('but not in an app that does not have the entity', async () => {
    book({ secured: '(' }, SortingDefault('nothing'));
    const { http } = await boot({ imports: [sqlite({ entities: [book()] }), RestzillaModule.forRoot()] });
    await http.get('/book').expect(200, []);
  });
});

it('warns about a required column that nothing can fill, and only about that', async () => {
  @Entity()
  @RestResource()
  class Account {
    @PrimaryGeneratedColumn() id!: number;
    @Column({ select: false }) secret!: string;
    @Column() @RestField({ write: false }) owner!: string;
    @Column({ default: 0 }) @RestField({ write: false }) score!: number;
    @Column() @RestField({ write: false }) state: string = 'new';
    @Column({ nullable: true, select: false }) note!: string;
  }

  @Entity()
  @RestResource()
  class Article {
    @PrimaryGeneratedColumn() id!: number;
    @Column() @RestField({ write: false }) slug!: string;
    @BeforeInsert() name() {
      this.slug = 'slug';
    }
  }

  @Entity()
  @RestResource({ readOnly: true })
  class Archive {
    @PrimaryGeneratedColumn() id!: number;
    @Column({ select: false }) secret!: string;
  }

  const entities = [Account, Article, Archive];
  const { warnings } = await boot({
    imports: [sqlite({ entities }), RestzillaModule.forRoot({ resources: entities })],
  });
  expect(warnings).toEqual([
    expect.stringMatching(/^Account\.secret is required/),
    expect.stringMatching(/^Account\.owner is required/),
  ]);
});
