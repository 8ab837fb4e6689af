import { RestResource, SortingDefault } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeAll, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';

abstract class Person {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column() age!: number;
  @Column({ select: false }) position!: number;
}

@SortingDefault('name')
abstract class ByName extends Person {}

@Entity()
@RestResource()
class Unsorted extends Person {}
@Entity()
@RestResource()
class Inherited extends ByName {}
@Entity()
@RestResource()
@SortingDefault('age')
class Overridden extends ByName {}
@Entity()
@RestResource()
@SortingDefault(['age', 'id'], 'desc')
class Listed extends Person {}
@Entity()
@SortingDefault('age', 'desc')
@RestResource()
@SortingDefault('name')
class Stacked extends Person {}
@Entity()
@RestResource()
@SortingDefault('position')
class Hidden extends Person {}

const entities = [Unsorted, Inherited, Overridden, Listed, Stacked, Hidden];
const people = [
  { name: 'c', age: 30, position: 4 },
  { name: 'a', age: 20, position: 3 },
  { name: 'b', age: 30, position: 1 },
  { name: 'a', age: 40, position: 2 },
];

describeApp('@SortingDefault', { entities }, (app) => {
  beforeAll(async () => {
    for (const entity of entities) await app.dataSource.manager.insert(entity, structuredClone(people));
  });

  it.each([
    ['/unsorted', [1, 2, 3, 4]],
    ['/inherited', [2, 4, 3, 1]],
    ['/overridden', [2, 1, 3, 4]],
    ['/listed', [4, 3, 1, 2]],
    ['/stacked', [4, 3, 1, 2]],
    ['/hidden', [3, 4, 2, 1]],
    ['/stacked?sort=', [4, 3, 1, 2]],
    ['/stacked?page=1&size=2', [1, 2]],
    ['/stacked?sort=age', [2, 1, 3, 4]],
  ])('%s gives the rows %j', async (path, ids) => {
    const { body } = await app.http.get(path).expect(200);
    expect(body.content ?? body).toEqual(ids.map((id) => ({ ...people[id - 1], id, position: undefined })));
  });
});
