import { get } from 'node:http';
import { ClassSerializerInterceptor, type NestInterceptor } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { parse } from 'csv-parse/sync';
import { DefaultCrudService, type ListQuery, RestField, RestResource, RestService, SortingDefault } from 'restzilla';
import { map } from 'rxjs';
import { Column, Entity, JoinTable, ManyToMany, ManyToOne, PrimaryColumn, type Relation } from 'typeorm';
import { beforeAll, beforeEach, expect, it, vi } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { expectProblem } from '../../support/assertions.js';

class Address {
  @Column({ default: 'Oslo' }) city!: string;
}

@Entity()
@RestResource()
class Tag {
  @PrimaryColumn() id!: number;
  @Column() name!: string;
}

@Entity()
@RestResource({ csv: true, pagedOnly: true, queries: [{ parameters: ['named'], method: 'findAllByName' }] })
class PriceList {
  @PrimaryColumn() id!: number;
  @Column({ type: 'varchar', nullable: true }) name!: string | null;
  @Column({ type: 'decimal', precision: 6, scale: 2, default: -1.5 }) price!: string;
  @Column({ type: 'simple-json', nullable: true }) extra!: object;
  @Column({ default: 0 }) @RestField({ read: "hasRole('ADMIN')" }) cost!: number;
  @Column(() => Address) address!: Address;
  @ManyToOne(() => Tag) main!: Relation<Tag>;
  @ManyToMany(() => Tag) @JoinTable() tags!: Tag[];
}

@Entity()
@SortingDefault('rank', 'desc')
@RestResource({ csv: true, scope: ({ user }) => (user?.role ? {} : { isOpen: true }) })
class Line {
  @PrimaryColumn() id!: number;
  @Column() @RestField({ read: false }) rank!: number;
  @Column() isOpen!: boolean;
}

const batches = { count: 0, failsAt: Infinity };

@RestService(Line)
class LineService extends DefaultCrudService<Line> {
  override findAll(query: ListQuery<Line>) {
    if (++batches.count === batches.failsAt) throw new Error('Half-way.');
    return super.findAll(query);
  }
}

const TEXTS = ['a,"b"\nc\rd', 'é😀', '=1+1', '+1', '-1+1', '@SUM(A1)', '\t=1', ' =1', '-12.5', 'x;=1'];
const LINES = Array.from({ length: 5000 }, (_, id) => ({ id, rank: id % 7, isOpen: id % 10 > 0 }));

