import { RestField, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectInvalid, expectProblem } from '../../support/assertions.js';

@Entity()
@RestResource()
class Book {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ unique: true }) title!: string;
}

class Receipt {
  @RestField() title!: string;
}

@Entity()
@RestResource({ delete: { resultType: () => Receipt } })
class Ticket {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
}

const first = { id: 1, title: 'first' };

describeApp('routes', { entities: [Book, Ticket] }, (app) => {
  const books = () => app.dataSource.manager.find(Book, { order: { id: 'ASC' } });

  beforeEach(async () => {
    await app.reset();
    await app.dataSource.manager.insert(Book, { title: 'first' });
  });

  it('GET answers a list and a row as JSON', async () => {
    await app.http.get('/book').expect('Content-Type', 'application/json; charset=utf-8').expect(200, [first]);
    await app.http.get('/book/1').expect('Content-Type', 'application/json; charset=utf-8').expect(200, first);
  });

  it('HEAD answers the headers of a GET', async () => {
    await app.http.head('/book?page=0').expect('X-Total-Count', '1').expect(200);
    await app.http.head('/book/9').expect(404);
  });

  it('POST answers the row and where it is', async () => {
    const second = { id: 2, title: 'second' };
    await app.http.post('/book').send({ title: 'second' }).expect('Location', '/book/2').expect(201, second);
    expect(await books()).toEqual([first, second]);
  });

  it.each([1, null, 0, 500])('POST with the generated id %s still inserts a new row', async (id) => {
    await app.http.post('/book').send({ id, title: 'new' }).expect(201, { id: 2, title: 'new' });
    expect(await books()).toEqual([first, { id: 2, title: 'new' }]);
  });

  it('POST of an array answers the rows in their order', async () => {
    const rows = ['z', 'a', 'm'].map((title, index) => ({ id: index + 2, title }));
    const { headers } = await app.http
      .post('/book')
      .send(rows.map(({ title }) => ({ title })))
      .expect(201, rows);
    expect(headers.location).toBeUndefined();
    expect(await books()).toEqual([first, ...rows]);
  });

  it('POST of an empty array creates nothing', () => app.http.post('/book').send([]).expect(201, []));

  it('POST of an array names every invalid row by its index, and creates none', async () => {
    const response = await app.http.post('/book').send([{ title: 'fine' }, { title: 1 }, {}]);
    expectInvalid(response, { '1.title': 'must be text', '2.title': 'is required' });
    expect(await books()).toEqual([first]);
  });

  it.each(['first', 'a'])('POST of an array with the duplicate "%s" creates none', async (title) => {
    const response = await app.http.post('/book').send([{ title: 'a' }, { title: 'b' }, { title }]);
    expectProblem(response, 409, 'unique_violation', { '2.title': /taken/ });
    expect(await books()).toEqual([first]);
  });

  it.each(['put', 'patch'] as const)('%s changes only the row of its path', async (method) => {
    await app.dataSource.manager.insert(Book, { title: 'second' });
    await app.http[method]('/book/2').send({ id: '2', title: 'new' }).expect(200, { id: 2, title: 'new' });
    await app.http[method]('/book/2').send({ id: 2, title: 'new' }).expect(200, { id: 2, title: 'new' });
    expectInvalid(await app.http[method]('/book/2').send({ id: 1, title: 'other' }), { id: /differs/ });
    expect(await books()).toEqual([first, { id: 2, title: 'new' }]);
  });

  it.each(['get', 'put', 'patch', 'delete'] as const)('%s of a missing row is 404', async (method) => {
    const body = method.startsWith('p') ? { title: 'new' } : undefined;
    expectProblem(await app.http[method]('/book/9').send(body), 404, 'not_found');
    expect(await books()).toEqual([first]);
  });

  it('PATCH of nothing on a missing row is 404', async () => {
    expectProblem(await app.http.patch('/book/9').send({}), 404, 'not_found');
  });

  it('DELETE answers nothing, also to a client that always sends a content type', async () => {
    await app.http.delete('/book/1').type('json').expect(204, '');
    expect(await books()).toEqual([]);
  });

  it('DELETE answers the row when it has a result type of its own', async () => {
    await app.http.post('/ticket').send({ title: 'gone' }).expect(201, { id: 1, title: 'gone' });
    await app.http.delete('/ticket/1').expect(200, { title: 'gone' });
    expect(await app.dataSource.manager.count(Ticket)).toBe(0);
  });

  it('has no writes on the whole collection', async () => {
    for (const method of ['put', 'patch', 'delete'] as const) {
      await app.http[method]('/book').send([]).expect(404);
      await app.http[method]('/book/').send({ title: 'new' }).expect(404);
    }
    expect(await books()).toEqual([first]);
  });
});
