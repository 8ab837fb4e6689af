import type { OpenAPIObject } from '@nestjs/swagger';
import { RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn, ViewColumn, ViewEntity } from 'typeorm';
import { beforeAll, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { pageOf } from '../../support/assertions.js';

abstract class Named {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

@Entity('lines')
@RestResource()
class OrderLine extends Named {}
@Entity()
@RestResource()
class APIKey extends Named {}
@Entity()
@RestResource()
class S3Bucket extends Named {}
@Entity()
@RestResource({ basePath: 'admin/people' })
class Person extends Named {}
@Entity()
@RestResource({ basePath: '/slashed/' })
class Slash extends Named {}
@Entity()
@RestResource({ basePath: 'staff' })
class Staff extends Named {}
@Entity()
@RestResource({ basePath: 'staff/roles' })
class Role extends Named {}
@Entity()
@RestResource({ readOnly: true, bulk: true })
class Country extends Named {}
@Entity()
@RestResource({ pagedOnly: true })
class Event extends Named {}
@Entity()
@RestResource({ patch: false })
class Draft extends Named {}
@Entity()
@RestResource({ update: { enabled: false }, delete: { enabled: false } })
class Entry extends Named {}
@Entity()
@RestResource({ findAll: { enabled: false }, findOne: { enabled: false } })
class Vote extends Named {}
@Entity()
@RestResource({ readOnly: true, create: { enabled: true } })
class Signature extends Named {}
@Entity()
class Internal extends Named {}

@ViewEntity({ expression: 'SELECT id, name FROM country' })
@RestResource()
class CountryView {
  @ViewColumn() id!: number;
  @ViewColumn() name!: string;
}

const tables = [OrderLine, APIKey, S3Bucket, Person, Slash, Staff, Role, Country, Event, Draft, Entry, Vote, Signature];
const ROUTES = {
  list: ['get', '', 200],
  one: ['get', '/1', 200],
  post: ['post', '', 201],
  put: ['put', '/1', 200],
  patch: ['patch', '/1', 200],
  delete: ['delete', '/1', 204],
} as const;
const ALL = Object.keys(ROUTES);

describeApp('@RestResource options', { entities: [...tables, Internal, CountryView] }, (app) => {
  let paths: OpenAPIObject['paths'];

  beforeAll(async () => {
    ({ paths } = app.openApi());
    for (const table of tables) await app.dataSource.manager.insert(table, { name: table.name });
  });

  it('pagedOnly always answers a page', () =>
    app.http
      .get('/event')
      .expect('X-Total-Count', '1')
      .expect(200, pageOf([{ id: 1, name: 'Event' }])));

  it('a path inside that of another resource is not taken for an id', () =>
    app.http.get('/staff/roles').expect(200, [{ id: 1, name: 'Role' }]));

  it.each([
    ['/order-line', ALL],
    ['/api-key', ALL],
    ['/s3-bucket', ALL],
    ['/admin/people', ALL],
    ['/slashed', ALL],
    ['/staff/roles', ALL],
    ['/person', []],
    ['/internal', []],
    ['/country', ['list', 'one']],
    ['/country-view', ['list', 'one']],
    ['/draft', ['list', 'one', 'post', 'put', 'delete']],
    ['/entry', ['list', 'one', 'post']],
    ['/vote', ['post', 'put', 'patch', 'delete']],
    ['/signature', ['list', 'one', 'post']],
  ])('%s serves and documents %j, and answers 404 to the rest', async (path, served: string[]) => {
    for (const [name, [method, suffix, status]] of Object.entries(ROUTES)) {
      const body = method === 'get' || method === 'delete' ? undefined : { name: 'new' };
      const response = await app.http[method](path + suffix).send(body);
      const isDocumented = !!paths[path + suffix.replace('1', '{id}')]?.[method];
      const isServed = served.includes(name);
      expect([name, response.status, isDocumented]).toEqual([name, isServed ? status : 404, isServed]);
    }
  });

  it('readOnly drops the bulk routes too', async () => {
    await app.http
      .patch('/country')
      .send([{ id: 1, name: 'new' }])
      .expect(404);
    await app.http.delete('/country?id=1').expect(404);
    expect(await app.dataSource.manager.find(Country)).toEqual([{ id: 1, name: 'Country' }]);
  });
});
