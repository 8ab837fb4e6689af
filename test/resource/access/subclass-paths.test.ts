import { Controller } from '@nestjs/common';
import { DefaultCrudService, RestResource, RestService } from 'restzilla';
import {
  ChildEntity,
  Column,
  DeleteDateColumn,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  PrimaryGeneratedColumn,
  TableInheritance,
} from 'typeorm';
import { beforeEach, describe, expect, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, expectProblem, pageOf } from '../../support/assertions.js';
import { ids } from '../../support/exchange.js';

@Entity()
class Team {
  @PrimaryGeneratedColumn() id!: number;
  @Column() lead!: number;
}

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'type' } })
@RestResource({
  bulk: true,
  restore: { enabled: true },
  queries: [
    { parameters: ['title'], method: 'findAllByTitle' },
    { parameters: ['every=1'], method: 'findEvery' },
    { parameters: ['number'], method: 'findNumber', unique: true },
  ],
})
class Doc {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 't' }) title!: string;
  @DeleteDateColumn() deletedAt!: Date | null;
}

@ChildEntity()
@RestResource({ secured: { read: "hasAnyRole('HR', 'AUDIT')", modify: "hasRole('HR')" } })
class Contract extends Doc {}

@ChildEntity()
@RestResource({ scope: ({ user }) => [{ team: { lead: user.id } }, { isShared: true }] })
class Bonus extends Contract {
  @Column({ default: false }) isShared!: boolean;
  @ManyToOne(() => Team) team!: Team | null;
}

/** No resource itself. */
@ChildEntity()
class Annex extends Contract {}

@Entity()
@RestResource()
class Folder {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToMany(() => Doc) @JoinTable() docs!: Doc[];
  @ManyToOne(() => Annex) annex!: Annex | null;
}

/** Reads past the scope. */
@RestService(Doc)
class DocService extends DefaultCrudService<Doc> {
  override findOne(id) {
    return this.repository.findOneBy({ id });
  }
  findEvery() {
    return this.repository.find({ order: { id: 'ASC' } });
  }
  findNumber(number: string) {
    return this.findOne(Number(number));
  }
}

@Controller('public-docs')
@RestResource({ entityType: Doc, secured: 'permitAll', scope: () => ({}) })
class PublicDocs {}

@Controller('bonuses')
@RestResource({ entityType: Bonus })
class Bonuses {}

@Controller('annexes')
@RestResource({ entityType: Annex })
class Annexes {}

const clerk = as({ id: 5 });
const auditor = as({ id: 6, role: 'AUDIT' });
const hr = as({ id: 5, role: 'HR' });
const setup = {
  entities: [Team, Doc, Contract, Bonus, Annex, Folder],
  controllers: [PublicDocs, Bonuses, Annexes],
  providers: [DocService],
  options: { secured: 'isAuthenticated()' },
};

