import { DefaultCrudService, RestAction, RestResource, RestService } from 'restzilla';
import {
  Column,
  DeleteDateColumn,
  Entity,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
  Unique,
} from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, expectProblem, stored } from '../../support/assertions.js';

@Entity()
@RestResource({ lookup: 'slug', nested: ['sites'], scope: () => ({ isOpen: true }), restore: { enabled: true } })
class Company {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 20, unique: true }) slug!: string;
  @Column({ default: true }) isOpen!: boolean;
  @DeleteDateColumn({ select: false }) deletedAt!: Date;
  @OneToMany(() => Site, (site) => site.company) sites!: Site[];
}

@Entity()
@Unique(['company', 'code'])
@RestResource({ basePath: 'firm/:companyId/site', lookup: 'code', bulk: true })
class Site {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 20 }) code!: string;
  @ManyToOne(() => Company, (company) => company.sites, { nullable: false }) company!: Relation<Company>;
}

@Entity()
@RestResource({ basePath: 'by/:firm/:floor/desk', params: { firm: 'site.company.slug' } })
class Desk {
  @PrimaryGeneratedColumn() id!: number;
  @Column() floor!: number;
  @ManyToOne(() => Site) site!: Relation<Site>;
}

const found: unknown[] = [];

@RestService(Site)
class SiteService extends DefaultCrudService<Site> {
  override findOne(id) {
    found.push(id);
    return super.findOne(id);
  }
  @RestAction() shout(site: Site) {
    site.code = site.code.toUpperCase();
  }
}

describeApp(
  'parameters in paths',
  { entities: [Company, Site, Desk], providers: [SiteService], options: { strict: true } },
  (app) => {
    beforeEach(async () => {
      await app.reset();
      const { manager } = app.dataSource;
      await manager.insert(Company, [{ slug: 'acme' }, { slug: 'é/x' }, { slug: 'shut', isOpen: false }]);
      await manager.insert(Site, [
        { code: 'hq', company: { id: 1 } },
        { code: 'hq', company: { id: 2 } },
      ]);
      await manager.insert(Desk, [
        { floor: 1, site: { id: 1 } },
        { floor: 2, site: { id: 1 } },
        { floor: 1, site: { id: 2 } },
      ]);
    });
    const ids = async (path: string) => (await app.http.get(path).expect(200)).body.map(({ id }) => id);

    it('narrow the rows, listed or named like a property', async () => {
      expect(await ids('/firm/2/site')).toEqual([2]);
      expect(await ids('/firm/9/site')).toEqual([]);
      expect(await ids('/by/acme/1/desk')).toEqual([1]);
      expectProblem(await app.http.get('/by/acme/1/desk/2'), 404, 'not_found');
      expectProblem(await app.http.delete('/firm/1/site?id=2'), 404, 'not_found');
      for (const path of ['/firm/x/site', '/firm/99999999999/site', '/by/acme/1.5/desk']) {
        expectProblem(await app.http.get(path), 404, 'not_found');
      }
    });

    it('are stamped on new rows, and hold them', async () => {
      const created = await app.http.post('/firm/2/site').send({ code: 'lab' });
      expectAnswer(created, 201, { id: 3, code: 'lab', company: { id: 2 } });
      expect(created.headers.location).toBe('/firm/2/site/lab');
      expectAnswer(await app.http.post('/by/acme/7/desk').send({ site: 1 }), 201, { id: 4, floor: 7, site: { id: 1 } });
      expectProblem(await app.http.post('/by/acme/7/desk').send({ site: 2 }), 401, 'unauthorized');
      expectProblem(await app.http.patch('/firm/2/site/lab').send({ company: 1 }), 401, 'unauthorized');
      for (const id of [3, 9])
        expectProblem(await app.http.post(`/firm/${id}/site`).send({ code: 'x' }), 404, 'not_found');
      expect([(await stored(app, Site)).length, (await stored(app, Desk)).length]).toEqual([3, 4]);
    });

    it('name a row by its lookup column on every route', async () => {
      const path = `/company/${encodeURIComponent('é/x')}`;
      expectAnswer(await app.http.get(path), 200, { id: 2, slug: 'é/x', isOpen: true });
      expectProblem(await app.http.get('/company/2'), 404, 'not_found', [], 'There is no Company with the slug 2.');
      expectProblem(await app.http.patch('/company/shut').send({}), 404, 'not_found');
      await app.http.patch(path).send({ slug: 'new' }).expect(200);
      await app.http.put('/company/new').send({ slug: 'newer' }).expect(200);
      await app.http.delete('/company/newer').expect(204);
      expectAnswer(await app.http.post('/company/newer/restore'), 200, { id: 2, slug: 'newer', isOpen: true });
      expect((await app.http.post('/company').send({ slug: 'a b' })).headers.location).toBe('/company/a%20b');
    });

    it('give an overridden service the key, also below a parent and in an action', async () => {
      found.length = 0;
      expectAnswer(await app.http.get('/firm/2/site/hq?fields=id'), 200, { id: 2 });
      expectAnswer(await app.http.get('/company/acme/sites/hq?fields=id'), 200, { id: 1 });
      expect(found).toEqual([2, 1]);
      expectAnswer(await app.http.post('/firm/2/site/hq/shout?fields=id,code'), 200, { id: 2, code: 'HQ' });
      const own = await app.queriesOf(() => app.http.get('/firm/1/site'));
      expect(await app.queriesOf(() => app.http.get('/company/acme/sites'))).toHaveLength(own.length + 1);
    });

    it('refuse a lookup value that no URL can hold', async () => {
      const message = expect.stringContaining('part of a URL');
      expectInvalid(await app.http.post('/company').send({ slug: '..' }), { slug: message });
      expectInvalid(await app.http.patch('/company/acme').send({ slug: '' }), { slug: message });
    });

    it('are in OpenAPI with their types', () => {
      const { parameters } = app.openApi().paths['/firm/{companyId}/site/{code}']!.get!;
      expect(parameters!.filter((one) => one['in'] === 'path').map((one) => [one['name'], one['schema'].type])).toEqual(
        [
          ['companyId', 'integer'],
          ['code', 'string'],
        ],
      );
    });
  },
);
