// One app with every feature of a resource and every column type of its database.
import { IsEmail, IsIn, IsOptional, IsPositive, Length, Max, Min } from 'class-validator';
import {
  CrudRepository,
  type ListQuery,
  Mapping,
  RestField,
  RestRepository,
  RestResource,
  SortingDefault,
} from 'restzilla';
import {
  Check,
  ChildEntity,
  Column,
  type ColumnOptions,
  CreateDateColumn,
  DeleteDateColumn,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  MoreThanOrEqual,
  OneToMany,
  OneToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  type Relation,
  TableInheritance,
  UpdateDateColumn,
  VersionColumn,
} from 'typeorm';
import { type AppSetup, as, type Target, type TestApp } from '../../support/app.js';
import type { DatabaseName } from '../../support/databases.js';

export const ADMIN = { id: 1, roles: ['ADMIN'] };
export const MEMBER = { id: 2, roles: ['MEMBER'] };
export const SECRET = 'never-shown';
export const UUIDS = [1, 2, 3].map((n) => `00000000-0000-4000-8000-00000000000${n}`);
export const CODES = ['no', 'nl', 'é/x'];

type Columns = Record<string, [options: ColumnOptions, sample: unknown]>;

const INSTANT = '2024-01-31T12:30:00.000Z';
const COLOURS = ['red', 'green'];
const cents = { to: (n?: number) => n && Math.round(n * 100), from: (n: number | null) => n && n / 100 };

const COMMON_COLUMNS: Columns = {
  small: [{ type: 'smallint' }, 1],
  whole: [{ type: 'int' }, 2],
  big: [{ type: 'bigint' }, '9007199254740993'],
  single: [{ type: 'float' }, 1.5],
  double: [{ type: 'double precision' }, 0.1],
  exact: [{ type: 'decimal', precision: 10, scale: 2 }, '0.10'],
  flag: [{ type: 'boolean' }, true],
  short: [{ type: 'varchar', length: 10 }, 'tea'],
  long: [{ type: 'text' }, '50% off'],
  day: [{ type: 'date' }, '1990-05-01'],
  clock: [{ type: 'time' }, '12:30:00'],
  token: [{ type: 'uuid' }, UUIDS[0]],
  colour: [{ type: 'simple-enum', enum: COLOURS }, 'red'],
  words: [{ type: 'simple-array' }, ['a', 'b']],
  settings: [{ type: 'simple-json' }, { a: { b: 1 } }],
  json: [{ type: 'json' }, { list: [1, null] }],
  amount: [{ type: 'int', transformer: cents }, 12.5],
};

const OWN_COLUMNS: Record<DatabaseName, Columns> = {
  sqlite: { instant: [{ type: 'datetime' }, INSTANT], bytes: [{ type: 'blob' }, 'AQID'] },
  postgres: {
    instant: [{ type: 'timestamp' }, INSTANT],
    bytes: [{ type: 'bytea' }, 'AQID'],
    zoned: [{ type: 'timestamptz' }, INSTANT],
    real: [{ type: 'real' }, 1.5],
    unbounded: [{ type: 'numeric' }, '1.5'],
    padded: [{ type: 'char', length: 3 }, 'abc'],
    jsonb: [{ type: 'jsonb' }, { a: 1 }],
    level: [{ type: 'enum', enum: [1, 2] }, 1],
    numbers: [{ type: 'int', array: true }, [1, null]],
    texts: [{ type: 'text', array: true }, ['a,b']],
    colours: [{ type: 'enum', enum: COLOURS, array: true }, ['red']],
    span: [{ type: 'interval' }, '1 day'],
    host: [{ type: 'inet' }, '127.0.0.1'],
  },
  mariadb: {
    instant: [{ type: 'datetime' }, INSTANT],
    bytes: [{ type: 'blob' }, 'AQID'],
    zoned: [{ type: 'timestamp', precision: 6 }, INSTANT],
    tiny: [{ type: 'tinyint', unsigned: true }, 200],
    year: [{ type: 'year' }, 2024],
    padded: [{ type: 'char', length: 3 }, 'abc'],
    note: [{ type: 'tinytext' }, 'note'],
    digest: [{ type: 'varbinary', length: 4 }, 'AQID'],
    level: [{ type: 'enum', enum: [1, 2] }, 1],
    colours: [{ type: 'set', enum: COLOURS }, ['red']],
  },
};

