import {
  CrudRepository,
  DefaultCrudService,
  type ListQuery,
  Mapping,
  RestField,
  RestRepository,
  RestResource,
  RestService,
} from 'restzilla';
import {
  BeforeRemove,
  Column,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  RelationId,
  Tree,
  TreeChildren,
  TreeParent,
  ViewColumn,
  ViewEntity,
} from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, expectProblem } from '../../support/assertions.js';

const ADMIN = "hasRole('ADMIN')";
const admin = as({ roles: ['ADMIN'] });

for (const kind of ['closure-table', 'materialized-path', 'nested-set'] as const) {
  @Entity()
  @Tree(kind)
  @RestResource({ bulk: true, scope: () => ({ owner: 1 }) })
  class Node {
    @PrimaryGeneratedColumn() id!: number;
    @Column('int') owner!: number;
    @Column('varchar', { default: '' }) note!: string;
    @TreeParent() parent!: object | null;
    @TreeChildren({ cascade: true }) children!: object[];
    @BeforeRemove() listen() {}
  }

  @RestService(Node)
  class NodeService extends DefaultCrudService<Node> {
    override create(node: Node) {
      return super.create({ ...node, note: 'made' } as Node);
    }
    override update(node: Node, previous: Node) {
      return super.update({ ...node, note: 'changed' } as Node, previous);
    }
  }

  describeApp(`a ${kind} whose service saves copies`, { entities: [Node], providers: [NodeService] }, (app) => {
    beforeEach(async () => {
      await app.reset();
      for (const parent of [null, 1, 2, 1]) await app.http.post('/node').send({ parent }).expect(201);
    });
    const lineOf = async (id: number) =>
      (await app.dataSource.getTreeRepository(Node).findAncestors({ id } as Node)).map((node) => node.id).sort();

    it('moves a node, but not below itself', async () => {
      expectInvalid(await app.http.patch('/node/2').send({ parent: 3 }), {
        parent: 'must not be the row itself, or a row below it',
      });
      expectAnswer(await app.http.patch('/node/2').send({ parent: 4 }), 200, {
        id: 2,
        owner: 1,
        note: 'changed',
        parent: { id: 4 },
      });
      expect(await lineOf(3)).toEqual([1, 2, 3, 4]);
    });

    it('creates children through their service', async () => {
      await app.http
        .post('/node')
        .send({ parent: 4, children: [{}] })
        .expect(201);
      expectAnswer(await app.http.get('/node/6'), 200, { id: 6, owner: 1, note: 'made', parent: { id: 5 } });
      expect(await lineOf(6)).toEqual([1, 4, 5, 6]);
    });

    it('moves a child that the same request drops', async () => {
      await app.http
        .patch('/node')
        .send([
          { id: 2, children: [] },
          { id: 3, parent: 4 },
        ])
        .expect(200);
      expect(await lineOf(3)).toEqual([1, 3, 4]);
    });

    it('deletes a parent and its child one by one, whichever is named first', async () => {
      await app.http.delete('/node?id=2&id=3').expect(204);
      expectAnswer(await app.http.get('/node?fields=id'), 200, [{ id: 1 }, { id: 4 }]);
    });

    it.skipIf(kind === 'nested-set')('keeps the index of a node that one request moves twice', async () => {
      await app.http.patch('/node/3').send({ parent: null }).expect(200);
      await app.http
        .patch('/node')
        .send([
          { id: 4, children: [3] },
          { id: 3, parent: 2 },
        ])
        .expect(200);
      expect(await lineOf(3)).toEqual([1, 2, 3]);
    });
  });
}

@Entity()
@RestResource({ scope: ({ user }) => ({ owner: (user as { id: number }).id }) })
class Account {
  @PrimaryColumn() id!: string;
  @Column() owner!: number;
}

@RestRepository(Account)
class AccountRepository extends CrudRepository<Account> {
  override save(account, options?) {
    return super.save({ ...account }, options);
  }
}

@Entity()
@RestResource({ secured: ADMIN })
class Vault {
  @PrimaryGeneratedColumn() id!: number;
}

@Entity()
@RestResource()
class Team {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 1 }) size!: number;
}