describeApp('the paths to three levels of subclasses', setup, (app) => {
  const rows = () => app.dataSource.query('SELECT * FROM doc ORDER BY id');
  const get = (path, user?) => app.http.get(`${path}${path.includes('?') ? '&' : '?'}fields=id`).set(user ?? {});

  beforeEach(async () => {
    const { manager } = app.dataSource;
    await app.reset();
    await manager.insert(Team, [{ lead: 5 }, { lead: 6 }]);
    await manager.insert(Doc, {});
    await manager.insert(Contract, {});
    await manager.insert(Bonus, [{ team: { id: 1 } }, { team: { id: 2 } }, { isShared: true }]);
    await manager.insert(Annex, {});
    await manager.save(Folder, { docs: ids(1, 2, 3, 4), annex: { id: 6 } });
  });

  describe.each([
    ['no role', clerk, [1]],
    ['the right to read', auditor, [1, 2, 4, 5, 6]],
    ['the right to modify', hr, [1, 2, 3, 5, 6]],
  ])('for a caller with %s', (_, user, keys) => {
    it.each(['/doc', '/public-docs', '/doc?title=t', '/doc?every=1'])('lists their rows at %s', async (path) => {
      expectAnswer(await get(path, user), 200, ids(...keys));
    });

    it('counts and walks only those', async () => {
      expectAnswer(await get('/doc?every=1&size=1', user), 200, pageOf(ids(1), 0, 1, keys.length));
      const walked: unknown[] = [];
      for (let cursor = ''; cursor !== null;) {
        const { body } = await get(`/doc?size=2&sort=id,desc&cursor=${cursor}`, user).expect(200);
        walked.unshift(...body.content.toReversed());
        cursor = body.nextCursor;
      }
      expect(walked).toEqual(ids(...keys));
    });

    it('finds only those through an override', async () => {
      for (const id of [1, 2, 3, 4, 5, 6]) {
        for (const path of [`/doc/${id}`, `/doc?number=${id}`]) {
          await get(path, user).expect(keys.includes(id) ? 200 : 404);
        }
      }
    });
  });

  it("keeps a subclass's rows out of an open controller on the parent", async () => {
    expectProblem(await get('/doc'), 401, 'unauthorized');
    expectAnswer(await get('/public-docs'), 200, ids(1));
    expectProblem(await app.http.post('/public-docs').send({ type: 'Annex' }), 401, 'unauthorized');
  });

  it.each([
    ['/contract', [2, 4, 5, 6]],
    ['/bonus', [4, 5]],
    ['/bonuses', [4, 5]],
    ['/annexes', [6]],
  ])("holds the middle class's rules at %s", async (path, keys) => {
    expectProblem(await get(path, clerk), 403, 'forbidden');
    expectAnswer(await get(path, auditor), 200, ids(...keys));
    expectProblem(await app.http.delete(`${path}/${keys[0]}`).set(auditor), 403, 'forbidden');
  });

  it.each([
    ['rule', auditor, 2],
    ['inherited rule', auditor, 6],
    ['scope', hr, 4],
  ])("refuses a whole bulk write for one row that a subclass's %s keeps", async (_, user, id) => {
    const before = await rows();
    const changes = [1, id].map((id) => ({ id, title: 'x' }));
    expectProblem(await app.http.patch('/doc').set(user).send(changes), 404, 'not_found');
    expectProblem(await app.http.delete(`/doc?id=1&id=${id}`).set(user), 404, 'not_found');
    expect(await rows()).toEqual(before);
  });

  it('writes rows of several classes in bulk', async () => {
    const changes = [1, 2, 3].map((id) => ({ id, title: 'x' }));
    expectAnswer(await app.http.patch('/doc?fields=id,title').set(hr).send(changes), 200, changes);
    await app.http.delete('/doc?id=1&id=3&id=6').set(hr).expect(204);
    expectAnswer(await get('/doc', hr), 200, ids(2, 5));
  });

  it("refuses a write that ends outside a subclass's scope", async () => {
    const before = await rows();
    const post = (body) => app.http.post('/doc?fields=type').set(hr).send(body);
    expectProblem(await post([{}, { type: 'Bonus', team: 2 }]), 403, 'forbidden');
    expectProblem(await app.http.patch('/doc/3').set(hr).send({ team: 2 }), 403, 'forbidden');
    expectProblem(await app.http.patch('/contract/5').set(hr).send({ isShared: false }), 403, 'forbidden');
    expect(await rows()).toEqual(before);
    expectAnswer(await post([{}, { type: 'Bonus', team: 1 }]), 201, [{ type: 'Doc' }, { type: 'Bonus' }]);
  });

  it('restores only what the subclass lets the caller modify', async () => {
    await app.dataSource.manager.softDelete(Doc, [1, 3, 4]);
    expectAnswer(await get('/doc?deleted=only', clerk), 200, ids(1));
    expectAnswer(await get('/doc?deleted=only', hr), 200, ids(1, 3));
    expectProblem(await app.http.post('/doc/4/restore').set(auditor), 404, 'not_found');
    expectProblem(await app.http.post('/doc/4/restore').set(hr), 404, 'not_found');
    expectAnswer(await app.http.post('/doc/3/restore?fields=id').set(hr), 200, { id: 3 });
  });

  it('neither links nor unlinks a refused row of a many-to-many', async () => {
    const send = (user, docs) => app.http.patch('/folder/1?include=docs&fields=docs.id').set(user).send({ docs });
    const linked = async () => {
      const folder = await app.dataSource.manager.findOneOrFail(Folder, { where: {}, relations: { docs: true } });
      return folder.docs.map(({ id }) => id).sort();
    };
    expectInvalid(await send(clerk, [1, 5]), { 'docs.1': 'refers to a row that does not exist' });
    expectAnswer(await send(clerk, []), 200, { docs: [] });
    expect(await linked()).toEqual([2, 3, 4]);
    expectAnswer(await send(hr, [5]), 200, { docs: ids(5) });
    expect(await linked()).toEqual([4, 5]);
  });

  it('guards a relation to a subclass that is no resource by the class above it', async () => {
    const path = '/folder/1?include=annex&fields=annex.title';
    expectProblem(await app.http.post('/folder').set(clerk).send({ annex: 6 }), 403, 'forbidden');
    expectAnswer(await app.http.post('/folder?fields=annex').set(hr).send({ annex: 6 }), 201, { annex: { id: 6 } });
    expectProblem(await app.http.get(path).set(clerk), 403, 'forbidden');
    expectAnswer(await app.http.get(path).set(auditor), 200, { annex: { title: 't' } });
    expectAnswer(await get('/folder?annex.title=t', auditor), 200, ids(1, 2));
  });
});

@Entity()
@TableInheritance({ column: { type: 'int', name: 'kind' } })
@RestResource()
class Part {
  @PrimaryGeneratedColumn() id!: number;
}

@ChildEntity(1)
class Bolt extends Part {}

@ChildEntity(2)
@RestResource({ secured: "hasRole('HR')" })
class Badge extends Part {}

describeApp('subclasses with a numeric discriminator', { entities: [Part, Bolt, Badge] }, (app) => {
  it('keep their rules through the parent', async () => {
    const [bolt, badge] = [1, 2].map((id) => ({ id, kind: id }));
    expectAnswer(await app.http.post('/part').set(clerk).send({ kind: 1 }), 201, bolt);
    expectAnswer(await app.http.post('/part').set(hr).send({ kind: 2 }), 201, badge);
    expectProblem(await app.http.post('/part').set(clerk).send({ kind: 2 }), 403, 'forbidden');
    expectAnswer(await app.http.get('/part').set(clerk), 200, [bolt]);
    expectAnswer(await app.http.get('/part').set(hr), 200, [bolt, badge]);
  });
});