const columnsOf = (database: DatabaseName) => Object.entries({ ...COMMON_COLUMNS, ...OWN_COLUMNS[database] });

function specimenFor(database: DatabaseName) {
  @Entity()
  @RestResource({ bulk: true, searchable: ['short', 'long'] })
  class Specimen {
    @PrimaryGeneratedColumn() id!: number;
  }
  for (const [name, [options]] of columnsOf(database)) Column({ ...options, nullable: true })(Specimen.prototype, name);
  return Specimen;
}

@Entity()
@RestResource({ bulk: true })
class Country {
  @PrimaryColumn({ length: 5 }) code!: string;
  @Column({ length: 20, unique: true }) name!: string;
}

@Entity()
@RestResource({ pagedOnly: true, bulk: true })
class Label {
  @PrimaryColumn('uuid') id!: string;
  @Column({ length: 20 }) name!: string;
}

@Entity()
@RestResource({ bulk: true })
class Seat {
  @PrimaryColumn() aisle!: number;
  @PrimaryColumn() place!: number;
  @Column({ default: false }) taken!: boolean;
}

class Address {
  @Column({ type: 'varchar', length: 20, nullable: true }) street!: string | null;
  @Column({ length: 20, default: 'Oslo' }) city!: string;
}

@Entity()
class Biography {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 50 }) text!: string;
}

class AuthorCard {
  id!: number;
  @Mapping('name') title!: string;
}

@Entity()
@SortingDefault('name')
@RestResource({
  searchable: ['name', 'address.city'],
  include: ['biography'],
  delete: { secured: "hasRole('ADMIN')", resultType: AuthorCard },
  queries: [
    { parameters: ['email'], method: 'findByEmail', unique: true, resultType: AuthorCard, secured: "hasRole('ADMIN')" },
    { parameters: ['age', 'older=true'], method: 'findAllOlder' },
  ],
})
class Author {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 20 }) @Length(2, 30) name!: string;
  @Column({ type: 'varchar', unique: true, nullable: true }) @IsOptional() @IsEmail() email!: string | null;
  @Column({ type: 'int', nullable: true }) @IsOptional() @Min(0) @Max(150) age!: number | null;
  @Column(() => Address) address!: Address;
  @Column({ select: false, default: SECRET }) secret!: string;
  @Column({ default: SECRET }) @RestField({ read: false }) pin!: string;
  @Column({ default: 0 }) @RestField({ read: "hasRole('ADMIN')" }) salary!: number;
  @ManyToOne(() => Country, { eager: true }) country!: Country | null;
  @ManyToOne(() => Author, { onDelete: 'SET NULL' }) mentor!: Relation<Author> | null;
  @OneToOne(() => Biography, { cascade: true }) @JoinColumn() biography!: Biography | null;
  @OneToMany(() => Book, (book) => book.author) books!: Book[];
  @CreateDateColumn() createdAt!: Date;
  @UpdateDateColumn() updatedAt!: Date;
}

@RestRepository(Author)
class AuthorRepository extends CrudRepository<Author> {
  findAllOlder(age: number, query: ListQuery<Author>) {
    return this.findPage(query.where({ age: MoreThanOrEqual(age) }));
  }
}

@Entity()
@Check('pages <> 4')
@RestResource({
  bulk: true,
  include: ['chapters'],
  secured: { modify: 'isAuthenticated()' },
  restore: { enabled: true, secured: "hasRole('ADMIN')" },
})
class Book {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 30 }) title!: string;
  @Column({ default: 1 }) pages!: number;
  @Column() authorId!: number;
  @ManyToOne(() => Author, (author) => author.books, { nullable: false }) author!: Relation<Author>;
  @ManyToMany(() => Label) @JoinTable() labels!: Label[];
  @OneToMany(() => Chapter, (chapter) => chapter.book, { cascade: true }) chapters!: Chapter[];
  @VersionColumn() version!: number;
  @DeleteDateColumn() deletedAt!: Date;
}