@Entity()
@RestResource()
class Clerk {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToMany(() => Vault) @JoinTable() vaults!: Vault[];
  @RelationId('vaults') vaultIds!: number[];
  @ManyToOne(() => Team) team!: Team;
  @RestField({ read: ADMIN }) @RelationId('team') teamId!: number;
  @ManyToMany(() => Team) @JoinTable() helps!: Team[];
  @RestField({ write: ADMIN }) @RelationId('helps') helpIds!: number[];
}

@ViewEntity({ expression: 'SELECT size FROM team' })
@RestResource({ readOnly: true, scope: () => ({ size: 1 }), queries: [{ parameters: ['listed'], method: 'listed' }] })
class Size {
  @ViewColumn() size!: number;
}

@RestService(Size)
class SizeService extends DefaultCrudService<Size> {
  override async findAll(query: ListQuery<Size>) {
    const page = await super.findAll(query);
    return { ...page, content: page.content.map((row) => ({ ...row })) };
  }
  async listed(_listed: string, query: ListQuery<Size>) {
    return (await super.findAll(query)).content;
  }
}

describeApp(
  'rules and overrides over what TypeORM stores',
  { entities: [Account, Vault, Team, Clerk, Size], providers: [AccountRepository, SizeService] },
  (app) => {
    beforeEach(async () => {
      await app.reset();
      for (const path of ['/vault', '/team', '/team']) await app.http.post(path).set(admin).send({}).expect(201);
      await app.http
        .post('/clerk')
        .set(admin)
        .send({ vaultIds: [1], teamId: 1, helpIds: [1] })
        .expect(201);
    });

    it("does not let a POST overwrite another's row through a repository that saves a copy", async () => {
      await app.http
        .post('/account')
        .set(as({ id: 1 }))
        .send({ id: 'a' })
        .expect(201);
      await app.http
        .post('/account')
        .set(as({ id: 2 }))
        .send({ id: 'a' })
        .expect(409);
      expectAnswer(await app.http.get('/account/a').set(as({ id: 1 })), 200, { id: 'a', owner: 1 });
    });

    it('shows no ids that the caller may not read, and keeps their links', async () => {
      const shown = { id: 1, vaultIds: [], helpIds: [1] };
      expectAnswer(await app.http.get('/clerk/1'), 200, shown);
      expectAnswer(await app.http.put('/clerk/1').send(shown), 200, shown);
      expectProblem(await app.http.patch('/clerk/1').send({ vaultIds: [1] }), 401, 'unauthorized');
      expectAnswer(await app.http.get('/clerk/1').set(admin), 200, {
        ...shown,
        vaultIds: [1],
        team: { id: 1 },
        teamId: 1,
      });
    });

    it('guards a relation with the rule of its @RelationId', async () => {
      for (const body of [{ team: 2 }, { helps: [] }])
        expectProblem(await app.http.patch('/clerk/1').send(body), 401, 'unauthorized');
      await app.http.get('/clerk?team=1').expect(400);
    });

    it('lists the rows that findPage gave of a view without a key, and says why it cannot list copies', async () => {
      expectAnswer(await app.http.get('/size?listed=1'), 200, [{ size: 1 }, { size: 1 }]);
      await app.http.get('/size').expect(500);
      expect(app.logs.error.at(-1)).toContain('Size has no key');
    });
  },
);

class SwitchDto {
  @Mapping() flags!: Buffer;
  @Mapping() since!: Date;
}

@Entity()
@RestResource({ inputType: SwitchDto, resultType: SwitchDto })
class Switch {
  @PrimaryGeneratedColumn() id!: number;
  @Column('bit') flags!: Buffer;
  @RestField({ write: ADMIN }) @Column('datetime', { nullable: true }) since!: Date;
}

describeApp(
  "MariaDB's own values in a form and a result",
  ({ database }) => ({ entities: database === 'mariadb' ? [Switch] : [] }),
  (app, { database }) => {
    it.runIf(database === 'mariadb')('takes bits and a zero timestamp back as it shows them', async () => {
      await app.dataSource.query("INSERT INTO switch (flags, since) VALUES (b'1', '0000-00-00 00:00:00')");
      const shown = { flags: '1', since: null };
      expectAnswer(await app.http.get('/switch/1'), 200, shown);
      expectAnswer(await app.http.put('/switch/1').send(shown), 200, shown);
    });
  },
);
