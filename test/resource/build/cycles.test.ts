import { Mapping, RestResource } from 'restzilla';
import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer } from '../../support/assertions.js';

class PersonResult {
  id!: number;
  name!: string;
  @Mapping({ type: () => PersonResult }) boss!: Relation<PersonResult>;
}

@Entity()
@RestResource({ resultType: PersonResult })
class Person {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @ManyToOne(() => Person) boss!: Relation<Person> | null;
}

class ShelfResult {
  id!: number;
  name!: string;
  @Mapping({ type: () => [BookResult] }) books!: Relation<BookResult>[];
}

class BookResult {
  id!: number;
  title!: string;
  @Mapping({ type: () => ShelfResult }) shelf!: ShelfResult;
}

@Entity()
@RestResource({ resultType: ShelfResult })
class Shelf {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @OneToMany(() => Book, (book) => book.shelf) books!: Relation<Book>[];
}

@Entity()
@RestResource({ resultType: BookResult })
class Book {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @ManyToOne(() => Shelf, (shelf) => shelf.books) shelf!: Shelf;
}

describeApp('results with cycles', { entities: [Person, Shelf, Book] }, (app) => {
  async function people(...bosses: (number | null)[]) {
    const { manager } = app.dataSource;
    await manager.insert(
      Person,
      bosses.map((_, index) => ({ name: `p${index + 1}` })),
    );
    for (const [index, id] of bosses.entries()) if (id) await manager.update(Person, index + 1, { boss: { id } });
  }
  const person = (id: number, boss: object | null) => ({ id, name: `p${id}`, boss });

  beforeEach(() => app.reset());

  it('shows a row that is its own ancestor as a reference', async () => {
    await people(2, 1, 3);
    expectAnswer(await app.http.get('/person'), 200, [
      person(1, person(2, { id: 1 })),
      person(2, person(1, { id: 2 })),
      person(3, { id: 3 }),
    ]);
  });

  it('shows a row in full wherever it is not an ancestor', async () => {
    await people(null, 1, 1);
    const top = person(1, null);
    expectAnswer(await app.http.get('/person'), 200, [top, person(2, top), person(3, top)]);
  });

  it('follows a chain as deep as an include may go, and then shows a reference', async () => {
    await people(2, 3, 4, 5, 6, null);
    const chain = [1, 2, 3, 4].reduceRight<object>((boss, id) => person(id, boss), { id: 5 });
    expectAnswer(await app.http.get('/person/1'), 200, chain);
  });

  it('answers a write that closes a cycle', async () => {
    await people(null, 1);
    expectAnswer(await app.http.patch('/person/1').send({ boss: 2 }), 200, person(1, person(2, { id: 1 })));
  });

  it('ends two results that name each other, from either side', async () => {
    await app.dataSource.manager.insert(Shelf, { name: 'Top' });
    await app.dataSource.manager.insert(
      Book,
      ['A', 'B'].map((title) => ({ title, shelf: { id: 1 } })),
    );
    const [a, b] = [
      { id: 1, title: 'A', shelf: { id: 1 } },
      { id: 2, title: 'B', shelf: { id: 1 } },
    ];
    expectAnswer(await app.http.get('/shelf/1'), 200, { id: 1, name: 'Top', books: [a, b] });
    expectAnswer(await app.http.get('/book/1'), 200, { ...a, shelf: { id: 1, name: 'Top', books: [{ id: 1 }, b] } });
  });

  it('takes as many queries for 200 cycles as for 2', async () => {
    const { manager } = app.dataSource;
    const ids = Array.from({ length: 200 }, (_, index) => index + 1);
    await manager.insert(
      Shelf,
      ids.map(() => ({ name: 'Shelf' })),
    );
    await manager.insert(
      Book,
      ids.map((id) => ({ title: 'Book', shelf: { id } })),
    );
    const few = await app.queriesOf(() => app.http.get('/shelf?id[lte]=2').expect(200));
    expect(await app.queriesOf(() => app.http.get('/shelf').expect(200))).toHaveLength(few.length);
  });
});