@Entity()
class Chapter {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 30 }) heading!: string;
  @ManyToOne(() => Book, (book) => book.chapters, { nullable: false, orphanedRowAction: 'delete' })
  book!: Relation<Book>;
}

class ReviewForm {
  @Mapping('text') comment!: string;
  @IsPositive() stars: number = 3;
  @IsOptional() @IsIn(['en', 'nl']) language?: string;
  @Mapping('book') bookId!: number;
}

class ReviewResult {
  id!: number;
  stars!: number;
  @Mapping('text') comment!: string;
  @Mapping('book.title') bookTitle!: string;
  @Mapping('book.labels.name') labelNames!: string[];
  @Mapping({ path: 'book.author', type: () => AuthorCard }) writer!: AuthorCard;
  @Mapping({ compute: (review: Review) => review.stars > 3 }) isPraise!: boolean;
}

@Entity()
@RestResource({
  inputType: ReviewForm,
  resultType: ReviewResult,
  bulk: true,
  secured: 'isAuthenticated()',
  scope: ({ user }) => ({ ownerId: user.id }),
})
class Review {
  @PrimaryGeneratedColumn() id!: number;
  @Column() ownerId!: number;
  @Column({ length: 40 }) text!: string;
  @Column('float') stars!: number;
  @Column({ type: 'varchar', length: 2, nullable: true }) language!: string | null;
  @ManyToOne(() => Book, { nullable: false }) book!: Book;
}

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'type' } })
@RestResource()
class Pet {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 20 }) name!: string;
}

@ChildEntity()
class Cat extends Pet {
  @Column({ default: 9 }) lives!: number;
}

@ChildEntity()
class Dog extends Pet {
  @Column({ default: true }) barks!: boolean;
}

@Entity()
@RestResource({ patch: false })
class Ledger {
  @PrimaryColumn('bigint') number!: string;
  @Column({ type: 'decimal', precision: 12, scale: 2 }) balance!: string;
}

export function everyFeature({ database }: Target): AppSetup {
  const library = [Country, Label, Biography, Author, Book, Chapter, Review];
  return {
    entities: [specimenFor(database), ...library, Seat, Pet, Cat, Dog, Ledger],
    providers: [AuthorRepository],
    options: { limits: { bulk: 20 } },
  };
}

/** Empties the tables and gives each three rows, with keys 1 to 3 where they are numbers. */
export async function fill(app: TestApp, { database }: Target) {
  await app.reset();
  const full = Object.fromEntries(columnsOf(database).map(([name, [, sample]]) => [name, sample]));
  const three = (row: (n: number) => object) => [1, 2, 3].map(row);
  const rows = {
    specimen: [full, {}, full],
    country: three((n) => ({ code: CODES[n - 1], name: `Country ${n}` })),
    label: three((n) => ({ id: UUIDS[n - 1], name: `Label ${n}` })),
    seat: three((n) => ({ aisle: n, place: n })),
    author: [
      { name: 'Ann', email: 'a@example.com', age: 30, country: 'no', biography: { text: 'Writes.' } },
      { name: 'Bo', address: { street: 'Main' } },
      { name: 'Cy', country: 'nl' },
    ],
    book: three((n) => ({
      title: `Book ${n}`,
      author: Math.min(n, 2),
      labels: UUIDS.slice(n),
      chapters: [{ heading: 'One' }],
    })),
    review: three((n) => ({ comment: `Review ${n}`, bookId: n })),
    pet: three((n) => ({ type: n === 2 ? 'Dog' : 'Cat', name: `Pet ${n}` })),
    ledger: three((n) => ({ number: n, balance: '0.10' })),
  };
  for (const [path, body] of Object.entries(rows)) {
    const { status, text } = await app.http.post(`/${path}`).set(as(ADMIN)).send(body);
    if (status !== 201) throw new Error(`POST /${path} answered ${status}: ${text}`);
  }
  for (const id of [1, 2])
    await app.http
      .patch(`/author/${id}`)
      .send({ mentor: 3 - id })
      .expect(200);
  await app.http.delete('/book/3').set(as(ADMIN)).expect(204);
}