describeApp(
  'CSV',
  { entities: [Tag, PriceList, Line], providers: [LineService], options: { limits: { csvRows: 4900, rows: 10 } } },
  (app) => {
    beforeAll(async () => {
      const { manager } = app.dataSource;
      await manager.save(Tag, { id: 1, name: 'new' });
      await manager.save(PriceList, [
        { id: 0, name: null, extra: { a: [1] }, main: { id: 1 }, tags: [{ id: 1 }] },
        ...TEXTS.map((name, index) => ({ id: index + 1, name })),
      ]);
      for (let start = 0; start < LINES.length; start += 1000)
        await manager.insert(Line, LINES.slice(start, start + 1000));
    });
    beforeEach(() => void Object.assign(batches, { count: 0, failsAt: Infinity }));
    const records = async (path: string, user?: object) =>
      parse((await app.http.get(path).set(as(user)).expect(200)).text, { bom: true });

    it('is a download with a byte-order mark, dotted columns and JSON text', async () => {
      const { text, headers } = await app.http.get('/price-list?id=0&include=tags').set('Accept', 'text/csv');
      expect(text).toBe(
        '\uFEFFid,name,price,extra,address.city,main.id,tags\r\n0,,-1.50,"{""a"":[1]}",Oslo,1,"[{""id"":1,""name"":""new""}]"\r\n',
      );
      expect(headers).toMatchObject({
        'content-type': 'text/csv; charset=utf-8',
        'content-disposition': 'attachment; filename="price-list.csv"',
        vary: 'Accept',
      });
    });

    it('keeps text as text, and negative numbers as numbers', async () => {
      const names = (await records('/price-list?format=csv&fields=name')).flat();
      expect(names).toEqual([
        'name',
        '',
        TEXTS[0],
        'é😀',
        "'=1+1",
        "'+1",
        "'-1+1",
        "'@SUM(A1)",
        "'\t=1",
        "' =1",
        '-12.5',
        'x;=1',
      ]);
    });

    it("follows the list's filters, sort, fields, paging, custom queries and field rules", async () => {
      const path = '/price-list?format=csv&id[lt]=2&sort=id,desc&include=main&fields=id,cost,main.name';
      expect(await records(path, { role: 'ADMIN' })).toEqual([
        ['id', 'cost', 'main.name'],
        ['1', '0', ''],
        ['0', '0', 'new'],
      ]);
      expectProblem(await app.http.get(path), 400, 'invalid_query', ['fields']);
      expect(await records('/price-list?format=csv&fields=id&size=2&page=1')).toEqual([['id'], ['2'], ['3']]);
      expect(await records('/price-list?format=csv&fields=id&named=-12.5')).toEqual([['id'], ['9']]);
      expect(await records('/price-list?format=csv&fields=id&id=99')).toEqual([['id']]);
    });

    it('is chosen by format, and else by Accept', async () => {
      const typeOf = async (query: string, accept: string) =>
        (await app.http.get(`/price-list?${query}`).set('Accept', accept)).type;
      expect(await typeOf('', 'application/json, text/csv')).toBe('application/json');
      expect(await typeOf('', 'application/json;q=0.5, text/csv')).toBe('text/csv');
      expect(await typeOf('format=json', 'text/csv')).toBe('application/json');
      expectProblem(await app.http.get('/price-list?format=xml'), 400, 'invalid_query', ['format']);
      expectProblem(await app.http.get('/tag?format=csv'), 400, 'invalid_query', ['format']);
    });

    it('goes through the service in batches, within the scope and in the default order', async () => {
      const expected = LINES.filter(({ isOpen }) => isOpen).sort(
        (one, other) => other.rank - one.rank || one.id - other.id,
      );
      expect(await records('/line?format=csv')).toEqual([
        ['id', 'isOpen'],
        ...expected.map(({ id }) => [String(id), 'true']),
      ]);
      expect(batches.count).toBe(4);
    });

    it('is refused before the first byte when it has too many rows', async () => {
      expectProblem(
        await app.http.get('/line?format=csv').set(as({ role: 'A' })),
        400,
        'limit_exceeded',
        [],
        /csvRows/,
      );
    });

    it('breaks the response when it fails half-way', async () => {
      batches.failsAt = 4;
      const ending = await new Promise((resolve) => {
        const request = get(`${app.url}/line?format=csv`, (response) =>
          response.resume().on('close', () => resolve(response.complete)),
        );
        request.on('error', () => resolve(false));
      });
      expect(ending).toBe(false);
      await vi.waitFor(() => expect(app.logs.error.join()).toContain('Half-way.'));
    });
  },
);

@Entity()
@RestResource({
  csv: true,
  queries: [
    { parameters: ['ranked=true'], method: 'ranked' },
    { parameters: ['rebuilt=true'], method: 'rebuilt' },
  ],
})
class Score {
  @PrimaryColumn() id!: number;
}

@RestService(Score)
class ScoreService extends DefaultCrudService<Score> {
  ranked() {
    return [3, 9999, 1].map((id) => Object.assign(new Score(), { id }));
  }

  async rebuilt(query: ListQuery<Score>) {
    const content = (await this.findAll(query)).content.filter(({ id }) => id % 1000 === 100);
    return { content, totalElements: content.length };
  }
}

const envelope: NestInterceptor = { intercept: (_, next) => next.handle().pipe(map((data) => ({ data }))) };

describeApp(
  'CSV among interceptors and custom queries',
  {
    entities: [Score],
    providers: [ScoreService],
    configure: (app) => app.useGlobalInterceptors(new ClassSerializerInterceptor(app.get(Reflector)), envelope),
  },
  (app) => {
    const IDS = Array.from({ length: 2500 }, (_, id) => id);
    beforeAll(() =>
      app.dataSource.manager.insert(
        Score,
        IDS.map((id) => ({ id })),
      ),
    );
    const idsOf = async (query: string) => {
      const { text } = await app.http.get(`/score?format=csv&${query}`).expect(200).expect('Content-Type', /csv/);
      return parse(text, { bom: true, from: 2 }).map(([id]) => Number(id));
    };

    it('is not put in the envelope that JSON gets', async () => {
      expect(await idsOf('')).toEqual(IDS);
      await app.http.get('/score?id=1').expect(200, { data: [{ id: 1 }] });
    });

    it.each([
      ['ranked=true', [3, 9999, 1]],
      ['rebuilt=true', [100, 1100, 2100]],
    ])('has the rows of the list for %s', async (query, ids) => {
      await app.http.get(`/score?${query}`).expect(200, { data: ids.map((id) => ({ id })) });
      expect(await idsOf(query)).toEqual(ids);
    });
  },
);
