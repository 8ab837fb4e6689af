import { RestResource } from 'restzilla';
import { Column, Entity, PrimaryColumn, ViewColumn, ViewEntity } from 'typeorm';
import { expect, it } from 'vitest';
import { onDatabases } from '../../support/on-databases.js';

@Entity()
@RestResource()
class Entry {
  @PrimaryColumn() id!: number;
  @Column() total!: number;
}

/** Notes each row that the database looks at. */
@ViewEntity({ name: 'watched', synchronize: false })
@RestResource()
class Watched {
  @ViewColumn() @PrimaryColumn() id!: number;
}

onDatabases(
  'the total of a page',
  { entities: [Entry, Watched] },
  (app) => {
    const seed = () => app.dataSource.query('INSERT INTO entry SELECT n, n % 3 FROM generate_series(1, 9) n');

    it.each([
      [0, [8, 7, 5, 4], 1],
      [1, [2, 1], 1],
      [2, [], 2],
    ])('comes in the query of page %i, unless that is empty', async (page, ids, count) => {
      await seed();
      const queries = await app.queriesOf(async () => {
        const { body } = await app.http.get(`/entry?total[gt]=0&sort=id,desc&size=4&page=${page}`).expect(200);
        expect([body.content.map(({ id }) => id), body.totalElements]).toEqual([ids, 6]);
      });
      expect(queries).toHaveLength(count);
    });

    it('is not counted for a page with room to spare', async () => {
      await seed();
      await app.dataSource.query(
        `CREATE SEQUENCE looks; CREATE VIEW watched AS SELECT id FROM entry WHERE nextval('looks') > id - id`,
      );
      await app.http.get('/watched?size=10&page=0').expect(200).expect('X-Total-Count', '9');
      expect(await app.dataSource.query('SELECT last_value::int AS looks FROM looks')).toEqual([{ looks: 9 }]);
    });
  },
  ['postgres'],
);
