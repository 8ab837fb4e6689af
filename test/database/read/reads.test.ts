import { Expose } from 'class-transformer';
import { RestResource } from 'restzilla';
import {
  AfterLoad,
  Column,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  ViewColumn,
  ViewEntity,
} from 'typeorm';
import { expect, it } from 'vitest';
import { expectAnswer, expectProblem } from '../../support/assertions.js';
import { onDatabases } from '../../support/on-databases.js';

@Entity()
class Currency {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar') sign!: string;
}

@Entity()
@RestResource()
class Price {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Currency, { eager: true }) currency!: Currency;
  @Expose() label!: string;
  @AfterLoad() describe() {
    this.label = this.currency.sign;
  }
}

@Entity()
@RestResource()
class Fee {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Currency, { eager: true }) currency!: Currency;
  @Expose() get sign() {
    return this.currency.sign;
  }
}

@Entity('ranked', {
  orderBy: { score: { order: 'ASC', nulls: 'NULLS LAST' }, bonus: { order: 'ASC', nulls: 'NULLS FIRST' } },
})
@RestResource()
class Ranked {
  @PrimaryGeneratedColumn() id!: number;
  @Column('int', { nullable: true }) score!: number;
  @Column('int', { nullable: true }) bonus!: number;
}

@ViewEntity({ expression: 'SELECT score, COUNT(*) AS total FROM ranked WHERE score IS NOT NULL GROUP BY score' })
@RestResource({ readOnly: true })
class Tally {
  @ViewColumn() score!: number;
  @ViewColumn() total!: number;
}

@Entity()
@RestResource()
class Odd {
  @PrimaryGeneratedColumn() id!: number;
  @OneToOne(() => Currency) one!: Currency;
  @ManyToMany(() => Currency) many!: Currency[];
  @OneToMany(() => Currency, (currency) => currency.sign) byColumn!: Currency[];
}

onDatabases('reads', { entities: [Currency, Price, Fee, Ranked, Tally] }, (app) => {
  it('give a load listener and a getter their eager relation, whichever fields are asked for', async () => {
    await app.dataSource.manager.insert(Currency, { sign: '€' });
    for (const entity of [Price, Fee]) await app.dataSource.manager.insert(entity, { currency: { id: 1 } });
    expectAnswer(await app.http.get('/price?fields=id'), 200, [{ id: 1 }]);
    expectAnswer(await app.http.get('/price/1?fields=label'), 200, { label: '€' });
    expectAnswer(await app.http.get('/fee?fields=sign'), 200, [{ sign: '€' }]);
    expectAnswer(await app.http.post('/price?fields=label').send({ currency: 1 }), 201, { label: '€' });
  });

  it('put nulls where orderBy says, by page and by cursor', async () => {
    const rows = [
      [null, 1],
      [2, 1],
      [2, null],
      [null, null],
      [1, 5],
      [2, null],
    ];
    await app.http
      .post('/ranked')
      .send(rows.map(([score, bonus]) => ({ score, bonus })))
      .expect(201);
    const order = [5, 3, 6, 2, 4, 1];
    expect((await app.http.get('/ranked')).body.map(({ id }) => id)).toEqual(order);
    const walked = [];
    for (let cursor = ''; cursor !== null;) {
      const { body } = await app.http.get(`/ranked?size=1&cursor=${cursor}`).expect(200);
      walked.push(body.content[0].id);
      cursor = body.nextCursor;
    }
    expect(walked).toEqual(order);
  });

  it('list a read-only view that has no key', async () => {
    await app.http
      .post('/ranked')
      .send([3, 1, 3, 2].map((score) => ({ score })))
      .expect(201);
    expectAnswer(await app.http.get('/tally?total=2'), 200, [{ score: 3, total: 2 }]);
    expect((await app.http.get('/tally?page=1&size=1')).body).toMatchObject({
      content: [{ score: 2, total: 1 }],
      totalElements: 3,
    });
    expectProblem(await app.http.get('/tally?cursor='), 400, 'invalid_query', {
      cursor: 'needs rows with a key, which these lack. Use "page"',
    });
    expect(Object.keys(app.openApi().paths).filter((path) => path.startsWith('/tally'))).toEqual(['/tally']);
  });
});

onDatabases(
  'relations with no join',
  { entities: [Currency, Odd] },
  (app) => {
    it('are left out, and named at start-up', async () => {
      expectAnswer(await app.http.post('/odd').send({}), 201, { id: 1 });
      await app.http.delete('/odd/1').expect(204);
      for (const name of ['one', 'many', 'byColumn'])
        expect(app.logs.warn.join()).toContain(`[relation-unloadable:Odd.${name}]`);
    });
  },
  ['sqlite'],
);

function countries(database) {
  const code = {
    postgres: { type: 'citext' },
    mariadb: { type: 'varchar' },
    sqlite: { type: 'varchar', collation: 'NOCASE' },
  }[database];

  @Entity()
  @RestResource({ bulk: true, include: ['cities'] })
  class Country {
    @PrimaryColumn(code) code!: string;
    @Column('varchar', { default: '' }) name!: string;
    @OneToMany(() => City, (city) => city.country, { cascade: true }) cities!: object[];
  }

  @Entity()
  @RestResource({ bulk: true })
  class City {
    @PrimaryGeneratedColumn() id!: number;
    @Column({ ...code, nullable: true }) countryCode!: string;
    @ManyToOne(() => Country, (country) => country.cities) country!: Country;
    @ManyToMany(() => Country) @JoinTable() partners!: Country[];
  }
  return { entities: [Country, City] };
}

onDatabases('keys that match in any letter case', countries, (app) => {
  it('pair rows as the database does', async () => {
    await app.http
      .post('/country')
      .send([{ code: 'NL' }, { code: 'BE' }])
      .expect(201);
    await app.dataSource.manager.insert('City', [{ countryCode: 'nl' }, { countryCode: 'NL' }]);
    const { body } = await app.http.get('/country?include=cities');
    expect(body.map(({ code, cities }) => [code, cities.map(({ id }) => id)])).toEqual([
      ['BE', []],
      ['NL', [1, 2]],
    ]);
    expectAnswer(await app.http.put('/country/NL?include=cities').send(body[1]), 200, body[1]);

    const linked = await app.http
      .patch('/city/1?include=partners')
      .send({ partners: ['nl', 'be', 'NL'] })
      .expect(200);
    expect(linked.body.partners.map(({ code }) => code)).toEqual(['BE', 'NL']);

    await app.http.delete('/city?id=1&id=2').expect(204);
    await app.http.delete('/country?code=nl&code=be').expect(204);
    expectAnswer(await app.http.get('/country'), 200, []);
  });
});
