import { RestResource } from 'restzilla';
import { Column, Entity, JoinTable, ManyToMany, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectInvalid } from '../../support/assertions.js';
import { created, ok, seeded } from '../../support/exchange.js';

@Entity()
class Genre {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column({ select: false, default: 'hidden' }) secret!: string;
}

@Entity()
@RestResource()
class Author {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @ManyToOne(() => Author) boss!: Author | null;
  @ManyToOne(() => Author) mentor!: Author | null;
}

@Entity()
@RestResource()
class Book {
  @PrimaryGeneratedColumn() id!: number;
  @Column('int', { nullable: true }) authorId!: number | null;
  @ManyToOne(() => Author, { eager: true, cascade: true }) author!: Author | null;
  @ManyToMany(() => Genre, { eager: true }) @JoinTable({ name: 'book_genre' }) genres!: Genre[];
}

@Entity()
@RestResource()
class Shelf {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @OneToMany(() => Box, (box) => box.shelf, { cascade: true }) boxes!: Promise<Box[]>;
}

@Entity()
@RestResource()
class Box {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Shelf, (shelf) => shelf.boxes) shelf!: Promise<Shelf | null>;
}

// With define semantics, a declared field would hide the accessor that TypeORM puts on the prototype.
@Entity()
@RestResource()
class Crate {
  @PrimaryGeneratedColumn() id!: number;
  declare shelf: Promise<Shelf | null>;
}
ManyToOne(() => Shelf, { lazy: true })(Crate.prototype, 'shelf');

const seed = {
  genre: [{ name: 'crime' }, { name: 'poetry' }],
  author: [{ name: 'Ann' }, { name: 'Bob', boss: { id: 1 }, mentor: { id: 1 } }, { name: 'Cy' }],
  book: [{ authorId: 1 }],
  book_genre: [{ bookId: 1, genreId: 1 }],
  shelf: [{ name: 'top' }, { name: 'low' }],
};
const ann = { id: 1, name: 'Ann', boss: null, mentor: null };
const bob = { id: 2, name: 'Bob', boss: { id: 1 }, mentor: { id: 1 } };
const book = { id: 1, authorId: 1, author: ann, genres: [{ id: 1, name: 'crime' }] };
const byBob = ok({ ...book, authorId: 2, author: bob }, { 'book 1': { authorId: 2 } });
const byNobody = ok({ ...book, authorId: null, author: null }, { 'book 1': { authorId: null } });

describeApp('eager and lazy relations', { entities: [Genre, Author, Book, Shelf, Box, Crate] }, (app) => {
  const call = seeded(app, seed);
  const send = (request: string, body?: object) => call(undefined, request, body);

  it('expands eager relations on every route', async () => {
    expect(await send('GET /book?genres.name=crime&sort=author.name')).toEqual(ok([book]));
    expect(await send('GET /book/1')).toEqual(ok(book));
    expect(await send('PUT /book/1', book)).toEqual(ok(book));
    expect(await send('POST /book', { authorId: 1, genres: [1] })).toEqual(
      created({ ...book, id: 2 }, { 'book 2': { authorId: 1 }, 'book_genre 2/1': {} }),
    );
  });

  it.each<[string, object, unknown]>([
    ['PATCH', { authorId: 2 }, byBob],
    ['PATCH', { author: 2 }, byBob],
    ['PUT', { authorId: 2 }, byBob],
    ['PUT', { author: { id: 2 } }, byBob],
    ['PUT', { ...book, authorId: 2 }, byBob],
    ['PUT', { ...book, author: { id: 2 } }, byBob],
    ['PATCH', { authorId: 2, author: 2 }, byBob],
    ['PATCH', { authorId: null }, byNobody],
    ['PATCH', { author: null }, byNobody],
    ['PUT', {}, byNobody],
    ['PUT', { ...book, authorId: null }, byNobody],
    ['PUT', { ...book, author: null }, byNobody],
    ['PATCH', { authorId: 2, author: 3 }, ['authorId']],
    ['PATCH', { authorId: null, author: 3 }, ['authorId']],
    ['PATCH', { authorId: 2, author: null }, ['authorId']],
    ['PATCH', { authorId: 9 }, ['authorId']],
    ['PATCH', { authorId: 1, author: 9 }, ['author']],
    ['PATCH', { author: { id: 1, name: 'Changed' } }, ok(book)],
    ['PATCH', { author: { id: 2, name: 'Changed' } }, byBob],
    ['PATCH', { author: { name: 'New' } }, ['author']],
  ])('keeps a key column and its relation in step for %s %j', async (method, body, expected) => {
    const answer = await send(`${method} /book/1`, body);
    if (Array.isArray(expected)) expectInvalid(answer, expected);
    else expect(answer).toEqual(expected);
  });

  it('refuses a new row whose key column and relation disagree', async () => {
    expectInvalid(await send('POST /book', { authorId: 1, author: 2 }), ['authorId']);
  });

  it('ends a cycle in the data with references', async () => {
    const looped = { ...ann, boss: { id: 2 }, mentor: { id: 1 } };
    expect(await send('PATCH /author/1', { boss: 2, mentor: 1 })).toEqual(
      ok(looped, { 'author 1': { bossId: 2, mentorId: 1 } }),
    );
    expect(await send('GET /author/1?include=boss.boss.boss,boss.mentor,mentor')).toEqual(ok({ ...looped, boss: bob }));
  });

  it('expands the same row under two relations', async () => {
    expect(await send('GET /author/2?include=boss,mentor')).toEqual(ok({ ...bob, boss: ann, mentor: ann }));
  });

  it.each(['box', 'crate'])('links, shows and includes the lazy relation of a %s like any other', async (path) => {
    expect(await send(`POST /${path}`, { shelf: 1 })).toEqual(
      created({ id: 1, shelf: { id: 1 } }, { [`${path} 1`]: { shelfId: 1 } }),
    );
    expect(await send(`PATCH /${path}/1`, { shelf: 2 })).toEqual(
      ok({ id: 1, shelf: { id: 2 } }, { [`${path} 1`]: { shelfId: 2 } }),
    );
    expect(await send(`GET /${path}?include=shelf`)).toEqual(ok([{ id: 1, shelf: { id: 2, name: 'low' } }]));
    expect(await app.queriesOf(() => app.http.get(`/${path}`).expect([{ id: 1, shelf: { id: 2 } }]))).toHaveLength(1);
    expect(await send(`PUT /${path}/1`, {})).toEqual(ok({ id: 1, shelf: null }, { [`${path} 1`]: { shelfId: null } }));
  });

  it('writes a lazy collection, and loads it only when asked', async () => {
    expect(await send('POST /shelf?include=boxes', { name: 'new', boxes: [{}] })).toEqual(
      created(
        { id: 3, name: 'new', boxes: [{ id: 1, shelf: { id: 3 } }] },
        { 'shelf 3': { name: 'new' }, 'box 1': { shelfId: 3 } },
      ),
    );
    const queries = await app.queriesOf(async () => {
      await app.http.get('/shelf/3').expect({ id: 3, name: 'new' });
      await app.http.put('/shelf/3').send({ name: 'x' }).expect({ id: 3, name: 'x' });
    });
    expect(queries.filter((sql) => /box/i.test(sql))).toEqual([]);
    expect(await send('PATCH /shelf/3', { boxes: [] })).toEqual(
      ok({ id: 3, name: 'x' }, { 'box 1': { shelfId: null } }),
    );
  });
});
