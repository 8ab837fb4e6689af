import { RestResource } from 'restzilla';
import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { beforeAll, describe, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectProblem, pageOf } from '../../support/assertions.js';

@Entity()
@RestResource()
class Item {
  @PrimaryGeneratedColumn() id!: number;
  @Column() group!: number;
}

@Entity()
@RestResource()
class Team {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @OneToMany(() => Player, (player) => player.team) players!: Player[];
}

class Address {
  @Column() city!: string;
}

@Entity()
@RestResource()
class Player {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column() age!: number;
  @Column('decimal', { precision: 6, scale: 2 }) fee!: string;
  @Column() desc!: string;
  @Column('simple-json', { nullable: true }) notes!: object;
  @Column(() => Address) address!: Address;
  @ManyToOne(() => Team) team!: Team | null;
}

const items = Array.from({ length: 255 }, (_, index) => ({ id: index + 1, group: index % 2 }));

describeApp('lists', { entities: [Item, Team, Player] }, (app, { database }) => {
  beforeAll(async () => {
    const { manager } = app.dataSource;
    await manager.insert(Item, structuredClone(items));
    await manager.insert(Team, [{ name: 'z' }, { name: 'y' }]);
    await manager.insert(Player, [
      { name: 'c', age: 30, fee: '100', desc: 'b', address: { city: 'b' }, team: { id: 1 } },
      { name: 'a', age: 9, fee: '20', desc: 'd', address: { city: 'c' }, team: { id: 2 } },
      { name: 'b', age: 30, fee: '3.5', desc: 'a', address: { city: 'a' }, team: null },
      { name: 'd', age: 100, fee: '-1', desc: 'c', address: { city: 'd' }, team: { id: 2 } },
    ]);
  });

  describe('paging', () => {
    it('answers a page with its totals', () =>
      app.http
        .get('/item?page=1&size=2')
        .expect('X-Total-Count', '255')
        .expect(200, {
          content: items.slice(2, 4),
          number: 1,
          size: 2,
          numberOfElements: 2,
          totalElements: 255,
          totalPages: 128,
          first: false,
          last: false,
          empty: false,
        }));

    it.each([
      ['page=0', 0, 10],
      ['size=5', 0, 5],
      ['page=&size=5&sort=', 0, 5],
      ['page=2&size=', 2, 10],
      ['page=25', 25, 10],
      ['page=50&size=5', 50, 5],
      ['page=51&size=5', 51, 5],
      ['page=3000000000', 3e9, 10],
      ['size=251', 0, 250],
      ['page=1&size=99999999999999999999', 1, 250],
    ])('?%s is page %i of size %i', (query, number, size) =>
      app.http
        .get(`/item?${query}`)
        .expect('X-Total-Count', '255')
        .expect(200, pageOf(items.slice(number * size, (number + 1) * size), number, size, 255)),
    );

    it.each(['', 'page=&size=&sort=', '_=1700000000'])('?%s is not paged', (query) =>
      app.http.get(`/item?${query}`).expect(200, items),
    );

    it.each(['page=-1', 'page=1.5', 'page=one', 'page=1e1', 'page=0&page=1', 'size=0', 'size=-1', 'size=NaN'])(
      '?%s is refused',
      async (query) => {
        const errors = { [query.slice(0, 4)]: /whole number|once/ };
        expectProblem(await app.http.get(`/item?${query}`), 400, 'invalid_query', errors);
      },
    );

    it.each(['group', 'group,desc'])('neither repeats nor skips rows that tie on %s', async (sort) => {
      const seen: typeof items = [];
      for (let page = 0; page < 7; page++)
        seen.push(...(await app.http.get(`/item?sort=${sort}&size=40&page=${page}`)).body.content);
      expect(seen.toSorted((a, b) => a.id - b.id)).toEqual(items);
    });
  });

  describe('sorting', () => {
    const idsOf = async (query: string) => {
      const { body } = await app.http.get(`/player?${query}`).expect(200);
      return (body.content ?? body).map(({ id }: Player) => id);
    };

    it.each([
      ['sort=name', [2, 3, 1, 4]],
      ['sort=name,ASC', [2, 3, 1, 4]],
      ['sort=name,desc', [4, 1, 3, 2]],
      ['sort=name%2CDesc', [4, 1, 3, 2]],
      ['sort=age', [2, 1, 3, 4]],
      ['sort=age,name', [2, 3, 1, 4]],
      ['sort=age,name,desc', [4, 1, 3, 2]],
      ['sort=age,desc&sort=name', [4, 3, 1, 2]],
      ['sort=name&sort=name,desc', [2, 3, 1, 4]],
      ['sort=id,desc', [4, 3, 2, 1]],
      ['sort=fee', [4, 3, 2, 1]],
      ['sort=desc', [3, 1, 4, 2]],
      ['sort=desc,desc', [2, 4, 1, 3]],
      ['sort=address.city', [3, 1, 2, 4]],
      ['sort=name&page=1&size=3', [4]],
    ])('?%s gives %j', async (query, ids) => expect(await idsOf(query)).toEqual(ids));

    it('crosses a to-one relation, and keeps the rows that have none', async () => {
      const expected = database === 'postgres' ? [2, 4, 1, 3] : [3, 2, 4, 1];
      expect(await idsOf('sort=team.name')).toEqual(expected);
      expect(await idsOf('sort=team.name&page=1&size=2')).toEqual(expected.slice(2));
    });

    it.each([
      ['/player?sort=nmae', /Did you mean "name"/],
      ['/player?sort=lower(name)', /lower\(name\)/],
      ['/player?sort=name,down', /down/],
      ['/player?sort=name desc', /name desc/],
      ['/player?sort=constructor', /constructor/],
      ['/player?sort=name.length', /name/],
      ['/player?sort=address', /city/],
      ['/player?sort=notes', /notes/],
      ['/team?sort=players.name', /to-one/],
    ])('%s is refused', async (path, message) => {
      expectProblem(await app.http.get(path), 400, 'invalid_query', { sort: message });
    });
  });
});
