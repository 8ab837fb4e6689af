import { defineMapping, Mapping, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, expectProblem, stored } from '../../support/assertions.js';

class ArticleForm {
  title!: string;
  body!: string;
}
class NewArticleForm extends ArticleForm {
  slug!: string;
}
class ArticleRow {
  id!: number;
  @Mapping('title') headline!: string;
}
class ArticleResult {
  id!: number;
  title!: string;
  body!: string;
}
class Receipt {
  slug!: string;
}

@Entity()
@RestResource({
  inputType: ArticleForm,
  resultType: () => ArticleResult,
  findAll: { resultType: ArticleRow },
  create: { inputType: () => NewArticleForm, resultType: Receipt },
  delete: { resultType: ArticleRow },
})
class Article {
  @PrimaryGeneratedColumn() id!: number;
  @Column() slug!: string;
  @Column() title!: string;
  @Column() body!: string;
}

class CarDto {
  id!: number;
  seats!: number;
}

@Entity()
@RestResource({ inputType: CarDto, resultType: CarDto })
class Car {
  @PrimaryGeneratedColumn() id!: number;
  @Column() seatCount!: number;
}

class PlaneDto {
  id!: number;
  @Mapping('seatCount') seats!: number;
  @Mapping({ path: 'isJet', values: { true: 'jet', false: 'propeller' } }) engine!: string;
}

@Entity()
@RestResource({ inputType: PlaneDto, resultType: PlaneDto })
class Plane {
  @PrimaryGeneratedColumn() id!: number;
  @Column() seatCount!: number;
  @Column() isJet!: boolean;
}

const carToDto = defineMapping(Car, CarDto, { fields: { seats: 'seatCount' } });
const setup = { entities: [Article, Car, Plane], options: { mapper: { mappings: [carToDto, carToDto.inverse()] } } };
const first = { id: 1, slug: 'first', title: 'First', body: 'Text' };

describeApp('types per operation', setup, (app) => {
  beforeEach(async () => {
    await app.reset();
    await app.dataSource.manager.insert(Article, { slug: 'first', title: 'First', body: 'Text' });
  });

  it('lists with the result of findAll, and shows one row with that of the resource', async () => {
    expectAnswer(await app.http.get('/article?sort=headline'), 200, [{ id: 1, headline: 'First' }]);
    expectAnswer(await app.http.get('/article/1'), 200, { id: 1, title: 'First', body: 'Text' });
    expectProblem(await app.http.get('/article?body=Text'), 400, 'invalid_query', { body: expect.any(String) });
  });

  it('creates with its own form and result, and gives the location though the result has no key', async () => {
    const response = await app.http.post('/article').send({ slug: 'second', title: 'Second', body: 'More' });
    expectAnswer(response, 201, { slug: 'second' });
    expect(response.headers.location).toBe('/article/2');
    expect(await stored(app, Article)).toEqual([first, { id: 2, slug: 'second', title: 'Second', body: 'More' }]);
  });

  it.each(['put', 'patch'] as const)('takes the form of the resource for a %s', async (method) => {
    const body = { title: 'New', body: 'Newer' };
    expectInvalid(await app.http[method]('/article/1').send({ ...body, slug: 'x' }), { slug: 'is not a known field' });
    expectAnswer(await app.http[method]('/article/1').send(body), 200, { id: 1, ...body });
    expect(await stored(app, Article)).toEqual([{ ...first, ...body }]);
  });

  it('answers a delete that has its own result with the row and its key', async () => {
    expectAnswer(await app.http.delete('/article/1'), 200, { id: 1, headline: 'First' });
    expect(await stored(app, Article)).toEqual([]);
  });

  it('applies the mappings of the module in both directions', async () => {
    expectAnswer(await app.http.post('/car').send({ seats: 4 }), 201, { id: 1, seats: 4 });
    expectAnswer(await app.http.put('/car/1').send({ id: 1, seats: 5 }), 200, { id: 1, seats: 5 });
    expectAnswer(await app.http.get('/car?seats=5&sort=seats'), 200, [{ id: 1, seats: 5 }]);
    expectInvalid(await app.http.patch('/car/1').send({ seats: 'x' }), { seats: 'must be a whole number' });
    expect(await stored(app, Car)).toEqual([{ id: 1, seatCount: 5 }]);
  });

  it('never lets a form with a generated key choose or move the row', async () => {
    await app.http.post('/car').send({ seats: 4 }).expect(201);
    expectAnswer(await app.http.post('/car').send({ id: 1, seats: 2 }), 201, { id: 2, seats: 2 });
    expectInvalid(await app.http.patch('/car/1').send({ id: 2, seats: 9 }), { id: expect.any(String) });
    expect(await stored(app, Car)).toEqual([
      { id: 1, seatCount: 4 },
      { id: 2, seatCount: 2 },
    ]);
  });

  it('answers 204 to a delete when only the resource has a result', async () => {
    await app.dataSource.manager.insert(Car, { seatCount: 4 });
    expectAnswer(await app.http.delete('/car/1'), 204, {});
  });

  it('uses one decorated class as both form and result', async () => {
    const plane = { id: 1, seats: 4, engine: 'jet' };
    expectAnswer(await app.http.post('/plane').send({ seats: 4, engine: 'jet' }), 201, plane);
    expectAnswer(await app.http.patch('/plane/1').send({ engine: 'propeller' }), 200, {
      ...plane,
      engine: 'propeller',
    });
    expect(await stored(app, Plane)).toEqual([{ id: 1, seatCount: 4, isJet: false }]);
  });
});
